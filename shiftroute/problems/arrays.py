"""Short names for the array types, and a sum by bin."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


def totals(bins: Ints, amounts: Floats, count: int) -> Floats:
    """The sum of the amounts in each of the bins from 0 to count - 1."""
    return np.bincount(bins.ravel(), amounts.ravel(), count)[:count].astype(float, copy=False)
