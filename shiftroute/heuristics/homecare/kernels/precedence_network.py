"""Minimum-cost times under difference constraints, by the primal-dual method on their minimum-cost flow dual.

An arc says that its head is at least `lag` after its tail. Each minute by which a vertex is delayed costs its
`slope`, from its `kink` on `steeper` more, and past `latest` it cannot go. Given the earliest times,
`delay_while_it_pays` makes one vertex gain from a delay, and restores optimality. Times only ever rise.
"""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, record, routine
from shiftroute.problems.arrays import Ints

_NONE, _UNSEEN = -1, -2
_TIGHT = 1e-9

# `absorbed` is the flow that ends at it. `via` is the arc by which a search has reached it.
VERTEX = record(ints="first_arc via", floats="time latest slope kink steeper absorbed")
# An arc has an even number, and the next one is its reverse. Their flow is kept in the even one.
ARC = record(ints="head following", floats="lag flow")


class Network(NamedTuple):
    vertices: Records
    arcs: Records
    reached: Ints
    size: Records


def new_network(vertices: int, arcs: int) -> Network:
    size = np.zeros(1, record(ints="arcs reached"))[0]
    return Network(np.zeros(vertices, VERTEX), np.zeros(2 * arcs, ARC), np.zeros(vertices, np.int64), size)


@helper
def reset_vertex(network: Network, number: int, time: float) -> None:
    vertex = network.vertices[number]
    vertex.first_arc, vertex.via, vertex.time, vertex.latest = _NONE, _UNSEEN, time, math.inf
    vertex.slope, vertex.kink, vertex.steeper, vertex.absorbed = 0.0, math.inf, 0.0, 0.0


@routine
def add_arc(network: Network, tail: int, head: int, lag: float) -> None:
    if lag > -math.inf:
        for origin, end in ((tail, head), (head, tail)):
            arc, vertex = network.arcs[network.size.arcs], network.vertices[origin]
            arc.head, arc.following, arc.lag, arc.flow = end, vertex.first_arc, lag, 0.0
            vertex.first_arc = network.size.arcs
            network.size.arcs += 1


@routine
def delay_while_it_pays(network: Network, source: int, gain: float) -> None:
    """Sends the source's gain a minute, as flow, to vertices that pay for a delay or can take none."""
    supply, least = gain, 1e-12 * gain
    while supply > least:
        sink = _search(network, source, least)
        if sink != _NONE:
            supply -= _augment(network, sink, min(supply, _spare(network.vertices[sink])))
        elif not _shift(network):
            supply = 0.0
        for number in network.reached[: network.size.reached]:
            network.vertices[number].via = _UNSEEN


@helper
def _spare(vertex: Records) -> float:
    if vertex.time >= vertex.latest - _TIGHT:
        return math.inf
    return float(
        vertex.slope + (vertex.steeper if vertex.time >= vertex.kink - _TIGHT else 0.0) - vertex.absorbed
    )


@helper
def _search(network: Network, source: int, least: float) -> int:
    """Breadth first, along tight arcs and against flow, for a vertex that can absorb more."""
    vertices, arcs, size = network.vertices, network.arcs, network.size
    network.reached[0], size.reached, vertices[source].via, done = source, 1, _NONE, 0
    while done < size.reached:
        vertex = vertices[network.reached[done]]
        if _spare(vertex) > least:
            return int(network.reached[done])
        at, done = vertex.first_arc, done + 1
        while at != _NONE:
            arc = arcs[at]
            head = vertices[arc.head]
            is_open = arcs[at - 1].flow > least if at & 1 else head.time <= vertex.time + arc.lag + _TIGHT
            if is_open and head.via == _UNSEEN:
                head.via, network.reached[size.reached] = at, arc.head
                size.reached += 1
            at = arc.following
    return _NONE


@helper
def _augment(network: Network, sink: int, amount: float) -> float:
    vertices, arcs = network.vertices, network.arcs
    at = vertices[sink].via
    while at != _NONE:
        if at & 1:
            amount = min(amount, arcs[at - 1].flow)
        at = vertices[arcs[at ^ 1].head].via
    at = vertices[sink].via
    while at != _NONE:
        arcs[at & ~1].flow += -amount if at & 1 else amount
        at = vertices[arcs[at ^ 1].head].via
    vertices[sink].absorbed += amount
    return amount


@helper
def _shift(network: Network) -> bool:
    """Delays all that the search has reached, until an arc gets tight or a vertex gets dearer."""
    vertices, step = network.vertices, math.inf
    for number in network.reached[: network.size.reached]:
        vertex = vertices[number]
        step, at = min(step, vertex.latest - vertex.time), vertex.first_arc
        if vertex.time < vertex.kink - _TIGHT:
            step = min(step, vertex.kink - vertex.time)
        while at != _NONE:
            arc = network.arcs[at]
            if not at & 1 and vertices[arc.head].via == _UNSEEN:
                step = min(step, vertices[arc.head].time - vertex.time - arc.lag)
            at = arc.following
    if not 0 < step < math.inf:  # only rounding can cause this
        return False
    for number in network.reached[: network.size.reached]:
        vertices[number].time += step
    return True
