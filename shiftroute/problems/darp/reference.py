"""Puts the reference plan into the arrays: pinned times become windows, and links become costs on arcs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Floats
from shiftroute.problems.darp.arrays import EPSILON, SLACK, InstanceArrays, Route
from shiftroute.problems.darp.fleet_arrays import requiring
from shiftroute.problems.darp.naming import rests_on
from shiftroute.problems.darp.reference_links import NO_NODE, ReferenceLinks, whole_requests
from shiftroute.problems.planning.reference_plan import PINS_CLASH, ROUNDING, Bookings, ReferencePlan
from shiftroute.problems.schema.clock import moment

MOST_PLAY = 0.99 * ROUNDING


def busy_until(reference: ReferencePlan[Any] | None) -> float:
    """The last time that the pins name, which routes must be able to reach where no window closes."""
    return (
        max([0.0, reference.now, *(reference.bookings[key].start for key in reference.pinned)])
        if reference
        else 0.0
    )


def with_reference(arrays: InstanceArrays, reference_plan: ReferencePlan[Any]) -> InstanceArrays:
    reference = _reference_links(arrays, reference_plan)
    time, pinned, play = reference.time, reference.pinned, _play(arrays, reference, reference_plan.bookings)
    # A stop that was a rounding error before `now` is not pinned, and may stay there.
    from_now = np.maximum(np.fmin(reference_plan.now, time) - play, reference_plan.now - MOST_PLAY)
    from_now[arrays.start :] = -np.inf
    earliest = np.maximum(arrays.opens, np.where(pinned, time - play, from_now))
    latest = np.minimum(arrays.closes, np.where(pinned, time + play, np.inf))
    # To decline a request that was booked is to change both its stops.
    penalty = arrays.penalty + reference.change_cost[: arrays.start].reshape(2, -1).sum(axis=0)
    penalty = requiring(
        penalty, arrays.tie, pinned[: arrays.requests] | pinned[arrays.requests : arrays.start]
    )
    return replace(arrays, reference=reference, earliest=earliest, latest=latest, penalty=penalty).tightened()


def booked_routes(arrays: InstanceArrays, bookings: Bookings) -> list[Route]:
    """Unlike the reference plan itself, its bookings still have the routes of vehicles that are gone."""
    pickups, routes = {name: node for node, name in enumerate(arrays.ids)}, dict[str, list[int]]()
    for (name, action), booking in bookings.items():
        node = pickups[str(name)] + arrays.requests * (action == "delivery")
        routes.setdefault(booking.names["vehicle"], []).append(node)
    return whole_requests(list(map(tuple, routes.values())), arrays.requests)


def _reference_links(arrays: InstanceArrays, reference_plan: ReferencePlan[Any]) -> ReferenceLinks:
    keys = [(name, action) for action in ("pickup", "delivery") for name in arrays.ids]
    nodes: dict[Any, int] = {key: node for node, key in enumerate(keys)}
    numbers = {name: number for number, name in enumerate(arrays.vehicle_names, 1)}
    reference = ReferenceLinks.blank(arrays.nodes, reference_plan.now)
    for key, booking in reference_plan.bookings.items():
        node, name = nodes[key], booking.names["vehicle"]
        number = numbers.setdefault(name, len(numbers) + 1) if numbers else int(name)
        reference.leads[node], reference.change_cost[node] = (
            booking.follows is None,
            reference_plan.change_cost,
        )
        reference.follows[node] = nodes[booking.follows] if booking.follows else _start_of(arrays, number)
        reference.held[node], reference.pinned[node] = (
            reference_plan.holds_value(key),
            key in reference_plan.pinned,
        )
        reference.time[node], reference.vehicle[node] = booking.start, number
    firsts = np.flatnonzero(reference.leads)
    # A plan by hand may give a vehicle two routes, and only one of them can stay first on it.
    reference.follows[np.delete(firsts, np.unique(reference.vehicle[firsts], return_index=True)[1])] = NO_NODE
    return reference


def _start_of(arrays: InstanceArrays, vehicle: int) -> int:
    """NO_NODE if the vehicle is gone."""
    if not arrays.vehicle_names:
        return arrays.start
    return (
        arrays.start + 2 * arrays.type_of_vehicle[vehicle] if vehicle in arrays.type_of_vehicle else NO_NODE
    )


def _play(arrays: InstanceArrays, reference: ReferenceLinks, bookings: Bookings) -> Floats:
    """By node: how far a pin lets its time move. That is nothing, unless its route's times were rounded."""
    stops = np.flatnonzero(reference.vehicle)
    with np.errstate(invalid="ignore"):  # a missing leg under no limit gives NaN, which is no rounding
        excess = np.array(list(_excesses(arrays, reference)))[:, stops]
    rounding = np.where((excess > 0) & (excess <= ROUNDING), excess, 0.0).sum(axis=0)
    by_vehicle = np.bincount(reference.vehicle[stops], rounding, minlength=1)
    for route in booked_routes(arrays, bookings) if any(each.breaks for each in arrays.types) else ():
        kind = arrays.type_of_vehicle.get(vehicle := int(reference.vehicle[route[0]]), 0)
        exactly, roughly = (
            rests_on(arrays, route, kind, reference.time, each) for each in (EPSILON, ROUNDING)
        )
        by_vehicle[vehicle] += MOST_PLAY * (exactly is None and roughly is not None)
    return np.minimum(by_vehicle, MOST_PLAY)[reference.vehicle]


def _excesses(arrays: InstanceArrays, reference: ReferenceLinks) -> Iterator[Floats]:
    """For each rule about times, and by node: the minutes by which the reference plan passed it."""
    nodes, time, vehicle, count = np.arange(arrays.nodes), reference.time, reference.vehicle, arrays.requests
    first, kinds = reference.leads, np.array([arrays.type_of_vehicle.get(n, 0) for n in vehicle.tolist()])
    starts = arrays.starts[kinds]
    yield np.maximum(arrays.opens - time, time - arrays.closes)
    ready = np.where(first, arrays.opens[starts], time[reference.follows])
    drive_in = arrays.gap(reference.follows, nodes)
    yield ready + drive_in - time
    yield np.r_[time[count : 2 * count] - time[:count] - arrays.lead, np.zeros(arrays.nodes - count)]
    back = time + arrays.gap(nodes, starts + 1)
    yield back - arrays.closes[starts + 1]
    left = np.bincount(vehicle[first], (time - drive_in)[first], minlength=vehicle.max() + 1)
    yield back - left[vehicle] - np.array([each.duration for each in arrays.types])[kinds]


def clashes(arrays: InstanceArrays) -> list[str]:
    """Proofs, in the user's words, that no plan keeps the pins. There may be none though no plan does."""
    if (reference := arrays.reference) is None or not reference.has_pins:
        return []
    reasons = [*_closed_windows(arrays, reference), *_lost_vehicles(arrays, reference)]
    reasons = reasons or [*_rides_that_do_not_fit(arrays, reference.now)]
    reasons = reasons or [*_broken_links(arrays, reference), *_too_many_vehicles(arrays, reference)]
    return [f"{PINS_CLASH}: {reason}" for reason in reasons]


def _closed_windows(arrays: InstanceArrays, reference: ReferenceLinks) -> Iterator[str]:
    opens, closes, time = arrays.opens, arrays.closes, reference.time
    outside = (time < opens - ROUNDING) | (time > closes + ROUNDING)
    for node in np.flatnonzero(reference.pinned & outside).tolist():
        window = f"{moment(opens[node])} to {moment(closes[node])}"
        yield f"{_stop(arrays, node)} is pinned to {moment(time[node])}, and its window is {window}"
    past = (~reference.pinned & (closes < reference.now - ROUNDING))[: arrays.start]
    for node in np.flatnonzero(past & np.tile(~arrays.optional, 2)).tolist():
        yield f"{_stop(arrays, node)} is still to come, and its window closed at {moment(closes[node])}"


def _lost_vehicles(arrays: InstanceArrays, reference: ReferenceLinks) -> Iterator[str]:
    for node in np.flatnonzero(reference.held & reference.leads & (reference.follows == NO_NODE)).tolist():
        yield f"{_stop(arrays, node)} is pinned to a vehicle that the instance lacks"


def _rides_that_do_not_fit(arrays: InstanceArrays, now: float) -> Iterator[str]:
    shut = (arrays.earliest > arrays.latest + SLACK)[: arrays.start].reshape(2, -1).any(axis=0)
    given = "the pinned times" + (f", with nothing new before {moment(now)}" if now > 0 else "")
    for request in np.flatnonzero(shut & ~arrays.optional):
        yield f"request {quote(arrays.ids[request])} cannot be served, even alone, given {given}"


def _broken_links(arrays: InstanceArrays, reference: ReferenceLinks) -> Iterator[str]:
    heads = np.flatnonzero(reference.held)
    tails = reference.follows[heads]
    arrival = arrays.earliest[tails] + arrays.gap(tails, heads)
    late = arrival > arrays.latest[heads] + SLACK
    for head, there in zip(heads[late], arrival[late], strict=True):
        pinned = f"{_stop(arrays, head)} is pinned to {moment(reference.time[head])}"
        why = "has no route there" if there == np.inf else f"cannot be there before {moment(there)}"
        yield f"{pinned}, and its vehicle {why}"
    following = dict(zip(tails.tolist(), heads.tolist(), strict=True))
    for node in heads[tails >= arrays.start].tolist():
        on_board, limit = 0, arrays.types[(reference.follows[node] - arrays.start) // 2].seats
        while node != NO_NODE and (on_board := on_board + arrays.boarding[node]) <= limit:
            node = following.get(node, NO_NODE)
        if node != NO_NODE:
            yield f"{on_board} are on board after {_stop(arrays, node)}, and there are {limit:g} seats"


def _too_many_vehicles(arrays: InstanceArrays, reference: ReferenceLinks) -> Iterator[str]:
    if (begun := np.sum(reference.held & reference.leads)) > arrays.limits.vehicles:
        yield f"they hold the first stops of {begun} routes, and the fleet has only {arrays.limits.vehicles}"


def _stop(arrays: InstanceArrays, node: int) -> str:
    action = "pickup" if node < arrays.requests else "delivery"
    return f"the {action} of {quote(arrays.ids[node % arrays.requests])}"
