"""The positions that a role could take in a day that is judged as a whole, with estimates of their costs.

More work can make a day cheaper, so an estimate may be negative, and none is certain.
"""

import math

from shiftroute.heuristics.homecare.kernels.data import ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.days import load_cost
from shiftroute.heuristics.homecare.kernels.routes import (
    distance,
    drive,
    fixed_cost_at,
    home_of,
    is_break,
    is_role,
    is_stop,
    site_between,
)
from shiftroute.heuristics.homecare.kernels.timing import (
    due_at,
    has_windows,
    ready_for_mates,
    settle,
    timing_cost,
)
from shiftroute.heuristics.jit.compiling import Records, helper
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.problems.homecare.arrays import EPSILON


@helper
def add_option(
    workspace: Workspace, slot: int, before: int, waits: bool, release: float, estimate: float
) -> None:
    option = workspace.options[slot, workspace.slots[slot].found]
    option.before, option.waits, option.release, option.estimate = before, waits, release, estimate
    workspace.slots[slot].found += 1


@helper
def scan_day(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    slot: int,
    worker: int,
    price: float,
    waits: bool,
    limit: float,
    blink: float,
) -> None:
    role, day, before = workspace.slots[slot].role, state.days[worker], home_of(data, worker)
    node = data.nodes[role]
    opens = ready_for_mates(data, state, role) if node.end_tie > node.first_tie else node.opens
    price += fixed_cost_at(data, state, before)
    while True:
        stop = state.stops[before]
        free_at = stop.start + data.nodes[before].duration
        least = price - day.cost + data.setting.per_minute_late * max(0.0, free_at - node.due)
        if is_role(data, before) and (free_at > node.deadline + EPSILON or least >= limit):
            return
        if least + least_push_cost(data, state, stop.after, opens + node.duration) < limit:
            _add_position(data, state, workspace, slot, before, price, waits, opens, limit, blink)
        before = stop.after
        if not is_stop(data, before):
            return


@helper
def _add_position(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    slot: int,
    before: int,
    price: float,
    waits: bool,
    opens: float,
    limit: float,
    blink: float,
) -> None:
    """Once for each window. A break beside it that would move to the role's place is looked past."""
    role, stops, worker = workspace.slots[slot].role, state.stops, state.stops[before].worker
    node, tail, head = data.nodes[role], before, stops[before].after
    old_leg, old_drive, pause_before, pause_after = stops[tail].leg, stops[tail].drive, 0.0, 0.0
    if is_break(data, tail) and site_between(data, stops[tail].anchor, stops[tail].before, role) == role:
        tail, pause_before = stops[tail].before, data.nodes[tail].duration
        old_leg, old_drive = old_leg + stops[tail].leg, old_drive + stops[tail].drive
        if stops[before].waits:
            opens = max(opens, data.workers[worker].break_opens + pause_before)
    elif is_break(data, head) and site_between(data, stops[head].anchor, role, stops[head].after) == role:
        old_leg, old_drive = old_leg + stops[head].leg, old_drive + stops[head].drive
        head, pause_after = stops[head].after, data.nodes[head].duration
    there, onward = (
        distance(data, worker, stops[tail].site, role),
        distance(data, worker, role, stops[head].site),
    )
    price += data.setting.per_distance * (there + onward - old_leg)
    if price - state.days[worker].cost >= limit:
        return
    drive_there = drive(data, worker, stops[tail].site, role, there)
    drive_on = drive(data, worker, role, stops[head].site, onward)
    gap_before, gap_after = (
        data.nodes[tail].duration + drive_there + pause_before,
        node.duration + pause_after + drive_on,
    )
    load, start = node.duration + drive_there + drive_on - old_drive, -math.inf
    for window in range(node.first_window, max(node.end_window, node.first_window + 1)):
        release = data.windows[window, 0] if has_windows(data, role) else 0.0
        if release <= start:
            continue
        start = settle(data, role, worker, waits, max(opens, release, stops[tail].start + gap_before))
        if start == math.inf or (
            pause_after and _is_too_late(data, state, stops[before].after, start + node.duration)
        ):
            return
        due = due_at(data, role, start)
        estimate = (
            price
            + timing_cost(data, role, worker, start)
            + least_push_cost(data, state, head, start + gap_after)
        )
        estimate += data.setting.per_worst_minute * max(0.0, start - due - state.totals.worst)
        forced = max(0.0, stops[head].start - max(start, due) - gap_after) if is_role(data, head) else 0.0
        if is_role(data, tail):
            forced += max(
                0.0, start - max(stops[tail].start, due_at(data, tail, stops[tail].start)) - gap_before
            )
        estimate += change_in_day(data, state, state.days[worker], head, start + gap_after, load, 0.0, forced)
        if estimate < limit and uniform(workspace.random) >= blink:
            add_option(workspace, slot, before, waits, release, estimate)


@helper
def _is_too_late(data: ProblemData, state: SolutionState, node: int, time: float) -> bool:
    stop = state.stops[node]
    return settle(data, node, stop.worker, stop.waits, time) == math.inf


@helper
def least_push_cost(data: ProblemData, state: SolutionState, node: int, arrival: float) -> float:
    """Of the lateness of a stop that cannot be reached before `arrival`."""
    stop, setting = state.stops[node], data.setting
    if not is_stop(data, node) or arrival <= stop.start:
        return 0.0
    if not is_role(data, node):
        return math.inf if stop.waits and arrival > data.workers[stop.worker].break_closes + EPSILON else 0.0
    if arrival > data.nodes[node].deadline + EPSILON:
        return math.inf
    late = arrival - data.nodes[node].due
    total = setting.per_minute_late * max(0.0, min(late, arrival - stop.start))
    return float(total + setting.per_worst_minute * max(0.0, late - state.totals.worst))


@helper
def change_in_day(
    data: ProblemData,
    state: SolutionState,
    day: Records,
    head: int,
    arrival: float,
    load: float,
    pause: float,
    forced: float,
) -> float:
    """In a day's own cost, if it gains so much load and pause, and gets to `head` at `arrival`.

    `forced` is the waiting that only lateness could avoid.
    """
    stop, setting = state.stops[head], data.setting
    staff = data.workers[stop.worker]
    back = day.back + max(0.0, arrival - stop.start - day.pauses) if is_stop(data, head) else arrival
    busy = day.busy + load + pause
    if back > staff.back_by + EPSILON or busy > staff.longest + EPSILON:
        return math.inf
    overtime = max(0.0, back - staff.ends)
    idle = staff.ends - staff.begins + overtime - busy if staff.ends < math.inf else 0.0
    if staff.fixed_start:
        wait_cost = setting.per_waiting * max(0.0, back - staff.begins - busy)
    else:
        rate = (
            setting.per_waiting
            if setting.hard_lateness
            else min(setting.per_waiting, setting.per_minute_late)
        )
        wait_cost = max(rate * forced, day.wait_cost - setting.per_waiting * max(0.0, load + pause))
    cost = (
        setting.per_overtime * overtime
        + wait_cost
        + load_cost(data, state, stop.worker, day.load + load, idle)
    )
    return float(cost - day.cost)
