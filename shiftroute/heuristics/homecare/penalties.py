"""The penalties on a week's hard limits, as a round of annealing cools.

Each grows quickly while its limit is passed, and decays slowly, so a breach moves on until it finds room.
They stay far below the cost of leaving a visit out, which would end that search. Only late in the round do
all of them outweigh it, so that the round ends with a valid plan.
"""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.search.acceptance import Annealing

# At the start of a round, and when they begin their last rise: in last temperatures, and in first ones.
_LIGHTEST, _HEAVIEST = (8.0, 25.0), (13.0, 130.0)
_PROGRESS = (0.0, 0.85, 0.95)
# Of the dearest visit's penalty. The least breach is a third of a step, and one visit may cause several.
_DECISIVE = 8.0
# Of a penalty's logarithm. A sweep is as many iterations as there are roles.
_GROWTH_A_ROUND, _MOST_GROWTH_A_SWEEP, _SHORTEST_SWEEP = 200.0, 1.5, 50
_DECAY_OVER_GROWTH = 0.13


class Rates(NamedTuple):
    growth: float
    decay: float
    """Of a penalty's logarithm, in one iteration."""
    lightest: float
    heaviest: float


class PenaltySchedule:
    def __init__(self, cooling: Annealing, leaving_out: float, roles: int) -> None:
        """`leaving_out` is the most that it costs for one visit."""
        self._cooling, self._leaving_out, self._progress = cooling, leaving_out, 1.0
        self._fastest = _MOST_GROWTH_A_SWEEP / max(roles, _SHORTEST_SWEEP)

    def rates(self, iterations: int, temperature: float) -> Rates:
        """For the next batch. The fall in temperature tells how long the round is."""
        first, last = self._cooling.first, self._cooling.last
        progress = math.log(first / min(first, temperature)) / math.log(first / last) if first > last else 1.0
        step, self._progress = progress - self._progress, progress
        growth = min(self._fastest, _GROWTH_A_ROUND * step / iterations if step > 0 else math.inf)

        def between(unit: float, early: float, late: float) -> float:
            ends = early * unit, late * unit, max(late * unit, _DECISIVE * self._leaving_out)
            return math.exp(np.interp(progress, _PROGRESS, np.log(ends)))

        return Rates(
            growth, _DECAY_OVER_GROWTH * growth, between(last, *_LIGHTEST), between(first, *_HEAVIEST)
        )
