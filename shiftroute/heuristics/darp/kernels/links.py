"""What arcs pay for leaving the previous plan's links. All of it is nothing where `day.links` is empty."""

from shiftroute.heuristics.darp.kernels.data import Day, Line, Tour
from shiftroute.heuristics.jit.compiling import helper


@helper
def is_linked(day: Day, tail: int, head: int) -> bool:
    return bool(day.links[head].follows == day.nodes[tail].row)


@helper
def charge(day: Day, tail: int, head: int) -> float:
    return 0.0 if is_linked(day, tail, head) else float(day.links[head].charge)


@helper
def charges_along(day: Day, line: Line, count: int) -> float:
    total = 0.0
    for index in range(1, count if len(day.links) else 0):
        total += charge(day, line.slots[index - 1].node, line.slots[index].node)
    return total


@helper
def charge_between(day: Day, tail: int, node: int, head: int) -> float:
    """What it adds to put the node into an arc. That is negative if it only restores the head's link."""
    if not len(day.links):
        return 0.0
    return charge(day, tail, node) + (charge(day, node, head) - charge(day, tail, head))


@helper
def refund(day: Day, node: int) -> float:
    """The most that inserting the node can take off other stops' charges."""
    return float(day.links[node].refund) if len(day.links) else 0.0


@helper
def is_held_in_place(day: Day, tour: Tour, node: int) -> bool:
    return bool(len(day.links) and day.links[node].held and is_linked(day, tour.stops[node].before, node))
