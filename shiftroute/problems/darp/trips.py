"""A plan with its names looked up and every stop timed: what the checker and the summary read."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise

from shiftroute.errors import InputError, find, quote, some
from shiftroute.problems.darp.breaks import EmptyLeg, Outline, Rest
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import Call, Request
from shiftroute.problems.darp.plan import Plan, Route
from shiftroute.problems.darp.timing import NOISE, Lead, Slot, cheapest_times_with_breaks
from shiftroute.problems.darp.vehicles import Terms
from shiftroute.problems.memo import remembered
from shiftroute.problems.travel.atlas import Atlas

# People and other programs round the times that they write.
ROUNDING = 1e-3

Targets = Mapping[tuple[str, str], float]
"""Times, by request and action."""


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
        return self.request.passengers if self.action == "pickup" else -self.request.passengers

    @property
    def done(self) -> float:
        return self.time + self.call.service

    @property
    def waited(self) -> float:
        """The minutes that each passenger spends at the stop."""
        opens, closes = self.call.window or (self.time, self.time)
        return max(0.0, self.time - opens if self.action == "pickup" else closes - self.time)


@dataclass(frozen=True)
class Trip:
    """One vehicle's day. It leaves the depot as late as it can."""

    number: int
    vehicle: str | None
    terms: Terms
    halts: list[TimedStop]
    drives: list[float]
    """The minutes to each halt, and last the minutes home."""
    distance: float
    missing_legs: Sequence[tuple[str, str]] = ()
    stated_breaks: Sequence[float] = ()
    schedulable: bool = True
    """False if the route came without times, and none fit it. Its halts are then as early as can be."""

    def __str__(self) -> str:
        return f"route {self.number}" if self.vehicle is None else f"vehicle {quote(self.vehicle)}"

    @cached_property
    def leaves(self) -> float:
        return self.outline.span(self.rests)[0] if self.rests else self.halts[0].time - self.drives[0]

    @cached_property
    def returns(self) -> float:
        return self.outline.span(self.rests)[1] if self.rests else self.halts[-1].done + self.drives[-1]

    @cached_property
    def breaks(self) -> list[Rest | None]:
        """For each of its vehicle's rules. None where there is no room."""
        if not (terms := self.terms).breaks:
            return []
        return self.outline.best_rests(terms.breaks, terms.hours, terms.max_duration, self.stated_breaks)

    @cached_property
    def rests(self) -> list[Rest]:
        """The breaks between leaving and being back."""
        return self.outline.during([rest for rest in self.breaks if rest]) if self.breaks else []

    @cached_property
    def outline(self) -> Outline:
        done = [-math.inf, *(halt.done for halt in self.halts)]
        due = [*(halt.time for halt in self.halts), math.inf]
        legs = [EmptyLeg(done[leg], due[leg], self.drives[leg]) for leg in self.empty_legs()]
        return Outline(legs, ROUNDING if self.schedulable else NOISE)

    def empty_legs(self) -> list[int]:
        """By the number of halts before each. A parcel is on board too."""
        riding = accumulate(1 if halt.action == "pickup" else -1 for halt in self.halts[:-1])
        return [0, *(leg for leg, count in enumerate(riding, 1) if count <= 0), len(self.halts)]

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
    """Empty routes are left out. Raises InputError where the plan names something that the instance lacks."""
    atlas, requests = Atlas(instance.places, instance.travel), {each.id: each for each in instance.requests}
    for name in plan.declined:
        find("request", name, requests, "declined")
    return [
        trip_of(instance, atlas, requests, route, number)
        for number, route in enumerate(plan.routes, 1)
        if route.stops
    ]


def trip_of(
    instance: Instance,
    atlas: Atlas,
    requests: Mapping[str, Request],
    route: Route,
    number: int,
    targets: Targets | None = None,
) -> Trip:
    """Of its cheapest times, a route without any gets those nearest to the targets."""
    where = f"routes[{number - 1}]"
    halts, terms = list(_halts(route, requests, where)), _terms(instance, route.vehicle, where)
    places = [terms.depot, *(halt.call.place for halt in halts), terms.end]
    drives = [atlas.minutes(*leg) for leg in pairwise(places)]
    distance = sum(atlas.distance(*leg) for leg in pairwise(places))
    missing = atlas.missing_legs(places)
    trip = Trip(number, route.vehicle, terms, halts, drives, distance, missing, route.breaks)
    return _scheduled(instance, trip, targets or {}) if route.stops[0].time is None else trip


def _terms(instance: Instance, vehicle: str | None, where: str) -> Terms:
    if vehicle is not None and not instance.vehicles:
        raise InputError(
            f"{where}: it names {quote(vehicle)}, and the instance has no named vehicles; remove that"
        )
    if vehicle is None and instance.vehicles:
        raise InputError(
            f"{where}: its vehicle is missing; name one of: {some(list(instance.named_vehicles))}"
        )
    if vehicle is None:
        return next(iter(instance.vehicle_types))
    if vehicle not in instance.named_vehicles and any(
        each.id == vehicle and not each.count for each in instance.vehicles
    ):
        raise InputError(f"{where}: {quote(vehicle)} has a count of 0; give its stops to another vehicle")
    return find("vehicle", vehicle, instance.named_vehicles, where)


def _halts(route: Route, requests: Mapping[str, Request], where: str) -> Iterator[TimedStop]:
    for position, stop in enumerate(route.stops, 1):
        request = find("request", stop.request, requests, f"{where}, stop {position}")
        yield TimedStop(request, stop.action, getattr(request, stop.action), stop.time or 0.0)


def _scheduled(instance: Instance, trip: Trip, targets: Targets) -> Trip:
    """Slot 0 is leaving the depot, and the last slot is being back."""
    depot = Slot(trip.terms.hours)
    slots = [
        Slot(h.call.window, instance.waiting_rate(h.call) * h.boarding, targets.get((h.request.id, h.action)))
        for h in trip.halts
    ]
    services = [0.0, *(halt.call.service for halt in trip.halts)]
    gaps = [service + drive for service, drive in zip(services, trip.drives, strict=True)]
    empty = {leg: services[leg] for leg in trip.empty_legs()} | {len(gaps): 0.0}
    times, schedulable = cheapest_times_with_breaks(
        [depot, *slots, depot], gaps, list(_leads(instance, trip)), trip.terms.breaks, empty
    )
    halts = [replace(halt, time=time) for halt, time in zip(trip.halts, times[1:-1], strict=True)]
    return replace(trip, halts=halts, schedulable=schedulable)


def _leads(instance: Instance, trip: Trip) -> Iterator[Lead]:
    for pickup, delivery in trip.rides():
        halt = trip.halts[pickup]
        if (limit := instance.ride_limit(halt.request)) is not None:
            yield Lead(pickup + 1, delivery + 1, halt.call.service + limit)
    if trip.terms.max_duration is not None:
        yield Lead(0, len(trip.halts) + 1, trip.terms.max_duration)
