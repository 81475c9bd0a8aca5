"""Slips in coordinates: a place far from the rest, and degrees given as kilometres."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.plausibility.findings import number, warning
from shiftroute.problems.travel.places import EARTH_RADIUS_KM, Place

# A stray place is this many times as far from the middle as the median place is,
_STRAY_RATIO = 10
# and this many kilometres: fewer if swapping its coordinates, or changing a sign, would bring it back.
_FAR_KM, _FAR_KM_IF_EXPLAINED = 300, 50
# On a plane the unit is free, so this many hours of travel stand in for those kilometres.
_FAR_HOURS = 10
_WIDEST_REGION_IN_DEGREES = 3


@dataclass(frozen=True)
class Positions:
    ids: Sequence[str]
    pairs: Floats
    """A row for each place: lat and lon, or x and y."""
    on_globe: bool

    @classmethod
    def of(cls, places: Sequence[Place]) -> Self | None:
        """Of the places with coordinates. None if there are not two of one kind."""
        globe = {place.id: (place.lat, place.lon) for place in places if place.lat is not None}
        pairs = globe or {place.id: (place.x, place.y) for place in places if place.x is not None}
        return cls(list(pairs), np.array(list(pairs.values())), bool(globe)) if len(pairs) > 1 else None

    @cached_property
    def middle(self) -> Floats:
        """The place nearest the median, which strays cannot move. It is not one at 0, 0 on the globe."""
        located = self.pairs[self.pairs.any(axis=1)] if self.on_globe and self.pairs.any() else self.pairs
        points = self._points(located)
        offsets = np.linalg.norm(points - np.median(points, axis=0), axis=1)
        middle: Floats = located[offsets.round(9).argmin()]
        return middle

    @cached_property
    def distances(self) -> Floats:
        return self.from_middle(self.pairs)

    @cached_property
    def median_distance(self) -> float:
        """From the middle. It is the lower median, so that half of the places may be strays."""
        return float(np.quantile(self.distances, 0.5, method="lower"))

    def from_middle(self, pairs: Floats) -> Floats:
        chords = np.linalg.norm(self._points(pairs) - self._points(self.middle[None]), axis=1)
        return 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(chords / 2, 1)) if self.on_globe else chords

    def worded(self, at: int) -> str:
        names = ("lat", "lon") if self.on_globe else ("x", "y")
        values = ", ".join(
            f"{name} {number(value)}" for name, value in zip(names, self.pairs[at], strict=True)
        )
        return f"{quote(self.ids[at])} ({values})"

    def _points(self, pairs: Floats) -> Floats:
        if not self.on_globe:
            return pairs
        lat, lon = np.radians(pairs).T
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def warnings_about_coordinates(positions: Positions, speed: float) -> Iterator[str]:
    yield from _strays(positions, speed)
    if not positions.on_globe and _like_degrees(positions.pairs, speed):
        yield from warning(
            range(len(positions.ids)),
            positions.worded,
            "The places' x and y look like degrees",
            "They count as kilometres, so travel is far too short; give degrees as lat and lon.",
        )


def _like_degrees(pairs: Floats, speed: float) -> bool:
    """A small cluster far from the origin, at no whole numbers, that minutes of travel would cross."""
    extent, reach = np.ptp(pairs, axis=0).max(), np.abs(pairs).max(axis=0)
    on_the_globe = reach.min() <= 90 and reach.max() <= 180
    clustered = 0 < extent <= min(_WIDEST_REGION_IN_DEGREES, reach.max() / 8, speed / 4)
    return bool(on_the_globe and clustered and (pairs % 1).any(axis=0).all())


def _strays(positions: Positions, speed: float) -> Iterator[str]:
    distances, globe = positions.distances, positions.on_globe
    far = _FAR_KM if globe else _FAR_HOURS * speed
    strays = distances > max(_STRAY_RATIO * positions.median_distance, _FAR_KM_IF_EXPLAINED if globe else far)

    def worded(at: int) -> str:
        return f"{positions.worded(at)} by {distances[at]:,.0f}{' km' * globe}"

    for explained, remedy in _explanations(positions, far):
        suspects = np.flatnonzero(strays & explained).tolist()
        yield from warning(suspects, worded, "These places lie far from the others", remedy)
        strays &= ~explained


def _explanations(positions: Positions, far: float) -> Iterator[tuple[Flags, str]]:
    """The places that each slip would explain, the likeliest slip first."""
    pairs, distances = positions.pairs, positions.distances
    first, second = ("latitude", "longitude") if positions.on_globe else ("x", "y")

    def brought_back(warm_start: Floats) -> Flags:
        return 5 * positions.from_middle(warm_start) < distances

    yield (
        np.abs(pairs).sum(axis=1) == 0,
        "0, 0 often stands for an address that was not found; give its coordinates.",
    )
    yield (
        brought_back(pairs[:, ::-1]),
        f"Their {first} and {second} look swapped, or else the others' do; swap them back.",
    )
    for signs, which in (((1, -1), second), ((-1, 1), first), ((-1, -1), f"{first} and {second}")):
        yield brought_back(pairs * signs), f"The sign of their {which} looks wrong; change it."
    # Many places that are far away together are a second region.
    if np.count_nonzero(remote := distances > far) <= math.ceil(len(pairs) / 10):
        yield (
            remote,
            "The wrong address may have been looked up, or a digit mistyped; check their coordinates.",
        )
