"""Travel between nodes, and routes as rings of linked stops."""

from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState
from shiftroute.heuristics.homecare.kernels.side import decision_of, has_side
from shiftroute.heuristics.jit.compiling import helper
from shiftroute.heuristics.side_rows import assign
from shiftroute.heuristics.travel import straight_line


@helper
def is_role(data: ProblemData, node: int) -> bool:
    return bool(node < data.setting.roles)


@helper
def home_of(data: ProblemData, worker: int) -> int:
    return int(data.setting.roles + worker)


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
    return float(
        stop.start + data.nodes[node].duration + drive(data, stop.worker, node, stop.after, stop.leg)
    )


@helper
def objective(data: ProblemData, state: SolutionState) -> float:
    setting, totals = data.setting, state.totals
    return float(
        totals.cost + setting.per_worst_minute * totals.worst + setting.per_unassigned * totals.unassigned
    )


@helper
def true_objective(data: ProblemData, state: SolutionState) -> float:
    """With what the side rows really cost, in place of their penalties."""
    return float(objective(data, state) - state.totals.steered + state.totals.side)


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
    stop = state.stops[tail]
    leg = 0.0 if tail == head else distance(data, stop.worker, tail, head)  # an idle worker goes nowhere
    state.totals.cost += data.setting.per_distance * (leg - stop.leg)
    stop.after, stop.leg = head, leg
    state.stops[head].before = tail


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
    if has_side(state):
        state.totals.cost += assign(state.side, decision_of(data, role, worker), 1.0)


@helper
def unlink(data: ProblemData, state: SolutionState, role: int) -> None:
    stop = state.stops[role]
    join(data, state, stop.before, stop.after)
    state.totals.cost -= fixed_cost_at(data, state, stop.before)
    state.stops[home_of(data, stop.worker)].worked -= data.nodes[role].duration
    state.totals.cost -= data.price[role, stop.worker] + data.setting.per_distance * stop.leg
    if has_side(state):
        state.totals.cost += assign(state.side, decision_of(data, role, stop.worker), -1.0)
    stop.worker = NOBODY


@helper
def clear(data: ProblemData, state: SolutionState) -> None:
    totals, roles = state.totals, data.setting.roles
    totals.cost, totals.worst, totals.unassigned = 0.0, 0.0, 0
    for node in range(len(state.stops)):
        stop = state.stops[node]
        stop.before, stop.after, stop.start, stop.leg, stop.worked = node, node, 0.0, 0.0, 0.0
        stop.worker = NOBODY if node < roles else node - roles
        totals.unassigned += node < roles and node == data.nodes[node].first_role


@helper
def copy_state(source: SolutionState, target: SolutionState) -> None:
    for node in range(len(source.stops)):
        target.stops[node] = source.stops[node]
    old, new = source.totals, target.totals
    new.cost, new.worst, new.unassigned = old.cost, old.worst, old.unassigned
    new.steered, new.side = old.steered, old.side
