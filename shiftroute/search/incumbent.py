"""The best plan and the best bound of a run, shared by all its threads."""

import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, Protocol, TypeVar

from shiftroute.errors import FalseProof
from shiftroute.problems.base import BasePlan
from shiftroute.search.budget import Budget
from shiftroute.search.result import Event, Sense, oriented, relative_gap
from shiftroute.search.tally import OperatorUse, Tally
from shiftroute.search.tolerance import Tolerance, improves


class Solution(Protocol):
    """A method's own form of a plan. Search may pass through infeasible ones, at a penalty."""

    @property
    def cost(self) -> float: ...

    @property
    def feasible(self) -> bool: ...

    def plan(self) -> BasePlan: ...

    def remarks(self) -> list[str]:
        """What a user should know about it, such as why something is left out."""


S = TypeVar("S", bound=Solution)

_SMALL_SHARE_OF_THE_GAP = 1e-3


class Incumbent(Generic[S]):
    """Keeps the trace, and halts the run once the gap is down to its target.

    It deals in costs, so a problem that maximises negates its objective. Only the trace is turned back.
    """

    def __init__(
        self,
        budget: Budget,
        target_gap: float = 0.0,
        listener: Callable[[Event], None] | None = None,
        sense: Sense = "min",
        tolerance: Tolerance | None = None,
        withdraws_bounds: bool = False,
    ) -> None:
        self.solution: S | None = None
        self.bound: float | None = None
        self.bound_source: str | None = None
        self.proven_infeasible = False
        self.trace: list[Event] = []
        self.notes: list[str] = []
        self.details: dict[str, Any] = {}
        self.tally = Tally()
        self.withdraws_bounds = withdraws_bounds
        """On a model that is not ours, a false bound comes of its numerics, and is no bug to raise."""
        self._distrusts_bounds, self._kept = False, Counter[str]()
        self._budget, self._sense = budget, sense
        self.tolerance, self._target_gap = tolerance or Tolerance(), target_gap
        self._listener = listener
        self._lock = threading.Lock()

    @property
    def objective(self) -> float | None:
        return self.solution.cost if self.solution is not None and self.solution.feasible else None

    @property
    def small_gain(self) -> float:
        """Gains below this are real, but a search that only makes them is as good as stalled."""
        cost, bound = self.objective, self.bound
        return (
            0.0 if cost is None or bound is None else _SMALL_SHARE_OF_THE_GAP * min(cost - bound, abs(cost))
        )

    def would_improve(self, cost: float) -> bool:
        return self.solution is None or improves(cost, self.solution.cost)

    def offer(self, solution: S, operator: str, tallied: bool = False) -> bool:
        """Keeps the solution if it is the best so far. A feasible one beats any infeasible one.

        It counts as a call of the operator, unless the caller has `tallied` that.
        """
        with self._lock:
            same_kind = self.solution is None or self.solution.feasible == solution.feasible
            is_best = self.would_improve(solution.cost) if same_kind else solution.feasible
            if not tallied:
                self.tally.add_call(operator, self.tally.lap(), failed=not is_best)
            if is_best:
                before, self.solution = self.objective, solution
                self._kept[operator] += 1
                if solution.feasible:
                    self.tally.add(
                        operator, OperatorUse(gain=0.0 if before is None else before - solution.cost)
                    )
                    self._record(operator)
            return is_best

    @contextmanager
    def tallying(self, operator: str) -> Iterator[None]:
        """One call of an operator that makes its own offers. It fails unless one of them is kept."""
        began, kept = time.monotonic(), self._kept[operator]
        try:
            yield
        finally:
            self.tally.add_call(operator, time.monotonic() - began, failed=self._kept[operator] == kept)

    def prove(self, bound: float, source: str) -> None:
        """Takes a lower bound on the cost of every plan of the whole instance."""
        self.tally.lap()
        with self._lock:
            if (self.bound is None or improves(self.bound, bound)) and not self._distrusts_bounds:
                self.bound, self.bound_source = bound, source
                self._record(source)

    def note_refusal(self, operator: str, fault: str) -> None:
        """Of a user's plan, once for each operator."""
        opening = f"a plan of {operator} was refused: "
        if not any(note.startswith(opening) for note in self.notes):
            self.notes.append(opening + fault)

    def prove_infeasible(self, reason: str) -> None:
        if self.objective is not None:
            raise FalseProof(f"a plan exists, yet the instance was called infeasible: {reason}")
        self.proven_infeasible = True
        self.notes.append(reason)
        self._budget.halt.request("infeasible")

    def _reconcile(self, bound: float, objective: float) -> None:
        try:
            self.bound = self.tolerance.reconciled(bound, objective)
        except FalseProof:
            if not self.withdraws_bounds:
                raise
            self.bound, self._distrusts_bounds = None, True
            self.notes.append(
                "a valid solution beat the solver's bound, so none is reported; tighten any big M"
            )

    def _record(self, operator: str) -> None:
        objective = self.objective
        if objective is not None and self.bound is not None:
            self._reconcile(self.bound, objective)
        shown = oriented(objective, self._sense), oriented(self.bound, self._sense)
        event = Event(round(self._budget.elapsed(), 4), *shown, operator)
        self.trace.append(event)
        if self._listener:
            self._listener(event)
        gap = relative_gap(objective, self.bound)
        if self.tolerance.closes(self.bound, objective):
            self._budget.halt.request("optimal")
        elif self._target_gap and gap is not None and gap <= self._target_gap:
            self._budget.halt.request("gap")
