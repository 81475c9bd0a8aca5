"""A dial-a-ride plan as each vehicle's timetable."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from shiftroute.errors import some
from shiftroute.problems.darp import Instance, Plan, Request
from shiftroute.problems.darp.trips import Trip, trips_of
from shiftroute.problems.darp.view import declined_by, depots_of, legs_of, remarks_on, uncovered
from shiftroute.problems.planning.view import Bar, listed
from shiftroute.problems.schema.clock import format_clock
from shiftroute.reports.layout import table


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    trips = trips_of(instance, plan)
    for trip in trips:
        rides = len(trip.halts) // 2
        hours = f"{format_clock(trip.leaves)}-{format_clock(trip.returns)}"
        totals = f"{rides} ride{'s' * (rides > 1)}, {sum(trip.drives):.0f} minutes of driving"
        about = listed(hours, depots_of(trip), totals, f"distance {trip.distance:.1f}")
        yield f"{trip.vehicle or f'Vehicle {trip.number}'}: {about}"
        yield from table(list(_rows(instance, trip)), "<<<<><", indent="  ")
        yield ""
    busy = {trip.vehicle for trip in trips}
    if idle := [name for name in instance.named_vehicles if name not in busy]:
        yield from (f"Idle: {some(idle, most=50)}", "")
    if declined := declined_by(instance, trips):
        yield f"Declined: {len(declined)} of {len(instance.requests)}"
        yield from table(list(map(_declined, declined)), "<<<<<", indent="  ")
        yield ""


def _declined(request: Request) -> tuple[str, ...]:
    name, when, detail, place = uncovered(request, is_declined=False)
    return name, f"priority {request.priority:g}", when, place, detail


def _rows(instance: Instance, trip: Trip) -> Iterator[tuple[str, ...]]:
    *legs, way_home = legs_of(trip)
    loads = accumulate(halt.boarding for halt in trip.halts)
    for halt, leg, on_board in zip(trip.halts, legs, loads, strict=True):
        yield from _breaks(leg)
        what = (halt.action, halt.request.id, halt.call.place, f"{on_board} on board")
        yield format_clock(halt.time), *what, remarks_on(instance, halt)
    yield from _breaks(way_home)


def _breaks(leg: Sequence[Bar]) -> Iterator[tuple[str, ...]]:
    for bar in (bar for bar in leg if bar.kind == "break"):
        yield format_clock(bar.start), "break", f"until {format_clock(bar.end)}", bar.place, "", bar.detail
