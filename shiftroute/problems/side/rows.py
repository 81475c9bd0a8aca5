"""Side rows, and what they make of a plan.

The columns are the decisions that the rows name, and then auxiliary variables. Most of those are *derived*:
each is the largest of some linear terms in earlier columns, so a search can keep it up to date. The others
are *free*. A compiled search leaves them as they are, and only a MIP changes them.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, final

import numpy as np

from shiftroute.errors import some
from shiftroute.problems.arrays import Flags, Floats, Ints, totals
from shiftroute.problems.mip.program import TOLERANCE, Program

# In place of the column that a row defines: the row is a limit, or holds for any derived values.
LIMIT, IMPLIED = -1, -2
# What a move typically changes a start by.
_MINUTES_A_STEP = 30.0
# Stands in for the range of a variable without bounds, where only a scale is needed.
_WIDE = 1e6


class Appraisal(NamedTuple):
    values: Floats
    """By column."""
    cost: float
    broken: Ints
    """The hard rows that are missed."""
    excess: float
    """By how many steps, in all."""

    def penalised(self, prohibitive: float) -> float:
        return self.cost + prohibitive * (len(self.broken) + self.excess)


@final
@dataclass(frozen=True, eq=False)
class SideRows:
    program: Program
    decisions: Ints
    """The numbers of the first columns' decisions, in rising order."""
    assignments: int
    """How many of those are assignments. The rest are start times."""
    under: Floats
    over: Floats
    """By row: the cost of each unit by which it is missed. Infinite if it is hard."""
    defines: Ints
    """By row: the derived column that it holds up, or else LIMIT or IMPLIED."""
    level: Ints
    """By column: 0 unless it is derived, and then above the levels of all that it depends on."""
    free: Flags
    origin: Ints
    """By row: the number under which `name_of` knows it."""
    name_of: Callable[[int], str] = field(default=str, repr=False)
    variable_name: Callable[[int], str] = field(default=str, repr=False)
    first_values: Floats | None = None
    """For the free columns and open starts, if a starting plan has some."""
    rounding: float = 1e-5
    """The minutes by which a start may be off."""

    @property
    def starts(self) -> slice:
        return slice(self.assignments, len(self.decisions))

    @cached_property
    def entry_rows(self) -> Ints:
        return np.repeat(np.arange(len(self.defines)), np.diff(self.program.rows.indptr))

    @cached_property
    def is_pivot(self) -> Flags:
        """By entry: whether it is that of the column which its row defines."""
        return np.asarray(self.program.rows.indices == self.defines[self.entry_rows])

    @cached_property
    def pivots(self) -> Floats:
        """By row: the size of that entry, or else 1."""
        sizes = self.row_sums(-self.program.rows.data * self.is_pivot)
        return np.where(self.defines >= 0, sizes, 1.0)

    def row_sums(self, by_entry: Floats | Flags) -> Floats:
        return totals(self.entry_rows, by_entry.astype(float, copy=False), len(self.defines))

    def column_sums(self, by_entry: Floats | Flags) -> Floats:
        return totals(self.program.rows.indices, by_entry.astype(float, copy=False), len(self.level))

    def activity(self, values: Floats) -> Floats:
        return self.row_sums(self.program.rows.data * values[self.program.rows.indices])

    def ranges(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The least and most activity that these bounds allow, without the column that a row defines."""
        data, columns, _ = self.program.rows
        ends = np.where(self.is_pivot, 0.0, [data * lower[columns], data * upper[columns]])
        return self.row_sums(ends.min(axis=0)), self.row_sums(ends.max(axis=0))

    def definitions(self) -> Iterator[tuple[Ints, Ints]]:
        """Level by level: the rows that define columns, and those columns."""
        levels = np.where(self.defines >= 0, self.level[self.defines.clip(0)], 0) if self.level.any() else 0
        for level in range(1, self.level.max(initial=0) + 1):
            rows = np.flatnonzero(levels == level)
            yield rows, self.defines[rows]

    @cached_property
    def _scales(self) -> tuple[Floats, Floats]:
        """By column: its typical change in a move, and how far it may be off."""
        steps, noise = np.ones(len(self.level)), np.where(self.free & ~self.program.whole, 2 * TOLERANCE, 0.0)
        steps[self.starts], noise[self.starts] = _MINUTES_A_STEP, self.rounding
        for rows, columns in self.definitions():
            steps[columns], pivots = 0.0, self.pivots[rows]
            np.maximum.at(steps, columns, self._steps_of_rows(steps)[rows] / pivots)
            np.maximum.at(noise, columns, self._noise_of_rows(noise)[rows] / pivots)
            steps[self.program.whole], noise[self.program.whole] = steps[self.program.whole].clip(1), 0.0
        return steps, noise

    def _steps_of_rows(self, steps: Floats) -> Floats:
        """The geometric mean of its terms' changes, which one big M does not swamp."""
        sizes = abs(self.program.rows.data) * steps[self.program.rows.indices]
        counts = (sizes > 0) & ~self.is_pivot
        logs = self.row_sums(np.log(np.where(counts, sizes, 1.0)))
        return np.exp(logs / self.row_sums(counts).clip(1))

    def _noise_of_rows(self, noise: Floats) -> Floats:
        data, columns, _ = self.program.rows
        return 2 * TOLERANCE + self.row_sums(abs(data) * (1e-12 + noise[columns] * ~self.is_pivot))

    @property
    def column_steps(self) -> Floats:
        return self._scales[0]

    @property
    def column_noise(self) -> Floats:
        return self._scales[1]

    @cached_property
    def steps(self) -> Floats:
        """By row: what one move typically changes it by."""
        return self._steps_of_rows(self.column_steps)

    @cached_property
    def tolerances(self) -> Floats:
        return self._noise_of_rows(self.column_noise)

    def needed(self, rows: Ints, activity: Floats) -> Floats:
        """The least value of each row's derived column, given the activity of the others."""
        excess, pivots = activity[rows] - self.program.most[rows], self.pivots[rows]
        whole = self.program.whole[self.defines[rows]]
        return np.where(whole, np.ceil((excess - self.tolerances[rows]) / pivots), excess / pivots)

    def completed(self, values: Floats) -> Floats:
        """With the derived columns worked out from the others."""
        values = np.where(self.level > 0, 0.0, values)
        for level, (rows, columns) in enumerate(self.definitions(), 1):
            needed, now = self.needed(rows, self.activity(values)), self.level == level
            values[now] = self.program.lower[now]
            np.maximum.at(values, columns, needed)
        return values

    def values_with(self, decided: Floats, former: Floats | None = None) -> Floats:
        """By column, from those of the decisions. Where one is NaN, and for the free columns, `former`'s."""
        values = (self.default_values if former is None else former).copy()
        np.copyto(values[: len(decided)], decided, where=~np.isnan(decided))
        return values

    @cached_property
    def default_values(self) -> Floats:
        zero = np.zeros(len(self.level)).clip(self.program.lower, self.program.upper)
        return zero if self.first_values is None else self.first_values

    def misses(self, values: Floats) -> tuple[Floats, Floats]:
        """By row: how far it is below its least, and above its most. Only limits can be."""
        activity, counts = self.activity(values), self.defines == LIMIT
        below, above = self.program.least - activity, activity - self.program.most
        return below.clip(0) * counts, above.clip(0) * counts

    def appraise(self, values: Floats) -> Appraisal:
        values = self.completed(values)
        cost, excess = self.program.value(values), np.zeros(len(self.defines))
        for missed, weights in zip(self.misses(values), (self.under, self.over), strict=True):
            hard = np.isinf(weights)
            cost += float(missed[~hard] @ weights[~hard])
            excess += missed * hard
        broken = np.flatnonzero(excess > self.tolerances)
        return Appraisal(values, cost, broken, float((excess / self.steps)[broken].sum()))

    def remarks(self, appraisal: Appraisal) -> list[str]:
        origins = np.unique(self.origin[appraisal.broken]).tolist()
        names = [self.name_of(each) if at < 5 else "" for at, each in enumerate(origins)]
        return [f"the best attempt breaks {some(names, 5)}"] if names else []

    def with_dependants(self, columns: Flags) -> Flags:
        """These columns, and those that are derived from them."""
        columns = columns.copy()
        for rows, defined in self.definitions():
            columns[defined[self.row_sums(columns[self.program.rows.indices])[rows] > 0]] = True
        return columns

    def behind(self, rows: Ints) -> Ints:
        """The decisions' columns that these rows depend on, also by way of derived columns."""
        reached, chosen = np.zeros(len(self.level), dtype=bool), np.zeros(len(self.defines), dtype=bool)
        chosen[rows] = True
        for _ in range(self.level.max(initial=0) + 1):
            reached[self.program.rows.indices[chosen[self.entry_rows]]] = True
            chosen |= (self.defines >= 0) & reached[self.defines.clip(0)] if len(reached) else False
        return np.flatnonzero(reached[: len(self.decisions)])

    @cached_property
    def least_cost(self) -> float:
        """No plan's extra cost is lower. It may be negative."""
        return self.program.lower_bound()

    @cached_property
    def cost_range(self) -> float:
        """By about how much the extra costs of two plans can differ."""
        program = self.program
        lowest, highest = self.ranges(program.lower.clip(-_WIDE), program.upper.clip(max=_WIDE))
        total = float(abs(program.cost) @ (program.upper - program.lower).clip(max=_WIDE))
        for missed, weights in ((program.least - lowest, self.under), (highest - program.most, self.over)):
            total += float(missed.clip(0) @ np.nan_to_num(weights, posinf=0))
        return total

    @cached_property
    def costs_of_a_step(self) -> Floats:
        """Of each column that has a cost, and each row that has a weight."""
        costs = np.r_[
            abs(self.program.cost) * self.column_steps, self.under * self.steps, self.over * self.steps
        ]
        return np.asarray(costs[np.isfinite(costs) & (costs > 0)])

    @cached_property
    def cost_units(self) -> Sequence[float]:
        return [float(each) for each in np.unique(abs(np.r_[self.program.cost, self.under, self.over]))]

    @cached_property
    def is_integral(self) -> bool:
        """Whether every plan gives whole values to all columns, to all rows and to the cost."""
        program = self.program
        is_whole = program.whole | (self.level > 0) | (program.lower == program.upper)
        is_whole[self.defines[(self.defines >= 0) & (self.pivots != 1)]] &= False
        numbers = np.r_[program.rows.data, program.least, program.most, program.lower, program.cost]
        numbers = np.r_[numbers, self.under, self.over, program.offset]
        return bool((is_whole | program.whole).all() and not (numbers[np.isfinite(numbers)] % 1).any())

    @property
    def is_tight_in_a_master(self) -> bool:
        """Whether whole assignments settle every other column in an LP too."""
        is_rounded = self.program.whole[self.defines[(self.defines >= 0) & (self.pivots != 1)]]
        return not (self.free.any() or len(self.decisions) > self.assignments or is_rounded.any())

    def impossible_rows(self) -> Ints:
        """The hard rows that no values within the columns' bounds can keep."""
        lowest, highest = self.ranges(self.program.lower, self.program.upper)
        too_low = (highest < self.program.least - self.tolerances) & np.isinf(self.under)
        too_high = (lowest > self.program.most + self.tolerances) & np.isinf(self.over)
        is_empty = self.program.least > self.program.most + self.tolerances
        return np.flatnonzero((too_low | too_high | is_empty) & (self.defines == LIMIT))
