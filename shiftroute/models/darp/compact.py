"""The compact model: a binary for each arc, and quantities that are carried along the chosen ones.

It is exact as it stands, and its size is known beforehand. Its relaxation is much weaker than the fragments'.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.darp.compact_breaks import breaks
from shiftroute.models.darp.compact_parts import Arc, Arcs, add_quantity, along, at_least
from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp.arrays import InstanceArrays, Route

# Time alone rules out a circle of arcs only if each takes longer than a solver's tolerances hide.
_AN_INSTANT = 0.01


def add_routes(model: Any, arrays: InstanceArrays, allowed: Flags, *, optional: bool) -> Arcs:
    """Fills a block for one vehicle type. If `optional`, it gets `serves`, a binary for each request."""
    tails, heads = np.nonzero(allowed)
    pairs = list(zip(tails.tolist(), heads.tolist(), strict=True))
    model.arc = pyo.Var(pairs, within=pyo.Binary)
    model.zero = pyo.Var(bounds=(0, 0))
    add_quantity(model, "time", arrays.earliest[:-2], np.maximum(arrays.earliest, arrays.latest)[:-2])
    lengths = arrays.gap(tails, heads).tolist(), arrays.drive(tails, heads).tolist()
    every = [
        Arc(*pair, model.arc[pair], gap, drive) for pair, gap, drive in zip(pairs, *lengths, strict=True)
    ]
    arcs = Arcs(
        [arc for arc in every if arc.tail == arrays.start],
        [arc for arc in every if arc.tail != arrays.start and arc.head != arrays.end],
        [arc for arc in every if arc.head == arrays.end],
    )
    if optional:
        model.serves = pyo.Var(range(arrays.requests), within=pyo.Binary)
    rules = served, fleet_size, travel, hours, ride_time, pairing, order, seats, duration, driving
    for rule in (*rules, *[spaces] * bool(arrays.limits.room), *[breaks] * bool(arrays.limits.breaks)):
        add_rows(model, rule.__name__, [row for row in rule(model, arrays, arcs) if row is not None])
    return arcs


def waiting_terms(model: Any, arrays: InstanceArrays) -> tuple[list[Term], float]:
    """For the objective, with a constant. A request that the block does not serve waits for nothing."""
    price, free_at = arrays.price[:-2].tolist(), arrays.free_at.tolist()
    if not hasattr(model, "serves"):
        return list(zip(price, model.time.values(), strict=True)), -float(arrays.price @ arrays.free_at)
    model.waiting = pyo.Var(np.flatnonzero(price).tolist(), bounds=(0, arrays.ceiling))
    rows = (
        at_least(
            [(1, cost), (-price[stop], model.time[stop])],
            -price[stop] * free_at[stop],
            when=[model.serves[stop % arrays.requests]],
        )
        for stop, cost in model.waiting.items()
    )
    add_rows(model, "waits", [row for row in rows if row is not None])
    return [(1.0, cost) for cost in model.waiting.values()], 0.0


def served(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    into, out_of = defaultdict(list), defaultdict(list)
    for arc in arcs.out + arcs.inner + arcs.home:
        into[arc.head].append((1, arc.used))
        out_of[arc.tail].append((1, arc.used))
    for stop in range(arrays.start):
        for terms in (into[stop], out_of[stop]):
            if hasattr(model, "serves"):
                yield linear([*terms, (-1, model.serves[stop % arrays.requests])]) == 0
            else:
                yield linear(terms or [(1, model.zero)]) == 1


def fleet_size(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    if arcs.out:
        yield linear((1, arc.used) for arc in arcs.out) <= arrays.limits.vehicles


def travel(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    return (along(arc, model.time[arc.tail], arc.gap, model.time[arc.head]) for arc in arcs.inner)


def hours(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    opens, closes = float(arrays.opens[arrays.start]), float(arrays.closes[arrays.end])
    yield from (along(arc, model.zero, opens + arc.gap, model.time[arc.head]) for arc in arcs.out)
    yield from (along(arc, model.time[arc.tail], arc.gap - closes, model.zero) for arc in arcs.home)


def ride_time(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    for pickup, (least, most) in enumerate(zip(arrays.least_gaps_alone()[1], arrays.lead, strict=True)):
        ride = model.time[arrays.requests + pickup] - model.time[pickup]
        yield ride >= least
        yield ride <= most if most < math.inf else None


def pairing(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    """Each request carries the number of its route's first one, after Furtado, Munari and Morabito (2017)."""
    count = arrays.requests
    label = add_quantity(model, "route_of", np.zeros(count), np.full(count, count - 1))
    for arc in arcs.out:
        yield along(arc, model.zero, arc.head, label[arc.head])
        yield along(arc, label[arc.head], -arc.head, model.zero)
    for arc in arcs.inner:
        if (one := arc.tail % count) != (other := arc.head % count):
            yield along(arc, label[one], 0, label[other])
            yield along(arc, label[other], 0, label[one])


def order(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    """Where stops take no time, their positions keep pickups first and every route tied to the depot."""
    if any(arc.gap < _AN_INSTANT for arc in arcs.inner):
        rank = add_quantity(model, "position", np.zeros(arrays.start), np.full(arrays.start, arrays.start))
        yield from (along(arc, rank[arc.tail], 1, rank[arc.head]) for arc in arcs.inner)
        yield from (rank[pickup] + 1 <= rank[arrays.requests + pickup] for pickup in range(arrays.requests))


def seats(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    boarding, limit = arrays.boarding[:-2], arrays.limits.seats
    if boarding[: arrays.requests].sum() > limit:
        load = add_quantity(model, "on_board", np.maximum(0, boarding), limit + np.minimum(0, boarding))
        yield from (along(arc, load[arc.tail], int(boarding[arc.head]), load[arc.head]) for arc in arcs.inner)


def spaces(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    """Each capacity row has a load, which after each pickup must fit the layout that is chosen there."""
    room = np.minimum(arrays.limits.room, arrays.demand.sum(axis=0))
    model.layout = pyo.Var(range(arrays.requests), range(len(room)), within=pyo.Binary)
    chosen = [[model.layout[pickup, each] for each in range(len(room))] for pickup in range(arrays.requests)]
    yield from (linear((1, each) for each in own) == 1 for own in chosen)
    for row, (demand, limits) in enumerate(zip(arrays.demand.T, room.T, strict=True)):
        change = np.r_[demand, -demand]
        load = add_quantity(model, f"load_{row}", np.maximum(0, change), limits.max() + np.minimum(0, change))
        yield from (along(arc, load[arc.tail], int(change[arc.head]), load[arc.head]) for arc in arcs.inner)
        for pickup, own in enumerate(chosen):
            yield at_least([*zip(limits.tolist(), own, strict=True), (-1, load[pickup])], 0)


def duration(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    """Each stop carries a time no later than when its route left the depot."""
    if arrays.duration_matters:
        left = add_quantity(
            model, "left_at", np.full(arrays.start, arrays.opens[arrays.start]), arrays.latest[:-2]
        )
        yield from (along(arc, left[arc.head], arc.gap, model.time[arc.head]) for arc in arcs.out)
        yield from (along(arc, left[arc.head], 0, left[arc.tail]) for arc in arcs.inner)
        for arc in arcs.home:
            yield along(arc, model.time[arc.tail], arc.gap - arrays.limits.duration, left[arc.tail])


def driving(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    if (limit := arrays.limits.driving) < math.inf:
        driven = add_quantity(model, "driven", np.zeros(arrays.start), np.full(arrays.start, limit))
        yield from (along(arc, model.zero, arc.drive, driven[arc.head]) for arc in arcs.out)
        yield from (along(arc, driven[arc.tail], arc.drive, driven[arc.head]) for arc in arcs.inner)
        yield from (along(arc, driven[arc.tail], arc.drive - limit, model.zero) for arc in arcs.home)


def routes_in(arcs: Arcs) -> list[Route]:
    following = {arc.tail: arc.head for arc in arcs.inner if (arc.used.value or 0) > 0.5}
    routes = [[arc.head] for arc in arcs.out if (arc.used.value or 0) > 0.5]
    for route in routes:
        while route[-1] in following:
            route.append(following.pop(route[-1]))
    return [tuple(route) for route in routes]
