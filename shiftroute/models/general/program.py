"""A mixed-integer program as arrays, and what is left of it once variables are fixed."""

import hashlib
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from scipy import sparse

from shiftroute.problems.arrays import Flags, Floats, Ints

TOLERANCE = 1e-6

_PASSES = 12
_SAME = 1e-9
# Beside a larger number, the others in a sum are lost to rounding.
_LARGEST_TRUSTED = 1e9


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x + offset`, with `matrix @ x` from `least` to `most`."""

    matrix: Any
    least: Floats
    most: Floats
    lower: Floats
    upper: Floats
    whole: Flags
    cost: Floats
    offset: float = 0.0

    def value(self, x: Floats) -> float:
        return float(self.cost @ x + self.offset)

    def allowance(self, x: Floats) -> Floats:
        """By row: a solver's tolerance, and the rounding of large terms."""
        return 2 * TOLERANCE + 1e-11 * (abs(self.matrix) @ abs(x))

    def broken_rows(self, x: Floats) -> Flags:
        activity = self.matrix @ x
        return np.maximum(self.least - activity, activity - self.most) > self.allowance(x)

    def tidied(self, x: Floats) -> Floats:
        return np.where(self.whole, x.round(), x).clip(self.lower, self.upper) + 0.0

    def fixing(self, fixed: Flags, x: Floats) -> Self:
        return replace(self, lower=np.where(fixed, x, self.lower), upper=np.where(fixed, x, self.upper))

    def with_row(self, coefficients: Floats, least: float, most: float) -> Self:
        matrix = sparse.vstack([self.matrix, sparse.csr_array(coefficients[None])], format="csr")
        return replace(self, matrix=matrix, least=np.r_[self.least, least], most=np.r_[self.most, most])

    def lower_bound(self) -> float:
        """The least cost that the variables' own bounds allow, which may be minus infinity."""
        return self.value(np.where(self.cost > 0, self.lower, np.where(self.cost < 0, self.upper, 0.0)))

    def fingerprint(self) -> str:
        arrays = [self.matrix.indptr, self.matrix.indices, self.matrix.data, self.least, self.most]
        arrays += (self.lower, self.upper, self.whole, self.cost, np.array([self.offset]))
        return hashlib.sha256(b"".join(each.astype(float).tobytes() for each in arrays)).hexdigest()


@dataclass(frozen=True)
class Core:
    """The part of a program that is still open."""

    program: Program
    columns: Ints
    settled: Floats
    """By column of the whole program: the values of those that are not open."""

    def merged(self, values: Floats) -> Floats:
        whole = self.settled.copy()
        whole[self.columns] = values
        return whole


def core_of(program: Program) -> Core | None:
    """Fixes whatever the rows force, and drops those that cannot bind. None if a row cannot hold.

    A solver's presolve does this too, but only after Pyomo has spent its time on every row.
    """
    columns, settled = np.arange(len(program.cost)), np.zeros(len(program.cost))
    for _ in range(_PASSES):
        if (program.lower > program.upper + TOLERANCE).any():
            return None
        fixed = program.lower >= program.upper - _SAME
        settled[columns[fixed]] = program.lower[fixed]
        program, columns = _without_slack_rows(_without_columns(program, fixed)), columns[~fixed]
        if (tightened := _tightened(program)) is None:
            return None
        if not (tightened.lower >= tightened.upper - _SAME).any():
            break
        program = tightened
    return Core(program, columns, settled)


def _without_columns(program: Program, fixed: Flags) -> Program:
    values, kept = np.where(fixed, program.lower, 0.0), ~fixed
    taken = program.matrix @ values
    columns = program.lower[kept], program.upper[kept], program.whole[kept], program.cost[kept]
    matrix, least, most = program.matrix[:, kept], program.least - taken, program.most - taken
    return Program(matrix, least, most, *columns, program.value(values))


def _lowest(matrix: Any, program: Program) -> Floats:
    """By row: a lower bound on its activity."""
    ends = np.where(matrix.data > 0, program.lower[matrix.indices], program.upper[matrix.indices])
    terms = matrix.data * ends
    terms[np.maximum(abs(terms), abs(ends)) > _LARGEST_TRUSTED] = -np.inf
    return np.bincount(_row_of_entry(matrix), terms, matrix.shape[0]).astype(float)


def _row_of_entry(matrix: Any) -> Ints:
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def _without_slack_rows(program: Program) -> Program:
    # A row without variables may be off by the rounding of those that were fixed.
    margin = np.where(np.diff(program.matrix.indptr) == 0, 2 * TOLERANCE, _SAME)
    too_low = _lowest(program.matrix, program) < program.least - margin
    binding = too_low | (-_lowest(-program.matrix, program) > program.most + margin)
    return replace(
        program, matrix=program.matrix[binding], least=program.least[binding], most=program.most[binding]
    )


def _tightened(program: Program) -> Program | None:
    """A continuous variable's bounds change only to fix it, so that no rounding builds up."""
    lower, upper = program.lower.copy(), program.upper.copy()
    for matrix, limit in ((program.matrix, program.most), (-program.matrix, -program.least)):
        slack = limit - _lowest(matrix, program)
        if (slack < -2 * TOLERANCE).any():
            return None
        room = slack.clip(0)[_row_of_entry(matrix)]
        finite = np.isfinite(room)
        columns, weights, room = matrix.indices[finite], matrix.data[finite], room[finite]
        by_whole_steps = np.floor((room + TOLERANCE) / abs(weights))
        reach = np.where(program.whole[columns], by_whole_steps, np.where(room == 0, 0.0, np.inf))
        up = weights > 0
        np.minimum.at(upper, columns[up], program.lower[columns[up]] + reach[up])
        np.maximum.at(lower, columns[~up], program.upper[columns[~up]] - reach[~up])
    return replace(program, lower=lower, upper=upper)
