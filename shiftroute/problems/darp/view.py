"""A dial-a-ride plan as people see it: each vehicle's timetable."""

from collections.abc import Callable
from itertools import accumulate

from shiftroute.problems.darp.instance import Instance, Request
from shiftroute.problems.darp.plan import Plan
from shiftroute.problems.darp.trips import Trip, trips_of
from shiftroute.problems.planning.view import (
    Bar,
    Cover,
    Kind,
    Lane,
    Load,
    Timeline,
    Uncovered,
    View,
    clock_span,
    counted,
    drive,
    listed,
    supply_over_a_day,
)


def view(instance: Instance, plan: Plan) -> View:
    trips, seats = trips_of(instance, plan), instance.fleet.seats
    served = {trip.halts[pickup].request.id for trip in trips for pickup, _ in trip.rides()}
    left_out = [_uncovered(request) for request in instance.requests if request.id not in served]
    on_board = [
        Load(trip.halts[pickup].time, trip.halts[delivery].time, trip.halts[pickup].request.load)
        for trip in trips
        for pickup, delivery in trip.rides()
        if trip.halts[pickup].time <= trip.halts[delivery].time
    ]
    on_the_road = [Load(trip.leaves, max(trip.leaves, trip.returns), seats or 0) for trip in trips]
    return View(
        Cover("rides", len(instance.requests), len(left_out), left_out),
        supply_over_a_day("Seats on the road, and passengers", on_board, [], on_the_road) if seats else [],
        [Timeline("Vehicle", [lane_of(instance, trip, "Vehicle") for trip in trips])],
        places=instance.places,
    )


def lane_of(instance: Instance, trip: Trip, noun: str, passenger: Callable[[str], str] = str) -> Lane:
    """`passenger` names whoever rides, given a request's id."""
    fleet, bars = instance.fleet, []
    loads = accumulate(halt.boarding for halt in trip.halts)
    for halt, minutes, on_board in zip(trip.halts, trip.drives, loads, strict=False):
        waits = instance.waiting_rate(halt.call) and halt.waited >= 0.05
        detail = listed(f"{on_board} on board", f"waits {halt.waited:.1f} min" if waits else "")
        where, who = halt.call.place, passenger(halt.request.id)
        bars += drive(halt.time - minutes, minutes, where)
        kind: Kind = "pickup" if halt.action == "pickup" else "delivery"
        bars.append(
            Bar(halt.time, halt.time + halt.call.service, kind, who, where, detail, notes=halt.request.notes)
        )
    route = [fleet.depot, *(halt.call.place for halt in trip.halts), fleet.end or fleet.depot]
    bars += drive(trip.returns - trip.drives[-1], trip.drives[-1], route[-1])
    summary = f"{counted(len(trip.halts) // 2, 'ride')}, {sum(trip.drives):.0f} min of driving"
    return Lane(f"{noun} {trip.number}", bars, summary, route=route)


def _uncovered(request: Request) -> Uncovered:
    window = request.pickup.window or request.delivery.window
    detail = (
        f"{counted(request.load, 'passenger') if request.load else 'a parcel'} to {request.delivery.place}"
    )
    return Uncovered(request.id, clock_span(*window) if window else "any time", detail, request.pickup.place)
