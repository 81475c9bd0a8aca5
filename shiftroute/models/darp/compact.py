"""The compact model: a binary for each arc, and quantities that are carried along the chosen ones.

It is exact as it stands, and its size is known beforehand. Its relaxation is much weaker than the fragments'.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.job import Formulation
from shiftroute.models.linear import add_rows, linear
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp.arrays import InstanceArrays, Route

# Time alone rules out a circle of arcs only if each takes longer than a solver's tolerances hide.
_AN_INSTANT = 0.01


class Arc(NamedTuple):
    tail: int
    head: int
    used: Any
    gap: float
    drive: float


class Arcs(NamedTuple):
    out: list[Arc]
    """From the depot."""
    inner: list[Arc]
    home: list[Arc]


def formulate(arrays: InstanceArrays, allowed: Flags, start: Sequence[Route]) -> Formulation[list[Route]]:
    model, (tails, heads) = pyo.ConcreteModel(name="darp"), np.nonzero(allowed)
    pairs = list(zip(tails.tolist(), heads.tolist(), strict=True))
    model.arc = pyo.Var(pairs, within=pyo.Binary)
    model.zero = pyo.Var(bounds=(0, 0))
    _add_quantity(model, "time", arrays.earliest[:-2], np.maximum(arrays.earliest, arrays.latest)[:-2])
    lengths = arrays.gap(tails, heads).tolist(), arrays.drive(tails, heads).tolist()
    every = [
        Arc(*pair, model.arc[pair], gap, drive) for pair, gap, drive in zip(pairs, *lengths, strict=True)
    ]
    arcs = Arcs(
        [arc for arc in every if arc.tail == arrays.start],
        [arc for arc in every if arc.tail != arrays.start and arc.head != arrays.end],
        [arc for arc in every if arc.head == arrays.end],
    )
    for rule in (served, fleet_size, travel, hours, ride_time, pairing, order, seats, duration, driving):
        add_rows(model, rule.__name__, [row for row in rule(model, arrays, arcs) if row is not None])
    costs = zip(arrays.cost(tails, heads).tolist(), model.arc.values(), strict=True)
    waiting = zip(arrays.price[:-2].tolist(), model.time.values(), strict=True)
    model.cost = pyo.Objective(expr=linear([*costs, *waiting]) - float(arrays.price @ arrays.free_at))
    if start:
        used = {pair for route in start for pair in pairwise([arrays.start, *route, arrays.end])}
        for pair, variable in model.arc.items():
            variable.value = int(pair in used)
    return Formulation(model, lambda: _routes(arrays, arcs))


def served(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    into, out_of = defaultdict(list), defaultdict(list)
    for arc in arcs.out + arcs.inner + arcs.home:
        into[arc.head].append((1, arc.used))
        out_of[arc.tail].append((1, arc.used))
    for stop in range(arrays.start):
        yield from (linear(terms or [(1, model.zero)]) == 1 for terms in (into[stop], out_of[stop]))


def fleet_size(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    if arcs.out:
        yield linear((1, arc.used) for arc in arcs.out) <= arrays.limits.vehicles


def travel(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    return (_along(arc, model.time[arc.tail], arc.gap, model.time[arc.head]) for arc in arcs.inner)


def hours(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    opens, closes = float(arrays.opens[arrays.start]), float(arrays.closes[arrays.end])
    yield from (_along(arc, model.zero, opens + arc.gap, model.time[arc.head]) for arc in arcs.out)
    yield from (_along(arc, model.time[arc.tail], arc.gap - closes, model.zero) for arc in arcs.home)


def ride_time(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    for pickup, (least, most) in enumerate(zip(arrays.least_gaps_alone()[1], arrays.lead, strict=True)):
        ride = model.time[arrays.requests + pickup] - model.time[pickup]
        yield ride >= least
        yield ride <= most if most < math.inf else None


def pairing(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    """Each request carries the number of its route's first one, after Furtado, Munari and Morabito (2017)."""
    count = arrays.requests
    label = _add_quantity(model, "route_of", np.zeros(count), np.full(count, count - 1))
    for arc in arcs.out:
        yield _along(arc, model.zero, arc.head, label[arc.head])
        yield _along(arc, label[arc.head], -arc.head, model.zero)
    for arc in arcs.inner:
        if (one := arc.tail % count) != (other := arc.head % count):
            yield _along(arc, label[one], 0, label[other])
            yield _along(arc, label[other], 0, label[one])


def order(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    """Where stops take no time, their positions keep pickups first and every route tied to the depot."""
    if any(arc.gap < _AN_INSTANT for arc in arcs.inner):
        rank = _add_quantity(model, "position", np.zeros(arrays.start), np.full(arrays.start, arrays.start))
        yield from (_along(arc, rank[arc.tail], 1, rank[arc.head]) for arc in arcs.inner)
        yield from (rank[pickup] + 1 <= rank[arrays.requests + pickup] for pickup in range(arrays.requests))


def seats(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    boarding, limit = arrays.boarding[:-2], arrays.limits.seats
    if boarding[: arrays.requests].sum() > limit:
        load = _add_quantity(model, "on_board", np.maximum(0, boarding), limit + np.minimum(0, boarding))
        yield from (
            _along(arc, load[arc.tail], int(boarding[arc.head]), load[arc.head]) for arc in arcs.inner
        )


def duration(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    """Each stop carries a time no later than when its route left the depot."""
    if arrays.duration_matters:
        left = _add_quantity(
            model, "left_at", np.full(arrays.start, arrays.opens[arrays.start]), arrays.latest[:-2]
        )
        yield from (_along(arc, left[arc.head], arc.gap, model.time[arc.head]) for arc in arcs.out)
        yield from (_along(arc, left[arc.head], 0, left[arc.tail]) for arc in arcs.inner)
        for arc in arcs.home:
            yield _along(arc, model.time[arc.tail], arc.gap - arrays.limits.duration, left[arc.tail])


def driving(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    if (limit := arrays.limits.driving) < math.inf:
        driven = _add_quantity(model, "driven", np.zeros(arrays.start), np.full(arrays.start, limit))
        yield from (_along(arc, model.zero, arc.drive, driven[arc.head]) for arc in arcs.out)
        yield from (_along(arc, driven[arc.tail], arc.drive, driven[arc.head]) for arc in arcs.inner)
        yield from (_along(arc, driven[arc.tail], arc.drive - limit, model.zero) for arc in arcs.home)


def _add_quantity(model: Any, name: str, least: Floats, most: Floats) -> Any:
    bounds = list(zip(least.tolist(), np.maximum(least, most).tolist(), strict=True))
    model.add_component(name, quantity := pyo.Var(range(len(bounds)), bounds=lambda _, index: bounds[index]))
    return quantity


def _along(arc: Arc, before: Any, step: float, after: Any) -> Any:
    """If the arc is used, `after` is at least `before` plus the step. None if it always is."""
    big_m = before.ub + step - after.lb
    return linear([(1, before), (-1, after), (big_m, arc.used)]) <= big_m - step if big_m > 1e-9 else None


def _routes(arrays: InstanceArrays, arcs: Arcs) -> list[Route]:
    following = {arc.tail: arc.head for arc in arcs.inner if (arc.used.value or 0) > 0.5}
    routes = [[arc.head] for arc in arcs.out if (arc.used.value or 0) > 0.5]
    for route in routes:
        while route[-1] in following:
            route.append(following.pop(route[-1]))
    return [tuple(route) for route in routes]
