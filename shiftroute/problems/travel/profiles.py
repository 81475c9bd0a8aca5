"""Travel by mode: each traveller has the instance's own travel, or that of a profile."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Annotated, Self

import numpy as np
from pydantic import Field

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.schema.fields import Amount, Matrix, Name, Record, report, require_square
from shiftroute.problems.travel.places import Place, Travel, is_travel_replaced
from shiftroute.problems.travel.roads import Roads

MAX_PROFILES = 8


class Profile(Record):
    """A way to travel, such as on foot. It needs a speed, or minutes."""

    id: Name
    speed: Annotated[Amount, Field(ge=0.001)] | None = None
    """Units of distance an hour. Used where it has no minutes of its own."""
    distances: Matrix | None = None
    """Default: those of `travel`."""
    minutes: Matrix | None = None

    def travel(self, usual: Travel) -> Travel:
        distances = self.distances or usual.distances
        return Travel.model_construct(
            speed=self.speed or usual.speed, distances=distances, minutes=self.minutes
        )


def require_profiles(profiles: Sequence[Profile], places: Sequence[Place], usual: Travel) -> None:
    for index, each in enumerate(() if is_travel_replaced("profiles") else profiles):
        for key in ("distances", "minutes"):
            if (matrix := getattr(each, key)) is not None:
                require_square(matrix, len(places), "one for each place, in order", "profiles", index, key)
        has_distances = each.distances or usual.distances
        if not (each.speed or each.minutes):
            report(("profiles", index, "speed"), "is missing; give it, or the profile's own minutes")
        elif not has_distances and usual.minutes and not each.minutes:
            reason = (
                "needs distances, and travel has only minutes; add distances, or the profile's own minutes"
            )
            report(("profiles", index, "speed"), reason)
        elif not has_distances and each.minutes and not usual.minutes:
            report(("profiles", index), "has minutes, but no distances to cost them by; add its distances")


class RoadsByTraveller:
    """The roads of each profile that somebody has."""

    def __init__(self, roads: Sequence[Roads], profile: Ints) -> None:
        self.roads, self.profile = roads, profile
        """By traveller: the number of their roads."""
        self.lacks_legs = any(each.lacks_legs for each in roads)

    @classmethod
    def of(
        cls, places: Sequence[Place], usual: Travel, profiles: Sequence[Profile], chosen: Sequence[str | None]
    ) -> Self:
        travel = travel_by_profile(usual, profiles)
        number = {name: at for at, name in enumerate(dict.fromkeys(chosen))}
        roads = [Roads.of(places, travel[name]) for name in number]
        return cls(roads, np.array([number[name] for name in chosen]))

    def __getitem__(self, traveller: int) -> Roads:
        return self.roads[self.profile[traveller]]

    @cached_property
    def best(self) -> Roads:
        """On each leg, the least distance and the least minutes that anybody has: a relaxation."""
        if len(self.roads) == 1:
            return self.roads[0]
        if not (size := self.tabulated):
            return min(self.roads, key=lambda each: each.pace)
        everywhere = np.arange(size)
        distances = np.min([each.distances(everywhere, everywhere) for each in self.roads], axis=0)
        minutes = np.min([each.minutes(everywhere, everywhere) for each in self.roads], axis=0)
        return replace(self.roads[0], distance_matrix=distances, minutes_matrix=minutes)

    @property
    def tabulated(self) -> int:
        """The number of places if any profile has a matrix, and otherwise 0."""
        return max(0 if each.distance_matrix is None else len(each.distance_matrix) for each in self.roads)

    @property
    def longest(self) -> float:
        return max(each.longest for each in self.roads)

    @property
    def slowest(self) -> float:
        return max(each.slowest for each in self.roads)

    def savings_by(self, places: Ints) -> tuple[Floats, Floats]:
        """The most that anybody has: see `Roads.savings_by`."""
        distance, minutes = np.max([each.savings_by(places) for each in self.roads], axis=0)
        return distance, minutes

    def leg_distances(self, travellers: Ints, origins: Ints, destinations: Ints) -> Floats:
        """The three are broadcast together."""
        return self._own(travellers, lambda roads: roads.leg_distances(origins, destinations))

    def leg_minutes(self, travellers: Ints, origins: Ints, destinations: Ints) -> Floats:
        return self._own(travellers, lambda roads: roads.leg_minutes(origins, destinations))

    def _own(self, travellers: Ints, legs_on: Callable[[Roads], Floats]) -> Floats:
        legs: Floats = np.choose(self.profile[travellers], [legs_on(each) for each in self.roads])
        return legs


def travel_by_profile(usual: Travel, profiles: Sequence[Profile]) -> dict[str | None, Travel]:
    """None stands for no profile."""
    return {None: usual, **{each.id: each.travel(usual) for each in profiles}}
