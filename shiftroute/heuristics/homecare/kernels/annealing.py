"""Simulated annealing by ruin and recreate."""

import math

from shiftroute.heuristics.homecare.kernels.accounts import adapt_penalties, recount_accounts
from shiftroute.heuristics.homecare.kernels.breaks import add_breaks, remove_break, remove_stranded_breaks
from shiftroute.heuristics.homecare.kernels.data import (
    NOBODY,
    MoveParameters,
    ProblemData,
    SolutionState,
    Workspace,
)
from shiftroute.heuristics.homecare.kernels.day_costs import appraise, retarget
from shiftroute.heuristics.homecare.kernels.days import (
    forget_touched,
    measure_day,
    refundable,
    store_touched_days,
)
from shiftroute.heuristics.homecare.kernels.exchange import (
    choose_partner,
    swap_tails,
    take_misfits,
    within_cap,
)
from shiftroute.heuristics.homecare.kernels.insertion import insert_visit, is_served, remove_visit
from shiftroute.heuristics.homecare.kernels.missing_legs import drop_stranded
from shiftroute.heuristics.homecare.kernels.routes import (
    copy_state,
    cost_of_leaving_out,
    count_as_left_out,
    is_role,
    is_stop,
    lacks_legs,
    objective,
    surcharges,
    true_objective,
)
from shiftroute.heuristics.homecare.kernels.ruin import pick_seed, take_around, take_tied
from shiftroute.heuristics.homecare.kernels.series import recount_series, times_made, worth_to_series
from shiftroute.heuristics.homecare.kernels.side import follow, follow_starts, has_side, take_back
from shiftroute.heuristics.homecare.kernels.timing import mark_day, retime, timing_cost, touch, unmark
from shiftroute.heuristics.homecare.kernels.week_ruin import (
    moves_only_whole,
    take_across_days,
    take_other_days,
)
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.missing_legs import MOST_SURCHARGE, SHARE_OF_RELAXED_STEPS
from shiftroute.heuristics.side_rows import adapt, true_cost

_WITHOUT_LIMIT = 1e100
# Penalties adapt after so many iterations, or after more if there are so many rows for each.
_ITERATIONS_TO_ADAPT, _ROWS_AN_ITERATION = 20, 300
_GROWTH, _DECAY = 1.2, 0.98
_ITERATIONS_TO_RETARGET, _SPREAD_OF_BREADTH = 20, 0.3
_SHARE_OF_BREAKS_REMOVED = 0.5
_ROLES_AN_ITERATION = 20
_SHARE_WITHOUT_LOOKAHEAD, _SHARE_LEAVING_OUT, _MOST_CARER_BLINK = 0.1, 0.1, 0.4
# Of the swaps on a week. They let a day off move.
_SHARE_OF_WHOLE_ROUNDS = 0.3


@helper
def most_surcharges(data: ProblemData, first_role: int) -> float:
    """For a visit with no route to any of its roles, and none on from them."""
    legs = 2 * (data.nodes[first_role].end_role - first_role)
    return float(legs * MOST_SURCHARGE * data.setting.per_missing_leg)


@routine
def anneal(
    data: ProblemData,
    current: SolutionState,
    trial: SolutionState,
    best: SolutionState,
    workspace: Workspace,
    moves: MoveParameters,
) -> None:
    """Ruins and recreates, again and again, under the Metropolis rule."""
    copy_state(current, trial)
    for _ in range(moves.iterations):
        if has_side(current):
            adapt_when_due(data, current, trial)
        if data.setting.per_worst_idle or data.setting.per_imbalance or data.setting.days:
            retarget_when_due(data, current, trial, workspace, moves)
        ceiling = objective(data, current) - moves.temperature * math.log(1.0 - uniform(workspace.random))
        size = moves.smallest + below(workspace.random, moves.largest - moves.smallest + 1)
        count = ruin(data, trial, workspace, size, moves)
        allowed = ceiling + data.setting.per_worst_idle  # a minute of it, which steering may overlook
        is_accepted = count and recreate(data, trial, workspace, count, allowed, moves.blink)
        if is_accepted and data.setting.has_days:
            appraise(data, trial, workspace)
            is_accepted = objective(data, trial) + adjustment(trial) <= ceiling + adjustment(current)
        if is_accepted:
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
def adjustment(state: SolutionState) -> float:
    return float(state.totals.correction + state.totals.smoothing)


@helper
def retarget_when_due(
    data: ProblemData,
    current: SolutionState,
    trial: SolutionState,
    workspace: Workspace,
    moves: MoveParameters,
) -> None:
    workspace.counts.countdown -= 1
    if workspace.counts.countdown < 0:
        workspace.counts.countdown = _ITERATIONS_TO_RETARGET
        if data.setting.days:
            workspace.counts.countdown += data.setting.roles // _ROLES_AN_ITERATION
            adapt_penalties(data, current, moves, workspace.counts.countdown)
        breadth = moves.idle_breadth + _SPREAD_OF_BREADTH * (2 * uniform(workspace.random) - 1)
        retarget(data, current, len(data.workers) ** min(1.0, max(0.0, breadth)))
        current.totals.idle_scale = moves.idle_scale
        recount(data, current)
        appraise(data, current, workspace)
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
def resume(data: ProblemData, state: SolutionState, workspace: Workspace) -> None:
    """Makes this the state that the side rows follow, and costs it."""
    if has_side(state):
        follow(data, state)
    recount(data, state)
    if data.setting.has_days:
        appraise(data, state, workspace)
        forget_touched(workspace)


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
            elif not is_stop(data, node) and stop.after != node:
                cost += data.workers[stop.worker].fixed_cost
        elif node == data.nodes[node].first_role:
            cost += data.nodes[node].forfeit
    for worker in range(len(state.days)):
        measure_day(data, state, worker, state.days[worker])
        cost += state.days[worker].cost + state.days[worker].missed
    state.totals.pending = state.totals.series = 0.0
    state.totals.steered, state.totals.side = state.side.totals.steered, true_cost(state.side)
    state.totals.cost = cost + state.totals.steered + recount_accounts(data, state)
    recount_series(data, state)


@routine
def ruin(
    data: ProblemData, state: SolutionState, workspace: Workspace, size: int, moves: MoveParameters
) -> int:
    """Takes visits out, and now and then swaps two tails around the gap. Returns how many are pending.

    Returns 0 if what is left breaks a rule, as even a removal can without the triangle inequality.
    """
    forget_touched(workspace)
    seed, marked = pick_seed(data, state, workspace), 0
    one, cut = state.stops[seed].worker, state.stops[seed].start
    across = data.setting.days > 0 and (
        uniform(workspace.random) < moves.across_days or moves_only_whole(data, seed)
    )
    swaps = not across and uniform(workspace.random) < moves.tail_swaps
    other = choose_partner(data, state, workspace, seed) if swaps else NOBODY
    if data.setting.days and uniform(workspace.random) < _SHARE_OF_WHOLE_ROUNDS:
        cut = -math.inf
    workspace.counts.across_days, workspace.counts.carer_blink = across, 0.0
    if across:
        count = take_across_days(data, state, workspace, seed)
        workspace.counts.carer_blink = _MOST_CARER_BLINK * uniform(workspace.random)
    elif other == NOBODY:
        count = take_around(data, state, workspace, seed, size)
    else:
        count = take_around(data, state, workspace, seed, 1 + size // 2)
        marked = remove_break(data, state, workspace, one, marked)
        marked = remove_break(data, state, workspace, other, marked)
        count = take_misfits(data, state, workspace, count, one, other, cut)
        count = take_misfits(data, state, workspace, count, other, one, cut)
    if len(data.ties):
        count = take_tied(data, workspace, count)
    if data.setting.days:
        count = take_other_days(data, state, workspace, count)
        state.totals.cost, state.totals.series = state.totals.cost - state.totals.series, 0.0
    marked = remove_pending(data, state, workspace, count, marked)
    if other != NOBODY:
        marked = swap_tails(data, state, workspace, marked, one, other, cut)
    if data.setting.has_days:
        marked = ruin_days(data, state, workspace, marked)
    if other != NOBODY and not (
        within_cap(data, state, workspace, one) and within_cap(data, state, workspace, other)
    ):
        unmark(workspace, marked)
        return 0
    feasible = retime(data, state, workspace, marked)
    if feasible and data.setting.has_days:
        feasible = store_touched_days(data, state, workspace) and add_breaks(data, state, workspace, True)
    return count if feasible else 0


@helper
def ruin_days(data: ProblemData, state: SolutionState, workspace: Workspace, marked: int) -> int:
    """Removes some breaks of the rounds that have changed, and of one other. Returns the count of marks."""
    if data.setting.first_home > data.setting.roles:
        touch(workspace, below(workspace.random, len(data.workers)))
    for worker in workspace.touched[: workspace.counts.touched]:
        if uniform(workspace.random) < _SHARE_OF_BREAKS_REMOVED:
            marked = remove_break(data, state, workspace, worker, marked)
        marked = mark_day(data, state, workspace, marked, worker)
    return marked


@helper
def drop_partial_series(data: ProblemData, state: SolutionState, workspace: Workspace) -> int:
    """Leaves out the visits that want all their times or none, and lack some. Returns the count of marks."""
    marked = 0
    for series in data.series:
        if series.all_or_none and times_made(state, series) < series.times:
            for role in range(series.first_role, series.end_role, series.size):
                if is_served(state, role):
                    marked = remove_visit(data, state, workspace, role, marked)
                    count_as_left_out(data, state, role, 1)
    return marked


@routine
def finish_days(data: ProblemData, state: SolutionState, workspace: Workspace) -> bool:
    """Mends the breaks of a plan that has all its visits. False if a hard rule is then broken."""
    marked = remove_stranded_breaks(data, state, workspace, drop_partial_series(data, state, workspace))
    recount_series(data, state)
    if (marked or lacks_legs(data)) and not retime(data, state, workspace, marked):
        return False
    return (
        store_touched_days(data, state, workspace)
        and add_breaks(data, state, workspace, False)
        and not surcharges(data, state)
    )


@helper
def remove_pending(
    data: ProblemData, state: SolutionState, workspace: Workspace, count: int, marked: int
) -> int:
    """While a visit is pending, it costs nothing. Returns the count of marks."""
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
    looks_ahead, skipped = week_choices(data, state, workspace)
    for role in workspace.pending[:count]:
        room, penalty = (
            ceiling + surcharges(data, state) - objective(data, state),
            cost_of_leaving_out(data, role),
        )
        if data.setting.has_days:
            room += refundable(data, state, workspace)
        if has_side(state):  # later insertions may take back any penalty so far, and this one's own
            room += state.side.totals.steered - state.side.totals.least_cost
            if room < 0:
                return False
        allowed = max(room, _WITHOUT_LIMIT) if has_side(state) else room
        worth = worth_to_series(data, state, role, looks_ahead) if data.setting.days else 0.0
        limit = (allowed if at_a_loss else min(allowed, penalty + worth)) + (
            most_surcharges(data, role) if relaxed else 0.0
        )
        if worth < 0 or role == skipped or not insert_visit(data, state, workspace, role, limit, blink):
            if penalty >= room:
                return False
            count_as_left_out(data, state, role, 1)
    if lacks_legs(data):
        if not drop_stranded(data, state, workspace):
            return False
        recount(data, state)
    if data.setting.has_days and not finish_days(data, state, workspace):
        return False
    if has_side(state):
        follow_starts(data, state)
    return objective(data, state) <= ceiling


@helper
def week_choices(data: ProblemData, state: SolutionState, workspace: Workspace) -> tuple[bool, int]:
    """Whether to look ahead in choosing days, and a visit to leave out, as insertion may misjudge a cap."""
    if not data.setting.days:
        return False, NOBODY
    skips = state.totals.excess > 0 and uniform(workspace.random) < _SHARE_LEAVING_OUT
    return uniform(workspace.random) >= _SHARE_WITHOUT_LOOKAHEAD, workspace.pending[0] if skips else NOBODY


@helper
def order_pending(data: ProblemData, workspace: Workspace, count: int) -> None:
    """Sorts by one of several rules: at random, most roles first, fewest able workers first, or by time.

    After a ruin across days, it is mostly series by series.
    """
    rule = below(workspace.random, 8)
    salt = 1000 * uniform(workspace.random) if workspace.counts.across_days and rule != 4 else 0.0
    for index in range(count):
        role = workspace.pending[index]
        node, key = data.nodes[role], uniform(workspace.random)
        if salt:
            key += 1e6 * math.sin(salt * (1 + node.series))
        elif rule < 3:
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
