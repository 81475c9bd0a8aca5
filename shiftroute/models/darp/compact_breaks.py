"""Drivers' breaks in the compact model.

`rested[break, request]` says that the break comes before the request's ride. It holds for both its stops, and
never falls along a route, so a break is taken only with nobody on board.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.darp.compact_parts import Arcs, add_quantity, along, at_least
from shiftroute.models.linear import Term
from shiftroute.problems.darp.arrays import InstanceArrays


def breaks(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    """`leaves` and `back` are the times of a route that begins, or ends, with a request."""
    ranks, requests = range(len(arrays.limits.breaks)), range(arrays.requests)
    for name in ("rested_on_leaving", "rested", "rested_when_back"):
        model.add_component(name, pyo.Var(ranks, requests, within=pyo.Binary))
    hours = (
        np.full(arrays.requests, edge) for edge in (arrays.opens[arrays.start], arrays.closes[arrays.end])
    )
    opens, closes = hours
    for name in ("leaves", "back"):
        add_quantity(model, name, opens, closes)
    yield from _in_windows(model, arrays)
    yield from _on_legs(model, arrays, arcs)
    if arrays.duration_matters:
        yield from (along(arc, model.left_at[arc.head], 0, model.leaves[arc.head]) for arc in arcs.out)
        for arc in arcs.home:
            back = model.back[arc.tail - arrays.requests]
            yield along(arc, back, -arrays.limits.duration, model.left_at[arc.tail])


def _in_windows(model: Any, arrays: InstanceArrays) -> Iterator[Any]:
    """What comes after a break waits for its earliest end. What comes before is done by its latest start."""
    for rank, (opens, closes, duration) in enumerate(arrays.limits.breaks):
        for request in range(arrays.requests):
            delivery, serves = (
                arrays.requests + request,
                [model.serves[request]] if hasattr(model, "serves") else [],
            )
            done_by = closes - float(arrays.service[delivery])
            for rested, first, last, deadline in (
                (model.rested_on_leaving, model.leaves[request], model.leaves[request], closes),
                (model.rested, model.time[request], model.time[delivery], done_by),
                (model.rested_when_back, model.back[request], model.back[request], closes),
            ):
                on_a_route = serves if rested is model.rested else []
                yield at_least([(1, first)], opens + duration, when=[rested[rank, request], *on_a_route])
                yield at_least([(-1, last)], -deadline, when=on_a_route, unless=[rested[rank, request]])


def _on_legs(model: Any, arrays: InstanceArrays, arcs: Arcs) -> Iterator[Any]:
    """An arc takes longer by each break that is done at its head, and not at its tail."""
    count = arrays.requests
    for arc in arcs.out + arcs.inner + arcs.home:
        one, other = arc.tail % count, arc.head % count
        tail, head = (model.rested, one), (model.rested, other)
        if arc.tail == arrays.start:
            before, after, tail = model.leaves[other], model.time[arc.head], (model.rested_on_leaving, other)
        elif arc.head == arrays.end:
            before, after, head = model.time[arc.tail], model.back[one], (model.rested_when_back, one)
        elif one == other:
            continue
        else:
            before, after = model.time[arc.tail], model.time[arc.head]
        terms: list[Term] = [(1, after), (-1, before)]
        for rank, rule in enumerate(arrays.limits.breaks):
            was, is_now = tail[0][rank, tail[1]], head[0][rank, head[1]]
            yield along(arc, was, 0, is_now)
            terms += [(rule.duration, was), (-rule.duration, is_now)]
        yield at_least(terms, arc.gap, when=[arc.used])
