"""Field-service bounds: two Lagrangian relaxations, enumeration on small days, and the MIP."""

import math
from functools import cache

import numpy as np

from shiftroute.heuristics.jit.parallel import compiling_aside
from shiftroute.heuristics.tasks.heuristic import (
    Workbench,
    exercise_adopting,
    exercise_search,
    smallest_bench,
)
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.matheuristics.engine.bounding import solve_whole_mip
from shiftroute.matheuristics.tasks.enumeration_presolve import Sieve
from shiftroute.matheuristics.tasks.relaxation import Relaxer
from shiftroute.models.job import Outcome, deferred
from shiftroute.models.tasks.subproblem import MOST_LEGS, Answer, Part
from shiftroute.search.budget import Budget

_NO_ROOM = "no plan has room for the pinned tasks, their mates and their predecessors"
_SHARE_FOR_CAPACITY, _SHARE_TO_SIFT = 0.1, 0.5


class TasksBounds:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._relaxer = bench, Relaxer(bench)

    def quick(self) -> bool:
        self._relaxer.by_capacity(self._bench.run.budget.phase(_SHARE_FOR_CAPACITY))
        return True

    def relaxation(self, budget: Budget) -> None:
        self._relaxer.by_routes(budget)

    def solve_full_model(self, budget: Budget, most_legs: int = MOST_LEGS) -> None:
        bench, sieve = self._bench, self._enumerated(budget)
        if budget.out_of_time():
            return
        start = bench.best
        part = Part.whole(bench.tables, start.routes, (start.starts, start.ends), most_legs)
        if sieve:
            part = sieve.narrowed(part, start)
        if not part.has_offers_for(np.flatnonzero(bench.tables.ties.required).tolist()):
            bench.refute_pins(_NO_ROOM)
        elif not part.gaps:
            self._relaxer.prove(0.0, "nothing to gain")
        else:
            self._solve(part, start, budget)

    def _enumerated(self, budget: Budget) -> Sieve | None:
        """None if the day is too large, or the enumeration does not end in time."""
        if not Sieve.suits(self._bench) or not (sieve := Sieve(self._bench)).sift(
            budget.phase(_SHARE_TO_SIFT)
        ):
            return None
        if sieve.most() == -math.inf:
            self._bench.refute_pins(_NO_ROOM)
        else:
            self._relaxer.prove(-sieve.most(), "enumeration")
        return sieve

    def _solve(self, part: Part, start: Solution, budget: Budget) -> None:
        outcome: Outcome[Answer] = solve_whole_mip(
            deferred("tasks.formulation:formulate", part, start.feasible),
            self._bench.run,
            budget,
            "MIP",
            adopt=lambda answer: self._bench.adopt(*part.merged(answer, start.starts)),
            prove=lambda bound, source: self._relaxer.prove(bound * part.unit, source),
        )
        if outcome.status == "infeasible":
            self._bench.refute_pins(_NO_ROOM)


@cache
def exercise_all_kernels() -> None:
    with compiling_aside(exercise_pricing):
        exercise_search()
    exercise_pricing()


def exercise_pricing() -> None:
    exercise_adopting()
    Sieve(bench := smallest_bench()).sift(Budget(iterations=1))
    relaxer = Relaxer(bench)
    relaxer.by_capacity(Budget(iterations=1))
    relaxer.by_routes(Budget(iterations=1))
