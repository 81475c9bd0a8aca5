"""Keeps the side rows in step with a plan. A search's three states share them, so one at a time can be."""

from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState
from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.side_rows import assign, recompute, shift


@helper
def has_side(state: SolutionState) -> bool:
    return bool(state.side.totals.active)


@helper
def decision_of(data: ProblemData, role: int, worker: int) -> int:
    return role * len(data.workers) + worker


@routine
def follow(data: ProblemData, state: SolutionState) -> None:
    """Moves the rows to this state, from whichever they were at."""
    side, workers = state.side, len(data.workers)
    for column in side.columns[: side.totals.first_start]:
        column.value = state.stops[column.decision // workers].worker == column.decision % workers
    for column in side.columns[side.totals.first_start : side.totals.end_start]:
        column.value = _start_of(data, state, column)
    recompute(side)


@routine
def follow_starts(data: ProblemData, state: SolutionState) -> None:
    """Assignments are followed as they change, and starts once a plan is whole."""
    side = state.side
    for at in range(side.totals.first_start, side.totals.end_start):
        column = side.columns[at]
        state.totals.cost += shift(side, at, _start_of(data, state, column) - column.value)


@helper
def _start_of(data: ProblemData, state: SolutionState, column: Records) -> float:
    """A role that is left out gets the first start that its lags to served ones allow."""
    role = column.decision - data.setting.roles * len(data.workers)
    stop, node = state.stops[role], data.nodes[role]
    if stop.worker == NOBODY:
        stop.start = column.lower
        for tie in data.ties[node.first_tie : node.end_tie]:
            if state.stops[tie.role].worker != NOBODY:
                stop.start = min(column.upper, max(stop.start, state.stops[tie.role].start + tie.behind))
    return float(stop.start)


@routine
def take_back(data: ProblemData, trial: SolutionState, current: SolutionState) -> None:
    """Moves the rows from a rejected trial to the current plan."""
    side = trial.side
    for role in range(data.setting.roles):
        tried, kept = trial.stops[role].worker, current.stops[role].worker
        if tried != kept and tried != NOBODY:
            assign(side, decision_of(data, role, tried), -1.0)
        if tried != kept and kept != NOBODY:
            assign(side, decision_of(data, role, kept), 1.0)
    for at in range(side.totals.first_start, side.totals.end_start):
        column = side.columns[at]
        shift(side, at, _start_of(data, current, column) - column.value)
