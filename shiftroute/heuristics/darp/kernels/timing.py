"""The exact earliest and latest starts for an order of stops, in one sweep each way.

A slot's `offset` is when it would start if the vehicle left at 0 and never stood still. Its other times are
counted from that offset, which makes the rules simple: times never fall along the line, and a delivery's
passes its pickup's by at most their `slack`.
"""

import math

from shiftroute.heuristics.darp.kernels.data import NOBODY, Line, ProblemData
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.travel import straight_line
from shiftroute.problems.arrays import Floats
from shiftroute.problems.darp.arrays import EPSILON


@helper
def distance(data: ProblemData, tail: int, head: int) -> float:
    a, b = data.nodes[tail].place, data.nodes[head].place
    if len(data.distances):
        return float(data.distances[a, b])
    return straight_line(data.points, data.setting.radius, a, b)


@helper
def gap(data: ProblemData, tail: int, head: int, length: float) -> float:
    """The least time from start to start, for a leg whose distance is already known."""
    if len(data.minutes):
        return float(data.nodes[tail].service + data.minutes[data.nodes[tail].place, data.nodes[head].place])
    return float(data.nodes[tail].service + length * data.setting.pace)


@helper
def least_gap(data: ProblemData, quickest: Floats, tail: int, head: int) -> float:
    """Whatever comes between. `quickest` is from `quickest_minutes`."""
    if len(quickest):
        return float(data.nodes[tail].service + quickest[data.nodes[tail].place, data.nodes[head].place])
    return gap(data, tail, head, distance(data, tail, head))


@routine
def can_be_timed(data: ProblemData, line: Line, count: int) -> bool:
    """Whether the first `count` slots keep every rule but the breaks. If so, `early` and `late` are exact."""
    if data.setting.restricts and not _can_carry(data, line, count):
        return False
    if not (_lay_out(data, line, count) and put_off_pickups(line, count)):
        return False
    hasten_deliveries(line, count)
    return True


@routine
def _can_carry(data: ProblemData, line: Line, count: int) -> bool:
    kind, requests = data.nodes[line.slots[0].node].kind, data.setting.requests
    for row in range(len(line.load)):
        line.load[row] = 0
    for index in range(count):
        node = line.slots[index].node
        if node < requests:
            for row in range(len(line.load)):
                line.load[row] += data.demand[node, row]
            if not (data.carries[kind, node] and _has_room(data, line, kind)):
                return False
        elif node < 2 * requests:
            for row in range(len(line.load)):
                line.load[row] -= data.demand[node - requests, row]
    return True


@helper
def _has_room(data: ProblemData, line: Line, kind: int) -> bool:
    for layout in range(data.types[kind].layouts):
        fits = True
        for row in range(len(line.load)):
            fits &= line.load[row] <= data.room[kind, layout, row]
        if fits:
            return True
    return not len(line.load)


@helper
def _lay_out(data: ProblemData, line: Line, count: int) -> bool:
    vehicle = data.types[data.nodes[line.slots[0].node].kind]
    offset, early, served, on_board = 0.0, -math.inf, 0.0, 0
    for index in range(count):
        slot = line.slots[index]
        node = data.nodes[slot.node]
        if index:
            previous = line.slots[index - 1]
            previous.leg = distance(data, previous.node, slot.node)
            offset += gap(data, previous.node, slot.node, previous.leg)
            served += data.nodes[previous.node].service
        early, on_board = max(early, node.earliest - offset), on_board + node.boarding
        slot.offset, slot.early, slot.late, slot.mate = offset, early, node.latest - offset, NOBODY
        line.position[slot.node] = index
        if early > slot.late + EPSILON or on_board > vehicle.seats:
            return False
        if node.mate < slot.node and not _pair_up(line, line.position[node.mate], index, node.lead):
            return False
    return bool(offset - served <= vehicle.driving + EPSILON)


@helper
def _pair_up(line: Line, first: int, last: int, lead: float) -> bool:
    pickup, delivery = line.slots[first], line.slots[last]
    slack = lead - (delivery.offset - pickup.offset)
    pickup.mate, delivery.mate = last, first
    pickup.slack = delivery.slack = max(slack, 0.0)
    return bool(slack >= -EPSILON)


@helper
def put_off_pickups(line: Line, count: int) -> bool:
    """A delivery can only delay earlier slots, so from the last one back each is final when it is met."""
    slots = line.slots
    for last in range(count - 1, 0, -1):
        index = slots[last].mate
        if NOBODY < index < last:
            needed = slots[last].early - slots[last].slack
            while slots[index].early < needed:
                if needed > slots[index].late + EPSILON:
                    return False
                slots[index].early = needed
                index += 1
    return True


@helper
def hasten_deliveries(line: Line, count: int) -> None:
    slots = line.slots
    for index in range(count - 2, -1, -1):
        slots[index].late = min(slots[index].late, slots[index + 1].late)
    for first in range(count - 1):
        index = slots[first].mate
        if index > first:
            allowed = slots[first].late + slots[first].slack
            while slots[index].late > allowed:
                slots[index].late = allowed
                index -= 1
