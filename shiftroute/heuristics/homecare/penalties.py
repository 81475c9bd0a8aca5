"""How the penalties on a week's hard limits follow the cooling.

Slow growth lets a search serve every visit first, and then find which limit can give way. Late in a
round, even the lightest penalty outweighs leaving a visit out, so that the round ends with a valid plan.
"""

import math
import os
from typing import NamedTuple

from shiftroute.search.acceptance import Annealing

E = lambda k, v: float(os.environ.get(k, v))
# A limit that stays broken has its penalty grow through the whole range in this share of a round.
_SHARE_TO_GROW = E("SG", 0.2)
_DECAY_OVER_GROWTH = E("DG", 0.1)
_RISE = (E("R0", 0.6), E("R1", 0.9))


class Rates(NamedTuple):
    """The logarithms of the factors in one iteration, and the floor."""

    growth: float
    decay: float
    lightest: float


class PenaltySchedule:
    def __init__(self, cooling: Annealing, decisive: float) -> None:
        """A penalty of `decisive` outweighs leaving any visit out."""
        self._cooling, self._progress = cooling, 0.0
        self._range = math.log(max(10.0, decisive / cooling.last))

    def rates(self, iterations: int, temperature: float) -> Rates:
        first, last = self._cooling.first, self._cooling.last
        progress = math.log(first / min(first, temperature)) / math.log(first / last) if first > last else 1.0
        growth = self._range * max(0.0, progress - self._progress) / _SHARE_TO_GROW / iterations
        self._progress, risen = progress, min(1.0, max(0.0, (progress - _RISE[0]) / (_RISE[1] - _RISE[0])))
        return Rates(growth, _DECAY_OVER_GROWTH * growth, last * math.exp(self._range * risen))
