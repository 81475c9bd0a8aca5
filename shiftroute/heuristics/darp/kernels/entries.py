"""What Python calls: loading and timing routes, greedy insertion, and ruin and recreate under annealing."""

import math
from collections.abc import Sequence

import numpy as np

from shiftroute.heuristics.darp.kernels.breaks import restore_best_breaks, waiting_with_breaks
from shiftroute.heuristics.darp.kernels.data import Line, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.darp.kernels.insertion import find_place
from shiftroute.heuristics.darp.kernels.missing_legs import has_stand_ins
from shiftroute.heuristics.darp.kernels.recreate import order_pending, recreate
from shiftroute.heuristics.darp.kernels.routes import (
    copy_changes,
    copy_totals,
    objective,
    refresh,
    refresh_touched,
)
from shiftroute.heuristics.darp.kernels.ruin import MoveParameters, ruin
from shiftroute.heuristics.darp.kernels.timing import can_be_timed
from shiftroute.heuristics.darp.kernels.waiting import least_waiting, shorten_rides
from shiftroute.heuristics.jit.compiling import entry, helper
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.heuristics.missing_legs import SHARE_OF_RELAXED_STEPS
from shiftroute.problems.arrays import Floats, Ints


@entry
def refresh_routes(data: ProblemData, state: SolutionState, line: Line, count: int) -> int:
    """Times and costs the first routes, whose links are set. Returns how many passed before one failed."""
    for route in range(count):
        if not refresh(data, state, line, route):
            return route
    return count


@entry
def time_stops(data: ProblemData, line: Line, nodes: Ints, times: Floats) -> float:
    """The least waiting cost of these stops in this order, or infinity. Sets their times, if asked to."""
    for index in range(len(nodes)):
        line.slots[index].node = nodes[index]
    if not can_be_timed(data, line, len(nodes)):
        return math.inf
    cost = waiting_with_breaks(data, line, len(nodes), math.inf)
    if len(times):
        restore_best_breaks(data, line, len(nodes))
        least_waiting(data, line, len(nodes))
        shorten_rides(data, line, len(nodes))
        for index in range(len(nodes)):
            times[nodes[index]] = line.slots[index].offset + line.slots[index].time
    return cost


def waiting_cost(data: ProblemData, line: Line, nodes: Sequence[int] | Ints) -> float:
    """Infinite if these stops, in this order, break a rule."""
    return time_stops(data, line, np.asarray(nodes, dtype=np.int64), np.zeros(0))


@entry
def search(
    data: ProblemData,
    states: tuple[SolutionState, SolutionState, SolutionState],
    line: Line,
    workspace: Workspace,
    moves: MoveParameters,
    iterations: int,
    temperature: float,
) -> None:
    """`trial` equals `current` before and after. A step knows its ceiling at once, and gives up past it.

    If the workspace has absence counters, they decide in place of the cost, until the bank is empty.
    """
    current, trial, best = states
    by_absences = len(workspace.absences) > 0
    for _ in range(iterations):
        ceiling = objective(data, current) - temperature * math.log(1 - uniform(workspace.random))
        ruin(data, trial, workspace, moves)
        order_pending(data, workspace)
        relaxed = has_stand_ins(data) and uniform(workspace.random) < SHARE_OF_RELAXED_STEPS
        accepted = refresh_touched(data, trial, line, workspace) and recreate(
            data, trial, line, workspace, math.inf if by_absences else ceiling, relaxed
        )
        if by_absences:
            accepted = accepted and _has_fewer_absences(workspace, trial, current)
        if accepted:
            copy_changes(data, trial, current, workspace)
            if objective(data, current) < objective(data, best):
                _keep_links(data, current, best)
        else:
            copy_changes(data, current, trial, workspace)
        if by_absences and not current.totals.banked:
            return


@helper
def _has_fewer_absences(workspace: Workspace, trial: SolutionState, current: SolutionState) -> bool:
    """Christiaens and Vanden Berghe's acceptance for fleet minimisation. It counts the trial's absences."""
    change = 0
    for rank in range(current.totals.banked):
        change -= workspace.absences[current.bank[rank]]
    for rank in range(trial.totals.banked):
        change += workspace.absences[trial.bank[rank]]
        workspace.absences[trial.bank[rank]] += 1
    return bool(trial.totals.banked < current.totals.banked or change < 0)


@entry
def place_in_route(
    data: ProblemData, state: SolutionState, line: Line, workspace: Workspace, request: int, route: int
) -> bool:
    """Whether the request fits there. If so, `workspace.choice` says where it costs least."""
    workspace.choice.cost = math.inf
    return find_place(data, state, line, workspace, request, route, route + 1)


@entry
def insert_pending(data: ProblemData, state: SolutionState, line: Line, workspace: Workspace) -> bool:
    """It can fail only where it must take a request out again, and the state is then of no use."""
    fine = recreate(data, state, line, workspace, math.inf, has_stand_ins(data))
    workspace.tally.touched = workspace.tally.pending = 0
    return fine


@helper
def _keep_links(data: ProblemData, source: SolutionState, target: SolutionState) -> None:
    """All that is needed to read the routes."""
    for node in range(2 * (data.setting.requests + source.totals.used)):
        target.stops[node].after = source.stops[node].after
    copy_totals(source, target)
