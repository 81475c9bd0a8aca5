"""A mixed-integer program as arrays."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints, totals

TOLERANCE = 1e-6
# Solvers take a bound from this size on for infinite, and refuse a coefficient from the other.
INFINITE, LARGEST = 1e20, 1e15


class SparseRows(NamedTuple):
    """A matrix in compressed rows, under SciPy's names."""

    data: Floats
    indices: Ints
    indptr: Ints

    @classmethod
    def of(cls, rows: Ints, columns: Ints, values: Floats, shape: tuple[int, int]) -> Self:
        """Entries in one place add up, and zeros are dropped."""
        places, which = np.unique(rows * shape[1] + columns, return_inverse=True)
        sums = totals(which, values, len(places))
        rows, columns = np.divmod(places[sums != 0], max(1, shape[1]))
        return cls(sums[sums != 0], columns, np.searchsorted(rows, np.arange(shape[0] + 1)))


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x + offset`, with `matrix @ x` from `least` to `most`."""

    rows: SparseRows
    least: Floats
    most: Floats
    lower: Floats
    upper: Floats
    whole: Flags
    cost: Floats
    offset: float = 0.0

    @cached_property
    def matrix(self) -> Any:
        """For SciPy. The solver's process does without, as it makes Pyomo three times slower to load."""
        from scipy import sparse

        rows = self.rows
        return sparse.csr_array((rows.data, rows.indices, rows.indptr), (len(self.least), len(self.cost)))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "matrix"}

    def value(self, x: Floats) -> float:
        return float(self.cost @ x + self.offset)

    def allowance(self, x: Floats) -> Floats:
        """By row: a solver's tolerance, and the rounding of large terms."""
        return 2 * TOLERANCE + 1e-11 * (abs(self.matrix) @ abs(x))

    def broken_rows(self, x: Floats) -> Flags:
        activity = self.matrix @ x
        excess = np.maximum(self.least - activity, activity - self.most)
        return excess > (self.allowance(x) if (excess > 2 * TOLERANCE).any() else np.inf)

    def tidied(self, x: Floats) -> Floats:
        return np.where(self.whole, x.round(), x).clip(self.lower, self.upper) + 0.0

    def fixing(self, fixed: Flags, x: Floats) -> Self:
        return replace(self, lower=np.where(fixed, x, self.lower), upper=np.where(fixed, x, self.upper))

    def relaxed(self) -> Self:
        return replace(self, whole=np.zeros_like(self.whole))

    def least_gain(self, cost: float) -> float:
        """The least amount that is worth asking a solution of this cost to improve by."""
        is_integral = not (self.cost[~self.whole].any() or (self.cost % 1).any())
        return max(float(is_integral), 1e-4 * abs(cost - self.offset), 10 * TOLERANCE)

    def with_row(self, coefficients: Floats, least: float, most: float) -> Self:
        rows, columns = self.rows, np.flatnonzero(coefficients)
        longer = SparseRows(
            np.r_[rows.data, coefficients[columns]],
            np.r_[rows.indices, columns],
            np.r_[rows.indptr, rows.indptr[-1] + len(columns)],
        )
        return replace(self, rows=longer, least=np.r_[self.least, least], most=np.r_[self.most, most])

    def lower_bound(self) -> float:
        """The least cost that the variables' own bounds allow, which may be minus infinity."""
        return self.value(np.where(self.cost > 0, self.lower, np.where(self.cost < 0, self.upper, 0.0)))

    def fingerprint(self) -> str:
        arrays: list[Any] = [self.rows.indptr, self.rows.indices, self.rows.data, self.least, self.most]
        arrays += (self.lower, self.upper, self.whole, self.cost, np.array([self.offset]))
        return hashlib.sha256(b"".join(each.astype(float).tobytes() for each in arrays)).hexdigest()


def rounded_inwards(lower: Floats, upper: Floats, whole: Flags) -> tuple[Floats, Floats]:
    """The bounds, with whole numbers for those of the integer variables."""
    return (
        np.where(whole, np.ceil(lower - TOLERANCE), lower) + 0.0,
        np.where(whole, np.floor(upper + TOLERANCE), upper) + 0.0,
    )


def smallest_program() -> Program:
    """One binary that must be 1, to compile kernels and try options on."""
    one = np.ones(1)
    return Program(SparseRows(one, np.arange(1), np.arange(2)), one, one, np.zeros(1), one, one > 0, one)
