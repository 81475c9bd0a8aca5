"""Travel between nodes, and routes as rings of linked stops."""

import math

from shiftroute.heuristics.homecare.kernels.accounts import count_carer
from shiftroute.heuristics.homecare.kernels.data import NEXT, NOBODY, PREVIOUS, ProblemData, SolutionState
from shiftroute.heuristics.homecare.kernels.side import decision_of, has_side
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.side_rows import assign
from shiftroute.heuristics.travel import straight_line


@helper
def is_role(data: ProblemData, node: int) -> bool:
    return bool(node < data.setting.roles)


@helper
def home_of(data: ProblemData, worker: int) -> int:
    return int(data.setting.first_home + worker)


@helper
def is_stop(data: ProblemData, node: int) -> bool:
    """A role, or a break."""
    return bool(node < data.setting.first_home)


@helper
def is_break(data: ProblemData, node: int) -> bool:
    return bool(data.setting.roles <= node < data.setting.first_home)


@helper
def break_of(data: ProblemData, state: SolutionState, worker: int) -> int:
    """NOBODY if they take none."""
    node = data.workers[worker].break_node
    return NOBODY if node == NOBODY or state.stops[node].worker == NOBODY else int(node)


@helper
def distance(data: ProblemData, worker: int, tail: int, head: int) -> float:
    a, b = data.nodes[tail].origin, data.nodes[head].place
    if len(data.distances):
        return float(data.distances[data.workers[worker].first_row + a, b])
    return straight_line(data.points, data.setting.radius, a, b)


@helper
def is_missing(data: ProblemData, length: float) -> bool:
    """Whether a leg of this distance only stands in for one with no route."""
    return bool(length >= data.setting.per_missing_leg)


@helper
def lacks_legs(data: ProblemData) -> bool:
    return bool(data.setting.per_missing_leg < math.inf)


@helper
def surcharges(data: ProblemData, state: SolutionState) -> float:
    total = 0.0
    for node in range(len(state.stops) if lacks_legs(data) else 0):
        if has_no_way_on(data, state, node):
            total += state.stops[node].leg
    return total


@helper
def has_no_way_on(data: ProblemData, state: SolutionState, node: int) -> bool:
    return bool(state.stops[node].worker != NOBODY and is_missing(data, state.stops[node].leg))


@helper
def drive(data: ProblemData, worker: int, tail: int, head: int, length: float) -> float:
    """The minutes for a leg whose distance is already known."""
    if len(data.minutes):
        row = data.workers[worker].first_row + data.nodes[tail].origin
        return float(data.minutes[row, data.nodes[head].place])
    return float(length * data.workers[worker].pace)


@helper
def next_arrival(data: ProblemData, state: SolutionState, node: int) -> float:
    """When the worker gets to the stop after this one."""
    stop = state.stops[node]
    return float(stop.start + data.nodes[node].duration + stop.drive)


@helper
def objective(data: ProblemData, state: SolutionState) -> float:
    setting, totals = data.setting, state.totals
    return float(
        totals.cost + setting.per_worst_minute * totals.worst + setting.per_unassigned * totals.unassigned
    )


@helper
def true_objective(data: ProblemData, state: SolutionState) -> float:
    """With what the side rows, the days and the week really cost, in place of what steers the search."""
    totals = state.totals
    breaches = data.setting.per_breach * totals.excess - totals.penalties
    return float(objective(data, state) - totals.steered + totals.side + totals.correction + breaches)


@helper
def cost_of_leaving_out(data: ProblemData, role: int) -> float:
    return float(data.setting.per_unassigned + data.nodes[role].forfeit)


@helper
def count_as_left_out(data: ProblemData, state: SolutionState, role: int, sign: int) -> None:
    totals = state.totals
    totals.unassigned += sign
    totals.cost += sign * data.nodes[role].forfeit


@helper
def join(data: ProblemData, state: SolutionState, tail: int, head: int) -> None:
    stop, site = state.stops[tail], state.stops[head].site
    leg = 0.0 if tail == head else distance(data, stop.worker, stop.site, site)  # an idle worker goes nowhere
    state.totals.cost += data.setting.per_distance * (leg - stop.leg)
    stop.after, stop.leg = head, leg
    stop.drive = 0.0 if tail == head else drive(data, stop.worker, stop.site, site, leg)
    state.stops[head].before = tail


@helper
def site_between(data: ProblemData, anchor: int, before: int, after: int) -> int:
    """Of a break. Nobody goes home for one, so beside home it is at the other neighbour's."""
    if anchor == PREVIOUS:
        return before if is_role(data, before) else after
    if anchor == NEXT:
        return after if is_role(data, after) else before
    return anchor


@routine
def move_break_along(data: ProblemData, state: SolutionState, worker: int) -> None:
    """After a change of its neighbours."""
    node = break_of(data, state, worker)
    if node != NOBODY:
        stop = state.stops[node]
        site = site_between(data, stop.anchor, stop.before, stop.after)
        if site != stop.site and is_role(data, site):
            stop.site = site
            join(data, state, node, stop.after)
            join(data, state, stop.before, node)


@helper
def fixed_cost_at(data: ProblemData, state: SolutionState, before: int) -> float:
    """Of a role after this stop: its worker's, if they are idle."""
    stop = state.stops[before]
    return float(data.workers[stop.worker].fixed_cost) if stop.after == before else 0.0


@helper
def link(data: ProblemData, state: SolutionState, role: int, before: int) -> None:
    """Puts a role on a route, and pays for all but its timing."""
    worker = state.stops[before].worker
    state.totals.cost += fixed_cost_at(data, state, before)
    state.stops[role].worker, state.stops[role].leg = worker, 0.0
    join(data, state, role, state.stops[before].after)
    join(data, state, before, role)
    state.stops[home_of(data, worker)].worked += data.nodes[role].duration
    state.totals.cost += data.price[role, worker]
    if is_break(data, before) or is_break(data, state.stops[role].after):
        move_break_along(data, state, worker)
    if data.setting.days:
        state.totals.cost += count_carer(data, state, role, worker, 1)
    if has_side(state):
        state.totals.cost += assign(state.side, decision_of(data, role, worker), 1.0)


@helper
def unlink(data: ProblemData, state: SolutionState, role: int) -> None:
    stop = state.stops[role]
    join(data, state, stop.before, stop.after)
    state.totals.cost -= fixed_cost_at(data, state, stop.before)
    state.stops[home_of(data, stop.worker)].worked -= data.nodes[role].duration
    state.totals.cost -= data.price[role, stop.worker] + data.setting.per_distance * stop.leg
    if is_break(data, stop.before) or is_break(data, stop.after):
        move_break_along(data, state, stop.worker)
    if data.setting.days:
        state.totals.cost += count_carer(data, state, role, stop.worker, -1)
    if has_side(state):
        state.totals.cost += assign(state.side, decision_of(data, role, stop.worker), -1.0)
    stop.worker = NOBODY


@routine
def link_break(data: ProblemData, state: SolutionState, node: int, before: int, anchor: int) -> None:
    stop, after = state.stops[node], state.stops[before].after
    state.totals.cost += fixed_cost_at(data, state, before)
    stop.worker, stop.leg = state.stops[before].worker, 0.0
    stop.anchor, stop.site = anchor, site_between(data, anchor, before, after)
    join(data, state, node, after)
    join(data, state, before, node)


@routine
def unlink_break(data: ProblemData, state: SolutionState, node: int) -> None:
    stop = state.stops[node]
    join(data, state, stop.before, stop.after)
    state.totals.cost -= fixed_cost_at(data, state, stop.before) + data.setting.per_distance * stop.leg
    stop.worker = NOBODY


@helper
def clear(data: ProblemData, state: SolutionState) -> None:
    totals, roles = state.totals, data.setting.roles
    totals.cost, totals.worst, totals.unassigned = 0.0, 0.0, 0
    for node in range(len(state.stops)):
        stop = state.stops[node]
        stop.before, stop.after, stop.start, stop.leg, stop.worked = node, node, 0.0, 0.0, 0.0
        stop.site, stop.drive, stop.release = node, 0.0, 0.0
        stop.worker = NOBODY if is_stop(data, node) else node - data.setting.first_home
        if stop.worker != NOBODY:
            stop.start = data.workers[stop.worker].begins
        totals.unassigned += node < roles and node == data.nodes[node].first_role
    for account in state.accounts:
        account.carers, account.new, account.excess = 0, 0, 0.0


@routine
def copy_state(source: SolutionState, target: SolutionState) -> None:
    for node in range(len(source.stops)):
        target.stops[node] = source.stops[node]
    old, new = source.totals, target.totals
    new.cost, new.worst, new.unassigned = old.cost, old.worst, old.unassigned
    new.steered, new.side = old.steered, old.side
    for worker in range(len(source.days)):
        target.days[worker] = source.days[worker]
    new.pending, new.correction, new.smoothing = old.pending, old.correction, old.smoothing
    new.idle_target, new.idle_price, new.load = old.idle_target, old.idle_price, old.load
    new.idle_scale, new.series, new.broken_series = old.idle_scale, old.series, old.broken_series
    new.penalties, new.excess = old.penalties, old.excess
    for at in range(len(source.accounts)):
        target.accounts[at] = source.accounts[at]
