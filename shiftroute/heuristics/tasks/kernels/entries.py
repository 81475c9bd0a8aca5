"""The entry points of ruin and recreate."""

import math

from shiftroute.heuristics.jit.compiling import Records, entry, helper
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.tasks.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.tasks.kernels.insertion import book_safely
from shiftroute.heuristics.tasks.kernels.recreate import draw_shortlist, find_insertion, recreate
from shiftroute.heuristics.tasks.kernels.reordering import reorder
from shiftroute.heuristics.tasks.kernels.routes import (
    copy_touched,
    forget_touched,
    home_of,
    is_scheduled,
    join,
    recost,
    touch,
)
from shiftroute.heuristics.tasks.kernels.ruin import MoveParameters, drop_pending, ruin
from shiftroute.heuristics.tasks.kernels.timing import enqueue, settle
from shiftroute.problems.arrays import Ints
from shiftroute.problems.tasks.arrays import NOBODY

# The share of the price of busy minutes that acceptance counts. Insertion counts all of it.
_GUIDANCE = 0.15
# A minute of waiting is priced as up to this share of a busy one.
_MOST_PER_WAIT = 0.7
# The share of reorderings that a ruin follows, though they left a task pending already.
_RUIN_AS_WELL = 0.2
# The share of steps that are seeded by a mandatory task, while one is left out.
_FOR_THE_MISSING = 0.5


@entry
def search(
    data: ProblemData,
    stops: Records,
    trial: Records,
    best: Records,
    workspace: Workspace,
    moves: MoveParameters,
    iterations: int,
    temperature: float,
) -> None:
    """Annealing. The price of busy minutes guides it, but `best` goes by the true cost.

    No step may leave more required tasks out, and one that leaves fewer is the best whatever it costs.
    """
    above_best = 0.0
    for resource in range(data.setting.resources):
        above_best += stops[home_of(data, resource)].cost - best[home_of(data, resource)].cost
    lacks = len(moves.mandatory) > 0
    for _ in range(iterations):
        workspace.tally.owed, seed = 0, below(workspace.random, data.setting.tasks)
        if lacks and uniform(workspace.random) < _FOR_THE_MISSING:
            missing = _any_missing(data, stops, workspace, moves.mandatory)
            lacks, seed = missing != NOBODY, seed if missing == NOBODY else missing
        if _step(data, trial, workspace, moves, seed) and workspace.tally.owed <= 0:
            rise, priced = recost(data, trial, workspace)
            repaid = workspace.tally.owed < 0
            if repaid or above_best + rise < -1e-7:
                for stop in range(len(trial)):
                    best[stop] = trial[stop]
                above_best = -rise
            if repaid or rise + _GUIDANCE * priced <= -temperature * math.log(1 - uniform(workspace.random)):
                above_best += rise
                copy_touched(data, trial, stops, workspace)
                continue
        copy_touched(data, stops, trial, workspace)


@helper
def _any_missing(data: ProblemData, stops: Records, workspace: Workspace, tasks: Ints) -> int:
    first = below(workspace.random, len(tasks))
    for index in range(first - len(tasks), first):
        if not is_scheduled(data, stops, tasks[index]):
            return int(tasks[index])
    return NOBODY


@helper
def _step(data: ProblemData, stops: Records, workspace: Workspace, moves: MoveParameters, seed: int) -> bool:
    """False if the plan is then infeasible."""
    workspace.choice.per_wait = _MOST_PER_WAIT * uniform(workspace.random)
    fine = uniform(workspace.random) >= moves.reorders or reorder(data, stops, workspace, moves, seed)
    if not workspace.tally.pending or uniform(workspace.random) < _RUIN_AS_WELL:
        ruin(data, stops, workspace, moves, seed)
    draw_shortlist(data, stops, workspace, moves, seed)
    if settle(data, stops, workspace) and fine:
        return recreate(data, stops, workspace, moves, seed)
    drop_pending(workspace)
    return False


@entry
def insert_in_order(
    data: ProblemData, stops: Records, spare: Records, workspace: Workspace, tasks: Ints
) -> None:
    """Adds each task that gains or is required, where it is cheapest."""
    for index in range(len(tasks)):
        task, own = tasks[index], data.tasks[tasks[index]]
        if find_insertion(data, stops, workspace, task) and (
            own.required or own.worth > workspace.choice.money
        ):
            book_safely(data, stops, spare, workspace, task)


@entry
def refresh(data: ProblemData, stops: Records, workspace: Workspace, tasks: Ints) -> bool:
    """Times and costs a plan of which only the links, durations, floors and ceilings are set.

    `tasks` are those scheduled, the last to start first.
    """
    for resource in range(data.setting.resources):
        touch(workspace, resource)
        stop = home_of(data, resource)
        while stop != home_of(data, resource) + 1:
            join(data, stops, stop, stops[stop].after)
            stop = stops[stop].after
    for index in range(len(tasks)):
        enqueue(workspace, tasks[index])
    fine = settle(data, stops, workspace)
    recost(data, stops, workspace)
    forget_touched(workspace)
    return fine
