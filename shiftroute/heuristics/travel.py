"""Travel as kernels see it: matrices where they are given or small, and otherwise coordinates."""

import math

import numpy as np

from shiftroute.heuristics.jit.compiling import helper
from shiftroute.problems.arrays import Floats
from shiftroute.problems.travel.roads import Roads

# Past this, computing a distance is quicker than fetching it from memory.
_MOST_PLACES_TABULATED = 1500


def matrices(roads: Roads) -> tuple[Floats, Floats]:
    """Distances and minutes by place. Either is empty if it is to be computed."""
    distances, minutes, empty = roads.distance_matrix, roads.minutes_matrix, np.zeros((0, 0))
    if distances is None and len(roads.points) <= _MOST_PLACES_TABULATED:
        everywhere = np.arange(len(roads.points))
        distances = roads.distances(everywhere, everywhere)
    return empty if distances is None else distances, empty if minutes is None else minutes


@helper
def straight_line(points: Floats, radius: float, a: int, b: int) -> float:
    east, north, up = points[a, 0] - points[b, 0], points[a, 1] - points[b, 1], points[a, 2] - points[b, 2]
    chord = math.sqrt(east * east + north * north + up * up)
    return 2 * radius * math.asin(min(chord / 2, 1.0)) if radius else chord
