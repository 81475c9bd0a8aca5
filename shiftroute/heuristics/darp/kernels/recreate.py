"""Puts the pending requests back, each at its cheapest place, or into the bank."""

import math

from shiftroute.heuristics.darp.kernels.bank import decline_tied, deposit, is_tied_to_banked
from shiftroute.heuristics.darp.kernels.data import Line, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.darp.kernels.insertion import find_place, insert_as_chosen
from shiftroute.heuristics.darp.kernels.links import refund
from shiftroute.heuristics.darp.kernels.missing_legs import drop_stranded, has_stand_ins, surcharges
from shiftroute.heuristics.darp.kernels.routes import objective, open_routes
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.missing_legs import MOST_SURCHARGE

_ORDERS = 6
_LEGS_A_REQUEST = 4
_BY_PRIORITY = 0.5
# What a step lets an optional request cost. Several may be worth a vehicle that none is worth alone.
_OWN_PENALTY, _PENALTY_OF_ITS_TIE, _ANY_COST = range(3)


@routine
def recreate(
    data: ProblemData, state: SolutionState, line: Line, workspace: Workspace, ceiling: float, relaxed: bool
) -> bool:
    """On the way it may pass the ceiling, by what the pending requests could get back for restoring links."""
    refunds, banked_before, worth = 0.0, state.totals.banked, _PENALTY_OF_ITS_TIE
    if data.setting.declines and ceiling < math.inf:
        worth = below(workspace.random, _ANY_COST + 1)
    for rank in range(workspace.tally.pending):
        refunds += _refunds(data, workspace.pending[rank])
    for rank in range(workspace.tally.pending):
        request, penalty = workspace.pending[rank], data.setting.per_missing_leg
        refunds -= _refunds(data, request)
        allowed = ceiling + refunds + surcharges(data, state, workspace)
        limit = min(allowed - objective(data, state), _most_worth_paying(data, request, worth))
        workspace.choice.cost = (
            limit + _LEGS_A_REQUEST * MOST_SURCHARGE * penalty if relaxed else min(limit, penalty / 2)
        )
        if not is_tied_to_banked(data, state, request, banked_before) and find_place(
            data, state, line, workspace, request, 0, open_routes(data, state)
        ):
            insert_as_chosen(data, state, line, workspace, request)
        else:
            deposit(data, state, request)
            if not decline_tied(data, state, line, workspace, request) or objective(data, state) > allowed:
                return False
    if has_stand_ins(data) and not drop_stranded(data, state, line, workspace):
        return False
    return objective(data, state) <= ceiling


@helper
def _refunds(data: ProblemData, request: int) -> float:
    return refund(data, request) + refund(data, request + data.setting.requests)


@helper
def _most_worth_paying(data: ProblemData, request: int, worth: int) -> float:
    """A request is left out sooner than break another's held link."""
    terms = data.requests[request]
    if terms.optional and worth != _ANY_COST:
        return float(terms.penalty if worth == _OWN_PENALTY else terms.penalty_of_tie)
    if not len(data.links):
        return math.inf
    own = data.links[request].charge + data.links[request + data.setting.requests].charge
    return float(data.setting.per_left_out + own)


@helper
def order_pending(data: ProblemData, workspace: Workspace) -> None:
    """At random, or by time in either direction, or the longest rides first. Priority may go before that."""
    pending, order = workspace.pending, below(workspace.random, _ORDERS)
    for rank in range(1, workspace.tally.pending):
        other = below(workspace.random, rank + 1)
        pending[rank], pending[other] = pending[other], pending[rank]
    _sort_pending(data, workspace, order)
    if data.setting.declines and uniform(workspace.random) < _BY_PRIORITY:
        _sort_pending(data, workspace, _ORDERS)


@routine
def _sort_pending(data: ProblemData, workspace: Workspace, order: int) -> None:
    pending = workspace.pending
    for rank in range(1, workspace.tally.pending):
        while rank and _key(data, pending[rank], order) < _key(data, pending[rank - 1], order):
            pending[rank], pending[rank - 1] = pending[rank - 1], pending[rank]
            rank -= 1


@helper
def _key(data: ProblemData, request: int, order: int) -> float:
    pickup, delivery = data.nodes[request], data.nodes[request + data.setting.requests]
    if order < 2:
        return float((1 - 2 * order) * (pickup.earliest + delivery.latest))
    if order == _ORDERS:
        return float(-data.requests[request].penalty)
    return float(pickup.earliest - delivery.earliest) if order == 2 else 0.0
