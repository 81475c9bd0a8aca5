"""The paper's three local searches. Each visits the roles in the given order.

`day.price` is the paper's matrix C, and `day.able` its priority lists.
"""

import math

from shiftroute.heuristics.homecare.baselines.flaws import OUTSIDE_AREA, OUTSIDE_HOURS, Flaws
from shiftroute.heuristics.homecare.baselines.moves import (
    assign,
    clashes_with_next,
    in_conflict,
    joining,
    overworked,
)
from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Tour
from shiftroute.heuristics.homecare.kernels.routes import is_role
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.problems.arrays import Ints

# A change in f(S) must pass this to count.
NOISE = 1e-6


@routine
def best_worker(day: Day, tour: Tour, role: int) -> tuple[int, float]:
    """Who lowers f(S) most by taking an unassigned role, maybe NOBODY, and the change."""
    best, least = NOBODY, 0.0
    for worker in range(len(day.workers)):
        if day.price[role, worker] < math.inf:
            change, _ = joining(day, tour, role, worker)
            if change < least:
                best, least = worker, change
    return best, least


@routine
def hill_climbing(day: Day, tour: Tour, order: Ints) -> None:
    for role in order:
        former = tour.stops[role].worker
        change = assign(day, tour, role, NOBODY)
        worker, gain = best_worker(day, tour, role)
        settle(day, tour, role, worker, former, change + gain)


@helper
def settle(day: Day, tour: Tour, role: int, worker: int, former: int, change: float) -> float:
    """Gives a role that was taken from `former` to `worker` if that is a gain, and otherwise back."""
    assign(day, tour, role, worker if change < -NOISE else former)
    return change if change < -NOISE else 0.0


@helper
def is_settled(day: Day, tour: Tour, role: int) -> bool:
    return tour.stops[role].worker != NOBODY and not in_conflict(day, tour, role)


@routine
def first_free(day: Day, tour: Tour, role: int, below: float) -> tuple[int, float]:
    """The first worker on an unassigned role's list who costs less than `below` and has no conflict."""
    for rank in range(day.nodes[role].able_count):
        worker = day.able[role, rank]
        if day.price[role, worker] >= below:
            break
        change, fits = joining(day, tour, role, worker)
        if fits:
            return worker, change
    return NOBODY, 0.0


@routine
def priority_search(day: Day, tour: Tour, order: Ints) -> None:
    for role in order:
        former = tour.stops[role].worker
        own = day.price[role, former] if is_settled(day, tour, role) else math.inf
        if own > day.price[role, day.able[role, 0]]:
            change = assign(day, tour, role, NOBODY)
            worker, gain = first_free(day, tour, role, own)
            settle(day, tour, role, worker, former, change + gain)


@helper
def violations(flaws: Flaws, role: int, worker: int) -> int:
    return int(flaws[role, worker] & OUTSIDE_AREA > 0) + int(flaws[role, worker] & OUTSIDE_HOURS > 0)


@routine
def availability_search(
    day: Day, tour: Tour, order: Ints, flaws: Flaws, candidates: Ints, evicted: Ints
) -> None:
    """`candidates` has each role's worker with the fewest violations; `evicted` is scratch space."""
    for role in order:
        former, candidate = tour.stops[role].worker, candidates[role]
        if candidate != NOBODY and (
            not is_settled(day, tour, role)
            or violations(flaws, role, former) > violations(flaws, role, candidate)
        ):
            try_candidate(day, tour, role, candidate, evicted)


@helper
def try_candidate(day: Day, tour: Tour, role: int, worker: int, evicted: Ints) -> None:
    former = tour.stops[role].worker
    change, count = assign(day, tour, role, worker), 0
    while in_the_way(day, tour, role) != NOBODY:
        evicted[count] = in_the_way(day, tour, role)
        change += assign(day, tour, evicted[count], NOBODY)
        count += 1
    for other in evicted[:count]:
        substitute, gain = first_free(day, tour, other, math.inf)
        change += settle(day, tour, other, substitute, NOBODY, gain)
    if change >= -NOISE:
        for other in evicted[:count]:
            assign(day, tour, other, worker)
        assign(day, tour, role, former)


@helper
def in_the_way(day: Day, tour: Tour, role: int) -> int:
    """A neighbour on the round that conflicts with the role, by its time or by the worker's cap."""
    stop = tour.stops[role]
    if is_role(day, stop.before) and clashes_with_next(day, tour, stop.before):
        return int(stop.before)
    if is_role(day, stop.after) and clashes_with_next(day, tour, role):
        return int(stop.after)
    nearest = stop.after if is_role(day, stop.after) else stop.before
    return int(nearest) if is_role(day, nearest) and overworked(day, tour, stop.worker, 0.0) else NOBODY
