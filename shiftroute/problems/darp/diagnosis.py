"""Proofs that a request cannot be served in any plan, and advice for a day without a plan."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp.arrays import EPSILON, InstanceArrays
from shiftroute.problems.darp.breaks import BreakRule
from shiftroute.problems.explanation.insertion_filter import Obstacle
from shiftroute.problems.explanation.reach import arrivals, no_route
from shiftroute.problems.planning.reference_plan import PINS_CLASH
from shiftroute.problems.schema.clock import DAY, format_clock, moment

# Requests times legs: how many ways through other requests' stops are worked out, in about half a second.
_MOST_LEGS_SEARCHED = 10_000_000
_MOST_NAMED = 3
PARTIAL_PLAN = 'for the best partial plan, set "optional" to true, in the JSON file or the sheet "settings"'


def impossible_requests(arrays: InstanceArrays) -> list[str]:
    """Of those that must be served."""
    sizes = np.bincount(arrays.tie)[arrays.tie]
    return [
        f"request {quote(arrays.ids[request])} cannot be served, even alone: {obstacle.message}"
        + "; it is mandatory, or tied to a request that is" * bool(sizes[request] > 1)
        for request, obstacle in obstacles(arrays).items()
        if not arrays.optional[request]
    ]


def obstacles(arrays: InstanceArrays) -> dict[int, Obstacle]:
    """Travel is taken at its quickest, so no company on the way could help either."""
    return _on_every_type(arrays, _obstacles_in_company)


def obstacles_alone(arrays: InstanceArrays) -> dict[int, Obstacle]:
    """For requests that a vehicle of their own is proven unable to serve. With company, it still may."""
    return _on_every_type(arrays, _obstacles_alone)


def _on_every_type(
    arrays: InstanceArrays, find: Callable[[InstanceArrays, list[int]], dict[int, Obstacle]]
) -> dict[int, Obstacle]:
    """Of the types that have the room and the equipment, the first gives the words."""
    found, is_stopped = dict[int, Obstacle](), np.ones(arrays.requests, dtype=bool)
    for kind, each in enumerate(arrays.types):
        if not (candidates := np.flatnonzero(is_stopped & arrays.carries[kind]).tolist()):
            continue
        own = find(arrays.of_type(kind), candidates)
        is_stopped[candidates] = [request in own for request in candidates]
        if len(arrays.types) > 1:
            lead_in = f"no vehicle manages it; for {quote(arrays.vehicle_names[each.numbers[0] - 1])}, "
            own = {request: why._replace(message=lead_in + why.message) for request, why in own.items()}
        found = own | found
    return {
        request: found.get(request) or Obstacle("availability", arrays.lacks.get(arrays.ids[request], ""))
        for request in np.flatnonzero(is_stopped).tolist()
    }


def _obstacles_in_company(arrays: InstanceArrays, requests: list[int]) -> dict[int, Obstacle]:
    found = _obstacles(arrays, requests, *arrays.least_gaps_alone())
    if arrays.direct_is_quickest:
        return found
    most = max(1, _MOST_LEGS_SEARCHED // (int(arrays.place.max()) + 1) ** 2)
    for request in list(_obstacles_alone(arrays, requests))[:most]:
        if obstacle := _obstacle(arrays, request, *_gaps_by_way_of_others(arrays, request)):
            found[request] = obstacle
    return found


def _obstacles_alone(arrays: InstanceArrays, requests: list[int]) -> dict[int, Obstacle]:
    pickups, start = np.arange(arrays.requests), np.full(arrays.requests, arrays.start)
    nodes = start, pickups, pickups + arrays.requests, start + 1
    return _obstacles(arrays, requests, *map(arrays.gap, nodes, nodes[1:]))


def no_plan(arrays: InstanceArrays, source: str) -> str:
    """What to say once `source` has proven that there is none."""
    vehicles = arrays.limits.vehicles
    fleet = f" with {vehicles} vehicle{'s' * (vehicles > 1)}" * (vehicles < arrays.requests)
    which = f"{PINS_CLASH}: no plan that keeps them" if arrays.has_pins else "no plan"
    kind = "mandatory request" if arrays.optional.any() else "request"
    fact = f"{which} serves every {kind}{fleet}, as the {source} proves"
    return "; ".join(
        [
            fact,
            *_remedies(arrays, np.flatnonzero(~arrays.optional).tolist()),
            *_partial_plan(arrays, range(arrays.requests)),
        ]
    )


def attempt_remarks(arrays: InstanceArrays, left_out: Sequence[int], unpinned: Sequence[int]) -> list[str]:
    """What a search's best attempt lacks. It is true whether or not a plan exists."""
    fault = "found no place for" if left_out else "could not keep the pins of"
    names = some([quote(arrays.ids[request]) for request in left_out or unpinned])
    remedies = [*_remedies(arrays, left_out), *_partial_plan(arrays, left_out)] if left_out else []
    return ["; ".join([f"the best attempt {fault} {names}", *remedies])] if names else []


def tied_to_pins(arrays: InstanceArrays, requests: Sequence[int]) -> list[str]:
    """Advice about those of these requests that are not begun, but are tied to one that is pinned."""
    if arrays.reference is None:
        return []
    pinned = (
        arrays.reference.pinned[: arrays.requests] | arrays.reference.pinned[arrays.requests : arrays.start]
    )
    is_bound = np.isin(arrays.tie, arrays.tie[pinned]) & ~pinned
    if not (names := [quote(arrays.ids[request]) for request in requests if is_bound[request]]):
        return []
    return [f"a tie to a pinned request makes {some(names)} mandatory: remove it to let them be declined"]


def _partial_plan(arrays: InstanceArrays, requests: Sequence[int]) -> list[str]:
    if ties := tied_to_pins(arrays, requests):
        return ties
    return [
        "for the best partial plan, make more requests optional" if arrays.optional.any() else PARTIAL_PLAN
    ]


def _remedies(arrays: InstanceArrays, requests: Sequence[int]) -> list[str]:
    """More vehicles are sure to help only if each request could have its own."""
    alone = {request: why for request, why in obstacles_alone(arrays).items() if not arrays.optional[request]}
    if not alone:
        is_limited = any(each.vehicles < arrays.requests for each in arrays.types)
        return ["add vehicles, or loosen the windows or limits"] * is_limited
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


def _obstacles(arrays: InstanceArrays, requests: list[int], *gaps: Floats) -> dict[int, Obstacle]:
    by_request = zip(requests, *(each[requests].tolist() for each in gaps), strict=True)
    return {request: found for request, *own in by_request if (found := _obstacle(arrays, request, *own))}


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
    if ride > lead + EPSILON:
        yield f"the quickest ride takes {ride - boarding:g} minutes, and its limit is {max_ride:g}"
    if (there := opens[arrays.start] + out) > closes[pickup] + EPSILON:
        yield f"no vehicle reaches the pickup before {moment(there)}, {_closing(there, closes[pickup])}"
    if (apart := opens[delivery] - closes[pickup]) > lead + EPSILON:
        yield f"its windows force a ride of {apart - boarding:g} minutes, and its limit is {max_ride:g}"
    if (there := max(max(there, opens[pickup]) + ride, opens[delivery])) > closes[delivery] + EPSILON:
        yield f"it cannot be delivered before {moment(there)}, {_closing(there, closes[delivery])}"
    if (back := there + home) > closes[arrays.end] + EPSILON:
        whose = "its" if arrays.vehicle_names else "the fleet's"
        way = f"the way back from {quote(_place(arrays, delivery))}"
        yield (
            f"{way} takes {home - arrays.service[delivery]:g} minutes, so the vehicle is back at "
            f"{moment(back)}, and {whose} hours end at {moment(closes[arrays.end])}"
        )
    if (lasts := out + max(ride, apart) + home) > limits.duration + EPSILON:
        yield f"its route lasts {lasts:g} minutes, and the limit is {limits.duration:g}"
    for rule in limits.breaks:
        if _rides_through(arrays, pickup, ride, rule):
            yield f"its ride leaves no time for the break that starts by {moment(rule.closes)}"
    if (drives := out + ride + home - boarding - arrays.service[delivery]) > limits.driving + EPSILON:
        yield f"its route drives for {drives:g} minutes, and the limit is {limits.driving:g}"


def _rides_through(arrays: InstanceArrays, pickup: int, ride: float, rule: BreakRule) -> bool:
    """Whether the ride can neither start after the break, nor end before it."""
    delivery, opens, closes = arrays.requests + pickup, arrays.opens, arrays.closes
    done = max(opens[pickup] + ride, opens[delivery]) + arrays.service[delivery]
    latest = min(closes[pickup], closes[delivery] - ride)
    return bool(done > rule.closes + EPSILON and latest < rule.opens + rule.duration - EPSILON)


def _place(arrays: InstanceArrays, node: int) -> str:
    return arrays.place_ids[arrays.place[node]]


def _closing(arrival: float, closes: float) -> str:
    is_a_night = DAY / 2 < arrival - closes <= DAY
    hint = f'; if that is after midnight, write "{format_clock(closes + DAY)}"' * bool(is_a_night)
    return f"and the window closes at {moment(closes)}{hint}"
