"""A MIP with its own names, and values for its columns."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Floats
from shiftroute.problems.base import BaseInstance, BasePlan, warnings_of
from shiftroute.problems.mip.program import INFINITE, LARGEST, Program, SparseRows, rounded_inwards
from shiftroute.problems.schema.fields import FieldError, Record, require_unique

_Numbers = Annotated[list[Annotated[float, Field(gt=-LARGEST, lt=LARGEST)]], Field(fail_fast=True)]
_Limits = Annotated[list[float | None], Field(fail_fast=True)]
_Positions = Annotated[list[Annotated[int, Field(ge=0)]], Field(fail_fast=True)]


class _Table(Record):
    """Lists of one length, which are far quicker to read than a record for each item."""

    @model_validator(mode="after")
    def _of_one_length(self) -> Self:
        (first, own), *others = self
        for name, values in others:
            if len(values) != len(own):
                raise FieldError((name,), f"has {len(values)} items, and {first} {len(own)}; make them alike")
        return self


class Rows(_Table):
    names: list[str]
    lower: _Limits
    """None stands for no limit."""
    upper: _Limits

    def limits(self) -> tuple[Floats, Floats]:
        lower, upper = np.array(self.lower, dtype=float), np.array(self.upper, dtype=float)
        return np.where(lower > -INFINITE, lower, -np.inf), np.where(upper < INFINITE, upper, np.inf)


class Columns(Rows):
    integer: list[bool]
    objective: _Numbers


class Entries(_Table):
    """The matrix's coefficients, each with the positions of its row and column."""

    row: _Positions
    column: _Positions
    value: _Numbers


class Instance(BaseInstance):
    problem: ClassVar[str] = "mip"

    sense: Literal["min", "max"] = "min"
    constant: float = 0.0
    """Of the objective."""
    columns: Columns
    rows: Rows
    entries: Entries

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        require_unique(self.columns.names, "columns", "names")
        for kind, count in (("row", len(self.rows.names)), ("column", len(self.columns.names))):
            if (last := max(getattr(self.entries, kind), default=-1)) >= count:
                raise FieldError(
                    ("entries", kind), f"has {last}, but there are {count} {kind}s; count from 0"
                )
        return self

    @classmethod
    def of(
        cls, program: Program, sense: Literal["min", "max"], columns: Sequence[str], rows: Sequence[str]
    ) -> Self:
        sign, entries = 1 if sense == "min" else -1, program.matrix.tocoo()
        return cls(
            sense=sense,
            constant=sign * program.offset + 0.0,
            columns=Columns(
                names=list(columns),
                lower=finite_or_none(program.lower),
                upper=finite_or_none(program.upper),
                integer=program.whole.tolist(),
                objective=(sign * program.cost + 0.0).tolist(),
            ),
            rows=Rows(
                names=list(rows), lower=finite_or_none(program.least), upper=finite_or_none(program.most)
            ),
            entries=Entries(
                row=entries.row.tolist(), column=entries.col.tolist(), value=entries.data.tolist()
            ),
        )

    @cached_property
    def position(self) -> dict[str, int]:
        """Of each column, by its name."""
        return {name: index for index, name in enumerate(self.columns.names)}

    @cached_property
    def program(self) -> Program:
        """For the search, which always minimises."""
        entries, sign = self.entries, 1 if self.sense == "min" else -1
        places = np.array(entries.row, dtype=np.int64), np.array(entries.column, dtype=np.int64)
        matrix = SparseRows.of(*places, np.array(entries.value), (len(self.rows.names), len(self.position)))
        whole, cost = (
            np.array(self.columns.integer, dtype=bool),
            sign * np.array(self.columns.objective, float),
        )
        bounds = rounded_inwards(*self.columns.limits(), whole)
        return Program(matrix, *self.rows.limits(), *bounds, whole, cost + 0.0, sign * self.constant + 0.0)

    def fingerprint(self) -> str:
        content = json.dumps([self.sense, self.columns.names, self.rows.names, self.program.fingerprint()])
        return hashlib.sha256(content.encode()).hexdigest()


class Plan(BasePlan):
    values: dict[str, float]
    """By name, for the variables that are not zero."""


def finite_or_none(limits: Floats | Sequence[float]) -> list[float | None]:
    return [each if abs(each) < INFINITE else None for each in np.asarray(limits, dtype=float).tolist()]


@warnings_of.register
def _warnings(instance: Instance) -> Iterator[str]:
    program, names = instance.program, instance.columns.names
    if empty := [quote(names[each]) for each in np.flatnonzero(program.lower > program.upper)]:
        yield f"No value fits the bounds of {some(empty, 5)}. A lower bound is 0 unless the file gives one."
