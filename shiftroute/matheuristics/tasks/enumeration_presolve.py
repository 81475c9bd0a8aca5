"""A presolve by enumeration: of a small day or one route, which leaves the MIP only the legs that matter.

The MIP's own LP hardly sees that a crew has to meet, so without this eight tasks can take it minutes.
"""

import math
from dataclasses import replace
from itertools import pairwise, product

import numpy as np

from shiftroute.heuristics.tasks.heuristic import TasksHeuristic
from shiftroute.heuristics.tasks.pricing import enumeration
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.matheuristics.tasks.routing import Completions
from shiftroute.models.tasks.subproblem import EDGE, Gap, Subproblem
from shiftroute.problems.arrays import Flags
from shiftroute.problems.tasks.checker import NOISE
from shiftroute.problems.tasks.parts import MAX_CREW
from shiftroute.search.budget import Budget

_MOST_TASKS, _MOST_RESOURCES, _MOST_CREWS = 14, 12, 400
_MOST_TASKS_FOR_ONE = 300
# Over several days, most combinations of shifts never meet.
_MOST_CREWS_TO_SIFT = 20_000
_STEPS_A_BATCH = 200_000
# Of a plan's value. It is well inside the gap at which a plan counts as optimal.
_TOLERANCE = 1e-8


class EnumerationPresolve:
    def __init__(self, heuristic: TasksHeuristic, completions: Completions, grain: float) -> None:
        """A plan that beats another does so by at least the `grain`."""
        self._heuristic, self._grain, arrays = heuristic, grain, heuristic.arrays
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
        search = np.zeros(1, enumeration.SEARCH)[0]
        levels["now"], levels["credit"] = -np.inf, completions.first_credit
        search["step"], search["best"] = completions.step, -np.inf
        self._tree = enumeration.Tree(
            crews,
            members,
            levels,
            states,
            ends=np.full(arrays.tasks, np.inf),
            latest=np.zeros(arrays.tasks + arrays.resources),
            crew_values=np.full(len(crews), -np.inf),
            leg_values=np.full((arrays.resources, arrays.tasks + 1, arrays.tasks + 1), -np.inf),
            best_levels=levels.copy(),
            completions=completions.table,
            first_slots=completions.first_slots,
            credits=completions.credits,
            search=search,
        )

    @staticmethod
    def suits(heuristic: TasksHeuristic) -> bool:
        arrays, able = heuristic.arrays, np.count_nonzero(heuristic.arrays.competency, axis=0).tolist()
        if arrays.resources == 1:
            return arrays.tasks <= _MOST_TASKS_FOR_ONE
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

    def enumerate_plans(self, budget: Budget, target: float = -math.inf) -> float | None:
        """Those that could beat both the target and the best plan. An iteration is a batch of steps.

        If it gets through, it returns an upper bound on the value, under the arrays' priorities.
        """
        tree, offered = self._tree, self._tree.search["best"]
        tree.levels["crew"][0] = -1
        while not budget.exhausted():
            tree.search["to_beat"], budget.spent = max(target, self._to_beat()), budget.spent + 1
            is_through = enumeration.explore(self._heuristic.data, tree, _STEPS_A_BATCH)
            if tree.search["best"] > offered:
                offered = tree.search["best"]
                self._offer_best()
            if is_through:
                return float(max(target, offered, _value(self._heuristic.best)))
        return None

    def _offer_best(self) -> None:
        """It raises the value to beat, even if a later timing is cheaper still."""
        arrays, levels = self._heuristic.arrays, self._tree.best_levels[: self._tree.search["best_depth"] + 1]
        routes, starts = [list[int]() for _ in range(arrays.resources)], np.zeros(arrays.tasks)
        for level, deeper in pairwise(levels):
            task, crew = self._crews[level["crew"]]
            starts[task] = deeper["now"]
            for resource, role in zip(crew, arrays.roles[task], strict=True):
                routes[resource].append(role)
        if solution := self._heuristic.adopt(routes, starts):
            self._heuristic.run.incumbent.offer(solution, "enumeration")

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
        return _value(best) + max(_TOLERANCE * abs(best.cost), self._grain * (1 - 1e-3))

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
