"""What arcs pay for leaving the reference plan's links. All of it is nothing where `data.links` is empty."""

from shiftroute.heuristics.darp.kernels.data import Line, ProblemData, SolutionState
from shiftroute.heuristics.jit.compiling import helper


@helper
def is_linked(data: ProblemData, tail: int, head: int) -> bool:
    return bool(data.links[head].follows == data.nodes[tail].row)


@helper
def charge(data: ProblemData, tail: int, head: int) -> float:
    return 0.0 if is_linked(data, tail, head) else float(data.links[head].charge)


@helper
def charges_along(data: ProblemData, line: Line, count: int) -> float:
    total = 0.0
    for index in range(1, count if len(data.links) else 0):
        total += charge(data, line.slots[index - 1].node, line.slots[index].node)
    return total


@helper
def charge_between(data: ProblemData, tail: int, node: int, head: int) -> float:
    """What it adds to put the node into an arc. That is negative if it only restores the head's link."""
    if not len(data.links):
        return 0.0
    return charge(data, tail, node) + (charge(data, node, head) - charge(data, tail, head))


@helper
def refund(data: ProblemData, node: int) -> float:
    """The most that inserting the node can take off other stops' charges."""
    return float(data.links[node].refund) if len(data.links) else 0.0


@helper
def is_held_in_place(data: ProblemData, state: SolutionState, node: int) -> bool:
    return bool(len(data.links) and data.links[node].held and is_linked(data, state.stops[node].before, node))
