"""What Python calls: loading and timing routes, greedy insertion, and ruin and recreate under annealing."""

import math
from collections.abc import Sequence

import numpy as np

from shiftroute.heuristics.darp.kernels.data import Line, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.darp.kernels.insertion import find_place, insert_as_chosen
from shiftroute.heuristics.darp.kernels.links import refund
from shiftroute.heuristics.darp.kernels.missing_legs import drop_stranded, has_stand_ins, surcharges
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
from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.missing_legs import MOST_SURCHARGE, SHARE_OF_RELAXED_STEPS
from shiftroute.problems.arrays import Floats, Ints

_ORDERS = 6
_LEGS_A_REQUEST = 4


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
    cost = least_waiting(data, line, len(nodes))
    if len(times):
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
    """`trial` equals `current` before and after. A step knows its ceiling at once, and gives up past it."""
    current, trial, best = states
    for _ in range(iterations):
        ceiling = objective(data, current) - temperature * math.log(1 - uniform(workspace.random))
        ruin(data, trial, workspace, moves)
        _order_pending(data, workspace)
        relaxed = has_stand_ins(data) and uniform(workspace.random) < SHARE_OF_RELAXED_STEPS
        if refresh_touched(data, trial, line, workspace) and _recreate(
            data, trial, line, workspace, ceiling, relaxed
        ):
            copy_changes(data, trial, current, workspace)
            if objective(data, current) < objective(data, best):
                _keep_links(data, current, best)
        else:
            copy_changes(data, current, trial, workspace)


@entry
def place_in_first_route(
    data: ProblemData, state: SolutionState, line: Line, workspace: Workspace, request: int
) -> bool:
    """Whether the request fits there. If so, `workspace.choice` says where it costs least."""
    workspace.choice.cost = math.inf
    return find_place(data, state, line, workspace, request, 0, 1)


@entry
def insert_pending(data: ProblemData, state: SolutionState, line: Line, workspace: Workspace) -> bool:
    """It can fail only with stand-ins for missing legs, and the state is then of no use."""
    fine = _recreate(data, state, line, workspace, math.inf, has_stand_ins(data))
    workspace.tally.touched = workspace.tally.pending = 0
    return fine


@routine
def _recreate(
    data: ProblemData, state: SolutionState, line: Line, workspace: Workspace, ceiling: float, relaxed: bool
) -> bool:
    """On the way it may pass the ceiling, by what the pending requests could get back for restoring links."""
    refunds = 0.0
    for rank in range(workspace.tally.pending):
        refunds += _refunds(data, workspace.pending[rank])
    for rank in range(workspace.tally.pending):
        request, routes = workspace.pending[rank], min(state.totals.used + 1, data.setting.vehicles)
        refunds -= _refunds(data, request)
        allowed, penalty = (
            ceiling + refunds + surcharges(data, state, workspace),
            data.setting.per_missing_leg,
        )
        limit = min(allowed - objective(data, state), _most_worth_paying(data, request))
        workspace.choice.cost = (
            limit + _LEGS_A_REQUEST * MOST_SURCHARGE * penalty if relaxed else min(limit, penalty / 2)
        )
        if find_place(data, state, line, workspace, request, 0, routes):
            insert_as_chosen(data, state, line, workspace, request)
        else:
            state.bank[state.totals.banked] = request
            state.totals.banked += 1
            if objective(data, state) > allowed:
                return False
    if has_stand_ins(data) and not drop_stranded(data, state, line, workspace):
        return False
    return objective(data, state) <= ceiling


@helper
def _refunds(data: ProblemData, request: int) -> float:
    return refund(data, request) + refund(data, request + data.setting.requests)


@helper
def _most_worth_paying(data: ProblemData, request: int) -> float:
    """A request is left out sooner than break another's held link."""
    if not len(data.links):
        return math.inf
    own = data.links[request].charge + data.links[request + data.setting.requests].charge
    return float(data.setting.per_left_out + own)


@helper
def _order_pending(data: ProblemData, workspace: Workspace) -> None:
    """At random, or by time in either direction, or the longest rides first."""
    pending, order = workspace.pending, below(workspace.random, _ORDERS)
    for rank in range(1, workspace.tally.pending):
        other = below(workspace.random, rank + 1)
        pending[rank], pending[other] = pending[other], pending[rank]
    for rank in range(1, workspace.tally.pending):
        while rank and _key(data, pending[rank], order) < _key(data, pending[rank - 1], order):
            pending[rank], pending[rank - 1] = pending[rank - 1], pending[rank]
            rank -= 1


@helper
def _key(data: ProblemData, request: int, order: int) -> float:
    pickup, delivery = data.nodes[request], data.nodes[request + data.setting.requests]
    if order < 2:
        return float((1 - 2 * order) * (pickup.earliest + delivery.latest))
    return float(pickup.earliest - delivery.earliest) if order == 2 else 0.0


@helper
def _keep_links(data: ProblemData, source: SolutionState, target: SolutionState) -> None:
    """All that is needed to read the routes."""
    for node in range(2 * (data.setting.requests + source.totals.used)):
        target.stops[node].after = source.stops[node].after
    copy_totals(source, target)
