"""The paper's three local searches. Each visits the roles in the given order.

`data.price` is the paper's matrix C, and `data.able` its priority lists.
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
from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState
from shiftroute.heuristics.homecare.kernels.routes import is_role
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.problems.arrays import Ints

# A change in f(S) must pass this to count.
NOISE = 1e-6


@routine
def best_worker(data: ProblemData, state: SolutionState, role: int) -> tuple[int, float]:
    """Who lowers f(S) most by taking an unassigned role, maybe NOBODY, and the change."""
    best, least = NOBODY, 0.0
    for worker in range(len(data.workers)):
        if data.price[role, worker] < math.inf:
            change, _ = joining(data, state, role, worker)
            if change < least:
                best, least = worker, change
    return best, least


@routine
def hill_climbing(data: ProblemData, state: SolutionState, order: Ints) -> None:
    for role in order:
        former = state.stops[role].worker
        change = assign(data, state, role, NOBODY)
        worker, gain = best_worker(data, state, role)
        settle(data, state, role, worker, former, change + gain)


@helper
def settle(
    data: ProblemData, state: SolutionState, role: int, worker: int, former: int, change: float
) -> float:
    """Gives a role that was taken from `former` to `worker` if that is a gain, and otherwise back."""
    assign(data, state, role, worker if change < -NOISE else former)
    return change if change < -NOISE else 0.0


@helper
def is_settled(data: ProblemData, state: SolutionState, role: int) -> bool:
    return state.stops[role].worker != NOBODY and not in_conflict(data, state, role)


@routine
def first_free(data: ProblemData, state: SolutionState, role: int, below: float) -> tuple[int, float]:
    """The first worker on an unassigned role's list who costs less than `below` and has no conflict."""
    for rank in range(data.nodes[role].able_count):
        worker = data.able[role, rank]
        if data.price[role, worker] >= below:
            break
        change, fits = joining(data, state, role, worker)
        if fits:
            return worker, change
    return NOBODY, 0.0


@routine
def priority_search(data: ProblemData, state: SolutionState, order: Ints) -> None:
    for role in order:
        former = state.stops[role].worker
        own = data.price[role, former] if is_settled(data, state, role) else math.inf
        if own > data.price[role, data.able[role, 0]]:
            change = assign(data, state, role, NOBODY)
            worker, gain = first_free(data, state, role, own)
            settle(data, state, role, worker, former, change + gain)


@helper
def violations(flaws: Flaws, role: int, worker: int) -> int:
    return int(flaws[role, worker] & OUTSIDE_AREA > 0) + int(flaws[role, worker] & OUTSIDE_HOURS > 0)


@routine
def availability_search(
    data: ProblemData, state: SolutionState, order: Ints, flaws: Flaws, candidates: Ints, evicted: Ints
) -> None:
    """`candidates` has each role's worker with the fewest violations; `evicted` is scratch space."""
    for role in order:
        former, candidate = state.stops[role].worker, candidates[role]
        if candidate != NOBODY and (
            not is_settled(data, state, role)
            or violations(flaws, role, former) > violations(flaws, role, candidate)
        ):
            try_candidate(data, state, role, candidate, evicted)


@helper
def try_candidate(data: ProblemData, state: SolutionState, role: int, worker: int, evicted: Ints) -> None:
    former = state.stops[role].worker
    change, count = assign(data, state, role, worker), 0
    while in_the_way(data, state, role) != NOBODY:
        evicted[count] = in_the_way(data, state, role)
        change += assign(data, state, evicted[count], NOBODY)
        count += 1
    for other in evicted[:count]:
        substitute, gain = first_free(data, state, other, math.inf)
        change += settle(data, state, other, substitute, NOBODY, gain)
    if change >= -NOISE:
        for other in evicted[:count]:
            assign(data, state, other, worker)
        assign(data, state, role, former)


@helper
def in_the_way(data: ProblemData, state: SolutionState, role: int) -> int:
    """A neighbour on the round that conflicts with the role, by its time or by the worker's cap."""
    stop = state.stops[role]
    if is_role(data, stop.before) and clashes_with_next(data, state, stop.before):
        return int(stop.before)
    if is_role(data, stop.after) and clashes_with_next(data, state, role):
        return int(stop.after)
    nearest = stop.after if is_role(data, stop.after) else stop.before
    return int(nearest) if is_role(data, nearest) and overworked(data, state, stop.worker, 0.0) else NOBODY
