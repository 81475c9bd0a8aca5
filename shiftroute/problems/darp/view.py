"""A dial-a-ride plan as people see it: each vehicle's timetable."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise

from shiftroute.problems.darp.breaks import Rest
from shiftroute.problems.darp.checker import left_out
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import ON_DUTY, SEAT, Request
from shiftroute.problems.darp.plan import Plan
from shiftroute.problems.darp.trips import ROUNDING, TimedStop, Trip, trips_of
from shiftroute.problems.darp.vehicles import Terms
from shiftroute.problems.planning.view import (
    Bar,
    Cover,
    Interval,
    Kind,
    Lane,
    Load,
    Supply,
    Timeline,
    Uncovered,
    View,
    clock_span,
    counted,
    drive,
    listed,
    supply_over_a_day,
)
from shiftroute.problems.travel.atlas import Atlas


def view(instance: Instance, plan: Plan) -> View:
    trips = trips_of(instance, plan)
    served = {trip.halts[pickup].request.id for trip in trips for pickup, _ in trip.rides()}
    declined = {request.id: request for request in declined_by(instance, trips)}
    unserved = [uncovered(each, each.id in declined) for each in instance.requests if each.id not in served]
    busy = {trip.vehicle for trip in trips}
    idle = (
        Lane(name, (), hours=_hours(own)) for name, own in instance.named_vehicles.items() if name not in busy
    )
    return View(
        Cover("rides", len(instance.requests), len(unserved), unserved),
        _supply(instance, trips, list(declined.values())),
        [Timeline("Vehicle", [*(lane_of(instance, trip, "Vehicle") for trip in trips), *idle])],
        places=instance.places,
    )


def declined_by(instance: Instance, trips: list[Trip]) -> list[Request]:
    return [request for request in left_out(instance, trips) if instance.is_optional(request)]


def lane_of(instance: Instance, trip: Trip, noun: str, passenger: Callable[[str], str] = str) -> Lane:
    """`passenger` names whoever rides, given a request's id."""
    bars, loads = list[Bar](), accumulate(halt.boarding for halt in trip.halts)
    *legs, way_home = legs_of(trip)
    for halt, leg, on_board in zip(trip.halts, legs, loads, strict=True):
        detail = listed(f"{on_board} on board", remarks_on(instance, halt))
        where, who = halt.call.place, passenger(halt.request.id)
        kind: Kind = "pickup" if halt.action == "pickup" else "delivery"
        bars += [*leg, Bar(halt.time, halt.done, kind, who, where, detail, notes=halt.request.notes)]
    totals = f"{counted(len(trip.halts) // 2, 'ride')}, {sum(trip.drives):.0f} min of driving"
    out = f"out {clock_span(trip.leaves, trip.returns)}" if trip.vehicle else ""
    summary = listed(totals, out, depots_of(trip), "break missed" * (None in trip.breaks))
    hours = _hours(trip.terms) if trip.vehicle else ()
    return Lane(trip.vehicle or f"{noun} {trip.number}", bars + way_home, summary, hours, _places(trip))


def remarks_on(instance: Instance, halt: TimedStop) -> str:
    waits = instance.waiting_rate(halt.call) and halt.waited >= 0.05
    return listed(_needs(halt.request), f"waits {halt.waited:.1f} min" if waits else "")


def depots_of(trip: Trip) -> str:
    """Empty unless vehicles are named, as all then have the same."""
    depot, end = trip.terms.depot, trip.terms.end
    return f"from {depot}" + f" to {end}" * (end != depot) if trip.vehicle else ""


def legs_of(trip: Trip) -> Iterator[list[Bar]]:
    """The drives and breaks before each stop, and last those on the way home."""
    arrivals = [*(halt.time for halt in trip.halts), trip.returns]
    departures = [trip.leaves, *(halt.done for halt in trip.halts)]
    rests = [(sum(halt.time <= rest.start + ROUNDING for halt in trip.halts), rest) for rest in trip.rests]
    for leg, ends in enumerate(pairwise(_places(trip))):
        own = sorted(rest for at, rest in rests if at == leg)
        yield _leg(ends, (departures[leg], arrivals[leg]), trip.drives[leg], own)


def _leg(ends: tuple[str, str], span: Interval, minutes: float, rests: Sequence[Rest]) -> list[Bar]:
    """The drive is drawn as late as it can be, and is split by a break only if it fits on neither side."""
    (origin, destination), (free, due) = ends, span
    bars, left = list[Bar](), minutes
    for rest in reversed(rests):
        after = min(left, max(0.0, due - rest.end))
        if after < ROUNDING or (after < left - ROUNDING and left <= rests[0].start - free + ROUNDING):
            after = 0.0
        left = left - after if left - after > ROUNDING else 0.0
        place = origin if not left else destination if left == minutes else ""
        pause = Bar(
            rest.start, rest.end, "break", place=place, detail=f"on the way to {destination}" * (not place)
        )
        bars, due = [pause, *drive(due - after, after, destination), *bars], min(due, rest.start)
    return drive(due - left, left, destination) + bars


def _places(trip: Trip) -> list[str]:
    return [trip.terms.depot, *(halt.call.place for halt in trip.halts), trip.terms.end]


def _hours(terms: Terms) -> list[Interval]:
    return [terms.hours] if terms.hours else []


def _needs(request: Request) -> str:
    """As in "2 x wheelchair, needs lift". Seats go without saying."""
    spaces = (f"{n} x {kind}" if n > 1 else kind for kind, n in request.demand.items() if kind != SEAT)
    equipment = " and ".join(label for label in request.equipment if label != ON_DUTY)
    return listed(*spaces, equipment and f"needs {equipment}")


def uncovered(request: Request, is_declined: bool) -> Uncovered:
    window = request.pickup.window or request.delivery.window
    who = counted(request.passengers, "passenger") if request.passengers else "a parcel"
    detail = listed(f"{who} to {request.delivery.place}", _needs(request))
    if is_declined:
        detail = f"declined, priority {request.priority:g}: {detail}"
    return Uncovered(request.id, clock_span(*window) if window else "any time", detail, request.pickup.place)


def _supply(instance: Instance, trips: list[Trip], declined: list[Request]) -> list[Supply]:
    """A vehicle offers the spaces of its largest layout, except during its breaks."""
    if any(math.isinf(terms.capacity) for terms in instance.vehicle_types):
        return []
    on_board = [
        Load(trip.halts[pickup].time, trip.halts[delivery].time, trip.halts[pickup].request.passengers)
        for trip in trips
        for pickup, delivery in trip.rides()
        if trip.halts[pickup].time <= trip.halts[delivery].time
    ]
    offered = [Load(trip.leaves, max(trip.leaves, trip.returns), trip.terms.capacity) for trip in trips]
    offered += [Load(rest.start, rest.end, -trip.terms.capacity) for trip in trips for rest in trip.rests]
    title = f"{'Spaces' if instance.spaces else 'Seats'} on the road, and passengers"
    return supply_over_a_day(title, on_board, list(_direct_rides(instance, declined)), offered)


def _direct_rides(instance: Instance, requests: list[Request]) -> Iterator[Load]:
    """Each is spread over its window. One without a window has no place on a chart of the day."""
    atlas = Atlas(instance.places, instance.travel)
    for request in requests:
        minutes = request.pickup.service + atlas.minutes(request.pickup.place, request.delivery.place)
        if window := request.pickup.window or request.delivery.window:
            lead = 0.0 if request.pickup.window else min(minutes, window[0])
            start, end, share = Load.spread((window[0] - lead, window[1] - lead), minutes)
            yield Load(start, end, share * request.passengers)
