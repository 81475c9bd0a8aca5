"""How a dive decides: it fixes the cells that the master is surest of."""

import math

import numpy as np

from shiftroute.matheuristics.roster.pricing import LinePricing
from shiftroute.models.column_generation.decomposition import Columns, Priced
from shiftroute.problems.arrays import Flags, Floats, Ints

_SURE = 1 - 1e-6
# Of the cells still split between shifts, a step fixes this share.
_SHARE_TO_FIX = 0.15


class LineBranching(LinePricing):
    _nothing_more: Priced | None = None
    """The answer to all pricing once only skills are split, as new lines would split them again."""

    def price(self, duals: Floats) -> Priced | None:
        return self._nothing_more or super().price(duals)

    def reopen(self) -> None:
        """Takes back all decisions, where every cell was free."""
        self.closed[:], self._nothing_more = False, None

    def decide(self, columns: Columns, weights: Floats) -> Flags:
        """Cells are fixed as each block's heaviest column has them, so that this column always stays."""
        leaders = heaviest(columns.block, weights)
        choices = columns.content[leaders, 0].astype(np.int64)
        support = np.take_along_axis(self.shares(columns, weights), choices[:, :, None], axis=2)[:, :, 0]
        split = np.sort(support[support < _SURE])
        if not len(split):
            self._nothing_more = Priced(columns.none(), -math.inf)
            return ~np.isin(np.arange(len(weights)), leaders)
        fixed = (support >= split[-math.ceil(_SHARE_TO_FIX * len(split))]) & (support < _SURE)
        self.closed |= fixed[:, :, None] & (np.arange(self.closed.shape[2]) != choices[:, :, None])
        return ((columns.content[:, 0] != choices[columns.block]) & fixed[columns.block]).any(axis=1)


def heaviest(blocks: Ints, weights: Floats) -> Ints:
    order = np.lexsort((-weights, blocks))
    return order[np.flatnonzero(np.diff(blocks[order], prepend=-1))]
