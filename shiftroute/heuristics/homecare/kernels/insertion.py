"""Inserts a whole visit where it costs least, trying positions for real and undoing them."""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Desk, Tour
from shiftroute.heuristics.homecare.kernels.options import gather_options, has_room, ranked_estimate
from shiftroute.heuristics.homecare.kernels.routes import (
    cost_of_leaving_out,
    is_role,
    link,
    next_arrival,
    unlink,
)
from shiftroute.heuristics.homecare.kernels.timing import (
    log_start,
    mark,
    propagate,
    ready,
    retime,
    settle,
    timing_cost,
    undo_delays,
)
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import below
from shiftroute.problems.homecare.arrays import EPSILON

# For a visit with several roles: how many positions of the leading role are combined with the others'.
_USUAL_LEADS = 4
_MOST_LEADS = 30


@helper
def running_cost(day: Day, tour: Tour) -> float:
    return float(tour.totals.cost + day.setting.per_worst_minute * tour.totals.worst)


@helper
def place(day: Day, tour: Tour, role: int, before: int, patient: int, ceiling: float) -> bool:
    """Links a role and delays what it must. Even when this returns False, the role is left linked."""
    link(day, tour, role, before)
    stop, totals = tour.stops[role], tour.totals
    start = settle(day, role, stop.worker, patient, ready(day, tour, role))
    if start == math.inf or totals.logged + 1 >= len(tour.log):
        return False
    stop.start, stop.patient = start, patient
    totals.cost += timing_cost(day, role, stop.worker, start)
    totals.worst = max(totals.worst, start - day.nodes[role].due)
    log_start(tour, role)
    return propagate(day, tour, totals.logged - 1, role, ceiling) and running_cost(day, tour) < ceiling


@helper
def try_position(
    day: Day, tour: Tour, desk: Desk, slot: int, before: int, patient: int, best: float
) -> float:
    """Notes the position in the slot if the plan would then cost less than `best`. Returns the lower cost."""
    state, totals = desk.slots[slot], tour.totals
    if not has_room(day, tour, state.role, tour.stops[before].worker):
        return best
    cost, worst, logged = totals.cost, totals.worst, totals.logged
    if place(day, tour, state.role, before, patient, best):
        best, state.before, state.patient = running_cost(day, tour), before, patient
    undo_delays(tour, logged)
    unlink(day, tour, state.role)
    totals.cost, totals.worst = cost, worst
    return best


@helper
def place_follower(day: Day, tour: Tour, desk: Desk, slot: int, ceiling: float) -> bool:
    """Places a later role of a visit where it is best, given the earlier ones. Links it only on success."""
    state, base, best, rank = desk.slots[slot], running_cost(day, tour), ceiling, 0
    while base + ranked_estimate(desk, slot, rank) < best:
        option = desk.options[slot, rank]
        best = try_position(day, tour, desk, slot, option.before, option.patient, best)
        rank += 1
    # One worker may take two roles in turn. Those positions did not exist when options were gathered.
    for earlier in range(slot):
        mate = desk.slots[earlier].role
        if day.price[state.role, tour.stops[mate].worker] < math.inf:
            for before in (mate, tour.stops[mate].before):
                best = try_position(day, tour, desk, slot, before, desk.slots[earlier].patient, best)
    if best >= ceiling:
        return False
    place(day, tour, state.role, state.before, state.patient, math.inf)
    return True


@helper
def try_lead(day: Day, tour: Tour, desk: Desk, size: int, rank: int, rest: float, best: float) -> float:
    """Tries the leading role's option at `rank`, with the other roles placed greedily after it."""
    totals, lead, option = tour.totals, desk.slots[0], desk.options[0, rank]
    cost, worst = totals.cost, totals.worst
    lead.before, lead.patient = option.before, option.patient
    fits, placed = place(day, tour, lead.role, lead.before, lead.patient, best - rest), 1
    while fits and placed < size:
        fits = place_follower(day, tour, desk, placed, best)
        placed += fits
    if fits:
        best = running_cost(day, tour)
        for slot in range(size):
            state = desk.slots[slot]
            state.best_before, state.best_patient = state.before, state.patient
    undo_delays(tour, 0)
    for slot in range(placed - 1, -1, -1):
        unlink(day, tour, desk.slots[slot].role)
    totals.cost, totals.worst = cost, worst
    return best


@helper
def least_for_followers(day: Day, desk: Desk, size: int) -> float:
    """An estimate of the least that the roles after the leading one will add."""
    total, lead = 0.0, day.nodes[desk.slots[0].role]
    for slot in range(1, size):
        role = desk.slots[slot].role
        node, least = day.nodes[role], ranked_estimate(desk, slot, 0)
        may_share = (
            lead.duration <= node.max_lag - lead.min_lag or node.duration <= lead.max_lag - node.min_lag
        )
        if may_share and shares_a_worker(day, role, desk.slots[0].role):
            least = min(least, day.price[role, day.able[role, 0]])
        total += least
    return total


@helper
def shares_a_worker(day: Day, role: int, other: int) -> bool:
    for rank in range(day.nodes[role].able_count):
        if day.price[other, day.able[role, rank]] < math.inf:
            return True
    return False


@routine
def insert_visit(day: Day, tour: Tour, desk: Desk, first_role: int, limit: float, blink: float) -> bool:
    """Inserts a visit if some way of doing so adds less than `limit`."""
    size = day.nodes[first_role].end_role - first_role
    turn = below(desk.dice, size)
    for slot in range(size):
        desk.slots[slot].role = first_role + (slot + turn) % size
        gather_options(day, tour, desk, slot, limit, blink)
    base, rest = running_cost(day, tour), least_for_followers(day, desk, size)
    best, rank = base + limit, 0
    tour.totals.logged = 0
    while base + ranked_estimate(desk, 0, rank) + rest < best:
        best = try_lead(day, tour, desk, size, rank, rest, best)
        rank += 1
        would_leave_out = best >= base + cost_of_leaving_out(day, first_role)
        if size > 1 and rank >= (_MOST_LEADS if would_leave_out else _USUAL_LEADS):
            break
    if best >= base + limit:
        return False
    commit(day, tour, desk, size)
    return True


@routine
def commit(day: Day, tour: Tour, desk: Desk, size: int) -> None:
    marked = 0
    for slot in range(size):
        state = desk.slots[slot]
        after, was_due = tour.stops[state.best_before].after, next_arrival(day, tour, state.best_before)
        place(day, tour, state.role, state.best_before, state.best_patient, math.inf)
        # Without the triangle inequality, an extra stop can be a short cut.
        if is_role(day, after) and next_arrival(day, tour, state.role) < was_due - EPSILON:
            marked = mark(desk, marked, after)
    if marked:
        retime(day, tour, desk, marked)


@helper
def remove_visit(day: Day, tour: Tour, desk: Desk, first_role: int, marked: int) -> int:
    """Takes a visit off its routes, and marks the stops that followed it. Returns the count of marks."""
    for role in range(first_role, day.nodes[first_role].end_role):
        stop = tour.stops[role]
        if is_role(day, stop.after):
            marked = mark(desk, marked, stop.after)
        tour.totals.cost -= timing_cost(day, role, stop.worker, stop.start)
        unlink(day, tour, role)
    return marked


@helper
def is_served(tour: Tour, role: int) -> bool:
    return bool(tour.stops[role].worker != NOBODY)
