"""Travel between places by index, a block at a time, so that coordinates never need a full matrix."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.travel.places import EARTH_RADIUS_KM, Place, Travel

# Past this, finding every shortest path takes seconds.
_MOST_PLACES_FOR_PATHS = 600
_MOST_PLACES_FOR_SAVINGS = 1000


@dataclass(frozen=True)
class Roads:
    """A leg with no route has an infinite distance and infinite minutes."""

    distance_matrix: Floats | None
    minutes_matrix: Floats | None
    points: Floats
    """Three coordinates a place: on a plane, or on the unit sphere if `radius` is positive."""
    radius: float
    pace: float
    """Minutes for a unit of distance, where there is no matrix of minutes."""

    @classmethod
    def of(cls, places: Sequence[Place], travel: Travel) -> Self:
        minutes = None if travel.minutes is None else np.array(travel.minutes, dtype=float)
        distances = minutes if travel.distances is None else np.array(travel.distances, dtype=float)
        pace = 60 / travel.speed
        if distances is not None:
            _mark_missing(distances, distances if minutes is None else minutes)
            return cls(distances, minutes, np.zeros((0, 3)), 0.0, pace)
        if places[0].x is not None:
            return cls(None, None, np.array([(place.x, place.y, 0.0) for place in places]), 0.0, pace)
        lat, lon = np.radians(np.array([(place.lat, place.lon) for place in places])).T
        points = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
        return cls(None, None, points, EARTH_RADIUS_KM, pace)

    def among(self, places: Ints) -> Self:
        """The roads between these places alone, which are numbered afresh in this order."""
        if self.distance_matrix is None:
            return replace(self, points=self.points[places])
        block = np.ix_(places, places)
        minutes = None if self.minutes_matrix is None else self.minutes_matrix[block]
        return replace(self, distance_matrix=self.distance_matrix[block], minutes_matrix=minutes)

    def with_shortcuts(self) -> Self:
        """Minutes that no way through other places can beat: a matrix may break the triangle inequality."""
        if self.distance_matrix is None:
            return self
        everywhere = np.arange(len(self.distance_matrix))
        minutes = self.minutes(everywhere, everywhere)
        if len(minutes) <= _MOST_PLACES_FOR_PATHS:
            for via in everywhere:
                np.minimum(minutes, minutes[:, via, None] + minutes[via], out=minutes)
        else:
            elsewhere = everywhere[:, None] != everywhere
            into, out_of = (minutes.min(axis, where=elsewhere, initial=np.inf) for axis in (0, 1))
            np.minimum(minutes, out_of[:, None] + into, out=minutes)
        unchanged = np.array_equal(minutes, self.minutes(everywhere, everywhere))
        return self if unchanged else replace(self, minutes_matrix=minutes)

    def savings_by(self, places: Ints) -> tuple[Floats, Floats]:
        """The most distance, and the most minutes, that a leg saves by passing through each of the places."""
        if self.distance_matrix is None:
            return np.zeros(len(places)), np.zeros(len(places))
        distance = _savings(self.distance_matrix)[places]
        if self.minutes_matrix is None:
            return distance, distance * self.pace
        same = self.minutes_matrix is self.distance_matrix
        return distance, distance if same else _savings(self.minutes_matrix)[places]

    @cached_property
    def lacks_legs(self) -> bool:
        return self.distance_matrix is not None and bool(np.isinf(self.distance_matrix).any())

    @cached_property
    def longest(self) -> float:
        """No leg that has a route is longer than this."""
        if self.distance_matrix is not None:
            return largest_finite(self.distance_matrix)
        chord = float(np.linalg.norm(np.ptp(self.points, axis=0)))
        return float(2 * self.radius * np.arcsin(min(chord / 2, 1))) if self.radius else chord

    @cached_property
    def slowest(self) -> float:
        """No leg that has a route takes more minutes than this."""
        return (
            self.longest * self.pace if self.minutes_matrix is None else largest_finite(self.minutes_matrix)
        )

    def distances(self, origins: Ints, destinations: Ints) -> Floats:
        """A row for each origin, a column for each destination."""
        return self.leg_distances(origins[:, None], destinations)

    def minutes(self, origins: Ints, destinations: Ints) -> Floats:
        return self.leg_minutes(origins[:, None], destinations)

    def leg_distances(self, origins: Ints, destinations: Ints) -> Floats:
        """From each origin to its own destination."""
        if self.distance_matrix is not None:
            return self.distance_matrix[origins, destinations]
        axes = self.points.T[: 3 if self.radius else 2]
        chords = np.sqrt(sum((axis[origins] - axis[destinations]) ** 2 for axis in axes))
        return 2 * self.radius * np.arcsin(np.minimum(chords / 2, 1)) if self.radius else chords

    def leg_minutes(self, origins: Ints, destinations: Ints) -> Floats:
        if self.minutes_matrix is not None:
            return self.minutes_matrix[origins, destinations]
        return self.leg_distances(origins, destinations) * self.pace


def weighted(weight: float, legs: Floats) -> Floats:
    """A missing leg stays infinite, even at a weight of 0."""
    return weight * legs if weight else np.where(np.isinf(legs), np.inf, 0.0)


def largest_finite(legs: Floats) -> float:
    return float(legs.max(initial=0, where=np.isfinite(legs)))


def _mark_missing(distances: Floats, minutes: Floats) -> None:
    """NumPy reads None as NaN."""
    missing = np.isnan(distances) | np.isnan(minutes)
    distances[missing] = minutes[missing] = np.inf


def _savings(matrix: Floats) -> Floats:
    if len(matrix) > _MOST_PLACES_FOR_SAVINGS:
        return np.full(len(matrix), matrix.max())
    # A way that itself lacks a leg saves nothing. It gives NaN or minus infinity, and fmax skips both.
    with np.errstate(invalid="ignore"):
        most = [
            np.fmax.reduce(np.fmax.reduce(matrix - matrix[:, via, None]) - matrix[via])
            for via in range(len(matrix))
        ]
    return np.maximum(most, 0)
