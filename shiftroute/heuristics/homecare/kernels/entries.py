"""The compiled entry points: load a plan, insert visits into it, and anneal it by ruin and recreate."""

import math

from shiftroute.heuristics.homecare.kernels.data import (
    NOBODY,
    MoveParameters,
    ProblemData,
    SolutionState,
    Workspace,
)
from shiftroute.heuristics.homecare.kernels.exchange import (
    choose_partner,
    swap_tails,
    take_misfits,
    within_cap,
)
from shiftroute.heuristics.homecare.kernels.insertion import insert_visit, is_served, remove_visit
from shiftroute.heuristics.homecare.kernels.missing_legs import drop_stranded, lacks_legs, surcharges
from shiftroute.heuristics.homecare.kernels.routes import (
    clear,
    copy_state,
    cost_of_leaving_out,
    count_as_left_out,
    home_of,
    is_role,
    link,
    objective,
    true_objective,
)
from shiftroute.heuristics.homecare.kernels.ruin import pick_seed, take_around, take_tied
from shiftroute.heuristics.homecare.kernels.side import (
    follow,
    follow_starts,
    has_side,
    take_back,
)
from shiftroute.heuristics.homecare.kernels.timing import first_fit, mark, retime, timing_cost
from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.missing_legs import MOST_SURCHARGE, SHARE_OF_RELAXED_STEPS
from shiftroute.heuristics.side_rows import adapt, true_cost
from shiftroute.problems.arrays import Floats, Ints

# How far outside its worker's hours a given start may lie, and still be taken as meant to be inside.
_NEARLY = 1e-6
_WITHOUT_LIMIT = 1e100
# Penalties adapt after so many iterations, or after more if there are so many rows for each.
_ITERATIONS_TO_ADAPT, _ROWS_AN_ITERATION = 20, 300
_GROWTH, _DECAY = 1.2, 0.98


@entry
def load(
    data: ProblemData, state: SolutionState, workspace: Workspace, roles: Ints, workers: Ints, starts: Floats
) -> bool:
    """Sets the state to the given routes, at their earliest starts. False if they break a hard rule.

    `roles` is in route order. `starts` only tells which of them are meant to keep to their worker's hours.
    """
    clear(data, state)
    totals, marked = state.totals, 0
    for index in range(len(roles)):
        role, worker, start = roles[index], workers[index], starts[index]
        link(data, state, role, state.stops[home_of(data, worker)].before)
        fits = first_fit(data, role, worker, start - _NEARLY) <= start + _NEARLY
        state.stops[role].start, state.stops[role].patient = start, fits or data.setting.hard_hours
        totals.unassigned -= role == data.nodes[role].first_role
        marked = mark(workspace, marked, role)
    feasible = retime(data, state, workspace, marked)
    resume(data, state)
    return feasible and not surcharges(data, state)


@entry
def insert_greedily(data: ProblemData, state: SolutionState, workspace: Workspace, first_roles: Ints) -> None:
    """Gives each of these unassigned visits, in turn, its cheapest position."""
    if has_side(state):
        resume(data, state)
    for first_role in first_roles:
        if insert_visit(data, state, workspace, first_role, cost_of_leaving_out(data, first_role), 0.0):
            state.totals.unassigned -= 1
    resume(data, state)


@entry
def insert_together(data: ProblemData, state: SolutionState, workspace: Workspace, first_roles: Ints) -> bool:
    """Adds those of these unassigned visits that can be reached by way of each other. False if that fails."""
    if has_side(state):
        resume(data, state)
    for first_role in first_roles:
        limit = cost_of_leaving_out(data, first_role) + most_surcharges(data, first_role)
        if insert_visit(data, state, workspace, first_role, limit, 0.0):
            state.totals.unassigned -= 1
    feasible = drop_stranded(data, state, workspace)
    resume(data, state)
    return feasible


@helper
def most_surcharges(data: ProblemData, first_role: int) -> float:
    """For a visit with no route to any of its roles, and none on from them."""
    legs = 2 * (data.nodes[first_role].end_role - first_role)
    return float(legs * MOST_SURCHARGE * data.setting.per_missing_leg)


@entry
def anneal(
    data: ProblemData,
    current: SolutionState,
    trial: SolutionState,
    best: SolutionState,
    workspace: Workspace,
    moves: MoveParameters,
    iterations: int,
    temperature: float,
) -> None:
    """Ruins and recreates, again and again, under the Metropolis rule."""
    resume(data, current)
    copy_state(current, trial)
    for _ in range(iterations):
        if has_side(current):
            adapt_when_due(data, current, trial)
        ceiling = objective(data, current) - temperature * math.log(1.0 - uniform(workspace.random))
        size = moves.smallest + below(workspace.random, moves.largest - moves.smallest + 1)
        count = ruin(data, trial, workspace, size, moves.tail_swaps)
        if count and recreate(data, trial, workspace, count, ceiling, moves.blink):
            if has_side(trial):
                recount(data, trial)
            copy_state(trial, current)
            if true_objective(data, current) < true_objective(data, best):
                copy_state(current, best)
        else:
            if has_side(trial):
                take_back(data, trial, current)
            copy_state(current, trial)


@helper
def adapt_when_due(data: ProblemData, current: SolutionState, trial: SolutionState) -> None:
    side = current.side
    side.totals.countdown -= 1
    if side.totals.countdown < 0:
        side.totals.countdown = max(_ITERATIONS_TO_ADAPT, len(side.rows) // _ROWS_AN_ITERATION)
        adapt(side, 0.0, _GROWTH, _DECAY)
        recount(data, current)
        copy_state(current, trial)


@routine
def resume(data: ProblemData, state: SolutionState) -> None:
    """Makes this the state that the side rows follow, and costs it."""
    if has_side(state):
        follow(data, state)
    recount(data, state)


@routine
def recount(data: ProblemData, state: SolutionState) -> None:
    """Adds the cost up afresh, before rounding errors grow enough to pass for an improvement."""
    cost = 0.0
    for node in range(len(state.stops)):
        stop = state.stops[node]
        if stop.worker != NOBODY:
            cost += data.setting.per_distance * stop.leg
            if is_role(data, node):
                cost += data.price[node, stop.worker] + timing_cost(data, node, stop.worker, stop.start)
            elif stop.after != node:
                cost += data.workers[stop.worker].fixed_cost
        elif node == data.nodes[node].first_role:
            cost += data.nodes[node].forfeit
    state.totals.steered, state.totals.side = state.side.totals.steered, true_cost(state.side)
    state.totals.cost = cost + state.totals.steered


@routine
def ruin(data: ProblemData, state: SolutionState, workspace: Workspace, size: int, tail_swaps: float) -> int:
    """Takes visits out, and now and then swaps two tails around the gap. Returns how many are pending.

    Returns 0 if what is left breaks a rule, as even a removal can without the triangle inequality.
    """
    seed = pick_seed(data, state, workspace)
    one, cut = state.stops[seed].worker, state.stops[seed].start
    other = choose_partner(data, state, workspace, seed) if uniform(workspace.random) < tail_swaps else NOBODY
    if other == NOBODY:
        count = take_around(data, state, workspace, seed, size)
    else:
        count = take_around(data, state, workspace, seed, 1 + size // 2)
        count = take_misfits(data, state, workspace, count, one, other, cut)
        count = take_misfits(data, state, workspace, count, other, one, cut)
    if len(data.ties):
        count = take_tied(data, workspace, count)
    marked = remove_pending(data, state, workspace, count)
    if other != NOBODY:
        marked = swap_tails(data, state, workspace, marked, one, other, cut)
    feasible = retime(data, state, workspace, marked)
    if other != NOBODY:
        feasible = feasible and within_cap(data, state, one) and within_cap(data, state, other)
    return count if feasible else 0


@helper
def remove_pending(data: ProblemData, state: SolutionState, workspace: Workspace, count: int) -> int:
    """While a visit is pending, it costs nothing. Returns the count of marks."""
    marked = 0
    for index in range(count):
        first_role = workspace.pending[index]
        workspace.taken[first_role] = False
        if is_served(state, first_role):
            marked = remove_visit(data, state, workspace, first_role, marked)
        else:
            count_as_left_out(data, state, first_role, -1)
    return marked


@routine
def recreate(
    data: ProblemData, state: SolutionState, workspace: Workspace, count: int, ceiling: float, blink: float
) -> bool:
    """Reinserts the pending visits, and gives up as soon as the cost passes `ceiling`."""
    order_pending(data, workspace, count)
    # Now and then, serve visits at a loss: two remote ones may pay together where neither pays alone.
    at_a_loss = uniform(workspace.random) < 0.05
    relaxed = lacks_legs(data) and uniform(workspace.random) < SHARE_OF_RELAXED_STEPS
    for role in workspace.pending[:count]:
        room, penalty = (
            ceiling + surcharges(data, state) - objective(data, state),
            cost_of_leaving_out(data, role),
        )
        if has_side(state):  # later insertions may take back any penalty so far, and this one's own
            room += state.side.totals.steered - state.side.totals.least_cost
            if room < 0:
                return False
        allowed = max(room, _WITHOUT_LIMIT) if has_side(state) else room
        limit = (allowed if at_a_loss else min(allowed, penalty)) + (
            most_surcharges(data, role) if relaxed else 0.0
        )
        if not insert_visit(data, state, workspace, role, limit, blink):
            if penalty >= room:
                return False
            count_as_left_out(data, state, role, 1)
    if lacks_legs(data):
        if not drop_stranded(data, state, workspace):
            return False
        recount(data, state)
    if has_side(state):
        follow_starts(data, state)
    return objective(data, state) <= ceiling


@helper
def order_pending(data: ProblemData, workspace: Workspace, count: int) -> None:
    """Sorts by one of several rules: at random, most roles first, fewest able workers first, or by time."""
    rule = below(workspace.random, 8)
    for index in range(count):
        role = workspace.pending[index]
        node, key = data.nodes[role], uniform(workspace.random)
        if rule < 3:
            key -= node.end_role - role
        elif rule == 3:
            key += node.able_count
        elif rule == 4:
            key += node.opens
        elif rule == 5:
            key -= node.opens
        while index > 0 and workspace.keys[index - 1] > key:
            workspace.keys[index], workspace.pending[index] = (
                workspace.keys[index - 1],
                workspace.pending[index - 1],
            )
            index -= 1
        workspace.keys[index], workspace.pending[index] = key, role
