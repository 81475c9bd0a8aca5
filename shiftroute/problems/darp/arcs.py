"""Which node may come straight after which. An arc is pruned only if no plan can use it."""

import numpy as np

from shiftroute.problems.arrays import Flags, Ints, row_blocks
from shiftroute.problems.darp.arrays import SLACK, Tables
from shiftroute.problems.darp.reference_links import NO_NODE


def possible_arcs(tables: Tables) -> Flags:
    """A row for each tail, and a column for each head."""
    count, arcs = tables.requests, np.zeros((tables.nodes, tables.nodes), dtype=bool)
    pickups, deliveries = np.arange(count), np.arange(count, 2 * count)
    for block in row_blocks(count):
        arcs[count + block, :count] = _in_time(tables, count + block[:, None], pickups)
        _allow_shared_rides(tables, block, arcs)
    arcs[deliveries, pickups] = False
    arcs[pickups, deliveries] = _fits(tables, [pickups, deliveries], [(0, 1)], straight=0)
    arcs[tables.start, pickups] = _in_time(tables, np.full(count, tables.start), pickups)
    arcs[deliveries, tables.end] = _in_time(tables, deliveries, np.full(count, tables.end))
    return arcs


def keeping_pins(tables: Tables, arcs: Flags) -> Flags:
    """Those of the arcs that leave every held link whole."""
    if tables.previous is None or not tables.previous.held.any():
        return arcs
    heads = np.flatnonzero(tables.previous.held)
    tails, kept = tables.previous.follows[heads], arcs.copy()
    kept[:, heads] = False
    heads, tails = heads[tails != NO_NODE], tails[tails != NO_NODE]
    kept[tails[tails != tables.start]] = False
    kept[tails, heads] = arcs[tails, heads]
    return kept


def _in_time(tables: Tables, tails: Ints, heads: Ints) -> Flags:
    return tables.earliest[tails] + tables.gap(tails, heads) <= tables.latest[heads] + SLACK


def _allow_shared_rides(tables: Tables, block: Ints, arcs: Flags) -> None:
    """Any other arc has two requests on board, whose four stops have two possible orders."""
    count, earliest, latest = tables.requests, tables.earliest, tables.latest + SLACK
    overlap = (earliest[block, None] <= latest[:count]) & (earliest[:count] <= latest[count + block, None])
    seated = tables.boarding[block, None] + tables.boarding[:count] <= tables.limits.seats
    rows, second = np.nonzero(overlap & seated & (block[:, None] != np.arange(count)))
    first = block[rows]
    crossed = [first, second, count + first, count + second], [(0, 2), (1, 3)]
    nested = [first, second, count + second, count + first], [(0, 3), (1, 2)]
    for stops, rides in (crossed, nested):
        fitting = _fits(tables, stops, rides)
        stops = [nodes[fitting] for nodes in stops]
        for leg in range(3):
            # With no triangle inequality, the order may fit only with other stops in between.
            usable = tables.direct_is_quickest or _fits(tables, stops, rides, straight=leg)
            arcs[stops[leg], stops[leg + 1]] |= usable


def _fits(tables: Tables, stops: list[Ints], rides: list[tuple[int, int]], straight: int = -1) -> Flags:
    """Whether times exist for these stops in this order, with no detour on the leg numbered `straight`."""
    legs = range(len(stops) - 1)
    gaps = [(tables.gap if leg == straight else tables.least_gap)(stops[leg], stops[leg + 1]) for leg in legs]
    has_routes = [np.isfinite(gap) for gap in gaps]
    gaps = [np.where(finite, gap, 0.0) for finite, gap in zip(has_routes, gaps, strict=True)]
    times = [tables.earliest[nodes] for nodes in stops]
    for _ in range(len(rides) + 1):
        for leg in legs:
            times[leg + 1] = np.maximum(times[leg + 1], times[leg] + gaps[leg])
        for on, off in rides:
            times[on] = np.maximum(times[on], times[off] - tables.lead[stops[on]])
    in_windows = [time <= tables.latest[nodes] + SLACK for time, nodes in zip(times, stops, strict=True)]
    short_rides = [sum(gaps[on:off]) <= tables.lead[stops[on]] + SLACK for on, off in rides]
    return np.all(has_routes + in_windows + short_rides, axis=0)
