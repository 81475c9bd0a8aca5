"""The paper's representation: a worker for each role. A round is in order of time, and may have conflicts."""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState
from shiftroute.heuristics.homecare.kernels.routes import (
    cost_of_leaving_out,
    distance,
    drive,
    fixed_cost_at,
    home_of,
    is_role,
    link,
    unlink,
)
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.problems.homecare.arrays import EPSILON


@helper
def clashes(data: ProblemData, worker: int, tail: int, head: int, length: float) -> int:
    """1 if a worker cannot make it from one stop to the next, `length` away."""
    if not is_role(data, head):
        return int(tail != head and drive(data, worker, tail, head, length) == math.inf)
    ends = data.nodes[tail].opens + data.nodes[tail].duration
    return int(ends + drive(data, worker, tail, head, length) > data.nodes[head].opens + EPSILON)


@helper
def clashes_with_next(data: ProblemData, state: SolutionState, node: int) -> int:
    return clashes(data, state.stops[node].worker, node, state.stops[node].after, state.stops[node].leg)


@helper
def overworked(data: ProblemData, state: SolutionState, worker: int, more: float) -> int:
    return int(state.stops[home_of(data, worker)].worked + more > data.workers[worker].cap + EPSILON)


@helper
def in_conflict(data: ProblemData, state: SolutionState, role: int) -> bool:
    stop = state.stops[role]
    beside = clashes_with_next(data, state, stop.before) + clashes_with_next(data, state, role)
    return beside + overworked(data, state, stop.worker, 0.0) > 0


@helper
def stop_before(data: ProblemData, state: SolutionState, role: int, worker: int) -> int:
    """The stop that the role would follow in a round that it is not on."""
    node, before = data.nodes[role], home_of(data, worker)
    while is_role(data, state.stops[before].after):
        other = state.stops[before].after
        if (data.nodes[other].opens, data.nodes[other].duration, other) > (node.opens, node.duration, role):
            break
        before = other
    return before


@routine
def joining(data: ProblemData, state: SolutionState, role: int, worker: int) -> tuple[float, bool]:
    """What an unassigned role would add to f(S) with this worker, and whether it would fit."""
    before, node = stop_before(data, state, role, worker), data.nodes[role]
    after = state.stops[before].after
    there, onward = distance(data, worker, before, role), distance(data, worker, role, after)
    made = clashes(data, worker, before, role, there) + clashes(data, worker, role, after, onward)
    made += overworked(data, state, worker, node.duration)
    ended = clashes_with_next(data, state, before) + overworked(data, state, worker, 0.0)
    cost = data.price[role, worker] + data.setting.per_distance * (there + onward - state.stops[before].leg)
    cost += fixed_cost_at(data, state, before)
    return cost - vacancy_cost(data, role) + data.setting.per_conflict * (made - ended), made == 0


@helper
def vacancy_cost(data: ProblemData, role: int) -> float:
    """A role's share of its visit's penalty, so that each role of a visit is worth staffing on its own."""
    return float(cost_of_leaving_out(data, role) / (data.nodes[role].end_role - data.nodes[role].first_role))


@routine
def assign(data: ProblemData, state: SolutionState, role: int, worker: int) -> float:
    """Gives the role to a worker, or to NOBODY, and returns the change in f(S)."""
    change, former = 0.0, state.stops[role].worker
    if former != NOBODY:
        unlink(data, state, role)
        change -= joining(data, state, role, former)[0]
    if worker != NOBODY:
        change += joining(data, state, role, worker)[0]
        link(data, state, role, stop_before(data, state, role, worker))
    return change


@routine
def penalised_cost(data: ProblemData, state: SolutionState) -> float:
    """The paper's f(S)."""
    vacancies, conflicts = 0.0, 0
    for node in range(len(state.stops)):
        if state.stops[node].worker == NOBODY:
            vacancies += vacancy_cost(data, node)
        else:
            conflicts += clashes_with_next(data, state, node)
    for worker in range(len(data.workers)):
        conflicts += overworked(data, state, worker, 0.0)
    return float(state.totals.cost + vacancies + data.setting.per_conflict * conflicts)


@routine
def make_valid(data: ProblemData, state: SolutionState) -> None:
    """Leaves out visits until none has a conflict or is staffed in part."""
    settled = False
    while not settled:
        settled = True
        for role in range(data.setting.roles):
            if state.stops[role].worker != NOBODY and (
                in_conflict(data, state, role) or lacks_a_mate(data, state, role)
            ):
                unlink(data, state, role)
                settled = False


@helper
def lacks_a_mate(data: ProblemData, state: SolutionState, role: int) -> bool:
    for mate in range(data.nodes[role].first_role, data.nodes[role].end_role):
        if state.stops[mate].worker == NOBODY:
            return True
    return False
