"""Operators, the adaptive choice among them, and the adaptive size of a neighbourhood."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

import numpy as np
from numpy.random import Generator

from shiftroute.search.incumbent import S

# A repair that needs less than this share of its limit could have been larger.
_QUICKLY = 0.3


@dataclass(frozen=True)
class Operator(Generic[S]):
    """A named function from a solution to a neighbour of it, or to None if it finds none."""

    name: str
    apply: Callable[[S, Generator], S | None]


def shakes_by_strength(
    shake: Callable[[Any, S, Generator], S | None], strengths: Sequence[float] = (1, 2, 4, 8)
) -> list[Operator[S]]:
    return [Operator(f"shake-{strength:g}", partial(shake, strength)) for strength in strengths]


class AdaptiveChoice:
    """Roulette by recent gain for effort spent: one MIP repair costs as much as thousands of greedy ones."""

    def __init__(self, count: int, memory: float = 0.9, exploration: float = 0.3) -> None:
        self._gain = np.zeros(count)
        self._effort = np.zeros(count)
        self._memory = memory
        self._exploration = exploration

    def pick(self, rng: Generator) -> int:
        if (untried := np.flatnonzero(self._effort == 0)).size:
            return int(untried[0])
        rates = self._gain / self._effort
        if rates.sum() <= 0 or rng.random() < self._exploration:
            return int(rng.integers(len(rates)))
        return int(rng.choice(len(rates), p=rates / rates.sum()))

    def reward(self, index: int, gain: float, effort: float) -> None:
        self._gain[index] = self._memory * self._gain[index] + max(0.0, gain)
        self._effort[index] = self._memory * self._effort[index] + max(1e-9, effort)


@dataclass
class AdaptiveSize:
    """A neighbourhood grows when it is solved quickly, and shrinks when it is not solved."""

    value: float
    smallest: int
    largest: int
    pace: float = 1.0
    """How many steps it takes at once: more where the first size is a mere guess."""

    def __int__(self) -> int:
        return round(min(max(self.value, self.smallest), self.largest))

    def adapt(self, used: float) -> None:
        """`used` is the share of its limit that the last repair took."""
        if used < _QUICKLY:
            self.grow()
        elif used >= 1:
            self.shrink()

    def grow(self) -> None:
        self.value = min(self.value * 1.1**self.pace, self.largest)

    def shrink(self) -> None:
        self.value = max(self.value * 0.85**self.pace, self.smallest)
