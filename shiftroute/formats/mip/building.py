"""What the MPS and LP readers share: the model as it grows, and its numbers."""

import math
from typing import Literal

import numpy as np

from shiftroute.errors import InputError, quote
from shiftroute.notices import warn
from shiftroute.problems.mip.instance import Columns, Entries, Instance, Rows, finite_or_none
from shiftroute.problems.mip.program import INFINITE, LARGEST

# No solver tells such a coefficient from 0.
_NEGLIGIBLE = 1e-12


class ModelBuilder:
    def __init__(self) -> None:
        self.sense: Literal["min", "max"] = "min"
        self.constant = 0.0
        self.columns: dict[str, int] = {}
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.integer: list[bool] = []
        self.objective: list[float] = []
        self.rows: list[str] = []
        self.least: list[float] = []
        self.most: list[float] = []
        self.entry_rows: list[int] = []
        self.entry_columns: list[int] = []
        self.entry_values: list[float] = []

    def column(self, name: str) -> int:
        """A new one is continuous, from 0 up."""
        if (index := self.columns.setdefault(name, len(self.columns))) == len(self.lower):
            self.lower.append(0.0)
            self.upper.append(math.inf)
            self.integer.append(False)
            self.objective.append(0.0)
        return index

    def add_row(self, name: str, least: float, most: float) -> int:
        self.rows.append(name)
        self.least.append(least)
        self.most.append(most)
        return len(self.rows) - 1

    def add_entry(self, row: int, column: int, value: float) -> None:
        self.entry_rows.append(row)
        self.entry_columns.append(column)
        self.entry_values.append(value)

    def instance(self) -> Instance:
        if not self.columns:
            raise InputError("has no variable; check that the whole model was saved")
        columns = Columns(
            names=list(self.columns),
            lower=finite_or_none(self.lower),
            upper=finite_or_none(self.upper),
            integer=self.integer,
            objective=self.objective,
        )
        rows = Rows(names=self.rows, lower=finite_or_none(self.least), upper=finite_or_none(self.most))
        entries = Entries(row=self.entry_rows, column=self.entry_columns, value=self._without_negligible())
        return Instance(sense=self.sense, constant=self.constant, columns=columns, rows=rows, entries=entries)

    def _without_negligible(self) -> list[float]:
        sizes = np.abs(self.entry_values)
        if len(tiny := np.flatnonzero((sizes > 0) & (sizes <= _NEGLIGIBLE))):
            row = quote(self.rows[self.entry_rows[tiny[0]]])
            warn(
                f"Coefficients of {_NEGLIGIBLE:g} or less count as 0: there are {len(tiny):,}, the first "
                f"in the row {row}. If they matter, scale their rows."
            )
        return np.where(sizes > _NEGLIGIBLE, self.entry_values, 0.0).tolist()


def number(text: str) -> float:
    """It may be infinite. Fortran writes its exponents with a D."""
    try:
        value = float(text)
    except ValueError:
        try:
            value = float(text.lower().replace("d", "e"))
        except ValueError:
            value = math.nan
    if value != value or "_" in text:
        raise InputError(f"{quote(text)} is not a number; write one, with a point for decimals")
    return value


def coefficient(text: str) -> float:
    if abs(value := number(text)) >= LARGEST:
        raise InputError(f"the coefficient {text} is too large for a solver; scale it to below {LARGEST:g}")
    return value


def require_reachable(lower: float, upper: float) -> None:
    if lower >= INFINITE or upper <= -INFINITE:
        raise InputError("no value can meet this infinite limit; correct its sign, or remove it")


def not_linear(what: str) -> InputError:
    return InputError(f"{what} cannot be solved; give a linear model, with integer and continuous variables")
