"""What each shake would correct: by role and worker, a bit for each way in which they are not the best."""

import numpy as np
from numpy.typing import NDArray

from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.homecare.arrays import InstanceArrays

Flaws = NDArray[np.uint8]

OUTSIDE_AREA, OUTSIDE_HOURS, LESS_PREFERRED, LESS_SKILLED, LESS_AT_HOME, NOT_FIRST = 1, 2, 4, 8, 16, 32
# Random Flip repairs nothing, and Priority-Based Flip is last.
SHAKES = (0, OUTSIDE_AREA, OUTSIDE_HOURS, LESS_PREFERRED, LESS_SKILLED, LESS_AT_HOME, NOT_FIRST)


def find_flaws(arrays: InstanceArrays, price: Floats, in_hours: Flags) -> Flaws:
    flaws = np.zeros(arrays.price.shape, dtype=np.uint8)
    flaws[~in_hours] |= OUTSIDE_HOURS
    flaws[price > price.min(axis=1, keepdims=True)] |= NOT_FIRST
    for index, visit in enumerate(arrays.instance.visits):
        scores, outside = arrays.staff.scores(visit), arrays.staff.outside_area(visit.area)
        for role in arrays.roles_of(index):
            own, able = flaws[role], np.isfinite(price[role])
            own[outside] |= OUTSIDE_AREA
            for score, flaw in zip(scores, (LESS_SKILLED, LESS_PREFERRED, LESS_AT_HOME), strict=True):
                own[score < score.max(where=able, initial=0)] |= flaw
    return flaws
