"""Travel between places by name, as the checkers see it."""

import math
from collections.abc import Sequence

from shiftroute.problems.places import EARTH_RADIUS_KM, Place, Travel


class Atlas:
    """Travel between places by name, one leg at a time. Checkers use it, and no method does."""

    def __init__(self, places: Sequence[Place], travel: Travel) -> None:
        self._travel = travel
        self._places = places
        self._row = {place.id: row for row, place in enumerate(places)}

    def distance(self, origin: str, destination: str) -> float:
        row, column = self._row[origin], self._row[destination]
        if matrix := self._travel.distances or self._travel.minutes:
            return matrix[row][column]
        return _straight_line(self._places[row], self._places[column])

    def minutes(self, origin: str, destination: str) -> float:
        if self._travel.minutes:
            return self._travel.minutes[self._row[origin]][self._row[destination]]
        return self.distance(origin, destination) / self._travel.speed * 60


def _straight_line(a: Place, b: Place) -> float:
    if a.x is not None:
        return math.dist((a.x, a.y or 0), (b.x or 0, b.y or 0))
    lat_a, lon_a, lat_b, lon_b = (math.radians(angle or 0) for angle in (a.lat, a.lon, b.lat, b.lon))
    across = math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    haversine = math.sin((lat_b - lat_a) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
