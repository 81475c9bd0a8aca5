"""What the joint model is built from: every duty's network, and each hour's rounds."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, Self

import numpy as np

from shiftroute.errors import ModelTooLarge, quote
from shiftroute.models.shuttle.rounds import Round, Stop, costed, orders, undominated
from shiftroute.models.shuttle.subproblem import Subproblem
from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.shuttle.arrays import InstanceArrays
from shiftroute.problems.shuttle.rides import Rides

MAX_OFFERS = 300


class Limits(NamedTuple):
    orders: int = 1_000_000
    links: int = 300_000


class Whole(NamedTuple):
    subproblem: Subproblem
    days: Ints
    rides: Rides
    """All that are possible, with their days."""
    ride_of_arc: Ints
    rounds: list[Round]

    @classmethod
    def of(
        cls, arrays: InstanceArrays, grids: Ints, limits: Limits, give_up: Callable[[], bool] = bool
    ) -> Self:
        """The grids are the warm start."""
        require_few_offers(arrays)
        _require_distinct_places(arrays)
        workers, shifts = np.nonzero(arrays.eligible)
        duties = sorted(set(zip(workers.tolist(), arrays.shifts.day[shifts].tolist(), strict=True)))
        subproblem = Subproblem.of(arrays, grids, duties or [(0, 0)], all_breaks=True)
        days, rides, ride_of_arc = subproblem.network.rides()
        _require_at_most(_links(days, rides), limits.links, "links between hours")
        by_hour = defaultdict(list)
        for ride, hour in enumerate(zip(days.tolist(), rides.hour.tolist(), strict=True)):
            by_hour[hour].append(ride)
        walk = (order for possible in by_hour.values() for order in orders(arrays, rides, possible))
        found = (costed(arrays, order) for order in _limited(walk, limits.orders, give_up) if order)
        return cls(subproblem, days, rides, ride_of_arc, undominated(found))

    def routes(
        self, arrays: InstanceArrays, grids: Ints, tours: Sequence[Sequence[int]]
    ) -> list[list[Route]]:
        """For each day, the routes of these tours of rounds."""
        routes: list[list[Route]] = [[] for _ in grids]
        for day, grid in enumerate(grids):
            number = {ride: index for index, ride in enumerate(self._made(arrays, day, grid))}
            for tour in tours:
                stops = [stop for index in tour for stop in self.rounds[index].stops]
                if self.days[stops[0].ride] == day:
                    routes[day].append(tuple(number[s.ride] + len(number) * (not s.is_pickup) for s in stops))
        return routes

    def tours(
        self, arrays: InstanceArrays, grids: Ints, routes: Sequence[Sequence[Route]]
    ) -> list[list[int]]:
        """The other way round: for each hour of each route, the listed round that best stands in for it."""
        listed, tours = defaultdict(list), []
        for index, each in enumerate(self.rounds):
            listed[each.job].append(index)

        def stand_in(stops: tuple[Stop, ...]) -> int:
            own = costed(arrays, stops)
            return min(listed[own.job], key=lambda index: not self.rounds[index].beats(own), default=-1)

        for day, grid in enumerate(grids):
            made = self._made(arrays, day, grid)
            stops = [Stop(True, ride, int(self.rides.origin[ride])) for ride in made]
            stops += [Stop(False, ride, int(self.rides.destination[ride])) for ride in made]
            for route in routes[day]:
                in_order = sorted((stops[node] for node in route), key=self.hour_of)
                tours.append([stand_in(tuple(hour)) for _, hour in groupby(in_order, self.hour_of)])
        return [] if any(-1 in tour for tour in tours) else tours

    def hour_of(self, stop: Stop) -> int:
        return int(self.rides.hour[stop.ride])

    def _made(self, arrays: InstanceArrays, day: int, grid: Ints) -> list[int]:
        """The grid's rides, by their numbers here."""
        number = {ride: index for index, ride in enumerate(zip(self.days, *self.rides, strict=True))}
        return [number[day, *ride] for ride in zip(*Rides.of(arrays, grid), strict=True)]


def require_few_offers(arrays: InstanceArrays) -> None:
    _require_at_most(
        int(arrays.eligible.sum()), MAX_OFFERS, "pairs of a worker and a shift that they could work"
    )


def _require_distinct_places(arrays: InstanceArrays) -> None:
    """Else a vehicle might gain by starting one hour's rides before it has ended those of the hour before."""
    minutes = arrays.minutes
    for one, other in np.argwhere((minutes == 0) & ~np.eye(len(minutes), dtype=bool)).tolist():
        if not (
            np.array_equal(minutes[one], minutes[other]) and np.array_equal(minutes.T[one], minutes.T[other])
        ):
            raise ModelTooLarge(
                f"the joint model cannot have {quote(arrays.places[one])} 0 minutes from "
                f"{quote(arrays.places[other])} while their other drives differ; make that 0.1"
            )


def _links(days: Ints, rides: Rides) -> int:
    """About how many the model will have: from each round's last place to each later round's first."""
    count = 0
    for day in np.unique(days):
        worker, hour, origin, destination = rides.take(np.flatnonzero(days == day))
        starts = np.bincount(np.unique([hour, worker, origin], axis=1)[0])
        ends = np.bincount(np.unique([hour, worker], axis=1)[0]) * np.bincount(
            np.unique([hour, destination], axis=1)[0]
        )
        count += int(ends[:-1].cumsum() @ starts[1:])
    return count


def _limited(
    walk: Iterator[tuple[Stop, ...] | None], most: int, give_up: Callable[[], bool]
) -> Iterator[tuple[Stop, ...] | None]:
    for count, order in enumerate(walk, 1):
        _require_at_most(count, most, "orders of stops")
        if count % 1000 == 0 and give_up():
            raise ModelTooLarge("there was no time to build the joint model")
        yield order


def _require_at_most(count: int, most: int, what: str) -> None:
    if count > most:
        raise ModelTooLarge(
            f"the joint model is limited to {most:,} {what}; it is meant for a few workers and days"
        )
