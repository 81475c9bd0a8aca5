"""Finds the auxiliary variables whose best value follows from the others, by dual fixing.

A variable that nothing but some rows holds up, and whose growth helps nothing, is best at the largest value
that those rows ask for. So the usual linearisations of a slack, a maximum or a logical "or" are recognised
however they are written. One that is best at its highest is negated, so that every derived one is a maximum.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shiftroute.errors import InputError
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.mip.program import Program, SparseRows
from shiftroute.problems.side.rows import IMPLIED, LIMIT, SideRows

# Past the first, only variables whose definition is given are derived.
_DEEPEST_FOUND, MAX_LEVELS = 20, 100
_NO_TWIN = -1


class Derived(NamedTuple):
    rows: SideRows
    signs: Floats
    """By column: -1 where it is the program's variable negated."""


def derived(program: Program, decisions: Ints, assignments: int, given: Ints) -> Derived:
    """`given` says, by row, which column it is known to define, or else LIMIT or IMPLIED."""
    analysis = _Analysis(program, len(decisions), given)
    analysis.run()
    rows = _with_derived_bounds(analysis.side_rows(decisions, assignments))
    return Derived(_without_redundant_rows(rows), analysis.signs)


class _Analysis:
    """Each row with an auxiliary variable is split into halves, which have only an upper limit."""

    def __init__(self, program: Program, decisions: int, given: Ints) -> None:
        self._program, count = program, len(program.cost)
        self._unknown = (np.arange(count) >= decisions) & (program.lower < program.upper)
        self.signs, self._level = np.ones(count), np.zeros(count, dtype=np.int64)
        self._free, self._is_exact = np.zeros((2, count), dtype=bool)
        self._split(given)
        self._separate_slack_pairs()
        self._is_exact[self._defines[self._defines >= 0]] = True
        self._is_given = self._is_exact.copy()

    def _split(self, given: Ints) -> None:
        (data, columns, starts), program = self._program.rows, self._program
        rows = np.repeat(np.arange(len(given)), np.diff(starts))
        splits = np.bincount(rows[self._unknown[columns]], minlength=len(given)) > 0
        has_upper, has_lower = ~splits | (program.most < np.inf), splits & (program.least > -np.inf)
        upper, lower = np.cumsum(has_upper) - 1, has_upper.sum() + np.cumsum(has_lower) - 1
        self._origin = np.r_[np.flatnonzero(has_upper), np.flatnonzero(has_lower)]
        self._most = np.r_[program.most[has_upper], -program.least[has_lower]]
        self._least = np.where(splits, -np.inf, program.least)[self._origin]
        equal = (splits & (program.least == program.most))[self._origin]
        self._twin = np.where(equal, np.r_[lower[has_upper], upper[has_lower]], _NO_TWIN)
        self._defines = given[self._origin]
        up, down = has_upper[rows], has_lower[rows]
        self._rows = np.r_[upper[rows[up]], lower[rows[down]]]
        self._columns, self._data = np.r_[columns[up], columns[down]], np.r_[data[up], -data[down]]

    def _separate_slack_pairs(self) -> None:
        """In `sum - over + under == target`, each slack needs only the half that holds it up."""
        program, rows, columns = self._program, self._rows, self._columns
        is_slack = self._unknown & (program.cost >= 0) & (program.lower == 0)
        is_slack &= np.bincount(program.rows.indices, minlength=len(is_slack)) == 1
        is_slack = is_slack[columns] & (self._twin[rows] != _NO_TWIN)
        fractional = (self._by_row(~program.whole[columns] | (self._data % 1 != 0)) > 0) | (
            self._most != self._most.round()
        )
        is_slack &= ~program.whole[columns] | ((abs(self._data) == 1) & ~fractional[rows])
        helps, hurts = is_slack & (self._data < 0), is_slack & (self._data > 0)
        has_pair = (self._by_row(helps) == 1) & (self._by_row(hurts) == 1)
        self._defines[rows[helps & has_pair[rows]]] = columns[helps & has_pair[rows]]
        self._twin[has_pair], kept = _NO_TWIN, ~(hurts & has_pair[rows])
        self._rows, self._columns, self._data = rows[kept], columns[kept], self._data[kept]

    def _by_row(self, entries: Flags) -> Ints:
        return np.bincount(self._rows[entries], minlength=len(self._most))

    def _any(self, entries: Flags) -> Flags:
        """By column."""
        return np.bincount(self._columns[entries], minlength=len(self._level)) > 0

    def run(self) -> None:
        level, costless, whole = 1, self._program.cost == 0, self._program.whole
        while self._unknown.any():
            if level > MAX_LEVELS:
                raise InputError(f"helpers are nested more than {MAX_LEVELS} deep; give one a list of terms")
            found = self._by_given_rows()
            if level <= _DEEPEST_FOUND:
                found |= self._by_equations()
                found |= self._by_dual_fixing(found)
            self._level[found], self._unknown[found] = level, False
            level += bool(found.any())
            if not found.any():  # choices are the likeliest to be what the others wait for
                waiting = self._unknown & ~self._is_given
                kinds = (waiting & whole & costless, waiting & whole, waiting & costless, waiting)
                chosen = next(each for each in kinds if each.any())
                self._free[chosen], self._unknown[chosen] = True, False

    def _is_alone(self) -> Flags:
        """By entry: whether its column is the only unknown one of its row."""
        unknown = self._unknown[self._columns]
        return unknown & (self._by_row(unknown) == 1)[self._rows]

    def _by_given_rows(self) -> Flags:
        own = self._defines[self._rows] == self._columns
        return self._unknown & self._is_given & ~self._any(own & ~self._is_alone())

    def _by_equations(self) -> Flags:
        usable = (self._twin[self._rows] != _NO_TWIN) & (self._data < 0) & ~self._is_given[self._columns]
        entries = np.flatnonzero(usable & self._is_alone())
        columns, first = np.unique(self._columns[entries], return_index=True)
        rows, found = self._rows[entries[first]], np.zeros_like(self._unknown)
        self._defines[rows], self._is_exact[columns], found[columns] = columns, True, True
        self._defines[self._twin[rows[~self._program.whole[columns]]]] = IMPLIED
        return found

    def _by_dual_fixing(self, taken: Flags) -> Flags:
        program, alone, waiting = self._program, self._is_alone(), self._unknown & ~self._is_given & ~taken
        for sign, bound in ((1.0, program.lower), (-1.0, program.upper)):
            holds = sign * self._data < 0
            can = waiting & (sign * program.cost >= 0) & ~self._any(holds & ~alone)
            can &= self._any(holds) | np.isfinite(bound)
            entries = holds & can[self._columns]
            self._defines[self._rows[entries]], self.signs[can] = self._columns[entries], sign
            waiting = waiting & ~can
        return self._unknown & ~self._is_given & ~taken & ~waiting

    def side_rows(self, decisions: Ints, assignments: int) -> SideRows:
        """A derived column's bounds become rows, apart from the lower one of a maximum."""
        program, signs, is_derived = self._program, self.signs, self._level > 0
        lower, upper = np.where(signs > 0, (program.lower, program.upper), (-program.upper, -program.lower))
        is_equation = self._is_exact & ~self._is_given
        bounded = np.flatnonzero(is_derived & ((upper < np.inf) | (is_equation & (lower > -np.inf))))
        count, added = len(self._most) + len(bounded), np.arange(len(bounded))
        matrix = SparseRows.of(
            np.r_[self._rows, len(self._most) + added],
            np.r_[self._columns, bounded],
            np.r_[self._data * signs[self._columns], np.ones(len(added))],
            (count, len(signs)),
        )
        least = np.r_[self._least, np.where(is_equation, lower, -np.inf)[bounded]]
        bounds = np.where(is_equation, -np.inf, lower), np.where(is_derived, np.inf, upper)
        most, cost, hard = np.r_[self._most, upper[bounded]], signs * program.cost, np.full(count, np.inf)
        return SideRows(
            Program(matrix, least, most, *bounds, program.whole, cost, program.offset),
            decisions,
            assignments,
            under=hard,
            over=hard,
            defines=np.r_[self._defines, np.full(len(added), LIMIT)],
            level=self._level,
            free=self._free,
            origin=np.r_[self._origin, len(program.least) + bounded],
        )


def _with_derived_bounds(side: SideRows) -> SideRows:
    """By interval arithmetic. A master needs finite ones."""
    lower, upper = side.program.lower.copy(), side.program.upper.copy()
    for level, (rows, columns) in enumerate(side.definitions(), 1):
        ranges = side.ranges(lower, upper)
        upper[side.level == level] = lower[side.level == level]
        for bound, activity in zip((lower, upper), ranges, strict=True):
            np.maximum.at(bound, columns, side.needed(rows, activity))
    return replace(side, program=replace(side.program, lower=lower, upper=upper))


def _without_redundant_rows(side: SideRows) -> SideRows:
    lowest, highest = side.ranges(side.program.lower, side.program.upper)
    can_be_missed = (lowest < side.program.least) | (highest > side.program.most)
    return _only(side, can_be_missed | (side.defines != LIMIT))


def _only(side: SideRows, rows: Flags, entries: Flags | bool = True) -> SideRows:
    program, kept = side.program, rows[side.entry_rows] & entries
    starts = np.r_[0, np.cumsum(side.row_sums(kept)[rows])].astype(np.int64)
    matrix = SparseRows(program.rows.data[kept], program.rows.indices[kept], starts)
    program = replace(program, rows=matrix, least=program.least[rows], most=program.most[rows])
    by_row = {name: getattr(side, name)[rows] for name in ("under", "over", "defines", "origin")}
    return replace(side, program=program, **by_row)


def touching(side: SideRows, columns: Ints) -> SideRows:
    """A relaxation, with only those limits that depend on these columns."""
    chosen = side.with_dependants(np.isin(np.arange(len(side.level)), columns))
    return _only(side, (side.row_sums(chosen[side.program.rows.indices]) > 0) | (side.defines != LIMIT))


def bare(side: SideRows) -> SideRows:
    """Without any row."""
    return _only(side, np.zeros(len(side.defines), dtype=bool))


def weighted(side: SideRows) -> SideRows:
    """Each slack that one row holds up, and that only costs, becomes that row's weight. Its column is 0."""
    program, (data, columns, _) = side.program, side.program.rows
    is_slack = (side.level > 0) & (side.column_sums(data != 0) == 1) & (program.cost >= 0)
    is_slack &= np.isfinite(program.lower)
    rows = np.flatnonzero(side.row_sums(side.is_pivot & is_slack[columns]))
    fractional = side.row_sums(~program.whole[columns] | (data % 1 != 0)) > 0
    fractional[rows] |= (program.most[rows] % 1 != 0) | (side.pivots[rows] != 1)
    rows = rows[~(fractional[rows] & program.whole[side.defines[rows]])]
    slacks, most, over, defines = (
        side.defines[rows],
        program.most.copy(),
        side.over.copy(),
        side.defines.copy(),
    )
    most[rows] += side.pivots[rows] * program.lower[slacks]
    over[rows], defines[rows] = program.cost[slacks] / side.pivots[rows], LIMIT
    stays = ~np.isin(np.arange(len(side.level)), slacks)
    program = replace(
        program.fixing(~stays, np.zeros(len(stays))),
        most=most,
        cost=program.cost * stays,
        offset=program.offset + float(program.cost[slacks] @ program.lower[slacks]),
    )
    changed = replace(side, program=program, over=over, defines=defines, level=side.level * stays)
    return _without_redundant_rows(_only(changed, over > 0, stays[columns]))
