"""What the routing problems take as one unit of travel, to size their optimality tolerance."""

import math
from collections.abc import Callable, Sequence
from statistics import median_low

from shiftroute.problems.travel.places import Place

_PLACES_SAMPLED = 20


def unit_of_travel(places: Sequence[Place], leg: Callable[[str, str], float]) -> float:
    """1, or a typical leg if that is less, as it is where distances are in a large unit."""
    sample = [place.id for place in places[:_PLACES_SAMPLED]]
    lengths = (leg(origin, destination) for origin in sample for destination in sample)
    return min(1.0, median_low([each for each in lengths if 0 < each < math.inf] or [1.0]))
