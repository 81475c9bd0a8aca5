"""Gives a stop that has just been linked its start, and delays what it must. All of it can be undone."""

import math

from shiftroute.heuristics.homecare.kernels.data import ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.days import own_cost, reprice
from shiftroute.heuristics.homecare.kernels.routes import is_break, link
from shiftroute.heuristics.homecare.kernels.timing import (
    due_at,
    log_start,
    pass_on,
    propagate,
    ready,
    settle,
    timing_cost,
)
from shiftroute.heuristics.jit.compiling import helper, routine

# A stop logs itself, and a break on either side.
_ENTRIES_A_STOP = 3


@helper
def running_cost(data: ProblemData, state: SolutionState) -> float:
    return float(state.totals.cost + data.setting.per_worst_minute * state.totals.worst)


@routine
def place(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    role: int,
    before: int,
    waits: int,
    release: float,
    ceiling: float,
) -> bool:
    """Links a role and starts it. Even when this returns False, the role is left linked."""
    link(data, state, role, before)
    if data.setting.has_days:
        return start_in_day(data, state, workspace, role, waits, release, ceiling)
    return (
        _start(data, state, role, waits)
        and propagate(data, state, state.totals.logged - 1, role, ceiling)
        and running_cost(data, state) < ceiling
    )


@helper
def _start(data: ProblemData, state: SolutionState, node: int, waits: int) -> bool:
    stop, totals = state.stops[node], state.totals
    start = settle(data, node, stop.worker, waits, ready(data, state, node))
    if start == math.inf or totals.logged + _ENTRIES_A_STOP >= len(state.log):
        return False
    log_start(state, node)
    stop.start, stop.waits = start, waits
    totals.cost += timing_cost(data, node, stop.worker, start)
    totals.worst = max(totals.worst, start - due_at(data, node, start))
    return True


@routine
def start_in_day(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    node: int,
    waits: int,
    release: float,
    ceiling: float,
) -> bool:
    """A break beside the new stop may have moved to its place, and so is timed afresh."""
    stop, totals = state.stops[node], state.totals
    stop.start, stop.release = 0.0, release
    stop.waits = waits
    for turn in range(0 if is_break(data, stop.before) else 1, 2):
        each = node if turn else stop.before
        if not _start(data, state, each, state.stops[each].waits):
            return False
    entry = totals.logged - 1
    if is_break(data, stop.after):
        log_start(state, stop.after)
    return (
        pass_on(data, state, entry, node, ceiling + totals.pending + own_cost(data, state, stop.worker))
        and reprice(data, state, workspace)
        and running_cost(data, state) < ceiling
    )
