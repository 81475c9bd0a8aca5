"""Sub-MIPs, cut from a program's arrays once some of its variables are fixed."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import entry
from shiftroute.heuristics.mip.matrix import Matrix
from shiftroute.heuristics.mip.propagation import fix_in_order, new_domains, propagate_all
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.mip.program import Program, SparseRows, smallest_program

_SAME = 1e-9


@dataclass(frozen=True)
class SubMip:
    """The part of a program that is still open. Its offset has the cost of the rest."""

    program: Program
    columns: Ints
    settled: Floats
    """By column of the whole program: the values of those that are not open."""

    def merged(self, values: Floats) -> Floats:
        whole = self.settled.copy()
        whole[self.columns] = values
        return whole


class _Rows(NamedTuple):
    start: Ints
    column: Ints
    value: Floats
    least: Floats
    most: Floats


class Slicer:
    """One thread's way to sub-MIPs: `start` from some bounds, maybe `fix` more, and take the `sub_mip`."""

    def __init__(self, program: Program, matrix: Matrix) -> None:
        self._program, self._matrix, self._domains = program, matrix, new_domains(matrix)
        sizes = len(matrix.row_start), len(matrix.row_column)
        start, column = (np.zeros(size, np.int64) for size in sizes)
        self._rows = _Rows(start, column, np.zeros(len(column)), np.zeros(len(start)), np.zeros(len(start)))

    def start(self, lower: Floats, upper: Floats, counted: Flags | None = None) -> bool:
        """Fixes whatever the rows force. False if one of them cannot hold."""
        domains = self._domains
        domains.lower[:], domains.upper[:] = lower, upper
        domains.counted[:] = self._matrix.whole if counted is None else counted
        return not (lower > upper).any() and propagate_all(self._matrix, domains)

    def fix(self, order: Ints, values: Floats, left_open: int) -> None:
        """Fix-and-propagate, until only so many of the `counted` columns are open."""
        fix_in_order(self._matrix, self._domains, np.ascontiguousarray(order, np.int64), values, left_open)

    def sub_mip(self) -> SubMip:
        """Without the fixed columns, and the rows that cannot bind."""
        whole, rows, lower, upper = self._program, self._rows, self._domains.lower, self._domains.upper
        columns = np.flatnonzero(is_open := lower < upper)
        count = _slice_rows(self._matrix, lower, upper, np.cumsum(is_open) - 1, rows)
        used, settled = rows.start[count], np.where(is_open, 0.0, lower)
        program = Program(
            SparseRows(rows.value[:used].copy(), rows.column[:used].copy(), rows.start[: count + 1].copy()),
            rows.least[:count].copy(),
            rows.most[:count].copy(),
            lower[columns],
            upper[columns],
            whole.whole[columns],
            whole.cost[columns],
            whole.value(settled),
        )
        return SubMip(program, columns, settled)


@entry
def _slice_rows(matrix: Matrix, lower: Floats, upper: Floats, position: Ints, rows: _Rows) -> int:
    count = 0
    for row in range(len(matrix.least)):
        used, fixed, low, high = rows.start[count], 0.0, 0.0, 0.0
        for at in range(matrix.row_start[row], matrix.row_start[row + 1]):
            column, weight = matrix.row_column[at], matrix.row_value[at]
            if lower[column] < upper[column]:
                rows.column[used], rows.value[used] = position[column], weight
                low += min(weight * lower[column], weight * upper[column])
                high += max(weight * lower[column], weight * upper[column])
                used += 1
            else:
                fixed += weight * lower[column]
        least, most = matrix.least[row] - fixed, matrix.most[row] - fixed
        if used > rows.start[count] and (low < least - _SAME or high > most + _SAME):
            rows.least[count], rows.most[count], rows.start[count + 1] = least, most, used
            count += 1
    return count


@cache
def precompile_slicing() -> None:
    program = smallest_program()
    slicer = Slicer(program, Matrix.of(program))
    slicer.start(program.lower, program.upper)
    slicer.fix(np.arange(1), program.upper, 0)
    slicer.sub_mip()
