"""The missing legs in a solution under repair: see `heuristics.missing_legs`."""

import math

from shiftroute.heuristics.homecare.kernels.breaks import remove_break
from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.insertion import remove_visit
from shiftroute.heuristics.homecare.kernels.routes import (
    count_as_left_out,
    distance,
    has_no_way_on,
    is_break,
    is_role,
)
from shiftroute.heuristics.homecare.kernels.timing import retime
from shiftroute.heuristics.jit.compiling import helper, routine


@routine
def drop_stranded(data: ProblemData, state: SolutionState, workspace: Workspace) -> bool:
    """Leaves out visits until no leg is missing. False if no starts are then feasible."""
    marked, tail = 0, _first_stranded(data, state)
    if tail == NOBODY:
        return True
    while tail != NOBODY:
        head = state.stops[tail].after
        tail = state.stops[tail].before if is_break(data, tail) else tail
        head = state.stops[head].after if is_break(data, head) else head
        role = tail if _saving(data, state, tail) > _saving(data, state, head) else head
        if is_role(data, role):
            first_role = data.nodes[role].first_role
            marked = remove_visit(data, state, workspace, first_role, marked)
            count_as_left_out(data, state, first_role, 1)
        else:
            marked = remove_break(data, state, workspace, state.stops[role].worker, marked)
        tail = _first_stranded(data, state)
    return retime(data, state, workspace, marked)


@helper
def _first_stranded(data: ProblemData, state: SolutionState) -> int:
    for node in range(len(state.stops)):
        if has_no_way_on(data, state, node):
            return node
    return NOBODY


@helper
def _saving(data: ProblemData, state: SolutionState, node: int) -> float:
    """In legs, from taking the stop out."""
    if not is_role(data, node):
        return -math.inf
    stop = state.stops[node]
    tail, head = state.stops[stop.before].site, state.stops[stop.after].site
    joined = 0.0 if stop.before == stop.after else distance(data, stop.worker, tail, head)
    return float(state.stops[stop.before].leg + stop.leg - joined)
