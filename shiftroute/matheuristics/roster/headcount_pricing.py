"""The whole instance's pricing when headcounts matter: rows link the lines to a block for each weekday."""

import numpy as np

from shiftroute.matheuristics.roster.pricing import LinePricing
from shiftroute.models.column_generation.decomposition import Columns, Priced, Rows
from shiftroute.models.roster.headcount import HeadcountBlocks, Intake
from shiftroute.problems.arrays import Floats
from shiftroute.problems.roster.arrays import InstanceArrays


class HeadcountPricing:
    """After the lines' rows come one for each day's headcount, and one for each weekday's mean."""

    def __init__(self, lines: LinePricing, arrays: InstanceArrays) -> None:
        self._lines, self._weekdays, self._days = lines, HeadcountBlocks(arrays), arrays.days
        self._cells, self._first_head = np.count_nonzero(lines.cells), len(lines.rows.least)
        self.blocks = lines.blocks + self._weekdays.count
        added = np.zeros(self._days + self._weekdays.count)
        least, most = (
            np.r_[np.zeros(self._cells), each[self._cells :]] for each in (lines.rows.least, lines.rows.most)
        )
        heads = Rows(added, added, added + arrays.hard_cost, added + arrays.hard_cost)
        self.rows = lines.rows._replace(least=least, most=most).joined(heads)

    def price(self, duals: Floats) -> Priced | None:
        worth = (prices := self._lines.prices_from(duals)).worth
        head_duals, mean_duals = np.split(duals[self._first_head :], [self._days])
        worth[:, 1:] += head_duals[:, None, None]
        if (lines := self._lines.price_lines(prices)) is None:
            return None
        intake = self._weekdays.cheapest(worth[:, 1:].reshape(self._days, -1), mean_duals)
        buyers = self._buyers(intake, lines.columns)
        return Priced(
            self._with_heads(lines.columns).joined(buyers), lines.lower_bound + buyers.priced(duals).sum()
        )

    def _with_heads(self, lines: Columns) -> Columns:
        rows = np.broadcast_to(self._first_head + np.arange(self._days), lines.content[:, 0].shape)
        return lines._replace(
            rows=np.hstack([lines.rows, rows]), amounts=np.hstack([lines.amounts, lines.content[:, 0] > 0])
        )

    def _buyers(self, intake: Intake, like: Columns) -> Columns:
        blocks, heads = np.arange(self._weekdays.count), intake.people.sum(axis=1)
        by_day = np.column_stack([-intake.people, -heads])
        rows_by_day = np.column_stack(
            [np.arange(self._cells).reshape(self._days, -1), self._first_head + np.arange(self._days)]
        )
        rows = np.zeros((len(blocks), by_day[::7].size + 1), dtype=np.int64)
        amounts = np.zeros(rows.shape)
        for block in blocks:
            size = by_day[block::7].size
            rows[block, :size] = rows_by_day[block::7].ravel()
            amounts[block, :size] = by_day[block::7].ravel()
        rows[:, -1] = self._first_head + self._days + blocks
        amounts[:, -1] = intake.total - np.bincount(np.arange(self._days) % 7, heads)
        content = np.zeros((len(blocks), *like.content.shape[1:]), dtype=like.content.dtype)
        return Columns(self._lines.blocks + blocks, intake.cost, rows, amounts, content)
