"""The labels of one search: a queue by time, and at each role those that none dominates."""

from shiftroute.heuristics.homecare.pricing.data import NONE, TIME_SLOTS, LabelWorkspace
from shiftroute.heuristics.jit.compiling import Records, helper


@helper
def is_sooner(one: Records, other: Records) -> bool:
    return bool(one.time < other.time or (one.time == other.time and one.cost < other.cost))


@helper
def enqueue(workspace: LabelWorkspace, index: int) -> None:
    label, at = workspace.labels[index], workspace.counts.waiting
    workspace.counts.waiting += 1
    while at and is_sooner(label, workspace.queue[(at - 1) // 2]):
        workspace.queue[at] = workspace.queue[(at - 1) // 2]
        at = (at - 1) // 2
    ticket = workspace.queue[at]
    ticket.label, ticket.time, ticket.cost = index, label.time, label.cost


@helper
def dequeue(workspace: LabelWorkspace) -> int:
    workspace.counts.waiting -= 1
    queue, size = workspace.queue, workspace.counts.waiting
    soonest, at, child = queue[0].label, 0, 1
    while child < size:
        child += child + 1 < size and is_sooner(queue[child + 1], queue[child])
        if not is_sooner(queue[child], queue[size]):
            break
        queue[at] = queue[child]
        at, child = child, 2 * child + 1
    queue[at] = queue[size]
    return int(soonest)


@helper
def dominates(one: Records, other: Records) -> bool:
    """Given that it starts no later."""
    return bool(one.cost <= other.cost and not one.memory & ~other.memory and one.worked <= other.worked)


@helper
def is_dominated(workspace: LabelWorkspace, label: Records) -> bool:
    """Labels join a front in order of time, so none there starts later than this one."""
    rival = workspace.spots[label.role].front
    while rival != NONE:
        if dominates(workspace.labels[rival], label):
            return True
        rival = workspace.labels[rival].rival
        workspace.counts.work += 1
    return False


@helper
def _slot(workspace: LabelWorkspace, label: Records) -> int:
    return int(label.time / max(1.0, workspace.counts.grid)) % TIME_SLOTS


@helper
def is_outdone_in_its_slot(workspace: LabelWorkspace, index: int) -> bool:
    """Spares the queue most of the labels that one still in it would dominate."""
    label = workspace.labels[index]
    other = workspace.cheapest[label.role, _slot(workspace, label)]
    rival = workspace.labels[other]
    return bool(
        other < index and rival.role == label.role and rival.time <= label.time and dominates(rival, label)
    )


@helper
def note_in_its_slot(workspace: LabelWorkspace, index: int) -> None:
    label = workspace.labels[index]
    slot = _slot(workspace, label)
    other = workspace.cheapest[label.role, slot]
    rival = workspace.labels[other]
    if other >= index or rival.role != label.role or rival.time != label.time or label.cost < rival.cost:
        workspace.cheapest[label.role, slot] = index


@helper
def join_front(workspace: LabelWorkspace, index: int) -> None:
    """Those that it dominates leave: they are extended already, or start at the same time."""
    label = last = workspace.labels[index]
    spot = workspace.spots[label.role]
    label.rival, spot.front = spot.front, index
    while last.rival != NONE:
        rival = workspace.labels[last.rival]
        if dominates(label, rival):
            rival.dominated, last.rival = True, rival.rival
        else:
            last = rival
    if not label.memory and label.worked <= spot.duration:
        spot.bar = min(spot.bar, label.cost)
