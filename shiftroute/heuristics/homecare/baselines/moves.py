"""The paper's representation: a worker for each role. A round is in order of time, and may have conflicts."""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Tour
from shiftroute.heuristics.homecare.kernels.routes import distance, drive, home_of, is_role, link, unlink
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.problems.homecare.arrays import EPSILON


@helper
def clashes(day: Day, tail: int, head: int, length: float) -> int:
    """1 if a worker cannot make it from one stop to the next, `length` away."""
    if not is_role(day, head):
        return int(tail != head and drive(day, tail, head, length) == math.inf)
    ends = day.nodes[tail].opens + day.nodes[tail].duration
    return int(ends + drive(day, tail, head, length) > day.nodes[head].opens + EPSILON)


@helper
def clashes_with_next(day: Day, tour: Tour, node: int) -> int:
    return clashes(day, node, tour.stops[node].after, tour.stops[node].leg)


@helper
def overworked(day: Day, tour: Tour, worker: int, more: float) -> int:
    return int(tour.stops[home_of(day, worker)].worked + more > day.workers[worker].cap + EPSILON)


@helper
def in_conflict(day: Day, tour: Tour, role: int) -> bool:
    stop = tour.stops[role]
    beside = clashes_with_next(day, tour, stop.before) + clashes_with_next(day, tour, role)
    return beside + overworked(day, tour, stop.worker, 0.0) > 0


@helper
def stop_before(day: Day, tour: Tour, role: int, worker: int) -> int:
    """The stop that the role would follow in a round that it is not on."""
    node, before = day.nodes[role], home_of(day, worker)
    while is_role(day, tour.stops[before].after):
        other = tour.stops[before].after
        if (day.nodes[other].opens, day.nodes[other].duration, other) > (node.opens, node.duration, role):
            break
        before = other
    return before


@routine
def joining(day: Day, tour: Tour, role: int, worker: int) -> tuple[float, bool]:
    """What an unassigned role would add to f(S) with this worker, and whether it would fit."""
    before, node = stop_before(day, tour, role, worker), day.nodes[role]
    after = tour.stops[before].after
    there, onward = distance(day, before, role), distance(day, role, after)
    made = clashes(day, before, role, there) + clashes(day, role, after, onward)
    made += overworked(day, tour, worker, node.duration)
    ended = clashes_with_next(day, tour, before) + overworked(day, tour, worker, 0.0)
    cost = day.price[role, worker] + day.setting.per_distance * (there + onward - tour.stops[before].leg)
    return cost - vacancy_cost(day, role) + day.setting.per_conflict * (made - ended), made == 0


@helper
def vacancy_cost(day: Day, role: int) -> float:
    """A role's share of its visit's penalty, so that each role of a visit is worth staffing on its own."""
    return float(day.setting.per_unassigned / (day.nodes[role].end_role - day.nodes[role].first_role))


@routine
def assign(day: Day, tour: Tour, role: int, worker: int) -> float:
    """Gives the role to a worker, or to NOBODY, and returns the change in f(S)."""
    change, former = 0.0, tour.stops[role].worker
    if former != NOBODY:
        unlink(day, tour, role)
        change -= joining(day, tour, role, former)[0]
    if worker != NOBODY:
        change += joining(day, tour, role, worker)[0]
        link(day, tour, role, stop_before(day, tour, role, worker))
    return change


@routine
def penalised_cost(day: Day, tour: Tour) -> float:
    """The paper's f(S)."""
    vacancies, conflicts = 0.0, 0
    for node in range(len(tour.stops)):
        if tour.stops[node].worker == NOBODY:
            vacancies += vacancy_cost(day, node)
        else:
            conflicts += clashes_with_next(day, tour, node)
    for worker in range(len(day.workers)):
        conflicts += overworked(day, tour, worker, 0.0)
    return float(tour.totals.cost + vacancies + day.setting.per_conflict * conflicts)


@routine
def make_valid(day: Day, tour: Tour) -> None:
    """Leaves out visits until none has a conflict or is staffed in part."""
    settled = False
    while not settled:
        settled = True
        for role in range(day.setting.roles):
            if tour.stops[role].worker != NOBODY and (
                in_conflict(day, tour, role) or lacks_a_mate(day, tour, role)
            ):
                unlink(day, tour, role)
                settled = False


@helper
def lacks_a_mate(day: Day, tour: Tour, role: int) -> bool:
    for mate in range(day.nodes[role].first_role, day.nodes[role].end_role):
        if tour.stops[mate].worker == NOBODY:
            return True
    return False
