"""The missing legs in the routes that a step has touched: see `heuristics.missing_legs`."""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.routes import home_of, is_role, surcharge, surcharge_added
from shiftroute.heuristics.tasks.kernels.ruin import drop_pending, take_out
from shiftroute.heuristics.tasks.kernels.timing import settle
from shiftroute.problems.tasks.arrays import NOBODY


@routine
def drop_stranded(data: ProblemData, stops: Records, workspace: Workspace) -> bool:
    """Takes out tasks until no leg is missing. False if the plan is then infeasible."""
    tail = _first_stranded(data, stops, workspace)
    while tail != NOBODY:
        head = stops[tail].after
        role = tail if _saving(data, stops, tail) > _saving(data, stops, head) else head
        take_out(data, stops, workspace, data.roles[role].task)
        tail = _first_stranded(data, stops, workspace)
    drop_pending(workspace)
    return settle(data, stops, workspace)


@helper
def _first_stranded(data: ProblemData, stops: Records, workspace: Workspace) -> int:
    """A stop with no route to the next."""
    for index in range(workspace.tally.touched):
        stop = home_of(data, workspace.touched[index])
        back = stop + 1
        while stop != back:
            if surcharge(data, stops, stop, stops[stop].after):
                return stop
            stop = stops[stop].after
    return NOBODY


@helper
def _saving(data: ProblemData, stops: Records, stop: int) -> float:
    if not is_role(data, stop):
        return -math.inf
    return surcharge_added(data, stops, stops[stop].before, stop, stops[stop].after)
