"""Takes a plan into the kernel."""

import math

from shiftroute.heuristics.homecare.kernels.annealing import resume
from shiftroute.heuristics.homecare.kernels.breaks import add_breaks
from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.days import (
    forget_touched,
    is_due,
    measure_day,
    store_touched_days,
)
from shiftroute.heuristics.homecare.kernels.routes import (
    break_of,
    clear,
    home_of,
    is_role,
    link,
    link_break,
    surcharges,
)
from shiftroute.heuristics.homecare.kernels.timing import first_fit, mark, retime, touch
from shiftroute.heuristics.jit.compiling import Records, helper, record
from shiftroute.problems.homecare.arrays import NEARLY

# A role or a break, which comes after the last one listed for its worker. It starts no earlier than
# `release`. Its `start` only tells which limits it is meant to keep.
GIVEN = record(ints="node worker anchor", floats="start release")


@helper
def load(data: ProblemData, state: SolutionState, workspace: Workspace, stops: Records) -> bool:
    """Sets the state to the given routes, at their earliest starts. False if they break a hard rule."""
    clear(data, state)
    forget_touched(workspace)
    totals, marked = state.totals, 0
    totals.load, totals.idle_target = data.setting.usual_load, data.setting.usual_idle
    totals.idle_price, totals.idle_scale = data.setting.per_worst_idle / len(data.workers), 1.0
    for given in stops:
        _append(data, state, given)
        marked = mark(workspace, marked, given.node)
    for worker in range(len(state.days)):
        _keep_exemption(data, state, workspace, worker)
        touch(workspace, worker)
    feasible = retime(data, state, workspace, marked)
    if feasible and data.setting.has_days:
        feasible = store_touched_days(data, state, workspace) and add_breaks(data, state, workspace, True)
    if feasible:
        resume(data, state, workspace)
    return feasible and not surcharges(data, state)


@helper
def _append(data: ProblemData, state: SolutionState, given: Records) -> None:
    node, start, staff = given.node, given.start, data.workers[given.worker]
    stop, last = state.stops[node], state.stops[home_of(data, given.worker)].before
    if is_role(data, node):
        link(data, state, node, last)
        stop.waits = (
            first_fit(data, node, given.worker, start - NEARLY) <= start + NEARLY or data.setting.hard_hours
        )
        state.totals.unassigned -= node == data.nodes[node].first_role
    else:
        link_break(data, state, node, last, given.anchor)
        stop.waits = (
            staff.stretch == math.inf or staff.break_opens - NEARLY <= start <= staff.break_closes + NEARLY
        )
    stop.start, stop.release = start, given.release


@helper
def _keep_exemption(data: ProblemData, state: SolutionState, workspace: Workspace, worker: int) -> None:
    """A day that needs no break, or none in the window, leaves late enough to stay so."""
    staff, day, rest = data.workers[worker], workspace.day, break_of(data, state, worker)
    home = state.stops[home_of(data, worker)]
    measure_day(data, state, worker, day)
    if staff.break_node == NOBODY or home.after == home_of(data, worker) or staff.fixed_start:
        return
    if not (is_due(staff, day, NEARLY) if rest == NOBODY else state.stops[rest].waits):
        leaves = staff.break_opens if day.back > staff.break_closes + NEARLY else 0.0
        leaves = max(leaves, day.back - staff.stretch - NEARLY / 10 if rest == NOBODY else 0.0)
        state.stops[home.after].release = max(state.stops[home.after].release, leaves + home.drive)
