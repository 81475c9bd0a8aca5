"""Every way for one vehicle to spend an hour: a round, which carries some of that hour's possible rides.

Once a round's order of stops is fixed, the vehicle has some minutes to stand. Standing before a stop keeps
waiting those still to be fetched from a workplace, and those already brought to one. So the vehicle stands
where that costs least, except as far as it must start late or end early to link up with other rounds.
"""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from shiftroute.problems.darp.arrays import EPSILON
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.shuttle.arrays import InstanceArrays
from shiftroute.problems.shuttle.rides import Rides


class Stop(NamedTuple):
    is_pickup: bool
    ride: int
    place: int


class Round(NamedTuple):
    stops: tuple[Stop, ...]
    minutes: float
    """Of driving."""
    cost: float
    late_rate: float
    early_rate: float
    """The further cost for each minute that it starts after the hour's beginning, and ends before its end."""

    @property
    def spare(self) -> float:
        return max(0.0, HOUR - self.minutes)

    @property
    def job(self) -> tuple[frozenset[int], int, int]:
        """Its rides, and where it starts and ends."""
        return frozenset(stop.ride for stop in self.stops), self.stops[0].place, self.stops[-1].place

    def beats(self, other: "Round") -> bool:
        """With the same job: no longer, and no dearer however the other one is timed."""
        dearer_rate = max(0.0, self.late_rate - other.late_rate, self.early_rate - other.early_rate)
        return self.minutes <= other.minutes and self.cost + dearer_rate * other.spare <= other.cost


def costed(arrays: InstanceArrays, stops: tuple[Stop, ...]) -> Round:
    weights = arrays.instance.weights
    legs = [float(arrays.minutes[one.place, other.place]) for one, other in pairwise(stops)]
    waits = [stop.place < arrays.workplaces for stop in stops]
    to_fetch = sum(wait and stop.is_pickup for wait, stop in zip(waits, stops, strict=True))
    changes = (wait * (-1 if stop.is_pickup else 1) for wait, stop in zip(waits, stops, strict=True))
    rates = [weights.waiting * waiting for waiting in accumulate(changes, initial=to_fetch)]
    moving = sum(leg * (weights.driving + rate) for leg, rate in zip(legs, rates[1:-1], strict=True))
    least = min(rates)
    return Round(
        stops, sum(legs), moving + least * max(0.0, HOUR - sum(legs)), rates[0] - least, rates[-1] - least
    )


def undominated(found: Iterator[Round]) -> list[Round]:
    kept: dict[object, list[Round]] = {}
    for new in found:
        rivals = kept.setdefault(new.job, [])
        if not any(rival.beats(new) for rival in rivals):
            rivals[:] = [rival for rival in rivals if not new.beats(rival)] + [new]
    return [each for rivals in kept.values() for each in rivals]


def orders(arrays: InstanceArrays, rides: Rides, possible: list[int]) -> Iterator[tuple[Stop, ...] | None]:
    """Each order of stops that fits into an hour, with at most one ride a worker; and None for each dead end.

    Stops at one place without a drive between come in one order only, those who get out first.
    """
    workers, seats = rides.worker.tolist(), arrays.instance.fleet.seats or len(possible)
    pickups = [Stop(True, ride, int(rides.origin[ride])) for ride in possible]
    delivery = {ride: Stop(False, ride, int(rides.destination[ride])) for ride in possible}
    minutes, quickest = arrays.minutes, arrays.quickest_minutes

    def extend(
        stops: tuple[Stop, ...], on_board: tuple[Stop, ...], driven: float
    ) -> Iterator[tuple[Stop, ...] | None]:
        last = stops[-1]
        yield None if on_board else stops
        carried = {workers[stop.ride] for stop in stops}
        boarding = [stop for stop in pickups if workers[stop.ride] not in carried] * (len(on_board) < seats)
        for stop in (*on_board, *boarding):
            leg = minutes[last.place, stop.place]
            if stop.place == last.place and not leg and stop < last:
                continue
            riding = (
                (*on_board, delivery[stop.ride])
                if stop.is_pickup
                else tuple(each for each in on_board if each != stop)
            )
            ahead = max(
                (quickest[stop.place, each.place] for each in riding if each.place != stop.place), default=0
            )
            if driven + leg + ahead <= HOUR + EPSILON:
                yield from extend((*stops, stop), riding, driven + leg)

    for first in pickups:
        yield from extend((first,), (delivery[first.ride],), 0.0)
