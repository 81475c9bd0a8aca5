"""Start times: each role starts as early as its route, its window, its mates and its worker's hours allow.

No cost falls with a later start, except a breach of hours. So a stop is either `patient`, and waits for
hours that it fits, or it is not, and pays. With that choice made, earliest starts are the best starts.
"""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.routes import is_role, next_arrival
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.problems.homecare.arrays import EPSILON


@helper
def first_fit(data: ProblemData, role: int, worker: int, time: float) -> float:
    """The first start from `time` on that lies inside the worker's hours; infinite if there is none."""
    if not data.workers[worker].restricted:
        return time
    for interval in range(data.workers[worker].first_interval, data.workers[worker].end_interval):
        start = max(time, data.hours[interval, 0])
        if start + data.nodes[role].duration <= data.hours[interval, 1] + EPSILON:
            return float(start)
    return math.inf


@helper
def settle(data: ProblemData, role: int, worker: int, patient: int, time: float) -> float:
    """When a role that is ready at `time` starts; infinite if a hard rule forbids it."""
    deadline = data.nodes[role].deadline + EPSILON
    if patient:
        fit = first_fit(data, role, worker, time)
        if fit <= deadline and fit < math.inf:
            return fit
        if data.setting.hard_hours:
            return math.inf
    return time if time <= deadline else math.inf


@helper
def timing_cost(data: ProblemData, role: int, worker: int, start: float) -> float:
    cost = data.setting.per_minute_late * max(0.0, start - data.nodes[role].due)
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
    return max(ready_for_mates(data, state, role), next_arrival(data, state, state.stops[role].before))


@helper
def move_start(data: ProblemData, state: SolutionState, role: int, start: float) -> None:
    stop, totals = state.stops[role], state.totals
    totals.cost += timing_cost(data, role, stop.worker, start) - timing_cost(
        data, role, stop.worker, stop.start
    )
    totals.worst = max(totals.worst, start - data.nodes[role].due)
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
    start = settle(data, role, stop.worker, stop.patient, time)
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
        if is_role(data, stop.after) and not delay(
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
        entry += 1
    return True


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
def mark_if_held(
    data: ProblemData, state: SolutionState, workspace: Workspace, count: int, role: int, time: float
) -> int:
    """Marks a role if not being ready before `time` may be what holds it back."""
    stop = state.stops[role]
    if stop.worker == NOBODY or stop.start <= data.nodes[role].opens:
        return count
    held = stop.start <= time + 2 * EPSILON or data.workers[stop.worker].restricted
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
        if is_role(data, stop.after):
            count = mark_if_held(data, state, workspace, count, stop.after, next_arrival(data, state, role))
        for mate in range(node.first_role, node.end_role):
            count = mark_if_held(
                data, state, workspace, count, mate, stop.start + data.nodes[mate].min_lag - node.max_lag
            )
        count = mark_tied(data, state, workspace, count, role)
    return count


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
    start = settle(data, role, stop.worker, stop.patient, data.nodes[role].opens)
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
    for index in range(count):
        workspace.flags[workspace.marked[index]] = False
        feasible &= reset_start(data, state, workspace.marked[index])
    for index in range(count):
        role = workspace.marked[index]
        if feasible and state.stops[role].worker != NOBODY:
            feasible = delay(data, state, role, ready(data, state, role), NOBODY)
    feasible = feasible and propagate(data, state, 0, NOBODY, math.inf)
    if totals.worst > 0:
        totals.worst = worst_lateness(data, state)
    return feasible


@helper
def worst_lateness(data: ProblemData, state: SolutionState) -> float:
    worst = 0.0
    for role in range(data.setting.roles):
        if state.stops[role].worker != NOBODY:
            worst = max(worst, state.stops[role].start - data.nodes[role].due)
    return worst
