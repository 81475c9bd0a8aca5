"""The compiled entry point. There is one for all tasks, as each would be optimised with all that it calls."""

from shiftroute.heuristics.homecare.kernels.annealing import anneal, finish_days, most_surcharges, resume
from shiftroute.heuristics.homecare.kernels.breaks import add_breaks
from shiftroute.heuristics.homecare.kernels.data import MoveParameters, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.insertion import insert_visit
from shiftroute.heuristics.homecare.kernels.loading import load
from shiftroute.heuristics.homecare.kernels.missing_legs import drop_stranded
from shiftroute.heuristics.homecare.kernels.optimal_timing import find_best_starts
from shiftroute.heuristics.homecare.kernels.routes import cost_of_leaving_out
from shiftroute.heuristics.homecare.kernels.series import worth_to_series
from shiftroute.heuristics.homecare.kernels.timing import touch
from shiftroute.heuristics.jit.compiling import Records, entry, helper

LOAD, INSERT, INSERT_TOGETHER, ADD_BREAKS, ANNEAL, TIME = range(6)


@entry
def perform(
    task: int,
    data: ProblemData,
    state: SolutionState,
    trial: SolutionState,
    best: SolutionState,
    workspace: Workspace,
    given: Records,
    moves: MoveParameters,
) -> bool:
    """False if the state then breaks a hard rule. `TIME` leaves the best starts in the network."""
    feasible = True
    if task == TIME:
        find_best_starts(data, state, workspace.network)
    elif task == LOAD:
        feasible = load(data, state, workspace, given)
    else:
        resume(data, state, workspace)
        if task == ANNEAL:
            anneal(data, state, trial, best, workspace, moves)
            return True
        if task == ADD_BREAKS:
            feasible = _add_optional_breaks(data, state, workspace)
        else:
            feasible = _insert(data, state, workspace, given, task == INSERT_TOGETHER)
        resume(data, state, workspace)
    return feasible


@helper
def _insert(
    data: ProblemData, state: SolutionState, workspace: Workspace, given: Records, together: bool
) -> bool:
    """Each visit gets its cheapest position. `together`, they may be reached by way of each other."""
    workspace.counts.bars_missing_legs = data.setting.has_days and not together
    workspace.counts.carer_blink = 0.0
    for each in given:
        worth = worth_to_series(data, state, each.node, True) if data.setting.days else 0.0
        limit = cost_of_leaving_out(data, each.node) + (most_surcharges(data, each.node) if together else 0.0)
        if worth >= 0 and insert_visit(data, state, workspace, each.node, limit + worth, 0.0):
            state.totals.unassigned -= 1
    workspace.counts.bars_missing_legs = False
    if not (together or data.setting.days):
        return True
    return drop_stranded(data, state, workspace) and (
        not data.setting.has_days or finish_days(data, state, workspace)
    )


@helper
def _add_optional_breaks(data: ProblemData, state: SolutionState, workspace: Workspace) -> bool:
    for worker in range(len(state.days)):
        touch(workspace, worker)
    return add_breaks(data, state, workspace, False)
