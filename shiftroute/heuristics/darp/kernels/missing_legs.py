"""The missing legs in the routes that a step has touched: see `heuristics.missing_legs`."""

import math

from shiftroute.heuristics.darp.kernels.bank import leave_out
from shiftroute.heuristics.darp.kernels.data import NOBODY, Line, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.darp.kernels.routes import refresh, request_of, start_of
from shiftroute.heuristics.darp.kernels.timing import distance
from shiftroute.heuristics.jit.compiling import helper, routine


@helper
def has_stand_ins(data: ProblemData) -> bool:
    return bool(data.setting.per_missing_leg < math.inf)


@helper
def surcharges(data: ProblemData, state: SolutionState, workspace: Workspace) -> float:
    total = 0.0
    for rank in range(workspace.tally.touched if has_stand_ins(data) else 0):
        route = workspace.touched[rank]
        node = _next_stranded(data, state, route, start_of(data, route))
        while node != NOBODY:
            total += state.stops[node].leg
            node = _next_stranded(data, state, route, state.stops[node].after)
    return total


@routine
def drop_stranded(data: ProblemData, state: SolutionState, line: Line, workspace: Workspace) -> bool:
    """Leaves out requests until no leg is missing. False if that breaks a tie, or another rule."""
    for rank in range(workspace.tally.touched):
        route = workspace.touched[rank]
        tail = _next_stranded(data, state, route, start_of(data, route))
        while tail != NOBODY:
            head = state.stops[tail].after
            node = tail if _saving(data, state, tail) > _saving(data, state, head) else head
            request = request_of(data, node)
            leave_out(data, state, workspace, request)
            if data.requests[request].next_tied != request or not refresh(data, state, line, route):
                return False
            tail = _next_stranded(data, state, route, start_of(data, route))
    return True


@helper
def _next_stranded(data: ProblemData, state: SolutionState, route: int, node: int) -> int:
    """The first stop, from this one on, with no route to the next."""
    while state.routes[route].size and state.stops[node].after != NOBODY:
        if state.stops[node].leg >= data.setting.per_missing_leg:
            return node
        node = state.stops[node].after
    return NOBODY


@helper
def _saving(data: ProblemData, state: SolutionState, node: int) -> float:
    """In legs, from taking the stop out."""
    if node >= 2 * data.setting.requests:
        return -math.inf
    stop = state.stops[node]
    return float(state.stops[stop.before].leg + stop.leg - distance(data, stop.before, stop.after))
