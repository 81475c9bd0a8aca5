"""The cheapest route that is a chain of fragments, by dynamic programming backwards in time.

A fragment's waiting costs at least its own least, plus what a late start adds, plus what an early end adds.
That holds since its timings form a lattice, on which waiting is linear.
"""

import math
from typing import NamedTuple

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
)
from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.problems.arrays import Floats, Ints

# A fragment takes at least `shift` slots. Its extra waiting is in `extras`, at `by_start` plus the slot of
# its start, and at `by_end` plus that of its end. `priced` has the multipliers in it, and `onward` is the
# least cost from any end that a start in this slot allows.
PIECE = record(
    "last shift last_start first_end last_end by_start by_end begin end", "cost driving priced onward"
)


class Chains(NamedTuple):
    pieces: Records
    """The fragments, by their first pickup."""
    first_piece: Ints
    requests: Ints
    """Of each fragment, from its `begin` to its `end`."""
    extras: Floats
    values: Floats
    """By stop and slot: the least cost from arriving at a pickup on, or from leaving a delivery."""


@entry
def sweep(network: TimeNetwork, chains: Chains, prizes: Floats, first: int, end: int) -> None:
    """Through these slots, the last first. A fragment takes a slot at least, but a link may take none."""
    chains.values[:] = math.inf
    for index in range(len(chains.pieces)):
        piece = chains.pieces[index]
        piece.priced, piece.onward = piece.cost + network.setting.per_drive * piece.driving, math.inf
        for at in range(piece.begin, piece.end):
            piece.priced -= prizes[chains.requests[at]]
    for slot in range(end - 1, first - 1, -1):
        for node in network.open_stops[network.first_open[slot] : network.first_open[slot + 1]]:
            stop = network.stops[node]
            later = chains.values[stop.first_row + slot + 1] if slot < stop.last_slot else math.inf
            if node < network.setting.requests:
                value = _starting(network, chains, node, slot)
            else:
                value = _leaving(network, chains, stop, slot)
            chains.values[stop.first_row + slot] = min(later, value)


@helper
def _ending(network: TimeNetwork, chains: Chains, piece: Records, slot: int) -> float:
    return float(
        chains.extras[piece.by_end + slot] + chains.values[network.stops[piece.last].first_row + slot]
    )


@helper
def _starting(network: TimeNetwork, chains: Chains, node: int, slot: int) -> float:
    least = math.inf
    for index in range(chains.first_piece[node], chains.first_piece[node + 1]):
        piece = chains.pieces[index]
        if slot <= piece.last_start:
            soonest = slot + piece.shift
            for end in range(
                max(soonest, piece.first_end), 1 + (piece.last_end if slot == piece.last_start else soonest)
            ):
                piece.onward = min(piece.onward, _ending(network, chains, piece, end))
            least = min(least, piece.priced + chains.extras[piece.by_start + slot] + piece.onward)
    return least


@helper
def _leaving(network: TimeNetwork, chains: Chains, stop: Records, slot: int) -> float:
    least = priced_home(network, stop, slot)
    for at in range(stop.first_arc, stop.end_arc):
        arc = network.arcs[at]
        head = network.stops[arc.head]
        arrives = max(slot + arc.shift, head.first_slot)
        if arrives <= head.last_slot:
            least = min(least, priced_arc(network, arc) + chains.values[head.first_row + arrives])
    return least


@entry
def trace_routes(network: TimeNetwork, chains: Chains, found: Found) -> float:
    """After the sweep. Returns the least cost of any route."""
    least = math.inf
    for route in range(len(found.totals)):
        node, slot, value = first_stop(network, chains.values, 1, found)
        least = min(least, value)
        if node != NONE:
            _trace(network, chains, found, route, node, slot)
            for request in range(len(found.avoided)):
                found.avoided[request] += found.visits[route, request]
    return least


@routine
def _trace(network: TimeNetwork, chains: Chains, found: Found, route: int, node: int, slot: int) -> None:
    totals = found.totals[route]
    begin_route(network, totals, network.stops[node], slot)
    while node != NONE:
        index, end = _best_piece(network, chains, found, node, slot)
        piece = chains.pieces[index]
        totals.cost += piece.cost + chains.extras[piece.by_start + slot] + chains.extras[piece.by_end + end]
        totals.driving += piece.driving
        for request in chains.requests[piece.begin : piece.end]:
            found.visits[route, request] += 1
        at, node = _best_arc(network, chains, found, network.stops[piece.last], end), NONE
        if at == NONE:
            end_route(network, totals, network.stops[piece.last], end)
        else:
            arc = network.arcs[at]
            totals.cost, totals.driving = totals.cost + arc.cost, totals.driving + arc.drive
            node, slot = arc.head, max(end + arc.shift, network.stops[arc.head].first_slot)


@helper
def _best_piece(network: TimeNetwork, chains: Chains, found: Found, node: int, slot: int) -> tuple[int, int]:
    """And the slot of its end. A later start gains nothing: the extra waiting has that choice in it."""
    chosen, least = (NONE, NONE), math.inf
    for index in range(chains.first_piece[node], chains.first_piece[node + 1]):
        piece = chains.pieces[index]
        if slot <= piece.last_start and piece.priced + piece.onward < least:
            value = piece.priced + chains.extras[piece.by_start + slot]
            for request in chains.requests[piece.begin : piece.end]:
                value += aversion_to(network, found, request)
            for end in range(max(slot + piece.shift, piece.first_end), piece.last_end + 1):
                if value + _ending(network, chains, piece, end) < least:
                    chosen, least = (index, end), value + _ending(network, chains, piece, end)
    return chosen


@helper
def _best_arc(network: TimeNetwork, chains: Chains, found: Found, stop: Records, slot: int) -> int:
    """NONE for the way home."""
    chosen, least = NONE, priced_home(network, stop, slot)
    for at in range(stop.first_arc, stop.end_arc):
        arc = network.arcs[at]
        head = network.stops[arc.head]
        arrives = max(slot + arc.shift, head.first_slot)
        if arrives <= head.last_slot:
            value = priced_arc(network, arc) + chains.values[head.first_row + arrives]
            if value < least:
                value += aversion_to(network, found, arc.head)
            if value < least:
                chosen, least = at, value
    return chosen
