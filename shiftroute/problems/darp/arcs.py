"""Which node may come straight after which. An arc is pruned only if no plan can use it."""

from collections.abc import Callable, Iterator

import numpy as np

from shiftroute.problems.arrays import Flags, Ints, row_blocks
from shiftroute.problems.darp.arrays import SLACK, InstanceArrays
from shiftroute.problems.darp.fleet_arrays import has_room
from shiftroute.problems.darp.reference_links import NO_NODE


def possible_arcs(arrays: InstanceArrays) -> Flags:
    """A row for each tail, and a column for each head."""
    count, arcs = arrays.requests, np.zeros((arrays.nodes, arrays.nodes), dtype=bool)
    pickups, deliveries = np.arange(count), np.arange(count, 2 * count)
    for block in row_blocks(count):
        arcs[count + block, :count] = _in_time(arrays, count + block[:, None], pickups)
        for stops, rides in _shared_rides(arrays, block):
            for leg in range(3):
                # With no triangle inequality, the order may fit only with other stops in between.
                usable = arrays.direct_is_quickest or _fits(arrays, stops, rides, straight=leg)
                arcs[stops[leg], stops[leg + 1]] |= usable
    arcs[deliveries, pickups] = False
    arcs[pickups, deliveries] = _fits(arrays, [pickups, deliveries], [(0, 1)], straight=0)
    starts = arrays.starts[:, None]
    arcs[starts, pickups] = _in_time(arrays, starts, pickups) & arrays.carries
    arcs[deliveries, starts + 1] = _in_time(arrays, deliveries, starts + 1) & arrays.carries
    uncarried = np.flatnonzero(np.tile(~arrays.carries.any(axis=0), 2))
    arcs[uncarried], arcs[:, uncarried] = False, False
    return arcs


def possible_riders(arrays: InstanceArrays, out_of_time: Callable[[], bool] = lambda: False) -> Flags:
    """By stop and request: whether that request can be on board when a vehicle comes to the stop.

    If the time runs out, all can.
    """
    riders = np.eye(arrays.start, arrays.requests, -arrays.requests, dtype=bool)
    for block in row_blocks(arrays.requests):
        if out_of_time():
            return ~np.eye(arrays.start, arrays.requests, dtype=bool)
        for stops, rides in _shared_rides(arrays, block):
            for on, off in rides:
                for between in range(on + 1, off):
                    riders[stops[between], stops[on]] = True
    return riders


def arc_count(arrays: InstanceArrays, arcs: Flags) -> int:
    """Of the compact model, at most. It has those between stops once for each type."""
    return int(arcs.sum() + (len(arrays.types) - 1) * arcs[: arrays.start, : arrays.start].sum())


def keeping_pins(arrays: InstanceArrays, arcs: Flags) -> Flags:
    """Those of the arcs that leave every held link whole."""
    if arrays.reference is None or not arrays.reference.held.any():
        return arcs
    heads = np.flatnonzero(arrays.reference.held)
    tails, kept = arrays.reference.follows[heads], arcs.copy()
    kept[:, heads] = False
    heads, tails = heads[tails != NO_NODE], tails[tails != NO_NODE]
    kept[tails[tails < arrays.start]] = False
    kept[tails, heads] = arcs[tails, heads]
    return kept


def _in_time(arrays: InstanceArrays, tails: Ints, heads: Ints) -> Flags:
    return arrays.earliest[tails] + arrays.gap(tails, heads) <= arrays.latest[heads] + SLACK


def _shared_rides(arrays: InstanceArrays, block: Ints) -> Iterator[tuple[list[Ints], list[tuple[int, int]]]]:
    """The orders that fit, of the two that the four stops of two requests on board together can have."""
    count, earliest, latest = arrays.requests, arrays.earliest, arrays.latest + SLACK
    overlap = (earliest[block, None] <= latest[:count]) & (earliest[:count] <= latest[count + block, None])
    seated = arrays.boarding[block, None] + arrays.boarding[:count] <= arrays.limits.seats
    rows, second = np.nonzero(overlap & seated & (block[:, None] != np.arange(count)))
    first = block[rows]
    if not arrays.is_uniform or arrays.limits.room:
        together = _may_share(arrays, first, second)
        first, second = first[together], second[together]
    crossed = [first, second, count + first, count + second], [(0, 2), (1, 3)]
    nested = [first, second, count + second, count + first], [(0, 3), (1, 2)]
    for stops, rides in (crossed, nested):
        fitting = _fits(arrays, stops, rides)
        yield [nodes[fitting] for nodes in stops], rides


def _may_share(arrays: InstanceArrays, first: Ints, second: Ints) -> Flags:
    """Whether some type carries both, with room for them at once."""
    demand, found = arrays.demand[first] + arrays.demand[second], np.zeros(len(first), dtype=bool)
    for kind, carries in zip(arrays.types, arrays.carries, strict=True):
        left = np.flatnonzero(~found)
        found[left] = carries[first[left]] & carries[second[left]] & has_room(kind, demand[left])
    return found


def _fits(
    arrays: InstanceArrays, stops: list[Ints], rides: list[tuple[int, int]], straight: int = -1
) -> Flags:
    """Whether times exist for these stops in this order, with no detour on the leg numbered `straight`."""
    legs = range(len(stops) - 1)
    gaps = [(arrays.gap if leg == straight else arrays.least_gap)(stops[leg], stops[leg + 1]) for leg in legs]
    has_routes = [np.isfinite(gap) for gap in gaps]
    gaps = [np.where(finite, gap, 0.0) for finite, gap in zip(has_routes, gaps, strict=True)]
    times = [arrays.earliest[nodes] for nodes in stops]
    for _ in range(len(rides) + 1):
        for leg in legs:
            times[leg + 1] = np.maximum(times[leg + 1], times[leg] + gaps[leg])
        for on, off in rides:
            times[on] = np.maximum(times[on], times[off] - arrays.lead[stops[on]])
    in_windows = [time <= arrays.latest[nodes] + SLACK for time, nodes in zip(times, stops, strict=True)]
    short_rides = [sum(gaps[on:off]) <= arrays.lead[stops[on]] + SLACK for on, off in rides]
    return np.all(has_routes + in_windows + short_rides, axis=0)
