"""Start times: each role starts as early as its route, its window, its mates and its worker's hours allow.

A later start may avoid a breach of hours, or reach a later window. So a stop chooses a window, and either
`waits` for hours that it fits, or does not, and pays. With those choices made, only the cost of
waiting falls with a later start, and `optimal_timing` sees to that.
"""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.rest import next_worked, rest_of, rested_from
from shiftroute.heuristics.homecare.kernels.routes import (
    break_of,
    home_of,
    is_break,
    is_role,
    is_stop,
    next_arrival,
)
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.problems.homecare.arrays import EPSILON


@helper
def first_fit(data: ProblemData, role: int, worker: int, time: float) -> float:
    """The first start from `time` on that lies inside the worker's hours; infinite if there is none."""
    if not data.workers[worker].restricted or is_break(data, role):
        return time
    for interval in range(data.workers[worker].first_interval, data.workers[worker].end_interval):
        start = max(time, data.hours[interval, 0])
        if start + data.nodes[role].duration <= data.hours[interval, 1] + EPSILON:
            return float(start)
    return math.inf


@helper
def has_windows(data: ProblemData, role: int) -> bool:
    return bool(data.nodes[role].end_window > data.nodes[role].first_window)


@helper
def due_at(data: ProblemData, role: int, start: float) -> float:
    """The close of the last window that has opened."""
    node = data.nodes[role]
    for window in range(node.first_window, node.end_window - 1):
        if start < data.windows[window + 1, 0] - EPSILON:
            return float(data.windows[window, 1])
    return float(node.due)


@helper
def settle(data: ProblemData, node: int, worker: int, waits: int, time: float) -> float:
    """When a stop that is ready at `time` starts; infinite if a hard rule forbids it."""
    if is_break(data, node):
        staff = data.workers[worker]
        start = max(time, staff.break_opens) if waits else time
        in_time = start <= min(data.nodes[node].deadline, staff.break_closes if waits else math.inf) + EPSILON
        return start if in_time else math.inf
    if data.setting.hard_lateness and has_windows(data, node):
        return settle_in_a_window(data, node, worker, waits, time)
    return settle_in_hours(data, node, worker, waits, time)


@routine
def settle_in_a_window(data: ProblemData, role: int, worker: int, waits: int, time: float) -> float:
    node = data.nodes[role]
    for window in range(node.first_window, node.end_window):
        start = settle_in_hours(data, role, worker, waits, max(time, data.windows[window, 0]))
        if start <= data.windows[window, 1] + EPSILON:
            return start
    return math.inf


@helper
def settle_in_hours(data: ProblemData, role: int, worker: int, waits: int, time: float) -> float:
    deadline = data.nodes[role].deadline + EPSILON
    if waits:
        fit = first_fit(data, role, worker, time)
        if fit <= deadline and fit < math.inf:
            return fit
        if data.setting.hard_hours:
            return math.inf
    return time if time <= deadline else math.inf


@helper
def timing_cost(data: ProblemData, role: int, worker: int, start: float) -> float:
    cost = data.setting.per_minute_late * max(0.0, start - due_at(data, role, start))
    if first_fit(data, role, worker, start) > start + EPSILON:
        cost += data.setting.per_hours_breach
    return float(cost)


@helper
def ready_for_mates(data: ProblemData, state: SolutionState, role: int) -> float:
    """The earliest start that the role's window and its placed mates and ties allow."""
    node = data.nodes[role]
    time = node.opens
    for mate in range(node.first_role, node.end_role):
        if mate != role and state.stops[mate].worker != NOBODY:
            time = max(time, state.stops[mate].start + node.min_lag - data.nodes[mate].max_lag)
    for at in range(node.first_tie, node.end_tie):
        tie = data.ties[at]
        if state.stops[tie.role].worker != NOBODY:
            time = max(time, state.stops[tie.role].start + tie.behind)
    return float(time)


@helper
def ready(data: ProblemData, state: SolutionState, role: int) -> float:
    stop = state.stops[role]
    time = max(ready_for_mates(data, state, role), next_arrival(data, state, stop.before), stop.release)
    if data.workers[stop.worker].limited:
        time = max(time, ready_for_the_day(data, state, role))
    return float(time)


@routine
def ready_for_the_day(data: ProblemData, state: SolutionState, node: int) -> float:
    """The first stop, and the break, may have to wait so that neither the day nor a stretch is too long.

    On a week, the first stop also waits for the end of the rest before it.
    """
    stop, time = state.stops[node], -math.inf
    staff, home = data.workers[stop.worker], state.stops[home_of(data, stop.worker)]
    back, rest = next_arrival(data, state, home.before), break_of(data, state, stop.worker)
    if node == home.after and not staff.fixed_start:
        time = back - staff.longest + home.drive
        if rest != NOBODY and rest != node:
            time = max(time, state.stops[rest].start - staff.stretch + home.drive)
    if node == rest:
        time = max(time, back - staff.stretch - data.nodes[node].duration)
    if node == home.after and staff.rests:
        rested = rested_from(data, state, stop.worker)
        time = (
            math.inf
            if staff.fixed_start and rested > staff.begins + EPSILON
            else max(time, rested + home.drive)
        )
    return time


@helper
def first_after_rest(data: ProblemData, state: SolutionState, worker: int) -> int:
    """The first stop of the person's next round, if this one could delay it. Else NOBODY."""
    home = next_worked(data, state, worker, 1) if data.workers[worker].rests else NOBODY
    return NOBODY if home == NOBODY else int(state.stops[home].after)


@routine
def limit_day(data: ProblemData, state: SolutionState, worker: int, origin: int) -> bool:
    """Passes a later end of the day back to its first stop and its break, and on to the next day."""
    home, rest = state.stops[home_of(data, worker)], break_of(data, state, worker)
    if next_arrival(data, state, home.before) > data.workers[worker].back_by + EPSILON:
        return False
    for turn in range(2 + data.workers[worker].rests):
        node = rest if turn == 0 else home.after if turn == 1 else first_after_rest(data, state, worker)
        if node != NOBODY and not delay(data, state, node, ready_for_the_day(data, state, node), origin):
            return False
    return True


@helper
def move_start(data: ProblemData, state: SolutionState, role: int, start: float) -> None:
    stop, totals = state.stops[role], state.totals
    totals.cost += timing_cost(data, role, stop.worker, start) - timing_cost(
        data, role, stop.worker, stop.start
    )
    totals.worst = max(totals.worst, start - due_at(data, role, start))
    stop.start = start


@helper
def log_start(state: SolutionState, role: int) -> None:
    totals = state.totals
    state.log[totals.logged].role, state.log[totals.logged].start = role, state.stops[role].start
    totals.logged += 1


@helper
def delay(data: ProblemData, state: SolutionState, role: int, time: float, origin: int) -> bool:
    """Holds a role back until `time`. False if that breaks a hard rule, or shows a cycle."""
    stop, totals = state.stops[role], state.totals
    if time <= stop.start + EPSILON:
        return True
    if role == origin:
        # A delay that comes back to its cause would go round for ever, unless a wait for hours made it.
        if not totals.jumped:
            return False
        totals.jumped = False
    start = settle(data, role, stop.worker, stop.waits, time)
    if start == math.inf or totals.logged + 1 >= len(state.log):
        return False
    totals.jumped |= start > time
    log_start(state, role)
    move_start(data, state, role, start)
    return True


@helper
def propagate(data: ProblemData, state: SolutionState, entry: int, origin: int, ceiling: float) -> bool:
    """Passes on the delays logged from `entry`, along routes and to mates, while cost is under `ceiling`."""
    totals = state.totals
    totals.jumped = False
    while entry < totals.logged:
        if totals.cost + data.setting.per_worst_minute * totals.worst >= ceiling:
            return False
        role = state.log[entry].role
        stop, node = state.stops[role], data.nodes[role]
        if is_stop(data, stop.after) and not delay(
            data, state, stop.after, next_arrival(data, state, role), origin
        ):
            return False
        for mate in range(node.first_role, node.end_role):
            if mate != role and state.stops[mate].worker != NOBODY:
                time = stop.start + data.nodes[mate].min_lag - node.max_lag
                if not delay(data, state, mate, time, origin):
                    return False
        if node.end_tie > node.first_tie and not delay_tied(data, state, role, origin):
            return False
        if data.workers[stop.worker].limited and not limit_day(data, state, stop.worker, origin):
            return False
        entry += 1
    return True


@routine
def pass_on(data: ProblemData, state: SolutionState, entry: int, origin: int, ceiling: float) -> bool:
    """`propagate`, for callers that need no copy of their own."""
    return propagate(data, state, entry, origin, ceiling)


@routine
def delay_tied(data: ProblemData, state: SolutionState, role: int, origin: int) -> bool:
    for tie in data.ties[data.nodes[role].first_tie : data.nodes[role].end_tie]:
        is_placed = state.stops[tie.role].worker != NOBODY
        if is_placed and not delay(data, state, tie.role, state.stops[role].start + tie.ahead, origin):
            return False
    return True


@helper
def undo_delays(state: SolutionState, entry: int) -> None:
    """Restores the starts logged from `entry` on. The caller restores the totals."""
    totals = state.totals
    while totals.logged > entry:
        totals.logged -= 1
        state.stops[state.log[totals.logged].role].start = state.log[totals.logged].start


@helper
def mark(workspace: Workspace, count: int, role: int) -> int:
    """Adds a role to the `count` whose starts need recomputing, and returns the new count."""
    if workspace.flags[role]:
        return count
    workspace.flags[role], workspace.marked[count] = True, role
    return count + 1


@helper
def unmark(workspace: Workspace, count: int) -> None:
    for role in workspace.marked[:count]:
        workspace.flags[role] = False


@helper
def mark_if_held(
    data: ProblemData, state: SolutionState, workspace: Workspace, count: int, role: int, time: float
) -> int:
    """Marks a role if not being ready before `time` may be what holds it back."""
    stop = state.stops[role]
    if stop.worker == NOBODY or stop.start <= data.nodes[role].opens:
        return count
    may_jump = data.workers[stop.worker].restricted or (
        data.setting.hard_lateness and has_windows(data, role)
    )
    held = stop.start <= time + 2 * EPSILON or may_jump
    return mark(workspace, count, role) if held else count


@helper
def mark_dependants(data: ProblemData, state: SolutionState, workspace: Workspace, count: int) -> int:
    index = 0
    while index < count:
        role = workspace.marked[index]
        stop, node = state.stops[role], data.nodes[role]
        index += 1
        if stop.worker == NOBODY:
            continue
        if is_stop(data, stop.after):
            count = mark_if_held(data, state, workspace, count, stop.after, next_arrival(data, state, role))
        if data.workers[stop.worker].limited:
            count = mark_day(data, state, workspace, count, stop.worker)
        for mate in range(node.first_role, node.end_role):
            count = mark_if_held(
                data, state, workspace, count, mate, stop.start + data.nodes[mate].min_lag - node.max_lag
            )
        count = mark_tied(data, state, workspace, count, role)
    return count


@routine
def mark_day(data: ProblemData, state: SolutionState, workspace: Workspace, count: int, worker: int) -> int:
    """Marks the break with the stop after it, and a first stop that the day's limits may hold back."""
    staff, rest = data.workers[worker], break_of(data, state, worker)
    if rest != NOBODY:
        count = mark(workspace, count, rest)
        if is_role(data, state.stops[rest].after):
            count = mark(workspace, count, state.stops[rest].after)
    first = state.stops[home_of(data, worker)].after
    if is_stop(data, first) and (staff.limited or (staff.break_node != NOBODY and not staff.always_due)):
        count = mark(workspace, count, first)
    first = first_after_rest(data, state, worker)
    if first != NOBODY:
        leaves = state.stops[first].start - state.stops[state.stops[first].before].drive
        if leaves <= state.days[worker].back + rest_of(data, worker) + 2 * EPSILON:
            count = mark(workspace, count, first)
    return count


@helper
def touch(workspace: Workspace, worker: int) -> None:
    if worker != NOBODY and not workspace.is_touched[worker]:
        workspace.is_touched[worker], workspace.touched[workspace.counts.touched] = True, worker
        workspace.counts.touched += 1


@helper
def mark_tied(data: ProblemData, state: SolutionState, workspace: Workspace, count: int, role: int) -> int:
    for at in range(data.nodes[role].first_tie, data.nodes[role].end_tie):
        tie = data.ties[at]
        count = mark_if_held(data, state, workspace, count, tie.role, state.stops[role].start + tie.ahead)
    return count


@helper
def reset_start(data: ProblemData, state: SolutionState, role: int) -> bool:
    stop = state.stops[role]
    if stop.worker == NOBODY:
        return True
    start = settle(data, role, stop.worker, stop.waits, max(data.nodes[role].opens, stop.release))
    if start == math.inf:
        return False
    if start > stop.start:  # a new worker's hours may make this a delay, which others must hear of
        log_start(state, role)
    move_start(data, state, role, start)
    return True


@routine
def retime(data: ProblemData, state: SolutionState, workspace: Workspace, count: int) -> bool:
    """Recomputes the marked roles' starts, and all that depend on them. False if no starts are feasible.

    Mates hold each other up, so starts cannot simply be lowered: they are reset, and raised again.
    """
    count, totals, feasible = mark_dependants(data, state, workspace, count), state.totals, True
    totals.logged = 0
    unmark(workspace, count)
    for index in range(count):
        feasible &= reset_start(data, state, workspace.marked[index])
    for index in range(count):
        role = workspace.marked[index]
        if feasible and state.stops[role].worker != NOBODY:
            feasible = delay(data, state, role, ready(data, state, role), NOBODY)
    feasible = feasible and pass_on(data, state, 0, NOBODY, math.inf)
    if data.setting.has_days:
        for role in workspace.marked[:count]:
            touch(workspace, state.stops[role].worker)
        for logged in state.log[: totals.logged]:
            touch(workspace, state.stops[logged.role].worker)
    if totals.worst > 0:
        totals.worst = worst_lateness(data, state)
    return feasible


@helper
def worst_lateness(data: ProblemData, state: SolutionState) -> float:
    worst = 0.0
    for role in range(data.setting.roles):
        if state.stops[role].worker != NOBODY:
            worst = max(worst, state.stops[role].start - due_at(data, role, state.stops[role].start))
    return worst
