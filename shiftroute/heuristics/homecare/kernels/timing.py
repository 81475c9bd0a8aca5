"""Start times: each role starts as early as its route, its window, its mates and its worker's hours allow.

No cost falls with a later start, except a breach of hours. So a stop is either `patient`, and waits for
hours that it fits, or it is not, and pays. With that choice made, earliest starts are the best starts.
"""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Desk, Tour
from shiftroute.heuristics.homecare.kernels.routes import is_role, next_arrival
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.problems.homecare.arrays import EPSILON


@helper
def first_fit(day: Day, role: int, worker: int, time: float) -> float:
    """The first start from `time` on that lies inside the worker's hours; infinite if there is none."""
    if not day.workers[worker].restricted:
        return time
    for interval in range(day.workers[worker].first_interval, day.workers[worker].end_interval):
        start = max(time, day.hours[interval, 0])
        if start + day.nodes[role].duration <= day.hours[interval, 1] + EPSILON:
            return float(start)
    return math.inf


@helper
def settle(day: Day, role: int, worker: int, patient: int, time: float) -> float:
    """When a role that is ready at `time` starts; infinite if a hard rule forbids it."""
    deadline = day.nodes[role].deadline + EPSILON
    if patient:
        fit = first_fit(day, role, worker, time)
        if fit <= deadline and fit < math.inf:
            return fit
        if day.setting.hard_hours:
            return math.inf
    return time if time <= deadline else math.inf


@helper
def timing_cost(day: Day, role: int, worker: int, start: float) -> float:
    cost = day.setting.per_minute_late * max(0.0, start - day.nodes[role].due)
    if first_fit(day, role, worker, start) > start + EPSILON:
        cost += day.setting.per_hours_breach
    return float(cost)


@helper
def ready_for_mates(day: Day, tour: Tour, role: int) -> float:
    """The earliest start that the role's window and its placed mates allow."""
    node = day.nodes[role]
    time = node.opens
    for mate in range(node.first_role, node.end_role):
        if mate != role and tour.stops[mate].worker != NOBODY:
            time = max(time, tour.stops[mate].start + node.min_lag - day.nodes[mate].max_lag)
    return float(time)


@helper
def ready(day: Day, tour: Tour, role: int) -> float:
    return max(ready_for_mates(day, tour, role), next_arrival(day, tour, tour.stops[role].before))


@helper
def move_start(day: Day, tour: Tour, role: int, start: float) -> None:
    stop, totals = tour.stops[role], tour.totals
    totals.cost += timing_cost(day, role, stop.worker, start) - timing_cost(
        day, role, stop.worker, stop.start
    )
    totals.worst = max(totals.worst, start - day.nodes[role].due)
    stop.start = start


@helper
def log_start(tour: Tour, role: int) -> None:
    totals = tour.totals
    tour.log[totals.logged].role, tour.log[totals.logged].start = role, tour.stops[role].start
    totals.logged += 1


@helper
def delay(day: Day, tour: Tour, role: int, time: float, origin: int) -> bool:
    """Holds a role back until `time`. False if that breaks a hard rule, or shows a cycle."""
    stop, totals = tour.stops[role], tour.totals
    if time <= stop.start + EPSILON:
        return True
    if role == origin:
        # A delay that comes back to its cause would go round for ever, unless a wait for hours made it.
        if not totals.jumped:
            return False
        totals.jumped = False
    start = settle(day, role, stop.worker, stop.patient, time)
    if start == math.inf or totals.logged + 1 >= len(tour.log):
        return False
    totals.jumped |= start > time
    log_start(tour, role)
    move_start(day, tour, role, start)
    return True


@helper
def propagate(day: Day, tour: Tour, entry: int, origin: int, ceiling: float) -> bool:
    """Passes on the delays logged from `entry`, along routes and to mates, while cost is under `ceiling`."""
    totals = tour.totals
    totals.jumped = False
    while entry < totals.logged:
        if totals.cost + day.setting.per_worst_minute * totals.worst >= ceiling:
            return False
        role = tour.log[entry].role
        stop, node = tour.stops[role], day.nodes[role]
        if is_role(day, stop.after) and not delay(
            day, tour, stop.after, next_arrival(day, tour, role), origin
        ):
            return False
        for mate in range(node.first_role, node.end_role):
            if mate != role and tour.stops[mate].worker != NOBODY:
                time = stop.start + day.nodes[mate].min_lag - node.max_lag
                if not delay(day, tour, mate, time, origin):
                    return False
        entry += 1
    return True


@helper
def undo_delays(tour: Tour, entry: int) -> None:
    """Restores the starts logged from `entry` on. The caller restores the totals."""
    totals = tour.totals
    while totals.logged > entry:
        totals.logged -= 1
        tour.stops[tour.log[totals.logged].role].start = tour.log[totals.logged].start


@helper
def mark(desk: Desk, count: int, role: int) -> int:
    """Adds a role to the `count` whose starts need recomputing, and returns the new count."""
    if desk.flags[role]:
        return count
    desk.flags[role], desk.marked[count] = True, role
    return count + 1


@helper
def mark_if_held(day: Day, tour: Tour, desk: Desk, count: int, role: int, time: float) -> int:
    """Marks a role if not being ready before `time` may be what holds it back."""
    stop = tour.stops[role]
    if stop.worker == NOBODY or stop.start <= day.nodes[role].opens:
        return count
    held = stop.start <= time + 2 * EPSILON or day.workers[stop.worker].restricted
    return mark(desk, count, role) if held else count


@helper
def mark_dependants(day: Day, tour: Tour, desk: Desk, count: int) -> int:
    index = 0
    while index < count:
        role = desk.marked[index]
        stop, node = tour.stops[role], day.nodes[role]
        index += 1
        if stop.worker == NOBODY:
            continue
        if is_role(day, stop.after):
            count = mark_if_held(day, tour, desk, count, stop.after, next_arrival(day, tour, role))
        for mate in range(node.first_role, node.end_role):
            count = mark_if_held(
                day, tour, desk, count, mate, stop.start + day.nodes[mate].min_lag - node.max_lag
            )
    return count


@helper
def reset_start(day: Day, tour: Tour, role: int) -> bool:
    stop = tour.stops[role]
    if stop.worker == NOBODY:
        return True
    start = settle(day, role, stop.worker, stop.patient, day.nodes[role].opens)
    if start == math.inf:
        return False
    if start > stop.start:  # a new worker's hours may make this a delay, which others must hear of
        log_start(tour, role)
    move_start(day, tour, role, start)
    return True


@routine
def retime(day: Day, tour: Tour, desk: Desk, count: int) -> bool:
    """Recomputes the marked roles' starts, and all that depend on them. False if no starts are feasible.

    Mates hold each other up, so starts cannot simply be lowered: they are reset, and raised again.
    """
    count, totals, feasible = mark_dependants(day, tour, desk, count), tour.totals, True
    totals.logged = 0
    for index in range(count):
        desk.flags[desk.marked[index]] = False
        feasible &= reset_start(day, tour, desk.marked[index])
    for index in range(count):
        role = desk.marked[index]
        if feasible and tour.stops[role].worker != NOBODY:
            feasible = delay(day, tour, role, ready(day, tour, role), NOBODY)
    feasible = feasible and propagate(day, tour, 0, NOBODY, math.inf)
    if totals.worst > 0:
        totals.worst = worst_lateness(day, tour)
    return feasible


@helper
def worst_lateness(day: Day, tour: Tour) -> float:
    worst = 0.0
    for role in range(day.setting.roles):
        if tour.stops[role].worker != NOBODY:
            worst = max(worst, tour.stops[role].start - day.nodes[role].due)
    return worst
