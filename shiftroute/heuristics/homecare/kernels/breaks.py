"""Breaks: a stop that is put into a finished round, and then moves with its neighbours.

Between insertions, no worker lacks a hard break that is due. Soft ones are placed once a plan is whole.
"""

import math

from shiftroute.heuristics.homecare.kernels.accounts import account_of_person
from shiftroute.heuristics.homecare.kernels.data import (
    NEXT,
    NOBODY,
    PREVIOUS,
    ProblemData,
    SolutionState,
    Workspace,
)
from shiftroute.heuristics.homecare.kernels.day_options import change_in_day, least_push_cost
from shiftroute.heuristics.homecare.kernels.days import measure_day, reprice, spans_window, store_logged_days
from shiftroute.heuristics.homecare.kernels.placing import running_cost, start_in_day
from shiftroute.heuristics.homecare.kernels.routes import (
    break_of,
    distance,
    drive,
    fixed_cost_at,
    home_of,
    is_missing,
    is_role,
    is_stop,
    link_break,
    site_between,
    unlink_break,
)
from shiftroute.heuristics.homecare.kernels.timing import (
    delay,
    mark,
    mark_day,
    pass_on,
    settle,
    touch,
    undo_delays,
)
from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.jit.random_state import below
from shiftroute.problems.homecare.arrays import EPSILON

_DETOURS_TRIED = 8
# Among equally cheap breaks, the one nearest the middle of the day is taken.
_PER_MINUTE_OFF_CENTRE = 1e-7
_NO_BREAK, _LEAVE_LATER = -1, -2


@routine
def keep_hard_breaks(data: ProblemData, state: SolutionState, workspace: Workspace) -> bool:
    """For the days in the log. What it does is logged too, and the same each time."""
    entry, last = 0, NOBODY
    while entry < state.totals.logged:
        worker, entry = state.stops[state.log[entry].role].worker, entry + 1
        staff = data.workers[worker]
        if worker != last and staff.break_penalty == math.inf and _lacks_break(data, state, worker):
            measure_day(data, state, worker, workspace.break_day)
            if workspace.break_day.due and not _add_break(data, state, workspace, worker, 0):
                return False
        last = worker
    return True


@routine
def add_breaks(data: ProblemData, state: SolutionState, workspace: Workspace, hard_only: bool) -> bool:
    """To the touched days, wherever one is needed or pays. False if a hard one has no place."""
    index, totals = 0, state.totals
    while index < workspace.counts.touched:
        worker, index = workspace.touched[index], index + 1
        day = state.days[worker]
        is_needed = day.due and data.workers[worker].break_penalty == math.inf
        may_pay = not hard_only and day.cost + day.missed + _paid_time_cost(data, state, worker) > 0
        if _lacks_break(data, state, worker) and (is_needed or may_pay):
            totals.logged = 0
            measure_day(data, state, worker, workspace.break_day)
            if not _add_break(data, state, workspace, worker, _DETOURS_TRIED * data.workers[worker].detour):
                return False
            if data.setting.has_hard_breaks and not keep_hard_breaks(data, state, workspace):
                return False
            store_logged_days(data, state, workspace)
    return True


@helper
def _paid_time_cost(data: ProblemData, state: SolutionState, worker: int) -> float:
    """The most that a break saves by turning paid waiting into time off."""
    day = state.days[worker]
    if data.workers[worker].per_paid_minute > 0 and day.paid > day.active + EPSILON:
        return float(account_of_person(data, state, worker).cost)
    return 0.0


@helper
def _lacks_break(data: ProblemData, state: SolutionState, worker: int) -> bool:
    return bool(data.workers[worker].break_node != NOBODY and break_of(data, state, worker) == NOBODY)


@routine
def _add_break(
    data: ProblemData, state: SolutionState, workspace: Workspace, worker: int, detours: int
) -> bool:
    """Takes the cheapest of: going without, leaving late enough to need none, and each position and place."""
    staff, day, choice = data.workers[worker], workspace.break_day, workspace.break_choice
    choice.before, choice.cost = (
        _NO_BREAK,
        running_cost(data, state) + (staff.break_penalty if day.due else 0.0),
    )
    if day.due and not (staff.always_due or staff.fixed_start):
        _try(data, state, workspace, worker, _LEAVE_LATER, NOBODY, False)
    may_leave_window = staff.stretch < math.inf and staff.break_closes < math.inf
    before = home_of(data, worker)
    while True:
        for waits in (True, False):
            if waits or (may_leave_window and not spans_window(staff, day, EPSILON)):
                for attempt in range(2 + detours):
                    anchor = _anchor(data, state, workspace, before, attempt)
                    if (
                        anchor != NOBODY
                        and _least_cost(data, state, day, before, anchor, waits) < choice.cost
                    ):
                        _try(data, state, workspace, worker, before, anchor, waits)
        before = state.stops[before].after
        if not is_stop(data, before):
            break
    if choice.before != _NO_BREAK:
        _apply(data, state, workspace, worker, choice.before, choice.anchor, choice.waits, math.inf)
        if choice.before != _LEAVE_LATER:
            workspace.added[workspace.counts.added] = staff.break_node
            workspace.counts.added += 1
    return bool(choice.cost < math.inf)


@helper
def _anchor(data: ProblemData, state: SolutionState, workspace: Workspace, before: int, attempt: int) -> int:
    """The two neighbours, and then served roles at random. NOBODY if there is no such one."""
    if attempt == 0:
        return PREVIOUS if is_role(data, before) else NOBODY
    if attempt == 1:
        return NEXT if is_role(data, state.stops[before].after) else NOBODY
    role = below(workspace.random, data.setting.roles)
    return NOBODY if state.stops[role].worker == NOBODY else role


@helper
def _least_cost(
    data: ProblemData, state: SolutionState, day: Records, before: int, anchor: int, waits: bool
) -> float:
    """An estimate of the plan's cost with the break there."""
    stop = state.stops[before]
    worker, site = stop.worker, site_between(data, anchor, before, stop.after)
    node, there, onward = (
        data.workers[worker].break_node,
        distance(data, worker, before, site),
        distance(data, worker, site, stop.after),
    )
    drive_there, drive_on = (
        drive(data, worker, before, site, there),
        drive(data, worker, site, stop.after, onward),
    )
    arrival = stop.start + data.nodes[before].duration + drive_there
    start = settle(data, node, worker, waits, max(arrival, data.nodes[node].opens))
    if start == math.inf or is_missing(data, max(there, onward)):
        return math.inf
    minutes, detour = data.nodes[node].duration, drive_there + drive_on - stop.drive
    cost = (
        running_cost(data, state) + fixed_cost_at(data, state, before) - _paid_time_cost(data, state, worker)
    )
    cost += data.setting.per_distance * (there + onward - stop.leg)
    cost += least_push_cost(data, state, stop.after, start + minutes + drive_on)
    return cost + change_in_day(
        data, state, day, stop.after, start + minutes + drive_on, detour, minutes, 0.0
    )


@helper
def _try(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    worker: int,
    before: int,
    anchor: int,
    waits: bool,
) -> None:
    totals, choice, day = state.totals, workspace.break_choice, workspace.break_day
    cost, worst, pending, logged = totals.cost, totals.worst, totals.pending, totals.logged
    node = data.workers[worker].break_node
    if _apply(data, state, workspace, worker, before, anchor, waits, choice.cost):
        off_centre = (
            0.0 if before == _LEAVE_LATER else 1 + abs(state.stops[node].start - (day.leaves + day.back) / 2)
        )
        found = running_cost(data, state) + _PER_MINUTE_OFF_CENTRE * off_centre
        if found < choice.cost:
            choice.cost, choice.before, choice.anchor, choice.waits = found, before, anchor, waits
    undo_delays(state, logged)
    if before != _LEAVE_LATER:
        unlink_break(data, state, node)
    totals.cost, totals.worst, totals.pending = cost, worst, pending


@routine
def _apply(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    worker: int,
    before: int,
    anchor: int,
    waits: bool,
    ceiling: float,
) -> bool:
    staff, day, home = data.workers[worker], workspace.break_day, state.stops[home_of(data, worker)]
    if before != _LEAVE_LATER:
        link_break(data, state, staff.break_node, before, anchor)
        return start_in_day(data, state, workspace, staff.break_node, waits, 0.0, ceiling)
    leaves = max(
        day.back - staff.stretch, staff.break_opens if day.back > staff.break_closes + EPSILON else 0.0
    )
    entry = state.totals.logged
    if not (
        delay(data, state, home.after, leaves + home.drive, NOBODY)
        and pass_on(data, state, entry, NOBODY, math.inf)
        and reprice(data, state, workspace)
    ):
        return False
    measure_day(data, state, worker, workspace.day)
    return not workspace.day.due


@helper
def undo_breaks(data: ProblemData, state: SolutionState, workspace: Workspace) -> None:
    """Takes out those that a trial has added. The caller restores starts and totals."""
    for node in workspace.added[: workspace.counts.added]:
        unlink_break(data, state, node)
    workspace.counts.added = 0


@routine
def remove_break(
    data: ProblemData, state: SolutionState, workspace: Workspace, worker: int, marked: int
) -> int:
    """If there is one. Returns the count of marks."""
    touch(workspace, worker)
    node = break_of(data, state, worker)
    if node == NOBODY:
        return marked
    if is_role(data, state.stops[node].after):
        marked = mark(workspace, marked, state.stops[node].after)
    unlink_break(data, state, node)
    return mark_day(data, state, workspace, marked, worker)


@routine
def remove_stranded_breaks(data: ProblemData, state: SolutionState, workspace: Workspace, marked: int) -> int:
    """Those at the place of a visit that is no longer served. Returns the count of marks."""
    for node in range(data.setting.roles, data.setting.first_home):
        stop = state.stops[node]
        if stop.worker != NOBODY and state.stops[stop.site].worker == NOBODY:
            marked = remove_break(data, state, workspace, stop.worker, marked)
    return marked
