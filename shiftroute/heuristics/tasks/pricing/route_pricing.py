"""The most that a resource could earn in its day, when each role pays a prize by its start and duration.

Dynamic programming goes backwards over slots of time, 16 at once. It relaxes a route in two ways: times are
rounded down, and a task may come twice, though not twice in three stops. The roads must have no shortcuts.
"""

import math

from shiftroute.heuristics.jit.best_two import (
    best_avoiding,
    best_from_each_lane_on,
    ending,
    load_paths,
    merged,
    no_paths,
    spread_paths,
    store_paths,
    value_avoiding,
    with_path,
)
from shiftroute.heuristics.jit.compiling import Records, entry, helper, routine
from shiftroute.heuristics.jit.lanes import (
    ROUNDING,
    WIDTH,
    Lanes,
    any_lane,
    counting,
    first_lane,
    larger,
    load,
    store,
    where,
)
from shiftroute.heuristics.tasks.kernels.data import ProblemData
from shiftroute.heuristics.tasks.pricing.route_data import (
    BEING,
    CHEAP,
    HOMEWARD,
    LEADER,
    LEAVING,
    NONE,
    PAD,
    PAID,
    RATE,
    ROOM,
    VISIT_ROWS,
    Prices,
    RouteWorkspace,
)
from shiftroute.heuristics.tasks.pricing.shortlist import list_visits, remember
from shiftroute.heuristics.tasks.pricing.timeline import add_to_knots, lay_out_slots, place
from shiftroute.problems.arrays import Ints

# A call ends after about this many arcs and slots, so that Python can watch the clock.
_WORK_A_CALL = 100_000_000
_ARCS_BETWEEN_TESTS = 8
# Of a stop, in single precision: its dozen roundings, each of a number no larger than a route's sum.
_ERROR = 12 * ROUNDING


@entry
def price_routes(
    data: ProblemData, prices: Prices, workspace: RouteWorkspace, kinds: Ints, use: Prices
) -> tuple[int, float]:
    """`kinds` has rows of a resource and its copies. Returns how many it has priced, and their gain.

    Their routes are added to `use`, in which a resource's minutes count against those that it has.
    """
    search, priced, work, gain = workspace.search, 0, 0, 0.0
    while priced < len(kinds) and work < _WORK_A_CALL:
        resource, copies = kinds[priced, 0], float(kinds[priced, 1])
        search.resource, search.per_wait = resource, workspace.earnings[resource]
        refund, supplied = lay_out_slots(data, prices.by_minute[resource], workspace)
        list_visits(data, prices, workspace, use, copies)
        _sweep(workspace)
        first, best = _first_stop(workspace)
        use.by_minute[resource] = _trace(workspace, first, use, copies) - supplied
        workspace.earnings[resource] = best / (search.slots * search.step)
        search.extra += _rounding_error(workspace)
        gain += copies * (best + search.extra + refund)
        priced, work = priced + 1, work + search.slots * search.arcs + 100 * data.setting.tasks
    return priced, gain


@helper
def _at(search: Records, index: int, row: int, slot: int) -> int:
    return place(search, index * VISIT_ROWS + row, slot)


@routine
def _sweep(workspace: RouteWorkspace) -> None:
    """When the clock is at a slot, all later ones are final. A task takes at least its stride."""
    search, due = workspace.search, workspace.due
    due[: search.slots] = NONE
    for index in range(search.visits):
        for slot in range(search.slots, search.slots + PAD, WIDTH):
            for row in (BEING, LEAVING):
                store_paths(workspace.routes, _at(search, index, row, slot), search.row, no_paths())
        workspace.visits[index].later, due[search.slots - 1] = due[search.slots - 1], index
    for clock in range(search.slots - 1, -1, -1):
        index = due[clock]
        while index != NONE:
            visit = workspace.visits[index]
            _leave(workspace, index, clock + 1)
            _start(workspace, index, clock + 1 - WIDTH)
            following, again = visit.later, clock - visit.stride
            if again >= 0:
                visit.later, due[again] = due[again], index
            index = following
    for index in range(search.visits if search.keeps_all else 0):
        _leave(workspace, index, 0)


@helper
def _going_home(workspace: RouteWorkspace, visit: Records, slot: int) -> Lanes:
    cost = load(workspace.timeline, place(workspace.search, HOMEWARD, slot)) * visit.homewards
    return where(counting(slot, 1) > visit.last_leave, -math.inf, 0 - cost)


@helper
def _leave(workspace: RouteWorkspace, index: int, slot: int) -> None:
    """Fills the lanes from this slot on, with arcs until no farther task could be the best in any."""
    search, visit, routes = workspace.search, workspace.visits[index], workspace.routes
    if slot + WIDTH <= visit.first_leave:
        return
    paths, row, slots, per_drive = (
        ending(_going_home(workspace, visit, slot)),
        search.row,
        search.slots,
        search.per_drive,
    )
    for at in range(visit.first_arc, visit.end_arc if slot <= visit.last_leave else 0):
        arc = workspace.arcs[at]
        arrives, cost = slot + arc.shift, per_drive * arc.minutes
        if arrives >= slots:
            break
        if arc.head == NONE or (at - visit.first_arc) % _ARCS_BETWEEN_TESTS == _ARCS_BETWEEN_TESTS - 1:
            at_most = load(workspace.timeline, LEADER * row + PAD + arrives) - cost
            if arc.head == NONE or not any_lane(at_most > paths[1]):
                paths = larger(paths[0], at_most), larger(paths[1], at_most), paths[2]
                break
        there = load_paths(routes, (arc.head * VISIT_ROWS + BEING) * row + PAD + arrives, row)
        paths = with_path(paths, best_avoiding(there, index) - cost, arc.head)
    store_paths(routes, _at(search, index, LEAVING, slot), row, paths)


@helper
def _gain(workspace: RouteWorkspace, mode: Records, slot: int) -> Lanes:
    """Of starting in each lane from this slot on."""
    search, timeline, end = workspace.search, workspace.timeline, slot + mode.shift
    column = PAD + search.first_slot - search.origin + slot
    price = load(workspace.starts, mode.role * workspace.starts.shape[1] + column)
    price = price + load(workspace.ends, mode.task * workspace.ends.shape[1] + column + mode.shift)
    paid = load(timeline, place(search, PAID, end)) - load(timeline, place(search, PAID, slot))
    gain = price + mode.prize - paid - load(timeline, place(search, RATE, end)) * mode.rest
    gain = where(mode.unbroken * (1 - _ERROR) > load(timeline, place(search, ROOM, slot)), -math.inf, gain)
    return where(counting(slot, 1) > mode.last_start, -math.inf, gain)


@helper
def _start(workspace: RouteWorkspace, index: int, slot: int) -> None:
    """Fills the lanes from this slot on. Only the last `stride` are final, and the others come again."""
    search, visit, routes = workspace.search, workspace.visits[index], workspace.routes
    paths, row = spread_paths(routes, _at(search, index, BEING, slot + WIDTH), search.row), search.row
    if slot <= visit.last_start and slot + WIDTH > visit.first_start:
        too_soon = max(visit.first_start, slot + WIDTH - visit.stride) > counting(slot, 1)
        for at in range(visit.first_mode, visit.end_mode):
            mode = workspace.modes[at]
            if slot <= mode.last_start:
                gain = where(too_soon, -math.inf, _gain(workspace, mode, slot))
                after = load_paths(routes, _at(search, index, LEAVING, slot + mode.shift), row)
                paths = merged(paths, (after[0] + gain, after[1] + gain, after[2]))
        paths = best_from_each_lane_on(paths)
    store_paths(routes, _at(search, index, BEING, slot), row, paths)
    leader = place(search, LEADER, slot)
    store(workspace.timeline, leader, larger(load(workspace.timeline, leader), paths[0]))


@helper
def _first_stop(workspace: RouteWorkspace) -> tuple[int, float]:
    search, first, best = workspace.search, NONE, 0.0
    for index in range(search.visits):
        visit = workspace.visits[index]
        if visit.first_start <= visit.last_start:
            value = workspace.routes[_at(search, index, BEING, visit.first_start)]
            if value - search.per_drive * visit.outwards > best:
                first, best = index, value - search.per_drive * visit.outwards
    return first, best


@helper
def _rounding_error(workspace: RouteWorkspace) -> float:
    search, prize, shortest = workspace.search, 0.0, workspace.search.slots
    for mode in workspace.modes[: search.modes]:
        timing = abs(workspace.peaks[mode.role].price) + 2 * workspace.ends[mode.task, PAD]
        prize, shortest = max(prize, abs(mode.prize) + timing), min(shortest, mode.shift)
    stops = min(search.visits, search.slots // shortest)
    return float(_ERROR * stops * (search.largest + stops * prize))


@routine
def _trace(workspace: RouteWorkspace, index: int, use: Prices, copies: float) -> float:
    """Adds the best route to `use`. Returns about how many of its minutes the multiplier prices."""
    if index == NONE:
        return 0.0
    search, timeline, previous = workspace.search, workspace.timeline, NONE - 1
    slot, minutes = workspace.visits[index].first_start, workspace.visits[index].outwards
    while index != NONE:
        slot = _start_from(workspace, index, slot, previous)
        visit, mode = workspace.visits[index], workspace.modes[_best_mode(workspace, index, slot, previous)]
        remember(workspace, visit.task)
        use.by_level[mode.role, mode.level] += copies
        add_to_knots(search, use.by_start[mode.role], search.first_slot - search.origin + slot, copies)
        add_to_knots(
            search, use.by_end[mode.task], search.first_slot - search.origin + slot + mode.shift, copies
        )
        end = place(search, CHEAP, slot + mode.shift)
        is_cheap = timeline[end + 1] > timeline[end]
        minutes += timeline[end] - timeline[place(search, CHEAP, slot)] + mode.rest * is_cheap
        head, shift, drive = _best_arc(workspace, index, slot + mode.shift, previous)
        minutes += visit.homewards * is_cheap if head == NONE else drive
        index, previous, slot = head, index, slot + mode.shift + shift
    return float(minutes)


@helper
def _start_from(workspace: RouteWorkspace, index: int, slot: int, previous: int) -> int:
    """Waiting keeps the value until the slot in which the best route starts."""
    search, routes = workspace.search, workspace.routes
    value = value_avoiding(routes, _at(search, index, BEING, slot), search.row, previous)
    while value_avoiding(routes, _at(search, index, BEING, slot + 1), search.row, previous) == value:
        slot += 1
    return slot


@helper
def _best_mode(workspace: RouteWorkspace, index: int, slot: int, previous: int) -> int:
    search, visit = workspace.search, workspace.visits[index]
    chosen, best = visit.first_mode, -math.inf
    for at in range(visit.first_mode, visit.end_mode):
        mode = workspace.modes[at]
        if slot <= mode.last_start:
            leaves = _at(search, index, LEAVING, slot + mode.shift)
            value = first_lane(_gain(workspace, mode, slot))
            value += value_avoiding(workspace.routes, leaves, search.row, previous)
            if value > best:
                chosen, best = at, value
    return int(chosen)


@helper
def _best_arc(workspace: RouteWorkspace, index: int, slot: int, previous: int) -> tuple[int, int, float]:
    """Its head, its shift and its minutes."""
    search, visit = workspace.search, workspace.visits[index]
    chosen, best = (NONE, 0, 0.0), first_lane(_going_home(workspace, visit, slot))
    for arc in workspace.arcs[visit.first_arc : visit.end_arc]:
        if arc.head != NONE and arc.head != previous and slot + arc.shift < search.slots:
            arrives = _at(search, arc.head, BEING, slot + arc.shift)
            value = (
                value_avoiding(workspace.routes, arrives, search.row, index) - search.per_drive * arc.minutes
            )
            if value > best:
                chosen, best = (int(arc.head), int(arc.shift), arc.minutes), value
    return chosen
