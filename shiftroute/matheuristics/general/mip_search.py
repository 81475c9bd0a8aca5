"""A program under search: its solutions, what its LP says, and solves of the whole or a sub-MIP."""

import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from shiftroute.heuristics.mip.matrix import Matrix
from shiftroute.heuristics.mip.slicing import Slicer, SubMip
from shiftroute.matheuristics.engine.parameters import options_of
from shiftroute.matheuristics.general.graph import ConstraintGraph
from shiftroute.matheuristics.general.parameters import ModelParameters
from shiftroute.models.job import ArrayModel, Job, Outcome
from shiftroute.models.solver_process.client import Hints, repair_job, share_used, solve_mip
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.mip.instance import Plan
from shiftroute.problems.mip.program import TOLERANCE, Program
from shiftroute.search.budget import Budget
from shiftroute.search.protocols import MipLimits
from shiftroute.search.run import Run

_POOLED = 20
_CONTINUOUS_IN_TIME = 6_000


@dataclass(frozen=True, eq=False)
class Point:
    x: Floats
    cost: float
    name_of: Callable[[int], str]
    feasible: bool = True

    def plan(self) -> Plan:
        return Plan(values={self.name_of(at): float(self.x[at]) for at in np.flatnonzero(self.x).tolist()})

    def remarks(self) -> list[str]:
        return []


class Relaxed(NamedTuple):
    """The LP's optimum."""

    x: Floats
    value: float
    reduced_costs: Floats


@dataclass(frozen=True)
class Restriction:
    """A sub-MIP: columns are fixed to their `values` in this `order`, until only so many are `left_open`.

    The rows fix many more on the way, so that count is the sub-MIP's true size.
    """

    order: Ints
    values: Floats
    left_open: int = 0
    counted: Flags | None = None
    """The columns that count as open: by default, the integer ones."""
    bounds: tuple[Floats, Floats] | None = None
    """In place of the program's own."""
    change: Callable[[SubMip], Program] | None = None
    """Adds a row, or gives another objective."""
    holds_start: bool = True
    """Whether the solution that it is made around lies in it."""


class MipSearch:
    def __init__(
        self, program: Program, name_of: Callable[[int], str], parameters: ModelParameters, run: Run[Point]
    ) -> None:
        self.program, self._name_of, self.parameters, self.run = program, name_of, parameters, run
        self.relaxed: Relaxed | None = None
        self.root_seconds: float | None = None
        """How long the whole MIP took to its first bound, which tells that the LP is within reach."""
        self.pool = deque[Point](maxlen=_POOLED)
        """The latest solutions, good or not."""
        self._thread = threading.local()

    @cached_property
    def graph(self) -> ConstraintGraph:
        return ConstraintGraph(self.program)

    @cached_property
    def matrix(self) -> Matrix:
        return Matrix.of(self.program)

    @cached_property
    def decisions(self) -> Flags:
        """The integer variables that have a choice."""
        return self.program.whole & (self.program.lower < self.program.upper)

    @cached_property
    def solvers(self) -> tuple[str, ...]:
        """For repairs. CP-SAT suits a model that is mostly integer, or whose numbers all are."""
        program, is_allowed = self.program, self.parameters.cp_sat and not self.parameters.solver_options
        suits = 2 * program.whole.sum() >= len(program.whole) or not (program.matrix.data % 1).any()
        return (
            ("highs", "cp-sat") if is_allowed and suits and self.run.solver == "highs" else (self.run.solver,)
        )

    def limits(self, budget: Budget, effort: float = 1, solver: str | None = None) -> MipLimits:
        own = self.parameters
        seconds, nodes = effort * own.repair_seconds, math.ceil(effort * own.repair_nodes)
        return MipLimits(solver or self.run.solver, seconds, nodes, budget, options_of(own.solver_options))

    def point(self, x: Floats | None) -> Point | None:
        """None unless the values keep every row, once they are rounded."""
        if x is None or np.isnan(x).any() or (self.program.lower > self.program.upper + TOLERANCE).any():
            return None
        if self.program.broken_rows(x := self.program.tidied(x)).any():
            return None
        return Point(x, self.program.value(x), self._name_of)

    def attempt(self, operator: str, find: Callable[[], Point | None]) -> bool:
        """One call of a way to a first solution. True if it finds one."""
        with self.run.incumbent.tallying(operator):
            return self.keep(find(), operator)

    def keep(self, point: Point | None, operator: str) -> bool:
        """The caller tallies the call."""
        if point is not None:
            self.pool.append(point)
            self.run.incumbent.offer(point, operator, tallied=True)
        return point is not None

    def repair(
        self, restriction: Restriction, start: Point | None, limits: MipLimits
    ) -> tuple[Point | None, float]:
        """One of many small solves. Also returns the share of its limit that it took."""
        if self._is_whole(restriction) and not limits.options:
            return self._repair_whole(start, limits)
        if (sub := self._sub_mip(restriction, start)) is None:
            return None, 0.0
        if not len(sub.columns):
            return self.point(sub.settled), 0.0
        program = restriction.change(sub) if restriction.change else sub.program
        # Continuous variables stay free, so with many of them even the smallest sub-MIP takes long.
        limits = limits._replace(
            seconds=limits.seconds * max(1, (~program.whole).sum() / _CONTINUOUS_IN_TIME)
        )
        values = start.x[sub.columns] if start and restriction.holds_start else None
        job = repair_job(ArrayModel[Floats](program, values), limits, may_be_infeasible=True)
        breaks_ties = limits.move is not None and limits.move.kind == "ties"
        if start and program.cost is sub.program.cost and not breaks_ties:
            job = replace(
                job, cutoff=start.cost + 10 * self.run.incumbent.tolerance.at(start.cost) + TOLERANCE
            )
        outcome = self.solve(job, limits.budget)
        found = None if outcome.answer is None else self.completed(sub.merged(outcome.answer), limits.budget)
        return found, share_used(outcome, limits)

    def rounded(self, restriction: Restriction) -> Floats | None:
        """The restriction's values, as near as propagation lets them be. They may break rows."""
        sub = self._sub_mip(restriction, None)
        return None if sub is None else sub.merged(sub.program.tidied(restriction.values[sub.columns]))

    def freed_by(self, restriction: Restriction) -> Ints:
        """The integer variables that it does not fix by name."""
        fixed = restriction.order[: max(0, len(restriction.order) - restriction.left_open)]
        return np.setdiff1d(np.flatnonzero(self.decisions), fixed)

    def completed(self, x: Floats | None, budget: Budget) -> Point | None:
        """Rounding can break a row with a large coefficient. The continuous variables may make up for it."""
        if (found := self.point(x)) or x is None or self.program.whole.all():
            return found
        return self.with_best_continuous(x, budget)

    def with_best_continuous(self, x: Floats, budget: Budget) -> Point | None:
        rest = self.program.fixing(self.program.whole, self.program.tidied(x))
        job = Job(ArrayModel[Floats](rest.relaxed()), self.run.solver, may_be_infeasible=True)
        return self.point(self.solve(job, budget).answer)

    def solve(
        self,
        job: Job[Floats],
        budget: Budget,
        callback: Callable[[Outcome[Floats]], None] = lambda _: None,
        hints: Hints = lambda: None,
    ) -> Outcome[Floats]:
        """The solver gets no constant, and no costs so small that its tolerances would lose them."""
        model = cast(ArrayModel[Floats], job.build)
        program = model.program
        unit = min(1.0, float(abs(program.cost).max(initial=0.0))) or 1.0

        def unscaled(outcome: Outcome[Floats]) -> Outcome[Floats]:
            bound = None if outcome.bound is None else outcome.bound * unit + program.offset
            costs = None if outcome.reduced_costs is None else outcome.reduced_costs * unit
            return replace(outcome, bound=bound, reduced_costs=costs)

        scaled = replace(model, program=replace(program, cost=program.cost / unit, offset=0.0))
        job = replace(job, build=scaled, cutoff=(job.cutoff - program.offset) / unit)
        return unscaled(solve_mip(job, budget, lambda outcome: callback(unscaled(outcome)), hints))

    def _is_whole(self, restriction: Restriction) -> bool:
        fixes_nothing = not len(restriction.order) or restriction.left_open >= self.decisions.sum()
        extras = (restriction.counted, restriction.bounds, restriction.change)
        return fixes_nothing and all(each is None for each in extras)

    def _repair_whole(self, start: Point | None, limits: MipLimits) -> tuple[Point | None, float]:
        """The program goes to the solver as it is, so that its bound is a proof."""
        job = repair_job(
            ArrayModel[Floats](self.program, start.x if start else None), limits._replace(move=None)
        )
        if (outcome := self.solve(job, limits.budget)).bound is not None:
            self.run.incumbent.prove(outcome.bound, "mip")
        return self.completed(outcome.answer, limits.budget), share_used(outcome, limits)

    def _sub_mip(self, restriction: Restriction, start: Point | None) -> SubMip | None:
        if not hasattr(self._thread, "slicer"):
            self._thread.slicer = Slicer(self.program, self.matrix)
        lower, upper = restriction.bounds or (self.program.lower, self.program.upper)
        if start and self.relaxed:
            lower, upper = _by_reduced_costs(self.program, lower, upper, self.relaxed, start)
        if not (slicer := self._thread.slicer).start(lower, upper, restriction.counted):
            return None
        slicer.fix(restriction.order, restriction.values, restriction.left_open)
        return slicer.sub_mip()


def _by_reduced_costs(
    program: Program, lower: Floats, upper: Floats, relaxed: Relaxed, start: Point
) -> tuple[Floats, Floats]:
    """Reduced-cost fixing: a variable that strays too far from the LP costs more than `start`."""
    costs = relaxed.reduced_costs * program.whole
    reach = np.floor((start.cost - relaxed.value) / np.maximum(abs(costs), TOLERANCE) + 1e-3)
    highest = np.where(costs > TOLERANCE, np.maximum(start.x, program.lower + reach), np.inf)
    lowest = np.where(costs < -TOLERANCE, np.minimum(start.x, program.upper - reach), -np.inf)
    return np.maximum(lower, lowest), np.minimum(upper, highest)
