"""Field-service bounds: two Lagrangian relaxations, enumeration on small days, and the MIP."""

import math
from functools import cache

import numpy as np

from shiftroute.heuristics.jit.parallel import compiling_in_parallel
from shiftroute.heuristics.tasks.heuristic import (
    TasksHeuristic,
    precompile_adopting,
    precompile_search,
    smallest_heuristic,
)
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.matheuristics.engine.bounding import solve_whole_mip
from shiftroute.matheuristics.tasks.enumeration_presolve import EnumerationPresolve
from shiftroute.matheuristics.tasks.relaxation import LagrangianBounds
from shiftroute.models.job import Outcome, deferred
from shiftroute.models.tasks.subproblem import MOST_LEGS, Answer, Subproblem
from shiftroute.search.budget import Budget

_SHARE_FOR_CAPACITY, _SHARE_TO_ENUMERATE, _SHARE_FOR_ONE_ROUTE = 0.1, 0.5, 0.95
_SHARES_OF_THE_GAP = (0.4, 0.7)


class TasksBounds:
    def __init__(self, heuristic: TasksHeuristic) -> None:
        self._heuristic, self._lagrangian = heuristic, LagrangianBounds(heuristic)

    def quick(self) -> bool:
        self._lagrangian.by_capacity(self._heuristic.run.budget.phase(_SHARE_FOR_CAPACITY))
        return True

    def relaxation(self, budget: Budget) -> None:
        self._lagrangian.by_routes(budget)

    def solve_full_model(self, budget: Budget, most_legs: int = MOST_LEGS) -> None:
        heuristic, presolve = self._heuristic, self._enumerated(budget)
        if budget.out_of_time():
            return
        start = heuristic.best
        subproblem = Subproblem.whole(heuristic.arrays, start.routes, (start.starts, start.ends), most_legs)
        if presolve:
            subproblem = presolve.narrowed(subproblem, start)
        if not subproblem.has_offers_for(np.flatnonzero(heuristic.arrays.required).tolist()):
            heuristic.refute_required()
        elif not subproblem.gaps:
            self._lagrangian.prove(0.0, "nothing to gain")
        else:
            self._solve(subproblem, start, budget)

    def _enumerated(self, budget: Budget) -> EnumerationPresolve | None:
        """None if the day is too large, or the enumeration does not end in time."""
        heuristic = self._heuristic
        enumerating = budget.phase(
            _SHARE_FOR_ONE_ROUTE if heuristic.arrays.resources == 1 else _SHARE_TO_ENUMERATE
        )
        if budget.out_of_time() or not EnumerationPresolve.suits(heuristic):
            return None
        presolve = EnumerationPresolve(heuristic, self._lagrangian.completions(), self._lagrangian.grain)
        for target in self._targets():
            if (most := presolve.enumerate_plans(enumerating, target)) is None:
                return None
            if most == -math.inf:
                heuristic.refute_required()
            else:
                self._lagrangian.prove(-most, "enumeration")
        return presolve

    def _targets(self) -> list[float]:
        """One long route may have too many orders, so values near the bound go first: they take far fewer."""
        heuristic, incumbent = self._heuristic, self._heuristic.run.incumbent
        if heuristic.arrays.resources > 1 or incumbent.bound is None or incumbent.objective is None:
            return [-math.inf]
        most, gap = heuristic.arrays.offset - incumbent.bound, incumbent.objective - incumbent.bound
        return [*(most - share * gap for share in _SHARES_OF_THE_GAP), -math.inf]

    def _solve(self, subproblem: Subproblem, start: Solution, budget: Budget) -> None:
        outcome: Outcome[Answer] = solve_whole_mip(
            deferred("tasks.formulation:formulate", subproblem, start.feasible),
            self._heuristic.run,
            budget,
            "MIP",
            adopt=lambda answer: self._heuristic.adopt(*subproblem.merged(answer, start.starts)),
            prove=lambda bound, source: self._lagrangian.prove(bound * subproblem.unit, source),
        )
        if outcome.status == "infeasible":
            self._heuristic.refute_required()


@cache
def precompile_all_kernels() -> None:
    with compiling_in_parallel(precompile_pricing):
        precompile_search()
    precompile_pricing()


def precompile_pricing() -> None:
    precompile_adopting()
    lagrangian = LagrangianBounds(heuristic := smallest_heuristic())
    lagrangian.by_capacity(Budget(iterations=1))
    EnumerationPresolve(heuristic, lagrangian.completions(), 0.0).enumerate_plans(Budget(iterations=1))
