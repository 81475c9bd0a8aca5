"""Travel between places by name, as the checkers see it."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

from shiftroute.errors import quote
from shiftroute.problems.schema.fields import Matrix
from shiftroute.problems.travel.places import EARTH_RADIUS_KM, Place, Travel


class Atlas:
    """Travel between places by name, one leg at a time. Checkers use it, and no method does.

    A leg with no route has a distance and minutes of 0 here, so that a plan that uses one still has finite
    times and costs. Whoever judges a leg must ask `has_route` as well.
    """

    def __init__(self, places: Sequence[Place], travel: Travel) -> None:
        self._travel = travel
        self._places = places
        self._row = {place.id: row for row, place in enumerate(places)}

    def has_route(self, origin: str, destination: str) -> bool:
        """False if either matrix has a null for the direct leg. A way through other stops may still exist."""
        row, column = self._row[origin], self._row[destination]
        distances, minutes = self._travel.distances, self._travel.minutes
        return not (
            (distances and distances[row][column] is None) or (minutes and minutes[row][column] is None)
        )

    def missing_legs(self, places: Iterable[str]) -> list[tuple[str, str]]:
        """The legs with no route, on the way through these places in order."""
        if not (self._travel.distances or self._travel.minutes):
            return []
        return [leg for leg in pairwise(places) if not self.has_route(*leg)]

    def stops_until_a_way_to(self, end: str, places: Sequence[str], made: int) -> int:
        """How many of a route's stops are needed, `made` at least, before there is a leg to its end."""
        counts = range(made, len(places))
        return next(
            (count for count in counts if not count or self.has_route(places[count - 1], end)), len(places)
        )

    def distance(self, origin: str, destination: str) -> float:
        if matrix := self._travel.distances or self._travel.minutes:
            return self._cell(matrix, origin, destination)
        return _straight_line(self._places[self._row[origin]], self._places[self._row[destination]])

    def minutes(self, origin: str, destination: str) -> float:
        if self._travel.minutes:
            return self._cell(self._travel.minutes, origin, destination)
        return self.distance(origin, destination) / self._travel.speed * 60

    def _cell(self, matrix: Matrix, origin: str, destination: str) -> float:
        value = matrix[self._row[origin]][self._row[destination]]
        return value if value and self.has_route(origin, destination) else 0.0


def without_route(leg: tuple[str, str]) -> str:
    """What follows the traveller's name in a message about a missing leg."""
    return f"goes from {quote(leg[0])} to {quote(leg[1])}, and there is no route"


def _straight_line(a: Place, b: Place) -> float:
    if a.x is not None:
        return math.dist((a.x, a.y or 0), (b.x or 0, b.y or 0))
    lat_a, lon_a, lat_b, lon_b = (math.radians(angle or 0) for angle in (a.lat, a.lon, b.lat, b.lon))
    across = math.cos(lat_a) * math.cos(lat_b) * math.sin((lon_b - lon_a) / 2) ** 2
    haversine = math.sin((lat_b - lat_a) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * math.asin(min(1.0, math.sqrt(haversine)))
