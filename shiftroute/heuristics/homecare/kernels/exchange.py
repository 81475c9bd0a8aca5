"""Two workers swap the rest of their day. Reinserting a few roles at a time could not get there."""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.days import measure_day
from shiftroute.heuristics.homecare.kernels.insertion import is_served
from shiftroute.heuristics.homecare.kernels.routes import home_of, is_role, link, unlink
from shiftroute.heuristics.homecare.kernels.ruin import take
from shiftroute.heuristics.homecare.kernels.timing import mark, timing_cost
from shiftroute.heuristics.jit.compiling import helper
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.problems.homecare.arrays import EPSILON


@helper
def choose_partner(data: ProblemData, state: SolutionState, workspace: Workspace, seed: int) -> int:
    """Another worker who could take the seed: mostly one who passes nearby."""
    own = state.stops[seed].worker
    if own == NOBODY:
        return NOBODY
    if uniform(workspace.random) < 0.8:
        for role in workspace.neighbours[seed]:
            worker = state.stops[role].worker
            if (
                is_served(state, role)
                and worker != own
                and data.price[seed, worker] < math.inf
                and uniform(workspace.random) < 0.4
            ):
                return int(worker)
    worker = data.able[seed, below(workspace.random, data.nodes[seed].able_count)]
    return NOBODY if worker == own else int(worker)


@helper
def take_misfits(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    count: int,
    giver: int,
    taker: int,
    cut: float,
) -> int:
    """Adds to the pending visits those in the giver's tail that the taker may not do."""
    role = state.stops[home_of(data, giver)].before
    while is_role(data, role) and state.stops[role].start >= cut:
        if data.price[role, taker] == math.inf:
            count = take(data, workspace, count, role)
        role = state.stops[role].before
    return count


@helper
def swap_tails(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    marked: int,
    one: int,
    other: int,
    cut: float,
) -> int:
    """Swaps the roles that start at `cut` or later, and marks them. Returns the count of marks."""
    from_one = detach_tail(data, state, workspace, 0, one, cut)
    from_both = detach_tail(data, state, workspace, from_one, other, cut)
    for index in range(from_both - 1, -1, -1):
        role, worker = workspace.moving[index], other if index < from_one else one
        link(data, state, role, state.stops[home_of(data, worker)].before)
        state.totals.cost += timing_cost(data, role, worker, state.stops[role].start)
        marked = mark(workspace, marked, role)
    return marked


@helper
def detach_tail(
    data: ProblemData, state: SolutionState, workspace: Workspace, count: int, worker: int, cut: float
) -> int:
    home = state.stops[home_of(data, worker)]
    while is_role(data, home.before) and state.stops[home.before].start >= cut:
        role = workspace.moving[count] = home.before
        state.totals.cost -= timing_cost(data, role, worker, state.stops[role].start)
        unlink(data, state, role)
        count += 1
    return count


@helper
def within_cap(data: ProblemData, state: SolutionState, workspace: Workspace, worker: int) -> bool:
    if data.workers[worker].longest < math.inf:
        measure_day(data, state, worker, workspace.day)
        if not workspace.day.busy <= data.workers[worker].longest + EPSILON:
            return False
    return bool(state.stops[home_of(data, worker)].worked <= data.workers[worker].cap + EPSILON)
