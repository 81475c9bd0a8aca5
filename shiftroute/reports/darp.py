"""A dial-a-ride plan as each vehicle's timetable."""

from collections.abc import Iterator
from itertools import accumulate

from shiftroute.problems.darp import Instance, Plan
from shiftroute.problems.darp.trips import Trip, trips_of
from shiftroute.problems.schema.clock import format_clock
from shiftroute.reports.layout import table


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    for trip in trips_of(instance, plan):
        rides = len(trip.halts) // 2
        hours = f"{format_clock(trip.leaves)}-{format_clock(trip.returns)}"
        totals = f"{rides} ride{'s' * (rides > 1)}, {sum(trip.drives):.0f} minutes of driving"
        yield f"Vehicle {trip.number}: {hours}, {totals}, distance {trip.distance:.1f}"
        yield from table(list(_rows(instance, trip)), "<<<<><", indent="  ")
        yield ""


def _rows(instance: Instance, trip: Trip) -> Iterator[tuple[str, ...]]:
    for halt, on_board in zip(trip.halts, accumulate(halt.boarding for halt in trip.halts), strict=True):
        waits = instance.waiting_rate(halt.call) and halt.waited >= 0.05
        what = (halt.action, halt.request.id, halt.call.place, f"{on_board} on board")
        yield format_clock(halt.time), *what, f"waits {halt.waited:.1f} min" if waits else ""
