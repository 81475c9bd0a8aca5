"""A presolve by enumeration: on a small day, it leaves the MIP only the roles and legs that matter.

The MIP's own LP hardly sees that a crew has to meet, so without this eight tasks can take it minutes.
"""

import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from shiftroute.heuristics.tasks.heuristic import TasksHeuristic
from shiftroute.heuristics.tasks.pricing import enumeration
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.models.tasks.subproblem import EDGE, Gap, Subproblem
from shiftroute.problems.arrays import Flags
from shiftroute.problems.tasks.checker import NOISE
from shiftroute.problems.tasks.parts import MAX_CREW
from shiftroute.search.budget import Budget

_MOST_TASKS, _MOST_RESOURCES, _MOST_CREWS = 14, 12, 400
# Over several days, most combinations of shifts never meet.
_MOST_CREWS_TO_SIFT = 20_000
_STEPS_A_BATCH = 200_000
# Of a plan's value. It is well inside the gap at which a plan counts as optimal.
_TOLERANCE = 1e-8


class EnumerationPresolve:
    def __init__(self, heuristic: TasksHeuristic) -> None:
        self._heuristic, arrays = heuristic, heuristic.arrays
        self._fees = np.array([arrays.reference.fees_of(resource) for resource in range(arrays.resources)])
        self._crews = [(task, crew) for task in range(arrays.tasks) for crew in _crews_for(heuristic, task)]
        crews, members = (
            np.zeros(len(self._crews), enumeration.CREW),
            np.zeros((len(self._crews), MAX_CREW), int),
        )
        for index, (task, crew) in enumerate(self._crews):
            crews[index], members[index, : len(crew)] = (*self._appraised(task, crew), task, len(crew)), crew
        states = np.zeros((arrays.tasks + 2, arrays.resources), enumeration.STATE)
        states["task"], states["place"] = arrays.tasks, arrays.home
        states["free"] = [own[0].opens for own in arrays.working_windows]
        levels = np.zeros(arrays.tasks + 2, enumeration.LEVEL)
        levels["crew"], levels["now"] = -1, -np.inf
        self._tree = enumeration.Tree(
            crews,
            members,
            levels,
            states,
            ends=np.full(arrays.tasks, np.inf),
            latest=np.zeros(arrays.tasks + arrays.resources),
            crew_values=np.full(len(crews), -np.inf),
            leg_values=np.full((arrays.resources, arrays.tasks + 1, arrays.tasks + 1), -np.inf),
            search=np.zeros(1, enumeration.SEARCH)[0],
        )

    @staticmethod
    def suits(heuristic: TasksHeuristic) -> bool:
        arrays, able = heuristic.arrays, np.count_nonzero(heuristic.arrays.competency, axis=0).tolist()
        if arrays.tasks > _MOST_TASKS or len(arrays.first_shifts) > _MOST_RESOURCES:
            return False
        crews = sum(math.prod(able[arrays.skill[role]] for role in roles) for roles in arrays.roles)
        if (
            crews <= _MOST_CREWS
            or crews > _MOST_CREWS_TO_SIFT
            or len(arrays.first_shifts) == arrays.resources
        ):
            return crews <= _MOST_CREWS
        return sum(len(_crews_for(heuristic, task)) for task in range(arrays.tasks)) <= _MOST_CREWS

    def enumerate_plans(self, budget: Budget) -> bool:
        """True if it got through. An iteration is a batch of steps."""
        while not budget.exhausted():
            self._tree.search["to_beat"], budget.spent = self._to_beat(), budget.spent + 1
            if enumeration.explore(self._heuristic.data, self._tree, _STEPS_A_BATCH):
                return True
        return False

    def most(self) -> float:
        """After enumeration: an upper bound on the value, under the arrays' priorities."""
        return float(self._tree.crew_values.max(initial=_value(self._heuristic.best)))

    def narrowed(self, whole: Subproblem, plan: Solution) -> Subproblem:
        """With what the subproblem's own plan uses, and what a better one could."""
        arrays, roles, value = self._heuristic.arrays, set[tuple[int, int]](), _value(plan)
        for index in np.flatnonzero(self._tree.crew_values > value):
            task, crew = self._crews[index]
            roles.update(zip(crew, arrays.roles[task], strict=True))
        gaps = [
            self._narrowed(gap, order, roles, self._tree.leg_values[gap.resource] > value)
            for gap, order in zip(whole.gaps, whole.current.orders, strict=True)
        ]
        return replace(whole, gaps=gaps)

    def _narrowed(self, gap: Gap, order: list[int], roles: set[tuple[int, int]], better: Flags) -> Gap:
        task_of = self._heuristic.arrays.task_of.tolist()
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
        best = self._heuristic.best
        return _value(best) + _TOLERANCE * abs(best.cost)

    def _appraised(self, task: int, crew: tuple[int, ...]) -> tuple[float, float, float]:
        """Its duration, its fee, and the most that it gains if each member comes from as near as can be."""
        arrays, data, roles, members = (
            self._heuristic.arrays,
            self._heuristic.data,
            self._heuristic.arrays.roles[task],
            list(crew),
        )
        duration = float((arrays.amount[roles] * data.slowness[arrays.skill[roles], members]).max())
        others, here = np.delete(arrays.place, task), arrays.place[[task]]
        minutes = [arrays.roads.minutes(np.r_[others, arrays.home[each]], here).min() for each in crew]
        drives = arrays.slowness[members] * np.nan_to_num(minutes, posinf=arrays.roads.slowest)
        rates = data.resources["least_rate"][members]
        cost = data.tasks[task]["least_fee"] + arrays.per_minute * drives.sum() + rates @ (drives + duration)
        fee = float(self._fees[members, roles].sum())
        return duration, fee, float(arrays.priority[task] - cost - fee)


def _crews_for(heuristic: TasksHeuristic, task: int) -> list[tuple[int, ...]]:
    arrays = heuristic.arrays

    def able(role: int) -> list[int]:
        skilled = np.flatnonzero(arrays.competency[:, arrays.skill[role]]).tolist()
        is_free = arrays.reference.fee[role] < np.inf
        return [each for each in skilled if is_free or each == arrays.reference.holders[role]]

    def meets(crew: tuple[int, ...]) -> bool:
        opens, closes = zip(*(arrays.shifts[each].span for each in crew), strict=True)
        return not arrays.instance.timetable.goes_home or any(
            max(own.opens, *opens) <= min(own.closes, *closes) + NOISE for own in arrays.start_windows[task]
        )

    crews = product(*map(able, arrays.roles[task])) if heuristic.possible[task] else ()
    return [crew for crew in crews if len({*crew}) == len(crew) and meets(crew)]


def _value(plan: Solution) -> float:
    return -plan.routes_cost if plan.feasible else -math.inf
