"""Operators, the adaptive choice among them, and the adaptive size of a neighbourhood."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Generic

import numpy as np
from numpy.random import Generator

from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent, S

# A repair that needs less than this share of its limit could have been larger.
_QUICKLY = 0.3
# In the bandit: what is left of the past after each call, the share of effort that is spread evenly, the
# reward that an operator is granted unseen, and the most that one call can earn.
_MEMORY, _EXPLORATION, _PRIOR, _MOST_REWARD = 0.98, 0.15, 0.1, 4.0


@dataclass(frozen=True)
class Operator(Generic[S]):
    """A named function from a solution to a neighbour of it, or to None if it finds none."""

    name: str
    apply: Callable[[S, Generator], S | None]


def attempt(
    operator: Operator[S], solution: S, incumbent: Incumbent[S], budget: Budget, rng: Generator
) -> S | None:
    """One iteration: calls the operator, tallies that, and offers what it finds."""
    began = time.monotonic()
    candidate = operator.apply(solution, rng)
    budget.spent += 1
    failed = candidate is None or not incumbent.tolerance.gain(solution.cost, candidate.cost)
    incumbent.tally.add_call(operator.name, time.monotonic() - began, failed)
    if candidate is not None:
        incumbent.offer(candidate, operator.name, tallied=True)
    return candidate


def shakes_by_strength(
    shake: Callable[[Any, S, Generator], S | None], strengths: Sequence[float] = (1, 2, 4, 8)
) -> list[Operator[S]]:
    return [Operator(f"shake-{strength:g}", partial(shake, strength)) for strength in strengths]


class AdaptiveChoice:
    """A discounted bandit, which shares out effort, not calls, by recent gain for effort spent.

    Gains shrink as a search goes on, so each is measured against the recent ones.
    """

    def __init__(self, count: int) -> None:
        self._reward, self._effort, self._effort_a_call = np.zeros((3, count))
        self._usual_gain = 0.0

    def pick(self, rng: Generator) -> int:
        if (untried := np.flatnonzero(self._effort_a_call == 0)).size:
            return int(untried[0])
        if len(self._reward) == 1:
            return 0
        usual_effort = self._effort_a_call.mean()
        rates = (self._reward + _PRIOR) / (self._effort + usual_effort)
        shares = (1 - _EXPLORATION) * rates / rates.sum() + _EXPLORATION / len(rates)
        # An operator that gives up at once would otherwise be called nearly every time.
        chances = shares / np.maximum(self._effort_a_call, 0.3 * usual_effort)
        return int(rng.choice(len(chances), p=chances / chances.sum()))

    def reward(self, index: int, gain: float, effort: float, small_gain: float = 0.0) -> None:
        """A `small_gain` is never taken for a usual one, however long no larger has come."""
        self._reward *= _MEMORY
        self._effort *= _MEMORY
        self._effort[index] += (effort := max(1e-9, effort))
        self._effort_a_call[index] = (effort + (self._effort_a_call[index] or effort)) / 2
        if gain > 0:
            self._usual_gain = gain**0.3 * (self._usual_gain or gain) ** 0.7
            self._reward[index] += min(gain / max(self._usual_gain, small_gain), _MOST_REWARD)


@dataclass
class AdaptiveSize:
    """A neighbourhood grows when it is solved quickly, and shrinks when it is not solved."""

    value: float
    smallest: int
    largest: int
    pace: float = 1.0
    """How many steps it takes at once: more where the first size is a mere guess."""
    last_pace: float = 1.0
    """The pace falls to this as the size settles."""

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
        self.pace = max(0.6 * self.pace, self.last_pace)
