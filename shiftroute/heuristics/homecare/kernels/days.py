"""One worker's day as a whole: whether it keeps their shift and their break rule, and what it costs.

The costs here steer the search, and `day_costs` has the true ones. They differ in three terms, so that each
day can be priced alone. Waiting is what would be left if the round were delayed by itself. The worst idle
time is a price on each minute above a target. The fair share is of a total that is fixed for the iteration.
"""

import math

from shiftroute.heuristics.homecare.kernels.accounts import account_of_person, contract_change
from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.rest import rest_of, rested_from, rests_until
from shiftroute.heuristics.homecare.kernels.routes import (
    break_of,
    distance,
    drive,
    home_of,
    is_missing,
    is_role,
    is_stop,
    next_arrival,
)
from shiftroute.heuristics.homecare.kernels.timing import due_at, touch
from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.problems.homecare.arrays import EPSILON

# A chain of delays may leave each link EPSILON short.
SLACK = 20 * EPSILON


@routine
def measure_day(data: ProblemData, state: SolutionState, worker: int, day: Records) -> None:
    staff, setting = data.workers[worker], data.setting
    _walk(data, state, worker, day)
    overtime, rest = max(0.0, day.back - staff.ends), break_of(data, state, worker)
    day.idle = staff.ends - staff.begins + overtime - day.busy if staff.ends < math.inf else 0.0
    day.fits &= day.back <= min(staff.back_by, day.leaves + staff.longest) + SLACK
    day.due = rest == NOBODY and staff.break_node != NOBODY and is_due(staff, day, SLACK)
    day.missed = staff.break_penalty if day.due and staff.break_penalty < math.inf else 0.0
    if rest != NOBODY:
        day.fits &= _break_fits(data, state, rest, day)
    if setting.days:
        _measure_for_week(data, state, worker, day)
    day.wait_cost = setting.per_waiting * day.waiting
    if day.wait_cost > EPSILON and not staff.fixed_start:
        day.wait_cost = _cost_after_delay(data, state, worker, day.waiting)
    day.cost = (
        setting.per_overtime * overtime + day.wait_cost + load_cost(data, state, worker, day.load, day.idle)
    )


@routine
def _measure_for_week(data: ProblemData, state: SolutionState, worker: int, day: Records) -> None:
    """Paid time is estimated as what would be left if the round were delayed by itself, at no cost."""
    node = first_visit(data, state, worker)
    day.is_worked = is_role(data, node)
    day.care = day.active = day.paid = day.span = state.stops[home_of(data, worker)].worked
    if day.is_worked and data.workers[worker].rests:
        day.fits &= day.leaves >= rested_from(data, state, worker) - SLACK
        day.fits &= day.back + rest_of(data, worker) <= rests_until(data, state, worker) + SLACK
    busy, waited, free = 0.0, 0.0, math.inf
    while is_stop(data, node) and data.people[worker // data.setting.days].counts_paid:
        stop = state.stops[node]
        latest = min(latest_in_place(data, state, node), due_at(data, node, stop.start))
        free = min(free, waited + max(0.0, latest - stop.start))
        if is_role(data, node):
            busy += data.nodes[node].duration
            day.active, day.span, day.paid = busy, busy + waited, busy + max(0.0, waited - free)
        waited += state.stops[stop.after].start - next_arrival(data, state, node)
        busy, node = busy + stop.drive, stop.after


@helper
def load_cost(data: ProblemData, state: SolutionState, worker: int, load: float, idle: float) -> float:
    setting, totals = data.setting, state.totals
    return float(
        setting.per_idle * idle
        + totals.idle_price * max(0.0, idle - totals.idle_target)
        + setting.per_imbalance * abs(load - data.workers[worker].share * totals.load)
    )


@helper
def spans_window(staff: Records, day: Records, slack: float) -> bool:
    return bool(day.leaves < staff.break_opens - slack and day.back > staff.break_closes + slack)


@helper
def is_due(staff: Records, day: Records, slack: float) -> bool:
    return bool(
        staff.always_due or spans_window(staff, day, slack) or day.back - day.leaves > staff.stretch + slack
    )


@helper
def _walk(data: ProblemData, state: SolutionState, worker: int, day: Records) -> None:
    staff, node = data.workers[worker], home_of(data, worker)
    home, has_begun = state.stops[node], bool(staff.fixed_start)
    day.fits, day.load, day.pauses, day.waiting, resting = True, home.drive, 0.0, 0.0, 0.0
    day.leaves = staff.begins if has_begun else state.stops[home.after].start - home.drive
    day.back, node = next_arrival(data, state, node), home.after
    while is_stop(data, node):
        stop = state.stops[node]
        day.pauses += stop.start - day.back
        day.waiting += stop.start - day.back if has_begun else 0.0
        if is_role(data, node):
            day.load, has_begun = day.load + data.nodes[node].duration, True
            day.fits &= not (data.nodes[node].apart and _shares_a_worker(data, state, node))
        else:
            resting = data.nodes[node].duration
        day.load, day.back, node = day.load + stop.drive, next_arrival(data, state, node), stop.after
    day.busy = day.load + resting


@helper
def _shares_a_worker(data: ProblemData, state: SolutionState, role: int) -> bool:
    for mate in range(data.nodes[role].first_role, role):
        if state.stops[mate].worker == state.stops[role].worker:
            return True
    return False


@helper
def _break_fits(data: ProblemData, state: SolutionState, node: int, day: Records) -> bool:
    stop, minutes = state.stops[node], data.nodes[node].duration
    staff, before = data.workers[stop.worker], state.stops[stop.before]
    if max(stop.start - day.leaves, day.back - stop.start - minutes) > staff.stretch + SLACK:
        return False
    if not stop.waits and spans_window(staff, day, SLACK):
        return False
    if staff.break_place >= 0 and data.nodes[stop.site].place != staff.break_place:
        return False
    if stop.anchor < 0:
        return True
    length = distance(data, stop.worker, stop.before, stop.after)
    direct = drive(data, stop.worker, stop.before, stop.after, length)
    return bool(not is_missing(data, length) and direct <= before.drive + minutes + stop.drive + EPSILON)


@helper
def latest_in_place(data: ProblemData, state: SolutionState, node: int) -> float:
    """The last start that keeps a stop inside the hard window, and the stretch of hours, that it is in."""
    stop, own = state.stops[node], data.nodes[node]
    staff, latest = data.workers[stop.worker], stop.start if own.held else own.deadline
    if not is_role(data, node):
        return float(min(latest, staff.break_closes if stop.waits else math.inf))
    if data.setting.hard_lateness:
        latest = min(latest, due_at(data, node, stop.start))
    for interval in range(staff.first_interval, staff.end_interval):
        last = data.hours[interval, 1] - own.duration
        if data.hours[interval, 0] - EPSILON <= stop.start <= last + EPSILON:
            latest = min(latest, last)
    return float(latest)


@helper
def first_visit(data: ProblemData, state: SolutionState, worker: int) -> int:
    """Home, if there is none."""
    first = state.stops[home_of(data, worker)].after
    return int(first if is_role(data, first) else state.stops[first].after)


@helper
def _cost_after_delay(data: ProblemData, state: SolutionState, worker: int, waiting: float) -> float:
    """Of the waiting and the extra lateness, if the first visit is delayed for free, or all the way."""
    free, most, lateness = waiting, waiting, 0.0
    for is_costing in (False, True):
        node, waited = first_visit(data, state, worker), 0.0
        while is_stop(data, node) and waited < most:
            stop, own = state.stops[node], data.nodes[node]
            in_time = waited + max(0.0, due_at(data, node, stop.start) - stop.start)
            if not is_costing:
                free = min(free, in_time)
                most = min(most, waited + max(0.0, latest_in_place(data, state, node) - stop.start))
            elif in_time < most:
                lateness += (most - in_time) * (
                    2 if own.end_role - own.first_role > 1 and own.max_lag == 0 else 1
                )
            waited += state.stops[stop.after].start - next_arrival(data, state, node)
            node = stop.after
        if free >= most:
            break
    per_waiting = data.setting.per_waiting
    rest = min(per_waiting * max(0.0, most - free), data.setting.per_minute_late * lateness)
    return float(per_waiting * (waiting - most) + rest)


@helper
def new_stamp(workspace: Workspace) -> int:
    workspace.counts.stamp = workspace.counts.stamp % 1_000_000_000 + 1
    return int(workspace.counts.stamp)


@routine
def reprice(data: ProblemData, state: SolutionState, workspace: Workspace) -> bool:
    """Costs the days that the log has changed, without storing them. False if one breaks a hard rule."""
    totals, stamp, change = state.totals, new_stamp(workspace), 0.0
    for logged in state.log[: totals.logged]:
        worker = state.stops[logged.role].worker
        if workspace.stamps[worker] != stamp:
            workspace.stamps[worker] = stamp
            measure_day(data, state, worker, workspace.day)
            if not workspace.day.fits:
                return False
            change += workspace.day.cost - state.days[worker].cost
            if data.setting.days:
                change += contract_change(data, state, worker, workspace.day)
    totals.cost, totals.pending = totals.cost + change - totals.pending, change
    return True


@routine
def store_day(data: ProblemData, state: SolutionState, worker: int) -> bool:
    day = state.days[worker]
    state.totals.cost -= day.cost + day.missed
    measure_day(data, state, worker, day)
    state.totals.cost += day.cost + day.missed
    if data.setting.days:
        change = contract_change(data, state, worker, day)
        account_of_person(data, state, worker).cost += change
        state.totals.cost += change
    return bool(day.fits)


@routine
def store_logged_days(data: ProblemData, state: SolutionState, workspace: Workspace) -> None:
    """Keeps what was tried."""
    totals, last = state.totals, NOBODY
    totals.cost, totals.pending = totals.cost - totals.pending, 0.0
    for logged in state.log[: totals.logged]:
        worker = state.stops[logged.role].worker
        if worker != last:
            store_day(data, state, worker)
            touch(workspace, worker)
            last = worker
    totals.logged = workspace.counts.added = 0


@helper
def store_touched_days(data: ProblemData, state: SolutionState, workspace: Workspace) -> bool:
    fits = True
    for worker in workspace.touched[: workspace.counts.touched]:
        fits &= store_day(data, state, worker)
    state.totals.logged = 0
    return fits


@helper
def forget_touched(workspace: Workspace) -> None:
    for worker in workspace.touched[: workspace.counts.touched]:
        workspace.is_touched[worker] = False
    workspace.counts.touched = 0


@helper
def own_cost(data: ProblemData, state: SolutionState, worker: int) -> float:
    """The day's, and on a week the person's."""
    return float(
        state.days[worker].cost + (account_of_person(data, state, worker).cost if data.setting.days else 0.0)
    )


@helper
def refundable(data: ProblemData, state: SolutionState, workspace: Workspace) -> float:
    """What further insertions might take off the cost of the days that have changed."""
    total = 0.0
    for worker in workspace.touched[: workspace.counts.touched]:
        total += own_cost(data, state, worker) + state.days[worker].missed
    return total
