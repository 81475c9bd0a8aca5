"""Two workers swap the rest of their day. Reinserting a few roles at a time could not get there."""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Desk, Tour
from shiftroute.heuristics.homecare.kernels.insertion import is_served
from shiftroute.heuristics.homecare.kernels.routes import home_of, is_role, link, unlink
from shiftroute.heuristics.homecare.kernels.ruin import take
from shiftroute.heuristics.homecare.kernels.timing import mark, timing_cost
from shiftroute.heuristics.jit.compiling import helper
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.problems.homecare.arrays import EPSILON


@helper
def choose_partner(day: Day, tour: Tour, desk: Desk, seed: int) -> int:
    """Another worker who could take the seed: mostly one who passes nearby."""
    own = tour.stops[seed].worker
    if own == NOBODY:
        return NOBODY
    if uniform(desk.dice) < 0.8:
        for role in desk.neighbours[seed]:
            worker = tour.stops[role].worker
            if (
                is_served(tour, role)
                and worker != own
                and day.price[seed, worker] < math.inf
                and uniform(desk.dice) < 0.4
            ):
                return int(worker)
    worker = day.able[seed, below(desk.dice, day.nodes[seed].able_count)]
    return NOBODY if worker == own else int(worker)


@helper
def take_misfits(day: Day, tour: Tour, desk: Desk, count: int, giver: int, taker: int, cut: float) -> int:
    """Adds to the pending visits those in the giver's tail that the taker may not do."""
    role = tour.stops[home_of(day, giver)].before
    while is_role(day, role) and tour.stops[role].start >= cut:
        if day.price[role, taker] == math.inf:
            count = take(day, desk, count, role)
        role = tour.stops[role].before
    return count


@helper
def swap_tails(day: Day, tour: Tour, desk: Desk, marked: int, one: int, other: int, cut: float) -> int:
    """Swaps the roles that start at `cut` or later, and marks them. Returns the count of marks."""
    from_one = detach_tail(day, tour, desk, 0, one, cut)
    from_both = detach_tail(day, tour, desk, from_one, other, cut)
    for index in range(from_both - 1, -1, -1):
        role, worker = desk.moving[index], other if index < from_one else one
        link(day, tour, role, tour.stops[home_of(day, worker)].before)
        tour.totals.cost += timing_cost(day, role, worker, tour.stops[role].start)
        marked = mark(desk, marked, role)
    return marked


@helper
def detach_tail(day: Day, tour: Tour, desk: Desk, count: int, worker: int, cut: float) -> int:
    home = tour.stops[home_of(day, worker)]
    while is_role(day, home.before) and tour.stops[home.before].start >= cut:
        role = desk.moving[count] = home.before
        tour.totals.cost -= timing_cost(day, role, worker, tour.stops[role].start)
        unlink(day, tour, role)
        count += 1
    return count


@helper
def within_cap(day: Day, tour: Tour, worker: int) -> bool:
    return bool(tour.stops[home_of(day, worker)].worked <= day.workers[worker].cap + EPSILON)
