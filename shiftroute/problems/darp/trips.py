"""A plan with its names looked up and every stop timed: what the checker and the summary read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from shiftroute.errors import find, quote
from shiftroute.problems.darp.instance import Call, Instance, Request
from shiftroute.problems.darp.plan import Plan, Route
from shiftroute.problems.darp.timing import Lead, Slot, cheapest_times
from shiftroute.problems.memo import remembered
from shiftroute.problems.travel.atlas import Atlas


@dataclass(frozen=True)
class TimedStop:
    """A vehicle at one end of one ride."""

    request: Request
    action: str
    call: Call
    time: float

    def __str__(self) -> str:
        return f"the {self.action} of {quote(self.request.id)}"

    @property
    def boarding(self) -> int:
        return self.request.load if self.action == "pickup" else -self.request.load

    @property
    def waited(self) -> float:
        """The minutes that each passenger spends at the stop."""
        opens, closes = self.call.window or (self.time, self.time)
        return max(0.0, self.time - opens if self.action == "pickup" else closes - self.time)


@dataclass(frozen=True)
class Trip:
    """One vehicle's day. It leaves the depot as late as it can."""

    number: int
    halts: list[TimedStop]
    drives: list[float]
    """The minutes to each halt, and last the minutes home."""
    distance: float
    missing_legs: Sequence[tuple[str, str]] = ()
    schedulable: bool = True
    """False if the route came without times, and none fit it. Its halts are then as early as can be."""

    @property
    def leaves(self) -> float:
        return self.halts[0].time - self.drives[0]

    @property
    def returns(self) -> float:
        return self.halts[-1].time + self.halts[-1].call.service + self.drives[-1]

    def rides(self) -> Iterator[tuple[int, int]]:
        """The positions of each pickup and of its delivery further on."""
        boarded = {}
        for position, halt in enumerate(self.halts):
            if halt.action == "pickup":
                boarded[halt.request.id] = position
            elif halt.request.id in boarded:
                yield boarded.pop(halt.request.id), position


@remembered
def trips_of(instance: Instance, plan: Plan) -> list[Trip]:
    """Empty routes are left out. Raises InputError where the plan names a request that the instance lacks."""
    atlas, fleet = Atlas(instance.places, instance.travel), instance.fleet
    requests = {request.id: request for request in instance.requests}
    trips = []
    for index, route in enumerate(plan.routes):
        if halts := list(_halts(route, requests, f"routes[{index}]")):
            places = [fleet.depot, *(halt.call.place for halt in halts), fleet.end or fleet.depot]
            drives = [atlas.minutes(*leg) for leg in pairwise(places)]
            distance = sum(atlas.distance(*leg) for leg in pairwise(places))
            trip = Trip(index + 1, halts, drives, distance, atlas.missing_legs(places))
            trips.append(_scheduled(instance, trip) if route.stops[0].time is None else trip)
    return trips


def _halts(route: Route, requests: dict[str, Request], where: str) -> Iterator[TimedStop]:
    for position, stop in enumerate(route.stops, 1):
        request = find("request", stop.request, requests, f"{where}, stop {position}")
        yield TimedStop(request, stop.action, getattr(request, stop.action), stop.time or 0.0)


def _scheduled(instance: Instance, trip: Trip) -> Trip:
    """Slot 0 is leaving the depot, and the last slot is being back."""
    depot = Slot(instance.fleet.hours)
    slots = [Slot(h.call.window, instance.waiting_rate(h.call) * h.boarding) for h in trip.halts]
    services = [0.0, *(halt.call.service for halt in trip.halts)]
    gaps = [service + drive for service, drive in zip(services, trip.drives, strict=True)]
    times, schedulable = cheapest_times([depot, *slots, depot], gaps, list(_leads(instance, trip)))
    halts = [replace(halt, time=time) for halt, time in zip(trip.halts, times[1:-1], strict=True)]
    return replace(trip, halts=halts, schedulable=schedulable)


def _leads(instance: Instance, trip: Trip) -> Iterator[Lead]:
    for pickup, delivery in trip.rides():
        halt = trip.halts[pickup]
        if (limit := instance.ride_limit(halt.request)) is not None:
            yield Lead(pickup + 1, delivery + 1, halt.call.service + limit)
    if instance.fleet.max_duration is not None:
        yield Lead(0, len(trip.halts) + 1, instance.fleet.max_duration)
