"""A user's side constraints on one instance: the rows for the search, and the verdict on a plan."""

import inspect
import logging
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, final

import numpy as np

from shiftroute.api.catalog import constrainable
from shiftroute.api.user_code import Function, function_of, name_of
from shiftroute.errors import InputError, nearest
from shiftroute.matheuristics.conflicts import find_side_conflict
from shiftroute.matheuristics.engine.side_rows import completion
from shiftroute.models.general.reading import ComponentError
from shiftroute.models.side.block import EXTRA_COST, UserBlock
from shiftroute.models.side.reading import ReadBlock
from shiftroute.notices import warn
from shiftroute.problems.arrays import Floats
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.explanation.reasons import Conflict
from shiftroute.problems.explanation.side_filter import SideFilter
from shiftroute.problems.schema.bulk import without_collecting
from shiftroute.problems.side.derivation import weighted
from shiftroute.problems.side.rows import Appraisal, SideRows
from shiftroute.problems.verdict import Verdict, Violation
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

# People round the times that they write.
_ROUNDING = 1e-3
# To find the best values of the free variables: for a plan from elsewhere, and for one that has good ones.
_SECONDS_TO_COMPLETE, _SECONDS_TO_CONFIRM = 60.0, 2.0


@final
class Constraints:
    def __init__(
        self,
        given: str | Function,
        instance: BaseInstance,
        former: BaseInstance | None = None,
        solver: str = "highs",
    ) -> None:
        """Ids that only the `former` instance has may still be named."""
        kind, began = constrainable(instance), time.monotonic()
        self._function = function_of(given, "constraints", "instance, model")
        self.name, self._instance, self._solver = name_of(self._function), instance, solver
        self._decisions, self._former = (
            kind.decisions(instance),
            None if former is None else kind.decisions(former),
        )
        with without_collecting(), _quiet_pyomo():
            self.block = self._filled(self._new_block())
            self.read = self._read()
        self.seconds_to_judge = 0.4 * (time.monotonic() - began)
        self._exact = replace(self.read.side, rounding=_ROUNDING)
        self._warn_of_slips()

    @cached_property
    def rows(self) -> SideRows:
        return weighted(self.read.side)

    def rows_from(self, start: BasePlan | None) -> SideRows:
        """With the values that a valid starting plan needs of the free columns."""
        return self.rows if start is None else replace(self.rows, first_values=self.appraise(start).values)

    def appraise(self, plan: BasePlan, known: Floats | None = None) -> Appraisal:
        """`known` has values for the free columns, which the solver is to better if it can."""
        side, decided = self._exact, self._decisions.values(plan, self._exact.decisions)
        budget = Budget(_SECONDS_TO_COMPLETE if known is None else _SECONDS_TO_CONFIRM)
        return completion(
            side, side.values_with(decided, known), np.isnan(decided)[side.starts], self._solver, budget
        )

    def judge(self, verdict: Verdict, plan: BasePlan, known: Floats | None = None) -> Verdict:
        """The checker's verdict, with each broken constraint and the term `extra_cost`."""
        with without_collecting():
            cost, broken = self.read.judge(self.appraise(plan, known).values, self._exact.column_noise)
        term = {} if self.read.extra_cost is None else {EXTRA_COST: cost + 0.0}
        violations = (*verdict.violations, *broken)
        return replace(
            verdict, terms=verdict.terms | term, amounts=verdict.amounts | term, violations=violations
        )

    def refute_single_rows(self, run: Run[Any]) -> bool:
        """Whether some row is proven unable to hold, even alone."""
        if len(rows := self.rows.impossible_rows()):
            run.incumbent.prove_infeasible(
                f"no plan keeps {self.read.name_of(int(self.rows.origin[rows[0]]))}"
            )
        return bool(len(rows))

    def basic_conflict(self, budget: Budget) -> Conflict | None:
        """Among the constraints, and what the instance asks of single assignments."""
        side, kind = self.rows, constrainable(self._instance)
        if len(rows := side.impossible_rows()):
            origin = int(side.origin[rows[0]])
            return Conflict([Violation(self.read.name_of(origin), self.read.words_of(origin))], True)
        rules = list(kind.basic_rules(kind.arrays(self._instance), side.decisions))
        return find_side_conflict(side, self.read.words_of, rules, None, budget, self._solver)

    def conflict_with_hard_rules(self, attempt: Appraisal | None, budget: Budget) -> Conflict | None:
        broken = attempt.broken if attempt else np.zeros(0, dtype=np.int64)
        for side, build in constrainable(self._instance).iis_candidates(self._instance, self.rows, broken):
            found = find_side_conflict(side, self.read.words_of, (), build, budget, self._solver)
            if found or budget.out_of_time():
                return found
        return None

    def filter_for(self, plan: BasePlan, known: Floats | None = None) -> SideFilter:
        return SideFilter(self._exact, self.appraise(plan, known).values)

    def _new_block(self) -> UserBlock:
        return UserBlock.of(self._decisions, self._former)

    def _filled(self, block: UserBlock) -> UserBlock:
        try:
            returned = self._function(self._instance, block)
        except (Exception, SystemExit) as error:
            own = [
                each.lineno
                for each in traceback.extract_tb(error.__traceback__)
                if each.filename == self._file
            ]
            raise InputError(f"{self._place(own[-1] if own else None)}: {_explain(error)}") from None
        if returned is not None and returned is not block and not hasattr(returned, "parent_block"):
            remedy = f"add constraints to the model, or set model.{EXTRA_COST}, and return nothing"
            raise InputError(f"{self._place(None)}: {self.name} returns a value; {remedy}")
        return block

    def _read(self) -> ReadBlock:
        try:
            return ReadBlock(self.block)
        except InputError as error:
            line = self._line_that_adds(error.component) if isinstance(error, ComponentError) else None
            raise InputError(f"{self._place(line)}: {error}") from None

    @cached_property
    def _code(self) -> Any:
        function = inspect.unwrap(getattr(self._function, "func", self._function))
        return getattr(function, "__code__", None) or getattr(type(function).__call__, "__code__", None)

    @property
    def _file(self) -> str:
        return str(getattr(self._code, "co_filename", self.name))

    def _place(self, line: int | None) -> str:
        return f"{self._file}: line {line or getattr(self._code, 'co_firstlineno', 1)}"

    def _line_that_adds(self, component: Any) -> int | None:
        """The function runs again, under a trace, so that a run without a fault pays nothing for this."""
        block, lines = self._new_block(), list[int]()
        has_it = _finder(block, component)

        def trace(frame: Any, event: str, _: Any) -> Any:
            if frame.f_code.co_filename != self._file:
                return None
            if has_it():
                raise _Found
            lines[:] = [frame.f_lineno] if event == "line" else lines
            return trace

        former = sys.gettrace()
        sys.settrace(trace)
        try:
            with suppress(Exception, _Found):
                self._function(self._instance, block)
        finally:
            sys.settrace(former)
        return lines[0] if lines and has_it() else None

    def _warn_of_slips(self) -> None:
        if self.read.extra_cost is None and (slip := nearest(EXTRA_COST, vars(self.block), 0.8)):
            warn(f"{self.name} sets model.{slip}, which costs nothing. For a cost, set model.{EXTRA_COST}.")
        elif self.read.extra_cost is None and not self.read.constraints:
            warn(f"{self.name} adds no constraint and no cost to the model.")


class _Found(BaseException):
    """Ends a traced run."""


def _finder(block: Any, original: Any) -> Callable[[], bool]:
    """Whether the block has its own copy of the component yet."""
    if original.parent_block() is None:
        return lambda: getattr(block, EXTRA_COST, None) is not None
    name, index, found = original.parent_component().name, original.index(), list[Any]()

    def has_it() -> bool:
        if (
            not found
            and (each := block.find_component(name) if "." in name else block.component(name)) is not None
        ):
            found.append(each)
        return bool(found) and found[0].is_constructed() and index in found[0]

    return has_it


def _explain(error: BaseException) -> str:
    text = " ".join(str(error).partition("\n\n")[0].split())
    if isinstance(error, InputError):
        return text
    if "trivial Boolean" in text:
        return (
            "this constraint has no variable, perhaps as a sum is empty; skip it, or use pyo.Constraint.Skip"
        )
    if "Cannot convert non-constant" in text:
        return "max, min, if and or cannot take variables; use shiftroute.maximum, minimum or any_of"
    return f"{type(error).__name__}: {text:.300}; correct it"


@contextmanager
def _quiet_pyomo() -> Iterator[None]:
    """It logs each error to standard output before it raises it."""

    def is_no_error(record: logging.LogRecord) -> bool:
        return record.levelno < logging.ERROR

    (logger := logging.getLogger("pyomo.core")).addFilter(is_no_error)
    try:
        yield
    finally:
        logger.removeFilter(is_no_error)
