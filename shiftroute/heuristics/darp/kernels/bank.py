"""The bank of requests that are left out or declined. Tied requests enter and leave it together."""

from shiftroute.heuristics.darp.kernels.data import NOBODY, Line, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.darp.kernels.routes import refresh, take_out
from shiftroute.heuristics.jit.compiling import helper, routine


@helper
def deposit(data: ProblemData, state: SolutionState, request: int) -> None:
    totals, terms = state.totals, data.requests[request]
    state.bank[totals.banked] = request
    totals.banked += 1
    totals.declined += terms.optional
    totals.penalties += terms.optional * terms.penalty


@routine
def reopen(data: ProblemData, state: SolutionState, workspace: Workspace, rank: int) -> None:
    """Makes the request at this place in the bank pending, with those that are tied to it."""
    request, totals = state.bank[rank], state.totals
    member = request
    while True:
        if rank != NOBODY:
            totals.banked -= 1
            totals.declined -= data.requests[member].optional
            totals.penalties -= data.requests[member].optional * data.requests[member].penalty
            workspace.pending[workspace.tally.pending], state.bank[rank] = member, state.bank[totals.banked]
            workspace.tally.pending += 1
        member = data.requests[member].next_tied
        if member == request:
            return
        rank = rank_in_bank(state, member, 0)


@helper
def rank_in_bank(state: SolutionState, request: int, first: int) -> int:
    for rank in range(first, state.totals.banked):
        if state.bank[rank] == request:
            return rank
    return NOBODY


@helper
def is_tied_to_banked(data: ProblemData, state: SolutionState, request: int, first: int) -> bool:
    """Whether one that is tied to it is in the bank, from this place on."""
    member = data.requests[request].next_tied
    while member != request and rank_in_bank(state, member, first) == NOBODY:
        member = data.requests[member].next_tied
    return bool(member != request)


@routine
def decline_tied(
    data: ProblemData, state: SolutionState, line: Line, workspace: Workspace, request: int
) -> bool:
    """Banks the served requests that are tied to this one. False if a route then breaks a rule."""
    member = data.requests[request].next_tied
    while member != request:
        route = state.stops[member].route
        if route != NOBODY:
            leave_out(data, state, workspace, member)
            if not refresh(data, state, line, route):
                return False
        member = data.requests[member].next_tied
    return True


@helper
def leave_out(data: ProblemData, state: SolutionState, workspace: Workspace, request: int) -> None:
    """It may have been pending in this step already, and is listed only once."""
    take_out(data, state, workspace, request)
    for rank in range(workspace.tally.pending - 1):
        if workspace.pending[rank] == request:
            workspace.tally.pending -= 1
            break
    deposit(data, state, request)
