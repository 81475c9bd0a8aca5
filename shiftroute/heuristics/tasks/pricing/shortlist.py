"""Which tasks a resource's search looks at, and in which roles and durations."""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.jit.lanes import WIDTH
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.heuristics.tasks.kernels.data import ProblemData
from shiftroute.heuristics.tasks.kernels.hours import drive
from shiftroute.heuristics.tasks.pricing.route_data import (
    LEVEL_WIDTH,
    LEVELS,
    MARGIN,
    NONE,
    Prices,
    RouteWorkspace,
)
from shiftroute.heuristics.tasks.pricing.timeline import add_to_knots, slot_at, whole_slots

# A task's promise is lowered by this share of the drive to it from home.
_SHARE_OF_THE_DRIVE = 0.25
_HALVINGS = 10
# The search for a task's next ones on the shortlist ends after so many of its neighbours for each.
_NEIGHBOURS_AN_ARC = 10


@routine
def list_visits(
    data: ProblemData, prices: Prices, workspace: RouteWorkspace, use: Prices, copies: float
) -> None:
    search, near = workspace.search, workspace.near[workspace.search.resource]
    for visit in workspace.visits[: search.visits]:
        workspace.visit_of[visit.task] = NONE
    search.visits, search.modes, search.arcs, search.extra = 0, 0, 0, 0.0
    for task in range(0 if search.shortlist else data.setting.tasks):
        _add_visit(data, prices, workspace, task, use, copies)
    if search.shortlist:
        for task in workspace.recent[search.resource]:
            if task != NONE:
                _add_visit(data, prices, workspace, task, use, copies)
        least_promise = _least_promise(data, prices, workspace)
        for rank in range(len(near)):
            if workspace.promise[rank] >= least_promise and workspace.visit_of[near[rank]] == NONE:
                _add_visit(data, prices, workspace, near[rank], use, copies)
    for visit in workspace.visits[: search.visits]:
        _list_arcs(workspace, visit)


@routine
def _add_visit(
    data: ProblemData, prices: Prices, workspace: RouteWorkspace, task: int, use: Prices, copies: float
) -> None:
    search, own, visit = workspace.search, data.tasks[task], workspace.visits[workspace.search.visits]
    _open_visit(data, workspace, visit, task)
    for role in range(own.first_role, own.first_role + own.crew):
        _list_modes(data, prices, workspace, visit, role, use, copies)
    visit.end_mode = search.modes
    if visit.end_mode > visit.first_mode or search.keeps_all:
        workspace.visit_of[task] = search.visits
        search.visits += 1


@helper
def _own_minutes(data: ProblemData, resource: int, role: int) -> float:
    """Infinite if the resource may not take the role, or has no time for it."""
    own, hours = data.roles[role], data.resources[resource]
    task, slowness = data.tasks[own.task], data.slowness[own.skill, resource]
    if (
        slowness == math.inf
        or task.opens > data.windows[hours.end_window - 1].closes + MARGIN
        or task.closes < data.windows[hours.first_window].opens - MARGIN
    ):
        return math.inf
    return float(max(own.amount * slowness, task.shortest))


@helper
def _level_of(minutes: float, shortest: float) -> int:
    return int(min((minutes / shortest - 1) / LEVEL_WIDTH, LEVELS - 1)) if shortest else 0


@helper
def _prize(data: ProblemData, prices: Prices, resource: int, role: int, level: int) -> float:
    own = data.roles[role]
    return float(prices.by_level[role, level] - (0.0 if own.holders == resource else own.fee))


@helper
def _least_promise(data: ProblemData, prices: Prices, workspace: RouteWorkspace) -> float:
    """Guesses what each near task gains over its minutes' usual earnings, and finds the shortlist's cut."""
    search, promise = workspace.search, workspace.promise
    per_work, per_drive = search.least_rate + search.per_wait, search.per_drive + search.per_wait
    home, low, high = workspace.homes[search.resource], math.inf, -math.inf
    for rank, task in enumerate(workspace.near[search.resource]):
        own, best = data.tasks[task], -math.inf
        for role in range(own.first_role, own.first_role + own.crew):
            minutes = _own_minutes(data, search.resource, role)
            if minutes < math.inf:
                prize = _prize(data, prices, search.resource, role, _level_of(minutes, own.shortest))
                best = max(best, prize + workspace.peaks[role].price - per_work * minutes)
        if best > -math.inf:
            best -= _SHARE_OF_THE_DRIVE * per_drive * drive(data, search.resource, home, own.place)
            best += search.noise * uniform(workspace.random)
        promise[rank], high = best, max(high, best)
        low = min(low, best) if best > -math.inf else low
    for _ in range(_HALVINGS):
        middle, count = (low + high) / 2, 0
        for rank in range(len(promise)):
            count += promise[rank] >= middle
        low, high = (middle, high) if count >= search.shortlist else (low, middle)
    return low


@helper
def remember(workspace: RouteWorkspace, task: int) -> None:
    recent, moving = workspace.recent[workspace.search.resource], task
    for rank in range(len(recent)):
        recent[rank], moving = moving, recent[rank]
        if moving == task:
            break


@helper
def _list_modes(
    data: ProblemData,
    prices: Prices,
    workspace: RouteWorkspace,
    visit: Records,
    role: int,
    use: Prices,
    copies: float,
) -> None:
    """Its own duration, and each longer level that pays better: that of a slower mate.

    A role shorter than a slot could loop for ever, so its best prize is taken once, for no time at all.
    """
    search, task = workspace.search, data.tasks[data.roles[role].task]
    own = _own_minutes(data, search.resource, role)
    if own == math.inf:
        return
    is_free, best, best_level = whole_slots(search, own) == 0, 0.0, NONE
    first_level = _level_of(own, task.shortest)
    for level in range(first_level, LEVELS if task.crew > 1 else first_level + 1):
        minutes = max(own, task.shortest * (1 + LEVEL_WIDTH * level) - MARGIN)
        prize = _prize(data, prices, search.resource, role, level)
        gain = prize + workspace.peaks[role].price - search.least_rate * minutes
        if gain > best:
            best, best_level = gain, level
            mode = workspace.modes[search.modes]
            mode.role, mode.task, mode.level, mode.prize = role, visit.task, level, prize
            search.modes += not is_free and _fits(search, task, visit, mode, minutes)
    if is_free and best_level != NONE:
        search.extra += best
        use.by_level[role, best_level] += copies
        add_to_knots(search, use.by_start[role], workspace.peaks[role].slot, copies)
        add_to_knots(search, use.by_end[data.roles[role].task], workspace.peaks[role].slot, copies)


@helper
def _fits(search: Records, task: Records, visit: Records, mode: Records, minutes: float) -> bool:
    """Times the mode, and widens the visit for it."""
    mode.shift = whole_slots(search, minutes)
    mode.rest, mode.unbroken = minutes - mode.shift * search.step, 0.0 if task.may_pause else minutes
    last_start = slot_at(search, min(task.closes, task.deadline - minutes) + MARGIN)
    mode.last_start = min(last_start, visit.last_leave - mode.shift)
    if mode.last_start < visit.first_start:
        return False
    visit.stride, visit.last_start = min(visit.stride, mode.shift), max(visit.last_start, mode.last_start)
    visit.first_leave = min(visit.first_leave, visit.first_start + mode.shift)
    return True


@helper
def _open_visit(data: ProblemData, workspace: RouteWorkspace, visit: Records, task: int) -> None:
    search, own = workspace.search, data.tasks[task]
    hours, home = data.resources[search.resource], workspace.homes[search.resource]
    opens, closes = data.windows[hours.first_window].opens, data.windows[hours.end_window - 1].closes
    visit.task, visit.first_mode, visit.stride, visit.last_start = task, search.modes, WIDTH, NONE
    visit.outwards = drive(data, search.resource, home, own.place)
    visit.homewards = drive(data, search.resource, own.place, home)
    visit.first_start = slot_at(search, max(opens + visit.outwards, own.opens) - MARGIN)
    visit.last_leave = slot_at(search, closes - visit.homewards + MARGIN)
    visit.first_leave = 0 if search.keeps_all else search.slots


@helper
def _list_arcs(workspace: RouteWorkspace, visit: Records) -> None:
    """Nearest first. Without a shortlist, the last has no head, and stands for all the tasks beyond."""
    search, heads, minutes = workspace.search, workspace.heads[visit.task], workspace.minutes[visit.task]
    first = end = search.arcs
    slowness, limit = workspace.slowness[search.resource], first + search.most_arcs
    count = min(len(heads), search.most_arcs * (_NEIGHBOURS_AN_ARC if search.shortlist else 1))
    for rank in range(count):
        if workspace.visit_of[heads[rank]] != NONE and end < limit:
            workspace.arcs[end].head, workspace.arcs[end].minutes = (
                workspace.visit_of[heads[rank]],
                minutes[rank],
            )
            end += 1
    if not search.shortlist:
        workspace.arcs[end].head, workspace.arcs[end].minutes = NONE, minutes[count]
        end += 1
    for arc in workspace.arcs[first:end]:
        arc.minutes *= slowness
        arc.shift = whole_slots(search, arc.minutes)
    visit.first_arc, visit.end_arc, search.arcs = first, end, end
