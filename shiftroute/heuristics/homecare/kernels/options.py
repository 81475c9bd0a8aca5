"""The positions that a role could take, each with a quick estimate of the least that it would cost."""

import math

from shiftroute.heuristics.homecare.kernels.data import Day, Desk, Tour
from shiftroute.heuristics.homecare.kernels.routes import distance, drive, home_of, is_role
from shiftroute.heuristics.homecare.kernels.timing import settle, timing_cost
from shiftroute.heuristics.jit.compiling import helper
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.problems.homecare.arrays import EPSILON


@helper
def has_room(day: Day, tour: Tour, role: int, worker: int) -> bool:
    worked = tour.stops[home_of(day, worker)].worked
    return bool(worked + day.nodes[role].duration <= day.workers[worker].cap + EPSILON)


@helper
def gather_options(day: Day, tour: Tour, desk: Desk, slot: int, limit: float, blink: float) -> None:
    """Lists a slot's positions that may cost less than `limit`, overlooking a share `blink` of them."""
    role = desk.slots[slot].role
    desk.slots[slot].found = desk.slots[slot].ranked = 0
    for rank in range(day.nodes[role].able_count):
        worker = day.able[role, rank]
        if day.price[role, worker] >= limit:
            break
        if has_room(day, tour, role, worker):
            limit = scan_route(day, tour, desk, slot, worker, True, limit, blink)
            if may_ignore_hours(day, role, worker):
                limit = scan_route(day, tour, desk, slot, worker, False, limit, blink)


@helper
def may_ignore_hours(day: Day, role: int, worker: int) -> bool:
    """Whether the role could ever be made to wait for the worker's hours, and may decline to."""
    staff, node = day.workers[worker], day.nodes[role]
    if day.setting.hard_hours:
        return False
    for interval in range(staff.first_interval, staff.end_interval):
        if node.opens < day.hours[interval, 0] <= node.deadline + EPSILON:
            return True
    return False


@helper
def scan_route(
    day: Day, tour: Tour, desk: Desk, slot: int, worker: int, patient: bool, limit: float, blink: float
) -> float:
    """Returns the limit, lowered if a lone role has found a position whose cost is certain."""
    role, setting = desk.slots[slot].role, day.setting
    node, price = day.nodes[role], day.price[role, worker]
    alone = node.end_role - node.first_role == 1
    before = home_of(day, worker)
    while True:
        stop = tour.stops[before]
        free_at = stop.start + day.nodes[before].duration
        if (
            free_at > node.deadline + EPSILON
            or price + lateness_added(day, tour, role, -math.inf, free_at) >= limit
        ):
            return limit
        there, onward = distance(day, before, role), distance(day, role, stop.after)
        estimate = price + setting.per_distance * (there + onward - stop.leg)
        if estimate < limit:
            start = settle(
                day, role, worker, patient, max(node.opens, free_at + drive(day, before, role, there))
            )
            arrival = start + node.duration + drive(day, role, stop.after, onward)
            delays = is_role(day, stop.after) and arrival > tour.stops[stop.after].start
            estimate += timing_estimate(
                day, tour, role, worker, start, stop.after if delays else role, arrival
            )
            if estimate < limit and uniform(desk.dice) >= blink:
                add_option(desk, slot, before, patient, estimate)
                if alone and not delays:
                    limit = estimate + EPSILON
        before = stop.after
        if not is_role(day, before):
            return limit


@helper
def lateness_added(day: Day, tour: Tour, role: int, old_start: float, new_start: float) -> float:
    setting, due = day.setting, day.nodes[role].due
    if new_start <= due:
        return 0.0
    total = setting.per_minute_late * (new_start - max(due, old_start))
    return float(total + setting.per_worst_minute * max(0.0, new_start - due - tour.totals.worst))


@helper
def timing_estimate(
    day: Day, tour: Tour, role: int, worker: int, start: float, delayed: int, arrival: float
) -> float:
    """The cost of the role's own start, and of the next stop's delay unless `delayed` is the role itself."""
    if start == math.inf:
        return math.inf
    setting = day.setting
    cost, worst = timing_cost(day, role, worker, start), start - day.nodes[role].due
    if delayed != role:
        node = day.nodes[delayed]
        if arrival > node.deadline + EPSILON:
            return math.inf
        cost += setting.per_minute_late * max(0.0, arrival - max(node.due, tour.stops[delayed].start))
        worst = max(worst, arrival - node.due)
    return float(cost + setting.per_worst_minute * max(0.0, worst - tour.totals.worst))


@helper
def add_option(desk: Desk, slot: int, before: int, patient: bool, estimate: float) -> None:
    option = desk.options[slot, desk.slots[slot].found]
    option.before, option.patient, option.estimate = before, patient, estimate
    desk.slots[slot].found += 1


@helper
def ranked_estimate(desk: Desk, slot: int, rank: int) -> float:
    """The estimate of the option at `rank`; infinite past the last. Sorts only as far as is asked."""
    state, options = desk.slots[slot], desk.options[slot]
    if rank >= state.found:
        return math.inf
    if rank == state.ranked:
        least = rank
        for index in range(rank + 1, state.found):
            if options[index].estimate < options[least].estimate:
                least = index
        a, b = options[rank], options[least]
        a.before, b.before = b.before, a.before
        a.patient, b.patient = b.patient, a.patient
        a.estimate, b.estimate = b.estimate, a.estimate
        state.ranked += 1
    return float(options[rank].estimate)
