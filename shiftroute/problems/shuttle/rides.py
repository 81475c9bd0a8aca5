"""The rides that a day's grid needs, and the dial-a-ride arrays to route them with."""

from typing import NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp import arrays as darp
from shiftroute.problems.darp.fleet_arrays import VehicleType, or_infinite
from shiftroute.problems.schema.clock import DAY, HOUR
from shiftroute.problems.shuttle.arrays import BREAK, TRAVEL, InstanceArrays

# A tour may leave before its day starts, and dial-a-ride has no negative times.
LEAD_IN = DAY


class Rides(NamedTuple):
    worker: Ints
    hour: Ints
    origin: Ints
    destination: Ints

    @classmethod
    def of(cls, arrays: InstanceArrays, grid: Ints) -> Self:
        """In order of worker, and then of hour. A day's routes number its rides in this order."""
        worker, hour = np.nonzero(grid == TRAVEL)
        place = places_of(arrays, grid)
        return cls(worker, hour, place[worker, hour - 1], place[worker, hour + 1])

    def take(self, chosen: Ints) -> Self:
        return type(self)(*(column[chosen] for column in self))


def places_of(arrays: InstanceArrays, grid: Ints) -> Ints:
    """Where each worker is in each hour, or their home while they travel. A last column, of homes, is the
    hour after the day and the hour before it."""
    place = np.where(grid <= BREAK, BREAK - grid, arrays.workers.home[:, None])
    place[grid >= 0] = arrays.shifts.place[grid[grid >= 0]]
    return np.column_stack([place, arrays.workers.home])


def routing_arrays(arrays: InstanceArrays, rides: Rides) -> darp.InstanceArrays:
    count, fleet, weights = len(rides.hour), arrays.instance.fleet, arrays.instance.weights
    place = np.r_[rides.origin, rides.destination, arrays.depot, arrays.depot]
    opens = np.r_[np.tile(LEAD_IN + HOUR * rides.hour, 2), 0.0, 0.0]
    closes = np.r_[opens[:-2] + HOUR, 3.0 * DAY, 3.0 * DAY]
    boarding = np.repeat([1, -1, 0], [count, count, 2])
    limits = or_infinite(fleet.seats), fleet.max_duration, fleet.max_driving
    return darp.InstanceArrays(
        ids=tuple(map(str, range(count))),
        types=(VehicleType(count, *limits, fleet.fixed_cost, weights.driving),),
        roads=arrays.roads,
        quickest=arrays.quickest,
        place=place,
        service=np.zeros(len(place)),
        boarding=boarding,
        opens=opens,
        closes=closes,
        price=weights.waiting * boarding * (place < arrays.workplaces),
        lead=np.full(count, np.inf),
        earliest=opens,
        latest=closes,
        demand=np.zeros((count, 0), dtype=np.int64),
        carries=np.ones((1, count), dtype=bool),
        penalty=np.full(count, np.inf),
        tie=np.arange(count),
    ).tightened()
