"""Sifts the roles and legs of a small day by enumeration, and leaves the MIP only those that matter.

The MIP's own LP hardly sees that a crew has to meet, so without this eight tasks can take it minutes.
"""

import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from shiftroute.heuristics.tasks.heuristic import Workbench
from shiftroute.heuristics.tasks.pricing import enumeration
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.models.tasks.subproblem import EDGE, Gap, Part
from shiftroute.problems.arrays import Flags
from shiftroute.problems.tasks.instance import MAX_CREW
from shiftroute.search.budget import Budget

_MOST_TASKS, _MOST_RESOURCES, _MOST_CREWS = 14, 12, 400
_STEPS_A_BATCH = 200_000
# Of a plan's value. It is well inside the gap at which a plan counts as optimal.
_TOLERANCE = 1e-8


class Sieve:
    def __init__(self, bench: Workbench) -> None:
        self._bench, tables = bench, bench.tables
        self._fees = np.array([tables.ties.fees_of(resource) for resource in range(tables.resources)])
        self._crews = [(task, crew) for task in range(tables.tasks) for crew in self._crews_for(task)]
        crews, members = (
            np.zeros(len(self._crews), enumeration.CREW),
            np.zeros((len(self._crews), MAX_CREW), int),
        )
        for index, (task, crew) in enumerate(self._crews):
            crews[index], members[index, : len(crew)] = (*self._appraised(task, crew), task, len(crew)), crew
        states = np.zeros((tables.tasks + 2, tables.resources), enumeration.STATE)
        states["task"], states["place"] = tables.tasks, tables.home
        states["free"] = [own[0].opens for own in tables.working_windows]
        levels = np.zeros(tables.tasks + 2, enumeration.LEVEL)
        levels["crew"], levels["now"] = -1, -np.inf
        self._tree = enumeration.Tree(
            crews,
            members,
            levels,
            states,
            ends=np.full(tables.tasks, np.inf),
            latest=np.zeros(tables.tasks + tables.resources),
            crew_values=np.full(len(crews), -np.inf),
            leg_values=np.full((tables.resources, tables.tasks + 1, tables.tasks + 1), -np.inf),
            search=np.zeros(1, enumeration.SEARCH)[0],
        )

    @staticmethod
    def suits(bench: Workbench) -> bool:
        tables, able = bench.tables, np.count_nonzero(bench.tables.competency, axis=0).tolist()
        if tables.tasks > _MOST_TASKS or tables.resources > _MOST_RESOURCES:
            return False
        return (
            sum(math.prod(able[tables.skill[role]] for role in roles) for roles in tables.roles)
            <= _MOST_CREWS
        )

    def sift(self, budget: Budget) -> bool:
        """True if it got through. An iteration is a batch of steps."""
        while not budget.exhausted():
            self._tree.search["to_beat"], budget.spent = self._to_beat(), budget.spent + 1
            if enumeration.explore(self._bench.day, self._tree, _STEPS_A_BATCH):
                return True
        return False

    def most(self) -> float:
        """After sifting, no plan is worth more under the tables' priorities."""
        return float(self._tree.crew_values.max(initial=_value(self._bench.best)))

    def narrowed(self, whole: Part, plan: Solution) -> Part:
        """With what the part's own plan uses, and what a better one could."""
        tables, roles, value = self._bench.tables, set[tuple[int, int]](), _value(plan)
        for index in np.flatnonzero(self._tree.crew_values > value):
            task, crew = self._crews[index]
            roles.update(zip(crew, tables.roles[task], strict=True))
        gaps = [
            self._narrowed(gap, order, roles, self._tree.leg_values[gap.resource] > value)
            for gap, order in zip(whole.gaps, whole.current.orders, strict=True)
        ]
        return replace(whole, gaps=gaps)

    def _narrowed(self, gap: Gap, order: list[int], roles: set[tuple[int, int]], better: Flags) -> Gap:
        task_of = self._bench.tables.task_of.tolist()
        durations = {
            role: own for role, own in gap.durations.items() if role in order or (gap.resource, role) in roles
        }
        tasks, used = (
            {task_of[role] for role in durations},
            {*pairwise([EDGE, *(task_of[r] for r in order), EDGE])},
        )
        legs = {
            leg: minutes
            for leg, minutes in gap.legs.items()
            if leg in {*used, (EDGE, EDGE)} or (better[leg] and {*leg} <= {*tasks, EDGE})
        }
        return gap._replace(
            tasks=[task for task in gap.tasks if task in tasks], durations=durations, legs=legs
        )

    def _to_beat(self) -> float:
        best = self._bench.best
        return _value(best) + _TOLERANCE * abs(best.cost)

    def _crews_for(self, task: int) -> list[tuple[int, ...]]:
        tables = self._bench.tables
        allowed = np.isfinite(self._fees)
        able = [
            np.flatnonzero(tables.competency[:, tables.skill[role]] * allowed[:, role]).tolist()
            for role in tables.roles[task]
        ]
        return [crew for crew in product(*able) if len({*crew}) == len(crew) and self._bench.possible[task]]

    def _appraised(self, task: int, crew: tuple[int, ...]) -> tuple[float, float, float]:
        """Its duration, its fee, and the most that it gains if each member comes from as near as can be."""
        tables, day, roles, members = (
            self._bench.tables,
            self._bench.day,
            self._bench.tables.roles[task],
            list(crew),
        )
        duration = float((tables.amount[roles] * day.slowness[tables.skill[roles], members]).max())
        others, here = np.delete(tables.place, task), tables.place[[task]]
        minutes = [tables.roads.minutes(np.r_[others, tables.home[each]], here).min() for each in crew]
        drives = tables.slowness[members] * np.nan_to_num(minutes, posinf=tables.roads.slowest)
        rates = day.resources["least_rate"][members]
        cost = day.tasks[task]["least_fee"] + tables.per_minute * drives.sum() + rates @ (drives + duration)
        fee = float(self._fees[members, roles].sum())
        return duration, fee, float(tables.priority[task] - cost - fee)


def _value(plan: Solution) -> float:
    return -plan.routes_cost if plan.feasible else -math.inf
