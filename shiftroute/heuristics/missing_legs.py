"""Legs with no route, as penalised legs that ruin and recreate may use within one step.

Stops on a one-way loop cannot be inserted one at a time, as every partial route lacks a leg. So a missing leg
stands in at the minutes of the quickest way round, with a surcharge that later insertions win back. A step
ends by removing the stops beside any that is left, and no plan that it keeps has one.
"""

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.travel.roads import Roads, largest_finite

# The share of steps in which an insertion may add missing legs. In the others it may only repair them.
SHARE_OF_RELAXED_STEPS = 0.3
# In penalties: the surcharge for the longest way round, and for a leg with no way round.
MOST_SURCHARGE, _HOPELESS = 1.25, 8.0


def stand_ins(roads: Roads, quickest: Roads, penalty: float) -> tuple[Floats, Floats]:
    """Finite minutes, and surcharges, by place. Only a missing leg has one, of at least the penalty.

    It grows with the way round, so that cheapest insertion puts the stops of a loop in their order.
    """
    assert roads.distance_matrix is not None, "only a matrix can lack a leg"
    everywhere = np.arange(len(roads.distance_matrix))
    direct, around = (each.minutes(everywhere, everywhere) for each in (roads, quickest))
    longest, missing, hopeless = largest_finite(around), np.isinf(direct), np.isinf(around)
    around[hopeless] = longest
    penalties = np.where(hopeless, _HOPELESS, 1 + (MOST_SURCHARGE - 1) * around / (longest or 1.0))
    return np.where(missing, around, direct), penalty * penalties * missing


def surcharged_costs(roads: Roads, per_distance: float, surcharges: Floats) -> Floats:
    """For a kernel to take as its distances, at a weight of 1: the true weight may be 0."""
    assert roads.distance_matrix is not None, "only a matrix can lack a leg"
    return per_distance * np.where(surcharges > 0, 0.0, roads.distance_matrix) + surcharges
