"""Drivers' breaks on an order of stops: a depth-first search over the empty legs, each choice timed exactly.

Leg k follows slot k. Leg -1 is before the route leaves, and the last is after it is back. A break on a leg
is a deadline for the slot before it, a release time for the one after, and a longer gap between them.
"""

import math

from shiftroute.heuristics.darp.kernels.data import Line, ProblemData
from shiftroute.heuristics.darp.kernels.timing import hasten_deliveries, put_off_pickups
from shiftroute.heuristics.darp.kernels.waiting import least_waiting
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.problems.darp.arrays import EPSILON

_BEFORE_LEAVING = -1


@routine
def waiting_with_breaks(data: ProblemData, line: Line, count: int, ceiling: float) -> float:
    """After `can_be_timed`: the least waiting cost, or infinity if the breaks do not fit.

    From the ceiling up, it may return any cost that is no lower. A line without depots has no breaks.
    """
    unbroken = least_waiting(data, line, count) if data.setting.waits else 0.0
    first = line.slots[0].node
    kind = data.nodes[first].kind
    breaks = data.types[kind].breaks
    if not breaks or first < 2 * data.setting.requests or unbroken >= ceiling:
        return unbroken
    _keep_unbroken_times(data, line, count)
    legs, depth, best = line.legs, 0, math.inf
    legs[0].tried = _BEFORE_LEAVING - 1
    while depth >= 0 and best > unbroken + EPSILON:
        legs[depth].tried += 1
        if legs[depth].tried == count:
            depth -= 1
        elif _may_hold(data, line, count, kind, depth) and _place(data, line, count, kind, depth + 1):
            if depth + 1 < breaks:
                depth += 1
                legs[depth].tried = legs[depth - 1].tried - 1
                continue
            cost = least_waiting(data, line, count) if data.setting.waits else 0.0
            for rank in range(breaks if cost < best else 0):
                legs[rank].best = legs[rank].tried
            best = min(best, cost)
    return best


@helper
def restore_best_breaks(data: ProblemData, line: Line, count: int) -> None:
    """After `waiting_with_breaks` on a whole route: times the slots with the breaks that it chose."""
    kind = data.nodes[line.slots[0].node].kind
    breaks = data.types[kind].breaks
    for rank in range(breaks):
        line.legs[rank].tried = line.legs[rank].best
    if breaks:
        _place(data, line, count, kind, breaks)


@helper
def _keep_unbroken_times(data: ProblemData, line: Line, count: int) -> None:
    riding = 0
    for index in range(count):
        slot, kept = line.slots[index], line.unbroken[index]
        if slot.node < 2 * data.setting.requests:
            riding += 1 if slot.node < data.setting.requests else -1
        kept.offset, kept.early, kept.late = slot.offset, slot.offset + slot.early, slot.offset + slot.late
        kept.service, kept.slack, kept.riding = data.nodes[slot.node].service, slot.slack, riding


@helper
def _may_hold(data: ProblemData, line: Line, count: int, kind: int, rank: int) -> bool:
    """In constant time, from the times without breaks."""
    rule, leg = data.breaks[kind, rank], line.legs[rank].tried
    if leg >= 0:
        before = line.unbroken[leg]
        if before.riding or before.early + before.service > rule.closes + EPSILON:
            return False
    return bool(leg + 1 == count or line.unbroken[leg + 1].late >= rule.opens + rule.duration - EPSILON)


@routine
def _place(data: ProblemData, line: Line, count: int, kind: int, placed: int) -> bool:
    """As `can_be_timed`, with the first so many breaks on the legs that are being tried."""
    slots, standing, early = line.slots, 0.0, -math.inf
    for index in range(count):
        slot, kept = slots[index], line.unbroken[index]
        release, deadline = kept.early, kept.late
        for rank in range(placed):
            rule, leg = data.breaks[kind, rank], line.legs[rank].tried
            if leg == index - 1:
                release = max(release, rule.opens + rule.duration)
                standing += rule.duration if index else 0.0
            elif leg == index:
                deadline = min(deadline, rule.closes - kept.service)
        slot.offset = kept.offset + standing
        early = max(early, release - slot.offset)
        slot.early, slot.late = early, deadline - slot.offset
        if early > slot.late + EPSILON:
            return False
    slack = line.unbroken[0].slack - standing
    slots[0].slack = slots[count - 1].slack = max(slack, 0.0)
    if slack < -EPSILON or not put_off_pickups(line, count):
        return False
    hasten_deliveries(line, count)
    return True
