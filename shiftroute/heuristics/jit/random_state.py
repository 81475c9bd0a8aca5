"""Random numbers for kernels: SplitMix64 over a one-element array, so each search owns its stream."""

import numpy as np
from numpy.typing import NDArray

from shiftroute.heuristics.jit.compiling import helper
from shiftroute.problems.arrays import Ints

RandomState = NDArray[np.uint64]


def new_random_state(rng: np.random.Generator) -> RandomState:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@helper
def uniform(random: RandomState) -> float:
    """From 0 up to, but not including, 1."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) / 9007199254740992.0


@helper
def below(random: RandomState, count: int) -> int:
    return int(uniform(random) * count)


@helper
def shuffle(random: RandomState, items: Ints) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(random, last + 1)
        items[last], items[other] = items[other], items[last]
