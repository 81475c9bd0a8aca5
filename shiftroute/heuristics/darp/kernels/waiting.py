"""Minimum-waiting schedule of a fixed route, by successive shortest paths on the dual of its LP.

The dual is a minimum-cost flow. A stop's waiting cost is its excess, and the edge of a window is a sink.
`leg_flow` is the flow on the arc to the next stop, and `ride_flow` that on the ride-time arc to its mate. An
augmenting path seldom passes more than a few stops.
"""

import math

from shiftroute.heuristics.darp.kernels.data import NOBODY, Line, ProblemData
from shiftroute.heuristics.jit.compiling import helper, routine


@routine
def least_waiting(data: ProblemData, line: Line, count: int) -> float:
    """Sets each slot's `time`, and returns what the passengers' waiting then costs."""
    for index in range(count):
        slot = line.slots[index]
        slot.time, slot.excess = slot.early, -data.nodes[slot.node].price
    _balance(line, count)
    cost = 0.0
    for index in range(count):
        slot = line.slots[index]
        node = data.nodes[slot.node]
        cost += max(0.0, node.price * (slot.offset + slot.time - node.free_at))
    return cost


@helper
def shorten_rides(data: ProblemData, line: Line, count: int) -> None:
    """After `least_waiting`: moves the stops where waiting is free, so that passengers ride least."""
    for index in range(count):
        slot = line.slots[index]
        slot.excess = data.nodes[slot.node].boarding
        if data.nodes[slot.node].price:
            slot.early = slot.late = slot.time
    _balance(line, count)


@routine
def _balance(line: Line, count: int) -> None:
    slots = line.slots
    for index in range(count):
        slots[index].leg_flow, slots[index].ride_flow, slots[index].reach = 0.0, 0.0, math.inf
    for source in range(count):
        while slots[source].excess:
            way = 1 if slots[source].excess > 0 else -1
            sink = _push(line, count, source, way)
            if sink == source:
                break
            _augment(line, source, sink, way)


@helper
def _push(line: Line, count: int, source: int, way: int) -> int:
    """Moves the source, with all that it takes along, until one of them cannot go on. Returns that one."""
    slots, reached = line.slots, line.reached
    reached[0], slots[source].reach = source, 0.0
    found, done, travel, sink = 1, 0, math.inf, source
    while done < found:
        index = _take_nearest(line, done, found)
        slot, done = slots[index], done + 1
        if slot.reach >= travel:
            break
        room = slot.late - slot.time if way > 0 else slot.time - slot.early
        stops_at = slot.reach + (0.0 if slot.excess * way < 0 else max(0.0, room))
        if stops_at < travel:
            travel, sink = stops_at, index
        found = _reach_on(line, count, index, way, found)
    for rank in range(found):
        slot = slots[reached[rank]]
        slot.time, slot.reach = slot.time + way * max(0.0, travel - slot.reach), math.inf
    return sink


@helper
def _take_nearest(line: Line, done: int, found: int) -> int:
    reached = line.reached
    for rank in range(done + 1, found):
        if line.slots[reached[rank]].reach < line.slots[reached[done]].reach:
            reached[done], reached[rank] = reached[rank], reached[done]
    return int(reached[done])


@helper
def _reach_on(line: Line, count: int, index: int, way: int, found: int) -> int:
    """`reach` is how far the source moves before a slot moves too. One that leans on this one follows it."""
    slots, slot = line.slots, line.slots[index]
    ahead, behind, mate = index + way, index - way, slot.mate
    if 0 <= ahead < count:
        found = _relax(line, index, ahead, abs(slots[ahead].time - slot.time), False, found)
    if 0 <= behind < count and slots[min(index, behind)].leg_flow:
        found = _relax(line, index, behind, 0.0, False, found)
    if mate != NOBODY and (mate - index) * way < 0:
        found = _relax(
            line, index, mate, max(0.0, slot.slack - abs(slots[mate].time - slot.time)), True, found
        )
    elif mate != NOBODY and slots[min(index, mate)].ride_flow:
        found = _relax(line, index, mate, 0.0, True, found)
    return found


@helper
def _relax(line: Line, index: int, other: int, play: float, as_mate: bool, found: int) -> int:
    slot, reach = line.slots[other], line.slots[index].reach + play
    if reach < slot.reach:
        if slot.reach == math.inf:
            line.reached[found] = other
            found += 1
        slot.reach, slot.via, slot.via_mate = reach, index, as_mate
    return found


@helper
def _augment(line: Line, source: int, sink: int, way: int) -> None:
    """Augments by the source's excess, or by the path's residual capacity if that is less."""
    slots, amount = line.slots, abs(line.slots[source].excess)
    if slots[sink].excess * way < 0:
        amount = min(amount, abs(slots[sink].excess))
    index = sink
    while index != source:
        slot = slots[index]
        link, forwards = slots[min(index, slot.via)], (index - slot.via) * way > 0
        if slot.via_mate and forwards:
            amount = min(amount, link.ride_flow)
        elif not slot.via_mate and not forwards:
            amount = min(amount, link.leg_flow)
        index = slot.via
    index = sink
    while index != source:
        slot = slots[index]
        link, change = slots[min(index, slot.via)], amount if (index - slot.via) * way > 0 else -amount
        if slot.via_mate:
            link.ride_flow -= change
        else:
            link.leg_flow += change
        index = slot.via
    slots[source].excess -= way * amount
    slots[sink].excess += way * amount
