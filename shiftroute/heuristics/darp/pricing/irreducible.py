"""For each pickup, the fragments that begin there and gain most under prizes, when links are free.

A fragment is reducible if leaving out some of its requests would save their prizes. What is left is then as
good, so the depth-first search drops a beginning as soon as it shows that.
"""

import math
from typing import NamedTuple

from shiftroute.heuristics.darp.kernels.data import NOBODY, Line, ProblemData
from shiftroute.heuristics.darp.kernels.routes import request_of
from shiftroute.heuristics.darp.kernels.timing import can_be_timed, distance, gap, least_gap
from shiftroute.heuristics.darp.kernels.waiting import least_waiting
from shiftroute.heuristics.darp.pricing.kernels import RIDING, WAITING
from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.darp.arrays import SLACK

# A fragment has at most `most_requests`. A minute on the road costs `per_drive`, besides its distance.
SEARCH = record("first depth riding most_requests", "per_drive")
# A position of the fragment in hand. `rank` counts the pickups before its request's, `oldest` is the position
# of the first rider who is still on board after it, and `travel` is the cost of the way there. A way on to
# another pickup that costs its `worth` or more makes it reducible.
LEVEL = record("cursor rank pickups oldest on_board", "travel worth")
BEST = record("size", "cost reduced")


class Search(NamedTuple):
    search: Records
    levels: Records
    status: Ints
    may_ride: Flags
    """By stop and request."""
    first_stop: Ints
    stops: Ints
    """Those that can be made with a request on board run from its entry in `first_stop` to the next."""
    shortcut: Floats
    """By stop: the most that a way costs more without it. Infinite if it may also take longer."""
    quickest: Floats
    prizes: Floats
    best: Records
    """By pickup: the best few, in no order. Their requests are in `requests`, as far as there is room."""
    requests: Ints


@entry
def search_on(data: ProblemData, line: Line, walk: Search, steps: int) -> bool:
    """Goes on from where it stopped. True once every first pickup is done."""
    search = walk.search
    while steps > 0 and search.first < data.setting.requests:
        node = _next_stop(data, line, walk) if search.depth else search.first
        if node == NOBODY:
            _go_back(data, line, walk)
            continue
        steps -= 1
        _go_on(data, line, walk, node)
        if not can_be_timed(data, line, search.depth):
            _go_back(data, line, walk)
        elif not search.riding:
            _keep(data, line, walk)
            _go_back(data, line, walk)
        elif _is_reducible(data, line, walk):
            _go_back(data, line, walk)
    return bool(search.first == data.setting.requests)


@helper
def _next_stop(data: ProblemData, line: Line, walk: Search) -> int:
    depth = walk.search.depth
    level = walk.levels[depth - 1]
    while level.cursor < walk.first_stop[line.slots[level.oldest].node + 1]:
        node, level.cursor = walk.stops[level.cursor], level.cursor + 1
        if node < data.setting.requests:
            fits = walk.status[node] == WAITING and level.pickups < walk.search.most_requests
        else:
            fits = walk.status[node - data.setting.requests] == RIDING
        if fits and _may_follow(data, line, walk, node):
            return int(node)
    return NOBODY


@helper
def _may_follow(data: ProblemData, line: Line, walk: Search, node: int) -> bool:
    """Quick tests: of seats, of the cost of the way, and of each rider's time to their delivery."""
    depth, own = walk.search.depth, data.nodes[node]
    last, level = line.slots[depth - 1], walk.levels[depth - 1]
    if level.on_board + own.boarding > data.types[0].seats:
        return False
    if node < data.setting.requests and _leg_cost(data, walk, last.node, node) >= level.worth:
        return False
    offset = last.offset + gap(data, last.node, node, distance(data, last.node, node))
    start = max(offset + last.early, own.earliest)
    for index in range(level.oldest, depth):
        slot = line.slots[index]
        mate = data.nodes[slot.node].mate
        if mate != node and _is_riding(data, walk, slot.node):
            if not walk.may_ride[node, slot.node]:
                return False
            onward, delivery = least_gap(data, walk.quickest, node, mate), data.nodes[mate]
            due = min(delivery.latest, slot.offset + slot.late + delivery.lead)
            if offset + onward - slot.offset > delivery.lead + SLACK or start + onward > due + SLACK:
                return False
    return True


@helper
def _leg_cost(data: ProblemData, walk: Search, tail: int, head: int) -> float:
    length = distance(data, tail, head)
    drive = gap(data, tail, head, length) - data.nodes[tail].service
    return (
        math.inf
        if length == math.inf
        else data.types[0].per_distance * length + walk.search.per_drive * drive
    )


@helper
def _go_on(data: ProblemData, line: Line, walk: Search, node: int) -> None:
    search, is_pickup = walk.search, node < data.setting.requests
    depth, level = search.depth, walk.levels[search.depth]
    level.pickups, level.oldest, level.on_board, level.travel = 0, 0, 0, 0.0
    if depth:
        walk.levels[depth] = walk.levels[depth - 1]
        level.travel += _leg_cost(data, walk, line.slots[depth - 1].node, node)
    level.rank = level.pickups if is_pickup else walk.levels[line.position[data.nodes[node].mate]].rank
    line.slots[depth].node, level.pickups = node, level.pickups + is_pickup
    level.on_board += data.nodes[node].boarding
    walk.status[request_of(data, node)] += 1
    search.depth, search.riding = depth + 1, search.riding + 2 * is_pickup - 1
    while search.riding and not _is_riding(data, walk, line.slots[level.oldest].node):
        level.oldest += 1
    level.cursor = walk.first_stop[request_of(data, line.slots[level.oldest].node)]


@helper
def _is_riding(data: ProblemData, walk: Search, node: int) -> bool:
    return bool(node < data.setting.requests and walk.status[node] == RIDING)


@helper
def _go_back(data: ProblemData, line: Line, walk: Search) -> None:
    search = walk.search
    search.depth -= 1
    node = line.slots[search.depth].node
    walk.status[request_of(data, node)] -= 1
    search.riding -= 1 if node < data.setting.requests else -1
    search.first += not search.depth


@helper
def _is_reducible(data: ProblemData, line: Line, walk: Search) -> bool:
    """Tries to leave out each request, and each number of the first ones."""
    level = walk.levels[walk.search.depth - 1]
    level.worth = -_saving(data, line, walk, 0, level.pickups)
    if level.worth <= 0:
        return True
    for end in range(1, level.pickups):
        if _saving(data, line, walk, 0, end) >= 0 or _saving(data, line, walk, end, end + 1) >= 0:
            return True
    return False


@routine
def _saving(data: ProblemData, line: Line, walk: Search, first: int, end: int) -> float:
    """At least, however the fragment goes on: what leaving out these ranks saves, less their prizes."""
    saving, kept, depth = 0.0, NOBODY, walk.search.depth
    for index in range(depth):
        slot, level = line.slots[index], walk.levels[index]
        if first <= level.rank < end:
            node = data.nodes[slot.node]
            if walk.shortcut[slot.node] == math.inf:
                return -math.inf
            saving += node.price * (
                slot.offset + (slot.early if node.price > 0 else slot.late) - node.free_at
            )
            saving -= walk.prizes[slot.node] if slot.node < data.setting.requests else 0.0
            saving -= walk.shortcut[node.mate] if _is_riding(data, walk, slot.node) else 0.0
            if index + 1 < depth:
                continue
            saving -= 0.0 if kept == NOBODY else walk.shortcut[slot.node]
        if kept == NOBODY:
            saving += level.travel
        elif kept + 1 < index:
            saving += level.travel - walk.levels[kept].travel
            saving -= _leg_cost(data, walk, line.slots[kept].node, slot.node)
        kept = index
    return saving


@routine
def _keep(data: ProblemData, line: Line, walk: Search) -> None:
    depth, best, worst = walk.search.depth, walk.best[walk.search.first], 0
    for rank in range(len(best)):
        worst = rank if best[rank].reduced > best[worst].reduced else worst
    prizes, cost = 0.0, walk.levels[depth - 1].travel
    for index in range(depth):
        prizes += (
            walk.prizes[line.slots[index].node] if line.slots[index].node < data.setting.requests else 0.0
        )
    if cost - prizes < best[worst].reduced:
        cost += least_waiting(data, line, depth) if data.setting.waits else 0.0
    if cost - prizes < best[worst].reduced:
        best[worst].size, best[worst].cost, best[worst].reduced = depth // 2, cost, cost - prizes
        for index in range(depth if depth // 2 <= walk.requests.shape[2] else 0):
            walk.requests[walk.search.first, worst, walk.levels[index].rank] = request_of(
                data, line.slots[index].node
            )
