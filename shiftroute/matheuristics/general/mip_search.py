"""A program under search: its solutions, and solves of the whole or a subproblem."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from shiftroute.matheuristics.general.graph import ConstraintGraph
from shiftroute.matheuristics.general.parameters import ModelParameters
from shiftroute.models.general.program import TOLERANCE, Program, core_of
from shiftroute.models.job import Job, Outcome, deferred
from shiftroute.models.solver_process.client import solve_mip
from shiftroute.problems.arrays import Floats
from shiftroute.problems.base import BasePlan
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run


class Values(BasePlan):
    values: dict[str, float]
    """By name, for the variables that are not zero."""


@dataclass(frozen=True, eq=False)
class Point:
    x: Floats
    cost: float
    name_of: Callable[[int], str]
    feasible: bool = True

    def plan(self) -> Values:
        return Values(values={self.name_of(at): float(self.x[at]) for at in np.flatnonzero(self.x).tolist()})

    def remarks(self) -> list[str]:
        return []


class MipSearch:
    def __init__(
        self, program: Program, name_of: Callable[[int], str], parameters: ModelParameters, run: Run[Point]
    ) -> None:
        self.program, self._name_of, self.parameters, self.run = program, name_of, parameters, run
        self.relaxed: Floats | None = None
        """The LP's solution, once it is known."""

    @cached_property
    def graph(self) -> ConstraintGraph:
        return ConstraintGraph(self.program)

    def point(self, x: Floats | None) -> Point | None:
        """None unless the values keep every row, once they are rounded."""
        if x is None or np.isnan(x).any() or (self.program.lower > self.program.upper + TOLERANCE).any():
            return None
        if self.program.broken_rows(x := self.program.tidied(x)).any():
            return None
        return Point(x, self.program.value(x), self._name_of)

    def repair(
        self, subproblem: Program, start: Floats | None, budget: Budget, effort: float = 1
    ) -> tuple[Point | None, float]:
        """One of many small solves. Also returns the share of its limit that it took."""
        nodes, seconds = int(effort * self.parameters.repair_nodes), effort * self.parameters.repair_seconds
        limit: dict[str, Any] = {"nodes": nodes} if budget.counted else {"seconds": seconds}
        outcome = self.solve(subproblem, start, budget, **limit)
        if outcome.status == "optimal" and outcome.bound is not None and self._is_whole(subproblem):
            self.run.incumbent.prove(outcome.bound, "mip")
        used = outcome.nodes / nodes if budget.counted else outcome.seconds / seconds
        return self.completed(outcome.answer, budget), used if outcome.status in (
            "optimal",
            "infeasible",
        ) else 1.0

    def completed(self, x: Floats | None, budget: Budget) -> Point | None:
        """Rounding can break a row with a large coefficient. The continuous variables may make up for it."""
        if (found := self.point(x)) or x is None:
            return found
        rest = self.program.fixing(self.program.whole, self.program.tidied(x))
        return self.point(self.solve(rest, None, budget).answer)

    def solve(
        self,
        program: Program,
        start: Floats | None,
        budget: Budget,
        callback: Callable[[Outcome[Floats]], None] = lambda _: None,
        **job: Any,
    ) -> Outcome[Floats]:
        """Answers and bounds are in the terms of `program`, though only its core goes to the solver."""
        if (core := core_of(program)) is None:
            return Outcome("infeasible")

        # Small costs would be lost in the solver's tolerances.
        unit = min(1.0, float(abs(core.program.cost).max(initial=0.0))) or 1.0

        def widened(outcome: Outcome[Floats]) -> Outcome[Floats]:
            answer = None if outcome.answer is None else core.merged(outcome.answer)
            bound = None if outcome.bound is None else outcome.bound * unit + core.program.offset
            if not core.program.whole.any():  # an LP has no bound until it is solved
                bound = program.value(answer) if outcome.status == "optimal" and answer is not None else None
            return replace(outcome, answer=answer, bound=bound)

        if not len(core.columns):
            return widened(Outcome("optimal", np.zeros(0)))
        scaled = replace(core.program, cost=core.program.cost / unit)
        build = deferred(
            "general.formulation:formulate", scaled, None if start is None else start[core.columns]
        )
        return widened(
            solve_mip(Job(build, self.run.solver, **job), budget, lambda outcome: callback(widened(outcome)))
        )

    def _is_whole(self, subproblem: Program) -> bool:
        whole = self.program
        same_bounds = np.array_equal(subproblem.lower, whole.lower) and np.array_equal(
            subproblem.upper, whole.upper
        )
        return same_bounds and subproblem.matrix is whole.matrix and subproblem.cost is whole.cost
