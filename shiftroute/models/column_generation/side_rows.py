"""Side rows as master rows. Their duals only change the prices of assignments, so pricing stays as it is."""

from typing import Any

import numpy as np

from shiftroute.models.column_generation.decomposition import Columns, Rows, Variables
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.side.restriction import SideBlock
from shiftroute.problems.side.rows import SideRows

NOT_NAMED = -1
_NOTICEABLE = 0.01


class SideMaster:
    """A relaxation: start times and auxiliary variables are continuous, and tied to nothing but the rows."""

    def __init__(
        self, block: SideBlock, assignments: int, hard_cost: float, kept: Flags | None = None
    ) -> None:
        """`assignments` is how many the problem has. Side rows that are not `kept` are left out."""
        program, self._block = block.program, block
        self.decisions = block.decisions[block.decisions < assignments]
        count, matrix = len(self.decisions), program.matrix
        # The Lagrangian of a variable without bounds is minus infinity at almost any duals.
        usable = abs(matrix) @ (1.0 * np.isinf(program.upper - program.lower)) == 0
        self._chosen = np.flatnonzero(usable if kept is None else usable & kept[block.rows])
        self._steps, self.numbers = block.steps[self._chosen], block.rows[self._chosen]
        """Of its rows, among all the side rows."""
        scaled = matrix[self._chosen].multiply(1 / self._steps[:, None]).tocsc()
        self._by_decision, self.cost = scaled[:, :count].T.tocsr(), program.cost[:count]
        self._scaled, self.rows = scaled, self._rows(hard_cost, self._variables(scaled[:, count:].tocoo()))

    def _variables(self, entries: Any) -> Variables:
        """The last one is 1, and carries the cost's constant."""
        program, count = self._block.program, len(self.decisions)
        lower, upper = program.lower[count:], program.upper[count:]
        cost, at_rest = program.cost[count:], np.zeros(len(lower)).clip(lower, upper)
        best = np.where(cost > 0, lower, np.where(cost < 0, upper, at_rest))
        lower, upper = np.where(np.isinf(upper - lower), best, (lower, upper))
        places = entries.row.astype(np.int64), entries.col.astype(np.int64)
        return Variables(np.r_[cost, program.offset], np.r_[lower, 1], np.r_[upper, 1], *places, entries.data)

    def _rows(self, hard_cost: float, variables: Variables) -> Rows:
        """A row with one limit gets another that is free to miss."""
        block, chosen, steps = self._block, self._chosen, self._steps
        least, most = block.program.least[chosen] / steps, block.program.most[chosen] / steps
        under, over = (
            np.where(np.isinf(cost[chosen]), hard_cost, cost[chosen] * steps) * np.isfinite(limit)
            for cost, limit in ((block.under, least), (block.over, most))
        )
        limits = np.where(np.isinf(least), most - 1, least), np.where(np.isinf(most), least + 1, most)
        return Rows(*limits, under, over, variables)

    def prices(self, duals: Floats) -> Floats:
        """What each of `decisions` adds to a column's reduced cost."""
        return np.asarray(self.cost - self._by_decision @ duals)

    def positions(self, decisions: Ints) -> Ints:
        """Among `decisions`, or else NOT_NAMED. The arrays that they index get a 0 appended for it."""
        places = np.searchsorted(self.decisions, decisions)
        return np.where(np.append(self.decisions, NOT_NAMED - 1)[places] == decisions, places, NOT_NAMED)

    def surcharges(self, positions: Ints, prices: Floats) -> Floats:
        """By column: what the duals have added to its cost, under these prices."""
        return np.asarray(np.append(prices - self.cost, 0)[positions].sum(axis=1))

    def extended(
        self, columns: Columns, positions: Ints, first_row: int, copies: Floats | None = None
    ) -> Columns:
        """With their entries in these rows. `positions` has a row of assignments for each."""
        from scipy import sparse

        named = positions != NOT_NAMED
        starts, shape = np.r_[0, np.cumsum(named.sum(axis=1))], (len(positions), len(self.decisions))
        sums = sparse.csr_array((np.ones(starts[-1]), positions[named], starts), shape) @ self._by_decision
        lengths = np.diff(sums.indptr)
        used = np.arange(lengths.max(initial=0)) < lengths[:, None]
        rows, amounts = np.zeros(used.shape, dtype=np.int64), np.zeros(used.shape)
        rows[used], amounts[used] = first_row + sums.indices, sums.data
        amounts *= 1 if copies is None else copies[:, None]
        return columns._replace(
            rows=np.hstack([columns.rows, rows]), amounts=np.hstack([columns.amounts, amounts])
        )

    def at_start(self) -> tuple[float, Floats]:
        """The cost and the activity of the variables, at the block's present values."""
        count, start = len(self.decisions), self._block.start
        cost = self._block.program.cost[count:] @ start[count:] + self._block.program.offset
        return float(cost), self._scaled[:, count:] @ start[count:]


def most_binding(side: SideRows, duals: Floats, mean: Floats, count: int) -> Flags:
    """The rows for a master of limited size: by their duals, and by how far `mean` assignments miss them."""
    if len(duals) <= count:
        return np.ones(len(duals), dtype=bool)
    values = side.completed(side.values_with(mean))
    missed = np.maximum(*side.misses(values)) / side.steps
    urgency = abs(duals) / max(abs(duals).max(), 1e-12) + missed * (missed > _NOTICEABLE)
    kept = np.zeros(len(duals), dtype=bool)
    kept[np.argsort(-urgency, kind="stable")[:count]] = True
    return kept & (urgency > 0)
