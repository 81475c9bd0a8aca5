"""A depth-first walk over every fragment of one vehicle type, which keeps the undominated ones."""

from typing import NamedTuple

from shiftroute.heuristics.darp.kernels.data import NOBODY, Line, ProblemData
from shiftroute.heuristics.darp.kernels.links import charges_along
from shiftroute.heuristics.darp.kernels.routes import request_of
from shiftroute.heuristics.darp.kernels.timing import can_be_timed, least_gap
from shiftroute.heuristics.darp.kernels.waiting import least_waiting
from shiftroute.heuristics.darp.pricing.dominance import Memory, as_good, is_outdone, key_of
from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp.arrays import EPSILON

PROGRESS = record(ints="depth riding kept stored full")
Memories = tuple[Memory, Memory]
"""One without prizes, and one that is consulted if it has some."""
WAITING, RIDING, DELIVERED = range(3)


class Walk(NamedTuple):
    """Level 0 of the walk is the depot, from which any pickup follows. Level k is the line's slot k - 1."""

    progress: Records
    successors: Ints
    first_successor: Ints
    quickest: Floats
    cursor: Ints
    """By level: the successor to try next."""
    status: Ints
    """By request."""


class Store(NamedTuple):
    """Fragments in a hash table, by their requests and ends. One that has been outdone has the size 0."""

    facts: Records
    stops: Records
    buckets: Ints
    next_in_bucket: Ints


@entry
def walk_on(data: ProblemData, line: Line, walk: Walk, store: Store, memories: Memories, steps: int) -> bool:
    """True once the walk is over, or the store is full."""
    progress, slots, requests = walk.progress, line.slots, data.setting.requests
    while steps and not progress.full:
        depth = progress.depth
        tail = slots[depth - 1].node if depth else 2 * requests
        if walk.cursor[depth] == walk.first_successor[tail + 1]:
            if not depth:
                return True
            _visit(data, walk, tail, -1)
            continue
        head = walk.successors[walk.cursor[depth]]
        walk.cursor[depth] += 1
        if walk.status[request_of(data, head)] != (WAITING if head < requests else RIDING):
            continue
        slots[depth].node, steps = head, steps - 1
        if can_be_timed(data, line, depth + 1) and _can_finish(data, line, walk, depth + 1):
            _visit(data, walk, head, 1)
            walk.cursor[depth + 1] = walk.first_successor[head]
            if not progress.riding:
                _keep(data, line, walk, store, depth + 1)
            if not progress.riding or _is_needless(data, line, depth + 1, memories, steps):
                _visit(data, walk, head, -1)
    return bool(progress.full)


@entry
def measure(data: ProblemData, line: Line, stops: Records, facts: Records) -> None:
    """Fills in the facts of feasible fragments whose `begin` and `size` are set."""
    for fragment in facts:
        for index in range(fragment.size):
            line.slots[index].node = stops[fragment.begin + index]
        can_be_timed(data, line, fragment.size)
        _describe(data, line, fragment.size, fragment)


@helper
def _visit(data: ProblemData, walk: Walk, node: int, way: int) -> None:
    walk.status[request_of(data, node)] += way
    walk.progress.riding += way if node < data.setting.requests else -way
    walk.progress.depth += way


@helper
def _is_needless(data: ProblemData, line: Line, count: int, memories: Memories, turn: int) -> bool:
    plain, priced = memories
    if data.setting.waits:
        return False
    _describe(data, line, count, plain.facts[0])
    priced.facts[0] = plain.facts[0]
    return (len(priced.prizes) > 0 and is_outdone(data, line, count, priced, turn)) or is_outdone(
        data, line, count, plain, turn
    )


@helper
def _can_finish(data: ProblemData, line: Line, walk: Walk, count: int) -> bool:
    """Whether each passenger on board could be delivered next, and the route is not too long already."""
    slots, last = line.slots, line.slots[count - 1]
    if (
        last.offset + max(0.0, last.early - slots[0].late)
        > data.nodes[2 * data.setting.requests].lead + EPSILON
    ):
        return False
    for index in range(count):
        slot = slots[index]
        if slot.mate == NOBODY:
            node = data.nodes[slot.node].mate
            delivery, offset = data.nodes[node], last.offset + least_gap(data, walk.quickest, last.node, node)
            deliver_by = min(delivery.latest, slot.offset + slot.late + delivery.lead)
            if offset - slot.offset > delivery.lead + EPSILON or offset + last.early > deliver_by + EPSILON:
                return False
            if delivery.earliest > deliver_by + EPSILON:
                return False
    return True


@routine
def _describe(data: ProblemData, line: Line, count: int, fragment: Records) -> None:
    first, last, length, served = line.slots[0], line.slots[count - 1], 0.0, 0.0
    for index in range(count - 1):
        length += line.slots[index].leg
        served += data.nodes[line.slots[index].node].service
    fragment.waiting = least_waiting(data, line, count) if data.setting.waits else 0.0
    fragment.cost = data.types[0].per_distance * length + fragment.waiting + charges_along(data, line, count)
    fragment.start_by, fragment.done_at = first.late, last.offset + last.early
    fragment.busy, fragment.driving = last.offset, last.offset - served
    fragment.first, fragment.last, fragment.size = first.node, last.node, count


@routine
def _keep(data: ProblemData, line: Line, walk: Walk, store: Store, count: int) -> None:
    """Where a passenger's waiting costs, the three times do not tell which of two fragments is better."""
    progress = walk.progress
    if progress.kept == len(store.facts) or progress.stored + count > len(store.stops):
        progress.full = True
        return
    new, bucket, comparable = (
        store.facts[progress.kept],
        key_of(line, count, False) % len(store.buckets),
        True,
    )
    _describe(data, line, count, new)
    for index in range(count):
        comparable = comparable and not data.nodes[line.slots[index].node].price
    vacancy, other = NOBODY, store.buckets[bucket] if comparable else NOBODY
    while other != NOBODY:
        old = store.facts[other]
        if _same_work(data, walk, store, old, new):
            if as_good(data, old, new):
                return
            if as_good(data, new, old):
                old.size, vacancy = 0, other
        other = store.next_in_bucket[other]
    if vacancy == NOBODY:
        vacancy, new.begin = progress.kept, progress.stored
        store.next_in_bucket[vacancy], store.buckets[bucket] = store.buckets[bucket], vacancy
        progress.kept, progress.stored = vacancy + 1, new.begin + count
    else:
        new.begin = store.facts[vacancy].begin
        store.facts[vacancy] = new
    for index in range(count):
        store.stops[new.begin + index] = line.slots[index].node


@helper
def _same_work(data: ProblemData, walk: Walk, store: Store, old: Records, new: Records) -> bool:
    if old.size != new.size or old.first != new.first or old.last != new.last:
        return False
    same = True
    for index in range(old.size):
        same = same and walk.status[request_of(data, store.stops[old.begin + index])] == DELIVERED
    return same
