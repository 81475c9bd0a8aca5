"""Activity-based bound propagation, and fix-and-propagate.

It only shapes sub-MIPs, so no proof rests on its tolerances.
"""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.heuristics.mip.matrix import Matrix
from shiftroute.problems.arrays import Flags, Floats, Ints

# Above what a solution may be off by, so that fixing variables to a solution's values never cuts it off.
MARGIN = 1e-5
_TIGHT = 1e-9
# Beside a larger term the others in a sum are lost to rounding, so it counts as infinite.
_LARGEST_TRUSTED = 1e9

# The finite parts of a row's least and greatest activity, how many terms of each are infinite, and the
# widest range of an integer term: with more slack than that, the row tightens nothing.
_ROW = record(floats="low high widest", ints="low_infinite high_infinite queued")
_CHANGE = record(floats="lower upper", ints="column")
_COUNTS = record(ints="open queued changes")


class Domains(NamedTuple):
    lower: Floats
    upper: Floats
    counted: Flags
    """The columns that count as open until they are fixed."""
    rows: Records
    queue: Ints
    trail: Records
    """The former bounds of the columns that the last fixing changed."""
    counts: Records


def new_domains(matrix: Matrix) -> Domains:
    rows, columns = len(matrix.least), len(matrix.whole)
    return Domains(
        np.zeros(columns),
        np.zeros(columns),
        matrix.whole.copy(),
        np.zeros(rows, _ROW),
        np.zeros(rows, np.int64),
        np.zeros(3 * columns + 100, _CHANGE),
        np.zeros(1, _COUNTS)[0],
    )


@entry
def propagate_all(matrix: Matrix, domains: Domains) -> bool:
    """Starts afresh from the domains' bounds. False if a row cannot hold."""
    counts = domains.counts
    counts.open, counts.queued, counts.changes = 0, len(domains.rows), 0
    for row in range(len(domains.rows)):
        own = domains.rows[row]
        own.low, own.high, own.low_infinite, own.high_infinite = 0.0, 0.0, 0, 0
        own.widest, own.queued, domains.queue[row] = np.inf, 1, row
        for at in range(matrix.row_start[row], matrix.row_start[row + 1]):
            column = matrix.row_column[at]
            _count_term(own, matrix.row_value[at], domains.lower[column], domains.upper[column], 1)
    for column in range(len(domains.lower)):
        counts.open += domains.counted[column] and domains.lower[column] < domains.upper[column]
    return _propagate(matrix, domains)


@entry
def fix_in_order(matrix: Matrix, domains: Domains, order: Ints, values: Floats, left_open: int) -> None:
    """Fixes each column as near to its value as it can be, until only so many are open.

    A column whose fixing leads to a conflict stays open.
    """
    for column in order:
        if domains.counts.open <= left_open:
            return
        if domains.lower[column] < domains.upper[column]:
            value = min(max(values[column], domains.lower[column]), domains.upper[column])
            domains.counts.changes = 0
            _tighten(matrix, domains, column, value, value)
            if not _propagate(matrix, domains):
                _undo(matrix, domains)


@helper
def _count_term(row: Records, weight: float, lower: float, upper: float, sign: int) -> None:
    low, high = (weight * lower, weight * upper) if weight > 0 else (weight * upper, weight * lower)
    if abs(low) > _LARGEST_TRUSTED:
        row.low_infinite += sign
    else:
        row.low += sign * low
    if abs(high) > _LARGEST_TRUSTED:
        row.high_infinite += sign
    else:
        row.high += sign * high


@helper
def _slacks(matrix: Matrix, own: Records, row: int) -> tuple[float, float]:
    """How far the activity may rise from its least, and fall from its greatest."""
    return (
        np.inf if own.low_infinite else matrix.most[row] - own.low,
        np.inf if own.high_infinite else own.high - matrix.least[row],
    )


@routine
def _set_bounds(matrix: Matrix, domains: Domains, column: int, lower: float, upper: float) -> None:
    counts, old_lower, old_upper = domains.counts, domains.lower[column], domains.upper[column]
    if domains.counted[column]:
        counts.open += int(lower < upper) - int(old_lower < old_upper)
    domains.lower[column], domains.upper[column] = lower, upper
    for at in range(matrix.column_start[column], matrix.column_start[column + 1]):
        row = matrix.column_row[at]
        own = domains.rows[row]
        _count_term(own, matrix.column_value[at], old_lower, old_upper, -1)
        _count_term(own, matrix.column_value[at], lower, upper, 1)
        if not own.queued and min(_slacks(matrix, own, row)) < own.widest:
            own.queued, domains.queue[counts.queued] = 1, row
            counts.queued += 1


@helper
def _tighten(matrix: Matrix, domains: Domains, column: int, lower: float, upper: float) -> None:
    """A full trail ends the propagation, which wide integer domains could keep going for very long."""
    if domains.counts.changes < len(domains.trail):
        change = domains.trail[domains.counts.changes]
        change.column, change.lower, change.upper = column, domains.lower[column], domains.upper[column]
        domains.counts.changes += 1
        _set_bounds(matrix, domains, column, lower, upper)


@helper
def _undo(matrix: Matrix, domains: Domains) -> None:
    for at in range(domains.counts.changes - 1, -1, -1):
        change = domains.trail[at]
        _set_bounds(matrix, domains, change.column, change.lower, change.upper)
        for place in range(matrix.column_start[change.column], matrix.column_start[change.column + 1]):
            domains.rows[matrix.column_row[place]].widest = np.inf


@routine
def _propagate(matrix: Matrix, domains: Domains) -> bool:
    """Empties the queue, also after a conflict."""
    holds = True
    while domains.counts.queued:
        domains.counts.queued -= 1
        row = domains.queue[domains.counts.queued]
        domains.rows[row].queued = 0
        holds = holds and _propagate_row(matrix, domains, row)
    return holds


@helper
def _propagate_row(matrix: Matrix, domains: Domains, row: int) -> bool:
    """A continuous variable's bounds change only to fix it, so that no rounding builds up."""
    own, widest = domains.rows[row], _TIGHT
    rise, fall = _slacks(matrix, own, row)
    if min(rise, fall) < -MARGIN:
        return False
    for at in range(matrix.row_start[row], matrix.row_start[row + 1]):
        column, weight = matrix.row_column[at], matrix.row_value[at]
        lower, upper = domains.lower[column], domains.upper[column]
        if lower < upper:
            up, down = (rise, fall) if weight > 0 else (fall, rise)
            whole = matrix.whole[column]
            new_upper = min(upper, lower + _reach(up, weight, whole)) if up < np.inf else upper
            new_lower = max(lower, upper - _reach(down, weight, whole)) if down < np.inf else lower
            if new_lower > new_upper:
                return False
            if new_lower > lower or new_upper < upper:
                _tighten(matrix, domains, column, new_lower, new_upper)
            if whole:
                widest = max(widest, abs(weight) * (new_upper - new_lower))
    own.widest = widest
    return True


@helper
def _reach(slack: float, weight: float, whole: bool) -> float:
    """How far a column can move from one of its bounds."""
    if whole:
        return np.floor((slack + MARGIN) / abs(weight))
    return 0.0 if slack < _TIGHT * min(1.0, abs(weight)) else np.inf
