"""Proofs that a request cannot be served in any plan, and advice for a day without a plan."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp.arrays import EPSILON, InstanceArrays
from shiftroute.problems.explanation.insertion_filter import Obstacle
from shiftroute.problems.explanation.reach import arrivals, no_route
from shiftroute.problems.planning.reference_plan import PINS_CLASH
from shiftroute.problems.schema.clock import DAY, format_clock, moment

# Requests times legs: how many ways through other requests' stops are worked out, in about half a second.
_MOST_LEGS_SEARCHED = 10_000_000
_MOST_NAMED = 3


def impossible_requests(arrays: InstanceArrays) -> list[str]:
    return [
        f"request {quote(arrays.ids[request])} cannot be served, even alone: {obstacle.message}"
        for request, obstacle in obstacles(arrays).items()
    ]


def obstacles(arrays: InstanceArrays) -> dict[int, Obstacle]:
    """Travel is taken at its quickest, so no company on the way could help either."""
    found = _obstacles(arrays, *arrays.least_gaps_alone())
    if arrays.direct_is_quickest:
        return found
    most = max(1, _MOST_LEGS_SEARCHED // (int(arrays.place.max()) + 1) ** 2)
    for request in list(obstacles_alone(arrays))[:most]:
        if obstacle := _obstacle(arrays, request, *_gaps_by_way_of_others(arrays, request)):
            found[request] = obstacle
    return dict(sorted(found.items()))


def obstacles_alone(arrays: InstanceArrays) -> dict[int, Obstacle]:
    """For exactly those requests that a vehicle of their own cannot serve. With company, it still may."""
    pickups, start = np.arange(arrays.requests), np.full(arrays.requests, arrays.start)
    nodes = start, pickups, pickups + arrays.requests, start + 1
    return _obstacles(arrays, *map(arrays.gap, nodes, nodes[1:]))


def no_plan(arrays: InstanceArrays, source: str) -> str:
    """What to say once `source` has proven that there is none."""
    vehicles = arrays.limits.vehicles
    fleet = f" with {vehicles} vehicle{'s' * (vehicles > 1)}" * (vehicles < arrays.requests)
    which = f"{PINS_CLASH}: no plan that keeps them" if arrays.has_pins else "no plan"
    fact = f"{which} serves every request{fleet}, as the {source} proves"
    return "; ".join([fact, *_remedies(arrays, range(arrays.requests))])


def attempt_remarks(arrays: InstanceArrays, left_out: Sequence[int], unpinned: Sequence[int]) -> list[str]:
    """What a search's best attempt lacks. It is true whether or not a plan exists."""
    fault = "found no place for" if left_out else "could not keep the pins of"
    names = some([quote(arrays.ids[request]) for request in left_out or unpinned])
    return [
        "; ".join([f"the best attempt {fault} {names}", *(_remedies(arrays, left_out) if left_out else ())])
    ]


def _remedies(arrays: InstanceArrays, requests: Sequence[int]) -> list[str]:
    """More vehicles are sure to help only if each request could have its own."""
    if not (alone := obstacles_alone(arrays)):
        return ["add vehicles, or loosen the windows or limits"] * (arrays.limits.vehicles < arrays.requests)
    return [
        f"on its own, request {quote(arrays.ids[request])} cannot be served: {alone[request].message}"
        for request in [each for each in requests if each in alone][:_MOST_NAMED]
    ]


def _gaps_by_way_of_others(arrays: InstanceArrays, request: int) -> tuple[float, float, float]:
    """As `least_gaps_alone`, but through other requests' stops only: first a pickup, and last a delivery."""
    everywhere = np.arange(arrays.place.max() + 1)
    minutes = arrays.roads.minutes(everywhere, everywhere)
    ends = arrays.place[: arrays.start].reshape(2, -1)
    pickups, deliveries = (np.isin(everywhere, np.delete(places, request)) for places in ends)
    (on, off), stops = ends[:, request], pickups | deliveries

    def least(legs: Floats, origin: int, first_stops: Flags, destination: int) -> float:
        by_stops = arrivals(legs, np.where(first_stops, legs[origin], np.inf), stops)
        return float(min(legs[origin, destination], by_stops[destination]))

    return (
        least(minutes, arrays.place[arrays.start], pickups, on),
        arrays.service[request] + least(minutes, on, stops, off),
        arrays.service[arrays.requests + request]
        + least(minutes.T, arrays.place[arrays.end], deliveries, off),
    )


def _obstacles(arrays: InstanceArrays, *gaps: Floats) -> dict[int, Obstacle]:
    by_request = enumerate(zip(*(each.tolist() for each in gaps), strict=True))
    return {request: found for request, own in by_request if (found := _obstacle(arrays, request, *own))}


def _obstacle(arrays: InstanceArrays, request: int, out: float, ride: float, home: float) -> Obstacle | None:
    nodes = arrays.start, request, arrays.requests + request, arrays.end
    for leg, minutes in enumerate((out, ride, home)):
        if minutes == math.inf:
            origin, destination = ([_place(arrays, node)] for node in nodes[leg : leg + 2])
            return Obstacle("unreachable", f"it is unreachable, as {no_route(origin, destination)}")
    reason = next(_broken_limits(arrays, request, out, ride, home), None)
    return Obstacle("availability", reason) if reason else None


def _broken_limits(
    arrays: InstanceArrays, pickup: int, out: float, ride: float, home: float
) -> Iterator[str]:
    delivery, limits, opens, closes = arrays.requests + pickup, arrays.limits, arrays.opens, arrays.closes
    boarding, lead = arrays.service[pickup], arrays.lead[pickup]
    max_ride = lead - boarding
    if arrays.boarding[pickup] > limits.seats:
        yield f"it needs {arrays.boarding[pickup]} seats, and a vehicle has {limits.seats:g}"
    if ride > lead + EPSILON:
        yield f"the quickest ride takes {ride - boarding:g} minutes, and its limit is {max_ride:g}"
    if (there := opens[arrays.start] + out) > closes[pickup] + EPSILON:
        yield f"no vehicle reaches the pickup before {moment(there)}, {_closing(there, closes[pickup])}"
    if (apart := opens[delivery] - closes[pickup]) > lead + EPSILON:
        yield f"its windows force a ride of {apart - boarding:g} minutes, and its limit is {max_ride:g}"
    if (there := max(max(there, opens[pickup]) + ride, opens[delivery])) > closes[delivery] + EPSILON:
        yield f"it cannot be delivered before {moment(there)}, {_closing(there, closes[delivery])}"
    if (back := there + home) > closes[arrays.end] + EPSILON:
        way = f"the way back from {quote(_place(arrays, delivery))}"
        yield (
            f"{way} takes {home - arrays.service[delivery]:g} minutes, so the vehicle is back at "
            f"{moment(back)}, and the fleet's hours end at {moment(closes[arrays.end])}"
        )
    if (lasts := out + max(ride, apart) + home) > limits.duration + EPSILON:
        yield f"its route lasts {lasts:g} minutes, and the limit is {limits.duration:g}"
    if (drives := out + ride + home - boarding - arrays.service[delivery]) > limits.driving + EPSILON:
        yield f"its route drives for {drives:g} minutes, and the limit is {limits.driving:g}"


def _place(arrays: InstanceArrays, node: int) -> str:
    return arrays.place_ids[arrays.place[node]]


def _closing(arrival: float, closes: float) -> str:
    is_a_night = DAY / 2 < arrival - closes <= DAY
    hint = f'; if that is after midnight, write "{format_clock(closes + DAY)}"' * bool(is_a_night)
    return f"and the window closes at {moment(closes)}{hint}"
