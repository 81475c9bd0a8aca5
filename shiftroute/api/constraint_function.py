"""Runs a user's function of constraints, and gives each fault in it a file and a line."""

import inspect
import logging
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

from pyomo.common import dependencies

from shiftroute.api.user_code import Function, function_of, name_of
from shiftroute.errors import InputError, nearest
from shiftroute.models.general.reading import ComponentError
from shiftroute.models.side.block import EXTRA_COST, UserBlock
from shiftroute.models.side.reading import ReadBlock
from shiftroute.notices import warn
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.schema.bulk import without_collecting
from shiftroute.problems.side.decisions import Decisions


def _spare_scipy_stats() -> None:
    """Pyomo loads it whenever SciPy is loaded, which takes a second. SciPy itself does so on first use."""
    with suppress(AttributeError):
        dependencies.scipy._indicator_flag._callback = None


class ConstraintFunction:
    def __init__(
        self, given: str | Function, instance: BaseInstance, decisions: Decisions, former: Decisions | None
    ) -> None:
        self._function = function_of(given, "constraints", "instance, model")
        self.name, self._instance, self._decisions, self._former = (
            name_of(self._function),
            instance,
            decisions,
            former,
        )

    def read(self) -> ReadBlock:
        _spare_scipy_stats()
        with without_collecting(), _quiet_pyomo():
            block = self._filled(self._new_block())
            try:
                read = ReadBlock(block)
            except InputError as error:
                line = self._line_that_adds(error.component) if isinstance(error, ComponentError) else None
                raise InputError(f"{self._place(line)}: {error}") from None
        self._warn_of_slips(read)
        return read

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

    def _warn_of_slips(self, read: ReadBlock) -> None:
        if read.extra_cost is None and (slip := nearest(EXTRA_COST, vars(read.model), 0.8)):
            warn(f"{self.name} sets model.{slip}, which costs nothing. For a cost, set model.{EXTRA_COST}.")
        elif read.extra_cost is None and not read.constraints:
            warn(f"{self.name} adds no constraint and no cost to the model.")


class _Found(BaseException):
    """Ends a traced run."""


def _finder(block: Any, original: Any) -> Callable[[], bool]:
    """Whether the block has its own copy of the component yet."""
    if original.parent_block() is None or original.local_name == EXTRA_COST:
        return lambda: getattr(block, EXTRA_COST, None) is not None
    name, index, found = (
        original.parent_component().name,
        getattr(original, "index", lambda: ...)(),
        list[Any](),
    )

    def has_it() -> bool:
        if (
            not found
            and (each := block.find_component(name) if "." in name else block.component(name)) is not None
        ):
            found.append(each)
        return bool(found) and found[0].is_constructed() and (index is ... or index in found[0])

    return has_it


def _explain(error: BaseException) -> str:
    text = " ".join(str(error).partition("\n\n")[0].split())
    if isinstance(error, InputError):
        return text
    if f"has no attribute '{EXTRA_COST}'" in text:
        return f"model.{EXTRA_COST} is not set yet; start with model.{EXTRA_COST} = 0"
    if isinstance(error, TypeError) and "'str'" in text and "Var" in text:
        return "a variable is compared with text; give a time in minutes, as in 8 * 60 + 30"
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
