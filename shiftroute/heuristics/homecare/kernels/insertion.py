"""Inserts a whole visit where it costs least, trying positions for real and undoing them."""

import math

from shiftroute.heuristics.homecare.kernels.breaks import keep_hard_breaks, remove_break, undo_breaks
from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.days import store_logged_days
from shiftroute.heuristics.homecare.kernels.options import gather_options, has_room, ranked_estimate
from shiftroute.heuristics.homecare.kernels.placing import place, running_cost
from shiftroute.heuristics.homecare.kernels.routes import (
    cost_of_leaving_out,
    home_of,
    is_break,
    is_role,
    is_stop,
    next_arrival,
    surcharges,
    unlink,
)
from shiftroute.heuristics.homecare.kernels.timing import (
    mark,
    mark_day,
    mark_tied,
    retime,
    timing_cost,
    touch,
    undo_delays,
)
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import below
from shiftroute.problems.homecare.arrays import EPSILON

# For a visit with several roles: how many positions of the leading role are combined with the others'.
_USUAL_LEADS = 4
_MOST_LEADS = 30
# Where one role changes another's side cost, estimates bound nothing.
_UNKNOWN = -1e200


@helper
def try_position(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    slot: int,
    before: int,
    waits: int,
    release: float,
    best: float,
) -> float:
    """Notes the position in the slot if the plan would then cost less than `best`. Returns the lower cost."""
    own, totals = workspace.slots[slot], state.totals
    if not has_room(data, state, own.role, state.stops[before].worker):
        return best
    cost, worst, pending, logged = totals.cost, totals.worst, totals.pending, totals.logged
    if place(data, state, workspace, own.role, before, waits, release, best):
        best, own.before, own.waits, own.release = running_cost(data, state), before, waits, release
    undo_delays(state, logged)
    unlink(data, state, own.role)
    totals.cost, totals.worst, totals.pending = cost, worst, pending
    return best


@helper
def place_follower(
    data: ProblemData, state: SolutionState, workspace: Workspace, slot: int, ceiling: float
) -> bool:
    """Places a later role of a visit where it is best, given the earlier ones. Links it only on success."""
    own, base, best, rank = workspace.slots[slot], running_cost(data, state), ceiling, 0
    if data.nodes[own.role].coupled:
        base = _UNKNOWN
    while base + ranked_estimate(workspace, slot, rank) < best:
        option = workspace.options[slot, rank]
        best = try_position(data, state, workspace, slot, option.before, option.waits, option.release, best)
        rank += 1
    # One worker may take two roles in turn. Those positions did not exist when options were gathered.
    for earlier in range(slot):
        mate = workspace.slots[earlier]
        if data.price[own.role, state.stops[mate.role].worker] < math.inf:
            for before in (mate.role, state.stops[mate.role].before):
                best = try_position(data, state, workspace, slot, before, mate.waits, mate.release, best)
    if best >= ceiling:
        return False
    place(data, state, workspace, own.role, own.before, own.waits, own.release, math.inf)
    return True


@helper
def try_lead(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    size: int,
    rank: int,
    rest: float,
    best: float,
) -> float:
    """Tries the leading role's option at `rank`, with the other roles placed greedily after it."""
    totals, lead, option = state.totals, workspace.slots[0], workspace.options[0, rank]
    cost, worst = totals.cost, totals.worst
    lead.before, lead.waits, lead.release = option.before, option.waits, option.release
    fits, placed = (
        place(data, state, workspace, lead.role, lead.before, lead.waits, lead.release, best - rest),
        1,
    )
    while fits and placed < size:
        fits = place_follower(data, state, workspace, placed, best)
        placed += fits
    if fits and data.setting.has_hard_breaks:
        fits = keep_hard_breaks(data, state, workspace) and running_cost(data, state) < best
    if fits and not (workspace.counts.bars_missing_legs and surcharges(data, state)):
        best = running_cost(data, state)
        for slot in range(size):
            own = workspace.slots[slot]
            own.best_before, own.best_waits, own.best_release = own.before, own.waits, own.release
    undo_delays(state, 0)
    undo_breaks(data, state, workspace)
    for slot in range(placed - 1, -1, -1):
        unlink(data, state, workspace.slots[slot].role)
    totals.cost, totals.worst, totals.pending = cost, worst, 0.0
    return best


@helper
def least_for_followers(data: ProblemData, workspace: Workspace, size: int) -> float:
    """An estimate of the least that the roles after the leading one will add."""
    total, lead = 0.0, data.nodes[workspace.slots[0].role]
    for slot in range(1, size):
        role = workspace.slots[slot].role
        node, least = data.nodes[role], ranked_estimate(workspace, slot, 0)
        may_share = (
            lead.duration <= node.max_lag - lead.min_lag or node.duration <= lead.max_lag - node.min_lag
        )
        if may_share and not node.apart and shares_a_worker(data, role, workspace.slots[0].role):
            least = min(least, data.price[role, data.able[role, 0]])
        total += least
    return total


@helper
def shares_a_worker(data: ProblemData, role: int, other: int) -> bool:
    for rank in range(data.nodes[role].able_count):
        if data.price[other, data.able[role, rank]] < math.inf:
            return True
    return False


@routine
def insert_visit(
    data: ProblemData, state: SolutionState, workspace: Workspace, first_role: int, limit: float, blink: float
) -> bool:
    """Inserts a visit if some way of doing so adds less than `limit`."""
    size = data.nodes[first_role].end_role - first_role
    turn, is_coupled = below(workspace.random, size), data.nodes[first_role].coupled
    for slot in range(size):
        workspace.slots[slot].role = first_role + (slot + turn) % size
        gather_options(data, state, workspace, slot, math.inf if is_coupled else limit, blink)
    base = running_cost(data, state)
    rest = _UNKNOWN if is_coupled else least_for_followers(data, workspace, size)
    best, rank = base + limit, 0
    state.totals.logged = 0
    while base + ranked_estimate(workspace, 0, rank) + rest < best:
        best = try_lead(data, state, workspace, size, rank, rest, best)
        rank += 1
        would_leave_out = best >= base + cost_of_leaving_out(data, first_role)
        if size > 1 and rank >= (_MOST_LEADS if would_leave_out else _USUAL_LEADS):
            break
    if not best < base + limit:
        return False
    commit(data, state, workspace, size)
    return True


@routine
def commit(data: ProblemData, state: SolutionState, workspace: Workspace, size: int) -> None:
    marked = 0
    for slot in range(size):
        own = workspace.slots[slot]
        after, was_due = (state.stops[own.best_before].after, next_arrival(data, state, own.best_before))
        place(data, state, workspace, own.role, own.best_before, own.best_waits, own.best_release, math.inf)
        # Without the triangle inequality, an extra stop can be a short cut.
        is_short_cut = is_role(data, after) and next_arrival(data, state, own.role) < was_due - EPSILON
        if is_short_cut and not data.setting.has_days:
            marked = mark(workspace, marked, after)
    if marked:
        retime(data, state, workspace, marked)
    if data.setting.has_hard_breaks:
        keep_hard_breaks(data, state, workspace)
    if data.setting.has_days:
        store_logged_days(data, state, workspace)


@routine
def remove_visit(
    data: ProblemData, state: SolutionState, workspace: Workspace, first_role: int, marked: int
) -> int:
    """Takes a visit off its routes, and marks the stops that followed it. Returns the count of marks."""
    for role in range(first_role, data.nodes[first_role].end_role):
        stop = state.stops[role]
        worker = stop.worker
        if is_stop(data, stop.after):
            marked = mark(workspace, marked, stop.after)
        marked = mark_tied(data, state, workspace, marked, role)
        state.totals.cost -= timing_cost(data, role, stop.worker, stop.start)
        unlink(data, state, role)
        if data.setting.has_days:
            marked = leave_day(data, state, workspace, worker, marked)
    return marked


@helper
def leave_day(data: ProblemData, state: SolutionState, workspace: Workspace, worker: int, marked: int) -> int:
    """A break goes with the last visit of its round, unless it has a place of its own."""
    touch(workspace, worker)
    home = state.stops[home_of(data, worker)]
    if home.after == home.before and is_break(data, home.after) and state.stops[home.after].anchor < 0:
        return remove_break(data, state, workspace, worker, marked)
    return mark_day(data, state, workspace, marked, worker)


@helper
def is_served(state: SolutionState, role: int) -> bool:
    return bool(state.stops[role].worker != NOBODY)
