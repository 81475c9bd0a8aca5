"""The cheapest route when only a few riders are remembered, by dynamic programming backwards in time.

A remembered rider has to be delivered, in time. When one too many boards, one of them is forgotten and only
counted: whichever makes the rest of the route dearest. A counted rider may leave at any delivery. A real
route is such a route whoever is forgotten, so this is a relaxation.
"""

import math
from typing import NamedTuple

from shiftroute.heuristics.darp.pricing.riders import Riders
from shiftroute.heuristics.darp.pricing.time_network import (
    NONE,
    Found,
    TimeNetwork,
    aversion_to,
    begin_route,
    end_route,
    first_stop,
    priced_arc,
    priced_home,
    time_at,
)
from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.heuristics.jit.lanes import (
    WIDTH,
    Lanes,
    Singles,
    any_lane,
    counting,
    larger,
    load,
    smaller,
    spread,
    store,
    where,
)
from shiftroute.problems.arrays import Floats, Ints

# An arc that is in use in this slot: the row of its head, the slot in which it arrives, and its cost.
LEG = record("row arrives", "cost")


class Tables(NamedTuple):
    """Rows of states. Each array has `WIDTH` numbers to spare at either end."""

    arriving: Singles
    """By stop and slot: the least cost from arriving there on."""
    leaving: Singles
    """By stop: that from leaving it in this slot, or later."""
    deadlines: Singles
    """The last slot in which all that are remembered can still be on board."""
    by_register: Singles
    legs: Records
    rounds: Ints
    """By slot: how many legs in a row may take no whole slot."""


@entry
def sweep(network: TimeNetwork, riders: Riders, tables: Tables, prizes: Floats, first: int, end: int) -> None:
    """Through these slots, the last first."""
    for slot in range(end - 1, first - 1, -1):
        _note_deadlines(network, riders, tables, slot)
        for turn in range(1 + tables.rounds[slot]):
            for node in network.open_stops[network.first_open[slot] : network.first_open[slot + 1]]:
                count = _list_legs(network, tables, node, slot, turn > 0)
                if count or not turn:
                    _leave(network, riders, tables, node, slot, count, turn > 0)
                    _arrive(network, riders, tables, node, slot, _waiting(network, node, slot) - prizes[node])


@helper
def _row(riders: Riders, row: int) -> int:
    return int(WIDTH + row * riders.shape.width)


@helper
def _deadline(network: TimeNetwork, riders: Riders, slot: int, register: int) -> int:
    if register == riders.holder.shape[1]:
        return int(network.setting.slots)
    request = riders.holder[slot, register]
    return NONE if request == NONE else int(network.stops[network.setting.requests + request].last_slot)


@helper
def _least_of(riders: Riders, by_register: Singles, riding: int) -> float:
    least = by_register[riders.members[riding, 0]]
    for place in range(1, riders.shape.memory):
        least = min(least, by_register[riders.members[riding, place]])
    return float(least)


@helper
def _note_deadlines(network: TimeNetwork, riders: Riders, tables: Tables, slot: int) -> None:
    for register in range(len(tables.by_register)):
        tables.by_register[register] = _deadline(network, riders, slot, register)
    for riding in range(len(riders.members)):
        store(tables.deadlines, riding * riders.shape.counts, _least_of(riders, tables.by_register, riding))


@helper
def _waiting(network: TimeNetwork, node: int, slot: int) -> float:
    """The least that its passengers' waiting costs, for a start in this slot."""
    stop = network.stops[node]
    if stop.price > 0:
        return float(stop.price * (max(time_at(network, slot), stop.earliest) - stop.free_at))
    return float(stop.price * (min(time_at(network, slot + 1), stop.latest) - stop.free_at))


@helper
def _list_legs(network: TimeNetwork, tables: Tables, node: int, slot: int, within_slot: bool) -> int:
    """One that has to wait for its head's window was listed for a later slot, unless this is the last."""
    stop, count = network.stops[node], 0
    for arc in network.arcs[stop.first_arc : stop.end_arc]:
        head, arrives = network.stops[arc.head], slot + arc.shift
        if slot == stop.last_slot:
            arrives = max(arrives, head.first_slot)
        if head.first_slot <= arrives <= head.last_slot and (arrives == slot) == within_slot:
            leg, count = tables.legs[count], count + 1
            leg.row, leg.arrives, leg.cost = head.first_row + arrives, arrives, priced_arc(network, arc)
    return count


@helper
def _leave(
    network: TimeNetwork, riders: Riders, tables: Tables, node: int, slot: int, count: int, again: bool
) -> None:
    stop, own, width = network.stops[node], _row(riders, node), riders.shape.width
    # What the row holds stays true of the riders who can be on board until then.
    held_until = slot if again else network.setting.slots + 1 if slot == stop.last_slot else slot + 1
    for state in range(0, width, WIDTH):
        deadline = load(tables.deadlines, state)
        least = where(held_until > deadline, math.inf, load(tables.leaving, own + state))
        for at in range(count if any_lane(deadline > slot - 1) else 0):
            leg = tables.legs[at]
            onward = load(tables.arriving, WIDTH + leg.row * width + state) + leg.cost
            least = smaller(least, where(leg.arrives > deadline, math.inf, onward))
        store(tables.leaving, own + state, least)
    tables.leaving[own] = min(tables.leaving[own], priced_home(network, stop, slot))


@helper
def _arrive(network: TimeNetwork, riders: Riders, tables: Tables, node: int, slot: int, cost: float) -> None:
    """Lanes are the counts of one set. Each store runs on into the next sets, which come after it."""
    stop, counts, requests = network.stops[node], riders.shape.counts, network.setting.requests
    row, may_wait = _row(riders, stop.first_row + slot), stop.price < 0 and slot < stop.last_slot
    for register in range(riders.holder.shape[1]):  # the last entry, for a free place, is true as it is
        rider = riders.holder[slot, register]
        tables.by_register[register] = rider != NONE and riders.may_ride[node, rider]
    for riding in range(len(riders.members)):
        state, value = riding * counts, spread(math.inf)
        if _least_of(riders, tables.by_register, riding):
            if node < requests:
                value = _boarding(riders, tables.leaving, node, riding) + cost
            else:
                value = _alighting(riders, tables.leaving, node, riding) + cost
            if may_wait and tables.deadlines[state] > slot:
                value = smaller(value, load(tables.arriving, row + riders.shape.width + state))
        store(tables.arriving, row + state, value)


@helper
def _boarding(riders: Riders, leaving: Singles, node: int, riding: int) -> Lanes:
    own, counts, toggled = _row(riders, node), riders.shape.counts, riders.toggled
    register = riders.register[node]
    if toggled[register, riding] != NONE:
        return load(leaving, own + toggled[register, riding] * counts)
    dearest = _one_more(riders, leaving, own + riding * counts)
    for place in range(riders.shape.memory):
        instead = toggled[register, toggled[riders.members[riding, place], riding]]
        dearest = larger(dearest, _one_more(riders, leaving, own + instead * counts))
    return dearest


@helper
def _one_more(riders: Riders, leaving: Singles, first: int) -> Lanes:
    at_most = load(leaving, first) if riders.shape.saturates else spread(math.inf)
    return where(counting(1, 1) == riders.shape.counts, at_most, load(leaving, first + 1))


@helper
def _alighting(riders: Riders, leaving: Singles, node: int, riding: int) -> Lanes:
    own, counts = _row(riders, node), riders.shape.counts
    others = riders.toggled[riders.register[node - len(riders.register)], riding]
    if NONE < others < riding:
        return load(leaving, own + others * counts)
    value = where(counting(0, 1) == 0, math.inf, load(leaving, own + riding * counts - 1))
    if riders.shape.saturates:
        value = where(counting(1, 1) == counts, smaller(value, load(leaving, own + riding * counts)), value)
    return value


@entry
def trace_routes(network: TimeNetwork, riders: Riders, tables: Tables, found: Found) -> float:
    """After the sweep. Returns the least cost of any route."""
    arriving, least = tables.arriving[WIDTH:], math.inf
    for route in range(len(found.totals)):
        node, slot, value = first_stop(network, arriving, riders.shape.width, found)
        least = min(least, value)
        if node != NONE:
            _trace(network, riders, tables, found, route, node, slot)
            for stop in range(len(found.avoided)):
                found.avoided[stop] += found.visits[route, stop]
    return least


@helper
def _value(network: TimeNetwork, riders: Riders, tables: Tables, node: int, slot: int, state: int) -> float:
    return float(tables.arriving[_row(riders, network.stops[node].first_row + slot) + state])


@routine
def _trace(
    network: TimeNetwork, riders: Riders, tables: Tables, found: Found, route: int, node: int, slot: int
) -> None:
    """Legs that take no slot could lead round for ever, so it gives up on a very long route."""
    totals, state = found.totals[route], 0
    begin_route(network, totals, network.stops[node], slot)
    for _ in range(4 * len(network.stops) + network.setting.slots):
        stop, value = network.stops[node], _value(network, riders, tables, node, slot, state)
        while stop.price < 0 and slot < min(stop.last_slot, _deadline_of(network, riders, slot, state)):
            if _value(network, riders, tables, node, slot + 1, state) > value:
                break
            slot += 1
        found.visits[route, node] += 1
        totals.cost += _waiting(network, node, slot)
        state = _state_after(network, riders, tables, found, node, slot, state)
        at, value = _best_arc(network, riders, tables, found, node, slot, state, True)
        if at == NONE:
            if value < math.inf:
                end_route(network, totals, stop, slot)
            return
        arc = network.arcs[at]
        totals.cost, totals.driving = totals.cost + arc.cost, totals.driving + arc.drive
        node, slot = arc.head, max(slot + arc.shift, network.stops[arc.head].first_slot)


@helper
def _deadline_of(network: TimeNetwork, riders: Riders, slot: int, state: int) -> int:
    deadline = int(network.setting.slots)
    for register in riders.members[state // riders.shape.counts]:
        deadline = min(deadline, _deadline(network, riders, slot, register))
    return deadline


@helper
def _state_after(
    network: TimeNetwork, riders: Riders, tables: Tables, found: Found, node: int, slot: int, state: int
) -> int:
    counts, register = riders.shape.counts, riders.register[node % len(riders.register)]
    riding, count = state // counts, state % counts
    other = riders.toggled[register, riding]
    if other != NONE and (other > riding) == (node < len(riders.register)):
        return int(other * counts + count)
    if node >= len(riders.register):
        stays = riders.shape.saturates and count == counts - 1
        if stays and count:
            fewer = _best_arc(network, riders, tables, found, node, slot, state - 1, False)[1]
            stays = _best_arc(network, riders, tables, found, node, slot, state, False)[1] < fewer
        return state if stays else state - 1
    chosen, dearest = state, -math.inf
    for place in range(-1, riders.shape.memory):
        kept = (
            riding
            if place < 0
            else riders.toggled[register, riders.toggled[riders.members[riding, place], riding]]
        )
        after = kept * counts + min(count + 1, counts - 1)
        value = _best_arc(network, riders, tables, found, node, slot, after, False)[1]
        if value > dearest:
            chosen, dearest = after, value
    return chosen


@routine
def _best_arc(
    network: TimeNetwork,
    riders: Riders,
    tables: Tables,
    found: Found,
    node: int,
    slot: int,
    state: int,
    averse: bool,
) -> tuple[int, float]:
    """NONE for the way home."""
    stop, deadline = network.stops[node], _deadline_of(network, riders, slot, state)
    chosen, least = NONE, math.inf if state else priced_home(network, stop, slot)
    for at in range(stop.first_arc, stop.end_arc):
        arc = network.arcs[at]
        arrives = max(slot + arc.shift, network.stops[arc.head].first_slot)
        if arrives <= min(deadline, network.stops[arc.head].last_slot):
            value = priced_arc(network, arc) + _value(network, riders, tables, arc.head, arrives, state)
            if value < least and averse:
                value += aversion_to(network, found, arc.head)
            if value < least:
                chosen, least = at, value
    return chosen, least
