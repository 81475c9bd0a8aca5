"""The positions that a role could take, each with a quick estimate of the least that it would cost."""

import math

from shiftroute.heuristics.homecare.kernels.accounts import carer_cost, contract_change
from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.day_options import add_option, scan_day
from shiftroute.heuristics.homecare.kernels.days import new_stamp
from shiftroute.heuristics.homecare.kernels.routes import distance, drive, fixed_cost_at, home_of, is_role
from shiftroute.heuristics.homecare.kernels.side import decision_of, has_side
from shiftroute.heuristics.homecare.kernels.timing import ready_for_mates, settle_in_hours, timing_cost
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.heuristics.side_rows import marginal
from shiftroute.problems.homecare.arrays import EPSILON


@helper
def has_room(data: ProblemData, state: SolutionState, role: int, worker: int) -> bool:
    worked = state.stops[home_of(data, worker)].worked
    return bool(worked + data.nodes[role].duration <= data.workers[worker].cap + EPSILON)


@helper
def gather_options(
    data: ProblemData, state: SolutionState, workspace: Workspace, slot: int, limit: float, blink: float
) -> None:
    """Lists a slot's positions that may cost less than `limit`, overlooking a share `blink` of them."""
    role = workspace.slots[slot].role
    workspace.slots[slot].found = workspace.slots[slot].ranked = 0
    if data.setting.has_days:
        gather_in_days(data, state, workspace, slot, limit, blink)
        return
    for rank in range(data.nodes[role].able_count):
        worker = data.able[role, rank]
        price = data.price[role, worker]
        if has_side(state):
            price += marginal(state.side, decision_of(data, role, worker))
        elif price >= limit:
            break
        if price < limit and has_room(data, state, role, worker):
            limit = scan_route(data, state, workspace, slot, worker, price, True, limit, blink)
            if may_ignore_hours(data, role, worker):
                limit = scan_route(data, state, workspace, slot, worker, price, False, limit, blink)


@routine
def gather_in_days(
    data: ProblemData, state: SolutionState, workspace: Workspace, slot: int, limit: float, blink: float
) -> None:
    role = workspace.slots[slot].role
    if data.setting.days:
        _stamp_carers(data, state, workspace, role)
    for worker in data.able[role, : data.nodes[role].able_count]:
        price = data.price[role, worker]
        if data.setting.days:
            price += _price_in_week(data, state, workspace, role, worker)
        if has_side(state):
            price += marginal(state.side, decision_of(data, role, worker))
        if price - state.days[worker].cost < limit and has_room(data, state, role, worker):
            for turn in range(1 + may_ignore_hours(data, role, worker)):
                scan_day(data, state, workspace, slot, worker, price, turn == 0, limit, blink)


@helper
def _stamp_carers(data: ProblemData, state: SolutionState, workspace: Workspace, role: int) -> None:
    """Those whom its client sees, by person."""
    series, stamp = data.series[data.nodes[role].series], new_stamp(workspace)
    for stop in state.stops[series.first_of_client : series.end_of_client]:
        if stop.worker != NOBODY:
            workspace.stamps[stop.worker // data.setting.days] = stamp


@helper
def _price_in_week(
    data: ProblemData, state: SolutionState, workspace: Workspace, role: int, worker: int
) -> float:
    """What the role adds to the accounts, by its care alone."""
    price, day, stored, minutes = 0.0, workspace.day, state.days[worker], data.nodes[role].duration
    if workspace.stamps[worker // data.setting.days] != workspace.counts.stamp:
        if uniform(workspace.random) < workspace.counts.carer_blink:
            return math.inf
        price = carer_cost(data, state, role, worker, 1, False)
    day.is_worked, day.care, day.active = True, stored.care + minutes, stored.active + minutes
    day.paid = max(stored.paid, day.active)
    return price + contract_change(data, state, worker, day)


@helper
def may_ignore_hours(data: ProblemData, role: int, worker: int) -> bool:
    """Whether the role could ever be made to wait for the worker's hours, and may decline to."""
    staff, node = data.workers[worker], data.nodes[role]
    if data.setting.hard_hours:
        return False
    for interval in range(staff.first_interval, staff.end_interval):
        if node.opens < data.hours[interval, 0] <= node.deadline + EPSILON:
            return True
    return False


@helper
def scan_route(
    data: ProblemData,
    state: SolutionState,
    workspace: Workspace,
    slot: int,
    worker: int,
    price: float,
    waits: bool,
    limit: float,
    blink: float,
) -> float:
    """Returns the limit, lowered if a lone role has found a position whose cost is certain."""
    role, setting = workspace.slots[slot].role, data.setting
    node = data.nodes[role]
    is_tied = node.end_tie > node.first_tie
    opens = ready_for_mates(data, state, role) if is_tied else node.opens
    alone = node.end_role - node.first_role == 1 and not is_tied
    before = home_of(data, worker)
    price += fixed_cost_at(data, state, before)
    while True:
        stop = state.stops[before]
        free_at = stop.start + data.nodes[before].duration
        if (
            free_at > node.deadline + EPSILON
            or price + lateness_added(data, state, role, -math.inf, free_at) >= limit
        ):
            return limit
        there, onward = distance(data, worker, before, role), distance(data, worker, role, stop.after)
        estimate = price + setting.per_distance * (there + onward - stop.leg)
        if estimate < limit:
            start = settle_in_hours(
                data, role, worker, waits, max(opens, free_at + drive(data, worker, before, role, there))
            )
            arrival = start + node.duration + drive(data, worker, role, stop.after, onward)
            delays = is_role(data, stop.after) and arrival > state.stops[stop.after].start
            estimate += timing_estimate(
                data, state, role, worker, start, stop.after if delays else role, arrival
            )
            if estimate < limit and uniform(workspace.random) >= blink:
                add_option(workspace, slot, before, waits, 0.0, estimate)
                if alone and not delays:
                    limit = estimate + EPSILON
        before = stop.after
        if not is_role(data, before):
            return limit


@helper
def lateness_added(
    data: ProblemData, state: SolutionState, role: int, old_start: float, new_start: float
) -> float:
    setting, due = data.setting, data.nodes[role].due
    if new_start <= due:
        return 0.0
    total = setting.per_minute_late * (new_start - max(due, old_start))
    return float(total + setting.per_worst_minute * max(0.0, new_start - due - state.totals.worst))


@helper
def timing_estimate(
    data: ProblemData,
    state: SolutionState,
    role: int,
    worker: int,
    start: float,
    delayed: int,
    arrival: float,
) -> float:
    """The cost of the role's own start, and of the next stop's delay unless `delayed` is the role itself."""
    if start == math.inf:
        return math.inf
    setting = data.setting
    cost, worst = timing_cost(data, role, worker, start), start - data.nodes[role].due
    if delayed != role:
        node = data.nodes[delayed]
        if arrival > node.deadline + EPSILON:
            return math.inf
        cost += setting.per_minute_late * max(0.0, arrival - max(node.due, state.stops[delayed].start))
        worst = max(worst, arrival - node.due)
    return float(cost + setting.per_worst_minute * max(0.0, worst - state.totals.worst))


@helper
def ranked_estimate(workspace: Workspace, slot: int, rank: int) -> float:
    """The estimate of the option at `rank`; infinite past the last. Sorts only as far as is asked."""
    state, options = workspace.slots[slot], workspace.options[slot]
    if rank >= state.found:
        return math.inf
    if rank == state.ranked:
        least = rank
        for index in range(rank + 1, state.found):
            if options[index].estimate < options[least].estimate:
                least = index
        a, b = options[rank], options[least]
        a.before, b.before = b.before, a.before
        a.waits, b.waits = b.waits, a.waits
        a.release, b.release = b.release, a.release
        a.estimate, b.estimate = b.estimate, a.estimate
        state.ranked += 1
    return float(options[rank].estimate)
