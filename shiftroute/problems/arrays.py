"""Short names for the array types, a sum by bin, and large matrices a block at a time."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_CELLS_A_BLOCK = 250_000


def totals(bins: Ints, amounts: Floats, count: int) -> Floats:
    """The sum of the amounts in each of the bins from 0 to count - 1."""
    return np.bincount(bins.ravel(), amounts.ravel(), count)[:count].astype(float, copy=False)


def row_blocks(size: int, columns: int | None = None) -> list[Ints]:
    """The rows of a matrix, square by default, in blocks small enough to work out at once."""
    return np.array_split(np.arange(size), 1 + size * (columns or size) // _CELLS_A_BLOCK)
