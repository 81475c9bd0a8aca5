"""What side rows ask of single starts and of pairs of roles, in the form that routes can use."""

from functools import cached_property
from itertools import permutations

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.side.rows import LIMIT, SideRows

_MOST_IN_A_GROUP = 4


class Ties:
    def __init__(self, side: SideRows, visit: Ints, workers: int, later_may_pay: bool = False) -> None:
        """With `later_may_pay`, the instance's own rules may want any start to wait."""
        self._later_may_pay = later_may_pay
        self._side, self._visit, roles = side, visit, len(visit)
        self.role = np.r_[
            side.decisions[: side.assignments] // max(1, workers),
            side.decisions[side.starts] - roles * workers,
        ]
        """By decision's column."""
        self.worker, self.timed = side.decisions[: side.assignments] % max(1, workers), self.role[side.starts]
        data, columns, starts = side.program.rows
        self._is_start = (columns >= side.assignments) & (columns < len(side.decisions))
        lengths = np.diff(starts)
        plain = (side.defines == LIMIT) & np.isinf(side.under) & np.isinf(side.over)
        plain &= side.row_sums(self._is_start) == lengths
        self._windows, self._gaps = (
            plain & (lengths == 1),
            plain & (lengths == 2) & (side.row_sums(data) == 0),
        )

    def _limits_on_first(self, chosen: Flags) -> tuple[Ints, Floats, Floats]:
        """Each row's first entry, and the row's limits once that entry is 1."""
        program = self._side.program
        entries = program.rows.indptr[:-1][chosen]
        scales, ends = program.rows.data[entries], np.array([program.least[chosen], program.most[chosen]])
        least, most = np.where(scales > 0, ends, ends[::-1]) / scales
        return entries, least, most

    def narrowed(self, opens: Floats, closes: Floats) -> tuple[Floats, Floats]:
        """By role: its first and last start, within the variable's range and the hard rows on it alone."""
        side, opens, closes = self._side, opens.copy(), closes.copy()
        closes[self.timed] = np.minimum(closes[self.timed], side.program.upper[side.starts])
        entries, least, most = self._limits_on_first(self._windows)
        np.maximum.at(opens, roles := self.role[side.program.rows.indices[entries]], least)
        np.minimum.at(closes, roles, most)
        return opens, closes

    @cached_property
    def lags(self) -> dict[tuple[int, int], float]:
        """The least time from one role's start to another's, by the hard rows on their difference."""
        (entries, least, most), lags = self._limits_on_first(self._gaps), dict[tuple[int, int], float]()
        firsts, seconds = (self.role[self._side.program.rows.indices[entries + k]].tolist() for k in (0, 1))
        for first, second, low, high in zip(firsts, seconds, least.tolist(), most.tolist(), strict=True):
            lags[second, first] = max(low, lags.get((second, first), -np.inf))
            lags[first, second] = max(-high, lags.get((first, second), -np.inf))
        return lags

    @cached_property
    def first_starts(self) -> Floats:
        """By start: the earliest that the hard rows on starts allow, whether or not the roles are served."""
        side, (opens, closes) = self._side, np.full((2, len(self._visit)), np.inf)
        opens[self.timed] = side.program.lower[side.starts]
        opens, closes = self.narrowed(opens, closes)
        (befores, afters), lags = (
            np.array([*self.lags], dtype=np.int64).reshape(-1, 2).T,
            [*self.lags.values()],
        )
        for _ in self.timed:
            former = opens.copy()
            np.maximum.at(opens, afters, np.minimum(opens[befores] + lags, closes[afters]))
            if (opens == former).all():
                break
        return np.asarray(np.minimum(opens[self.timed], side.program.upper[side.starts]))

    @cached_property
    def may_wait(self) -> Flags:
        """By start: whether a later one may be better, for some other reason than a window or a lag."""
        side, data = self._side, self._side.program.rows.data
        rows = side.entry_rows
        helps = np.where(data < 0, side.program.most[rows] < np.inf, side.program.least[rows] > -np.inf)
        helped = side.column_sums(helps & ~(self._windows | self._gaps)[rows]) > 0
        return np.asarray((helped | (side.program.cost < 0))[side.starts] | self._later_may_pay)

    @cached_property
    def _assignment_entries(self) -> tuple[Ints, Ints, Floats]:
        data, columns, _ = self._side.program.rows
        chosen = columns < self._side.assignments
        return self._side.entry_rows[chosen], columns[chosen], data[chosen]

    @cached_property
    def partners(self) -> set[tuple[int, int]]:
        """Roles that a short row may only let move together, as when they must have the same worker."""
        side, (rows, columns, data) = self._side, self._assignment_entries
        count = len(side.defines)
        short = (np.bincount(rows[data > 0], minlength=count) > 0) & (
            np.bincount(rows[data < 0], minlength=count) > 0
        )
        pairs = np.unique(rows[short[rows]] * len(self._visit) + self.role[columns[short[rows]]])
        groups: dict[int, list[int]] = {}
        for row, role in zip(*(each.tolist() for each in np.divmod(pairs, len(self._visit))), strict=True):
            groups.setdefault(row, []).append(role)
        distinct = {tuple(each) for each in groups.values() if len(each) <= _MOST_IN_A_GROUP}
        return {pair for group in distinct for pair in permutations(group, 2)}

    @cached_property
    def coupled(self) -> Flags:
        """By role: whether staffing one role of its visit can lower the side cost of staffing another."""
        rows, columns, data = self._assignment_entries
        visits = self._visit[self.role[columns]]
        places, which = np.unique(rows * len(self._visit) + visits, return_inverse=True)

        def varies(values: Ints | Flags) -> Flags:
            example = np.zeros(len(places), dtype=values.dtype)
            example[which] = values
            return np.bincount(which, values != example[which], len(places)) > 0

        mixed = varies(self.role[columns]) & (varies(self.worker[columns]) | varies(data > 0))
        return np.isin(self._visit, places[mixed] % len(self._visit))

    def signatures(self, workers: int) -> list[bytes]:
        """By worker. Only those with the same one are alike to the side rows."""
        (rows, columns, data), cost = self._assignment_entries, self._side.program.cost
        paid = np.flatnonzero(cost[: self._side.assignments])
        columns, rows, data = (
            np.r_[columns, paid],
            np.r_[rows, np.full(len(paid), -1)],
            np.r_[data, cost[paid]],
        )
        order = np.lexsort((self.role[columns], rows, self.worker[columns]))
        entries = np.column_stack([rows, self.role[columns], data])[order]
        ends = np.searchsorted(self.worker[columns[order]], np.arange(1, workers))
        return [each.tobytes() for each in np.split(entries, ends)]
