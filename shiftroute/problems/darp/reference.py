"""Puts a run's anchor into the tables: pinned times become windows, and links become costs on arcs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Floats
from shiftroute.problems.darp.arrays import SLACK, Tables
from shiftroute.problems.darp.reference_links import NO_NODE, Previous
from shiftroute.problems.planning.reference_plan import PINS_CLASH, ROUNDING, Anchor
from shiftroute.problems.schema.clock import moment

_MOST_PLAY = 0.99 * ROUNDING


def busy_until(anchor: Anchor[Any] | None) -> float:
    """The last time that the pins name, which routes must be able to reach where no window closes."""
    return max([0.0, anchor.now, *(anchor.bookings[key].start for key in anchor.pinned)]) if anchor else 0.0


def anchored(tables: Tables, anchor: Anchor[Any]) -> Tables:
    previous = _previous(tables, anchor)
    time, pinned, play = previous.time, previous.pinned, _play(tables, previous)
    # A stop that was a rounding error before `now` is not pinned, and may stay there.
    from_now = np.maximum(np.fmin(anchor.now, time) - play, anchor.now - _MOST_PLAY)
    from_now[tables.start :] = -np.inf
    earliest = np.maximum(tables.opens, np.where(pinned, time - play, from_now))
    latest = np.minimum(tables.closes, np.where(pinned, time + play, np.inf))
    return replace(tables, previous=previous, earliest=earliest, latest=latest).tightened()


def _previous(tables: Tables, anchor: Anchor[Any]) -> Previous:
    keys = [(name, action) for action in ("pickup", "delivery") for name in tables.ids]
    nodes: dict[Any, int] = {key: node for node, key in enumerate(keys)} | {None: tables.start}
    previous = Previous.blank(tables.nodes, anchor.now)
    for key, booking in anchor.bookings.items():
        node = nodes[key]
        previous.follows[node], previous.change_cost[node] = nodes[booking.follows], anchor.change_cost
        previous.held[node], previous.pinned[node] = anchor.holds_value(key), key in anchor.pinned
        previous.time[node], previous.vehicle[node] = booking.start, int(booking.names["vehicle"])
    return previous


def _play(tables: Tables, previous: Previous) -> Floats:
    """By node: how far a pin lets its time move. That is nothing, unless its route's times were rounded."""
    stops = np.flatnonzero(previous.vehicle)
    with np.errstate(invalid="ignore"):  # a missing leg under no limit gives NaN, which is no rounding
        excess = np.array(list(_excesses(tables, previous)))[:, stops]
    rounding = np.where((excess > 0) & (excess <= ROUNDING), excess, 0.0).sum(axis=0)
    by_vehicle = np.bincount(previous.vehicle[stops], rounding, minlength=1)
    return np.minimum(by_vehicle, _MOST_PLAY)[previous.vehicle]


def _excesses(tables: Tables, previous: Previous) -> Iterator[Floats]:
    """For each rule about times, and by node: the minutes by which the previous plan passed it."""
    nodes, time, vehicle, count = np.arange(tables.nodes), previous.time, previous.vehicle, tables.requests
    first = previous.follows == tables.start
    yield np.maximum(tables.opens - time, time - tables.closes)
    ready = np.where(first, tables.opens[tables.start], time[previous.follows])
    drive_in = tables.gap(previous.follows, nodes)
    yield ready + drive_in - time
    yield np.r_[time[count : 2 * count] - time[:count] - tables.lead, np.zeros(count + 2)]
    back = time + tables.gap(nodes, np.full_like(nodes, tables.end))
    yield back - tables.closes[tables.end]
    left = np.bincount(vehicle[first], (time - drive_in)[first], minlength=vehicle.max() + 1)
    yield back - left[vehicle] - tables.limits.duration


def clashes(tables: Tables) -> list[str]:
    """Proofs, in the user's words, that no plan keeps the pins. There may be none though no plan does."""
    if (previous := tables.previous) is None or not previous.has_pins:
        return []
    reasons = [*_closed_windows(tables, previous)] or [*_rides_that_do_not_fit(tables, previous.now)]
    reasons = reasons or [*_broken_links(tables, previous), *_too_many_vehicles(tables, previous)]
    return [f"{PINS_CLASH}: {reason}" for reason in reasons]


def _closed_windows(tables: Tables, previous: Previous) -> Iterator[str]:
    opens, closes, time = tables.opens, tables.closes, previous.time
    outside = (time < opens - ROUNDING) | (time > closes + ROUNDING)
    for node in np.flatnonzero(previous.pinned & outside).tolist():
        window = f"{moment(opens[node])} to {moment(closes[node])}"
        yield f"{_stop(tables, node)} is pinned to {moment(time[node])}, and its window is {window}"
    for node in np.flatnonzero(
        (~previous.pinned & (closes < previous.now - ROUNDING))[: tables.start]
    ).tolist():
        yield f"{_stop(tables, node)} is still to come, and its window closed at {moment(closes[node])}"


def _rides_that_do_not_fit(tables: Tables, now: float) -> Iterator[str]:
    shut = (tables.earliest > tables.latest + SLACK)[: tables.start].reshape(2, -1).any(axis=0)
    given = "the pinned times" + (f", with nothing new before {moment(now)}" if now > 0 else "")
    for request in np.flatnonzero(shut):
        yield f"request {quote(tables.ids[request])} cannot be served, even alone, given {given}"


def _broken_links(tables: Tables, previous: Previous) -> Iterator[str]:
    heads = np.flatnonzero(previous.held)
    tails = previous.follows[heads]
    arrival = tables.earliest[tails] + tables.gap(tails, heads)
    late = arrival > tables.latest[heads] + SLACK
    for head, there in zip(heads[late], arrival[late], strict=True):
        pinned = f"{_stop(tables, head)} is pinned to {moment(previous.time[head])}"
        why = "has no route there" if there == np.inf else f"cannot be there before {moment(there)}"
        yield f"{pinned}, and its vehicle {why}"
    following = dict(zip(tails.tolist(), heads.tolist(), strict=True))
    for node in heads[tails == tables.start].tolist():
        on_board = 0
        while node != NO_NODE and (on_board := on_board + tables.boarding[node]) <= tables.limits.seats:
            node = following.get(node, NO_NODE)
        if node != NO_NODE:
            seats = f"{tables.limits.seats:g} seats"
            yield f"{on_board} are on board after {_stop(tables, node)}, and there are {seats}"


def _too_many_vehicles(tables: Tables, previous: Previous) -> Iterator[str]:
    if (begun := np.sum(previous.held & (previous.follows == tables.start))) > tables.limits.vehicles:
        yield f"they hold the first stops of {begun} routes, and the fleet has only {tables.limits.vehicles}"


def _stop(tables: Tables, node: int) -> str:
    action = "pickup" if node < tables.requests else "delivery"
    return f"the {action} of {quote(tables.ids[node % tables.requests])}"
