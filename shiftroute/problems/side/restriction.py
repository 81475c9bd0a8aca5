"""The side rows of a subproblem: those that touch its freed part, with the rest moved into their limits."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints, totals
from shiftroute.problems.mip.program import Program, SparseRows
from shiftroute.problems.side.rows import LIMIT, Appraisal, SideRows

# Up to so many free columns are open in every subproblem.
_ALWAYS_OPEN = 300


class SideValues(NamedTuple):
    """A solver's, for some columns."""

    columns: Ints
    values: Floats

    def laid_over(self, former: Floats) -> Floats:
        values = former.copy()
        values[self.columns] = self.values
        return values


class SideBlock(NamedTuple):
    program: Program
    """Its first columns are `decisions`. Its cost is the whole extra cost."""
    decisions: Ints
    columns: Ints
    rows: Ints
    """Their numbers among all the side rows."""
    under: Floats
    over: Floats
    steps: Floats
    is_limit: Flags
    start: Floats

    def elastic(self, cost_a_step: float) -> Self:
        """Hard limits may be missed too."""
        cost = np.where(self.is_limit, cost_a_step / self.steps, np.inf)
        under, over = (np.where(np.isinf(each), cost, each) for each in (self.under, self.over))
        return self._replace(under=under, over=over)

    def without_rows(self) -> Self:
        """Only its decisions' columns, at no cost."""
        program, count, none = self.program, len(self.decisions), np.zeros(0)
        matrix = SparseRows(none, self.rows[:0], np.zeros(1, dtype=np.int64))
        bounds = program.lower[:count], program.upper[:count], program.whole[:count]
        bare = Program(matrix, none, none, *bounds, np.zeros(count))
        columns, start = self.columns[:count], self.start[:count]
        return type(self)(bare, self.decisions, columns, self.rows[:0], none, none, none, none > 0, start)

    def with_slacks(self) -> Program:
        """For a MIP: one more column for each limit that has a weight."""
        program, (data, columns, starts) = self.program, self.program.rows
        below = np.flatnonzero(np.isfinite(self.under) & np.isfinite(program.least))
        above = np.flatnonzero(np.isfinite(self.over) & np.isfinite(program.most))
        zeros, count = np.zeros(len(below) + len(above)), len(program.cost)
        matrix = SparseRows.of(
            np.r_[np.repeat(np.arange(len(self.rows)), np.diff(starts)), below, above],
            np.r_[columns, count + np.arange(len(zeros))],
            np.r_[data, np.ones(len(below)), -np.ones(len(above))],
            (len(self.rows), count + len(zeros)),
        )
        return replace(
            program,
            rows=matrix,
            lower=np.r_[program.lower, zeros],
            upper=np.r_[program.upper, zeros + np.inf],
            whole=np.r_[program.whole, zeros > 0],
            cost=np.r_[program.cost, self.under[below], self.over[above]],
        )


def whole_block(side: SideRows, values: Floats | None = None) -> SideBlock:
    """Every row exactly as it is, so that a bound on it is a proof."""
    is_open = side.program.lower < side.program.upper
    is_open[: len(side.decisions)] = True
    values = side.completed(side.default_values) if values is None else values
    return block_of(side, values, is_open)


def block_around(
    side: SideRows, present: Appraisal, freed: Flags, prohibitive: float, *, opens_free: bool = True
) -> SideBlock:
    """`freed` is by decision's column. The block admits the present plan: if that breaks rows, at a cost."""
    is_open = np.zeros(len(side.level), dtype=bool)
    is_open[: len(freed)] = freed
    is_open = side.with_dependants(is_open)
    if opens_free and side.free.any():
        near = side.row_sums(is_open[side.program.rows.indices]) > 0
        near[present.broken] = True
        is_open |= side.free & (
            (side.column_sums(near[side.entry_rows]) > 0) | (side.free.sum() <= _ALWAYS_OPEN)
        )
        is_open = side.with_dependants(is_open)
    block = block_of(side, present.values, is_open, forgives_noise=True)
    return block.elastic(prohibitive) if len(present.broken) else block


def block_of(side: SideRows, values: Floats, is_open: Flags, forgives_noise: bool = False) -> SideBlock:
    program, (data, columns, _) = side.program, side.program.rows
    inside, fixed = is_open[columns], np.where(is_open, 0.0, values)
    least, most = _widened(side, values) if forgives_noise else (program.least, program.most)
    least, most = least - (activity := side.activity(fixed)), most - activity
    touched = side.row_sums(inside) > 0
    rows, kept = np.flatnonzero(touched), np.flatnonzero(is_open)
    lengths = totals(side.entry_rows[inside], np.ones(inside.sum()), len(touched))[rows]
    starts = np.r_[0, np.cumsum(lengths)].astype(np.int64)
    matrix = SparseRows(data[inside], (np.cumsum(is_open) - 1)[columns[inside]], starts)
    offset = program.value(fixed)
    for missed, weights in ((least, side.under), (-most, side.over)):
        paid = ~touched & np.isfinite(weights)
        offset += float(missed[paid].clip(0) @ weights[paid])
    bounds = program.lower[kept], program.upper[kept]
    return SideBlock(
        Program(matrix, least[rows], most[rows], *bounds, program.whole[kept], program.cost[kept], offset),
        side.decisions[is_open[: len(side.decisions)]],
        kept,
        rows,
        side.under[rows],
        side.over[rows],
        side.steps[rows],
        side.defines[rows] == LIMIT,
        values[kept],
    )


def _widened(side: SideRows, values: Floats) -> tuple[Floats, Floats]:
    """The limits, moved out to the present activity where that misses them only by rounding."""
    activity, least, most = side.activity(values), side.program.least, side.program.most
    is_near = np.maximum(least - activity, activity - most) <= side.tolerances
    widest = np.minimum(least, activity), np.maximum(most, activity)
    return np.where(is_near, widest[0], least), np.where(is_near, widest[1], most)
