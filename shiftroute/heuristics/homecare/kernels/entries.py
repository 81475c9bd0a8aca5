"""The compiled entry points: load a plan, insert visits into it, and anneal it by ruin and recreate."""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Desk, Mix, Tour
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
    copy_tour,
    cost_of_leaving_out,
    count_as_left_out,
    home_of,
    is_role,
    link,
    objective,
)
from shiftroute.heuristics.homecare.kernels.ruin import pick_seed, take_around
from shiftroute.heuristics.homecare.kernels.timing import first_fit, mark, retime, timing_cost
from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.missing_legs import MOST_SURCHARGE, SHARE_OF_BOLD_STEPS
from shiftroute.problems.arrays import Floats, Ints

# How far outside its worker's hours a given start may lie, and still be taken as meant to be inside.
_NEARLY = 1e-6


@entry
def load(day: Day, tour: Tour, desk: Desk, roles: Ints, workers: Ints, starts: Floats) -> bool:
    """Sets the tour to the given routes, at their earliest starts. False if they break a hard rule.

    `roles` is in route order. `starts` only tells which of them are meant to keep to their worker's hours.
    """
    clear(day, tour)
    totals, marked = tour.totals, 0
    for index in range(len(roles)):
        role, worker, start = roles[index], workers[index], starts[index]
        link(day, tour, role, tour.stops[home_of(day, worker)].before)
        fits = first_fit(day, role, worker, start - _NEARLY) <= start + _NEARLY
        tour.stops[role].start, tour.stops[role].patient = start, fits or day.setting.hard_hours
        totals.unassigned -= role == day.nodes[role].first_role
        marked = mark(desk, marked, role)
    feasible = retime(day, tour, desk, marked)
    recount(day, tour)
    return feasible and not surcharges(day, tour)


@entry
def insert_greedily(day: Day, tour: Tour, desk: Desk, first_roles: Ints) -> None:
    """Gives each of these unassigned visits, in turn, its cheapest position."""
    for first_role in first_roles:
        if insert_visit(day, tour, desk, first_role, cost_of_leaving_out(day, first_role), 0.0):
            tour.totals.unassigned -= 1
    recount(day, tour)


@entry
def insert_together(day: Day, tour: Tour, desk: Desk, first_roles: Ints) -> bool:
    """Adds those of these unassigned visits that can be reached by way of each other. False if that fails."""
    for first_role in first_roles:
        limit = cost_of_leaving_out(day, first_role) + most_surcharges(day, first_role)
        if insert_visit(day, tour, desk, first_role, limit, 0.0):
            tour.totals.unassigned -= 1
    feasible = drop_stranded(day, tour, desk)
    recount(day, tour)
    return feasible


@helper
def most_surcharges(day: Day, first_role: int) -> float:
    """For a visit with no route to any of its roles, and none on from them."""
    legs = 2 * (day.nodes[first_role].end_role - first_role)
    return float(legs * MOST_SURCHARGE * day.setting.per_missing_leg)


@entry
def anneal(
    day: Day,
    current: Tour,
    trial: Tour,
    best: Tour,
    desk: Desk,
    mix: Mix,
    iterations: int,
    temperature: float,
) -> None:
    """Ruins and recreates, again and again, under the Metropolis rule."""
    recount(day, current)
    copy_tour(current, trial)
    for _ in range(iterations):
        ceiling = objective(day, current) - temperature * math.log(1.0 - uniform(desk.dice))
        size = mix.smallest + below(desk.dice, mix.largest - mix.smallest + 1)
        count = ruin(day, trial, desk, size, mix.tail_swaps)
        if count and recreate(day, trial, desk, count, ceiling, mix.blink):
            copy_tour(trial, current)
            if objective(day, current) < objective(day, best):
                copy_tour(current, best)
        else:
            copy_tour(current, trial)


@helper
def recount(day: Day, tour: Tour) -> None:
    """Adds the cost up afresh, before rounding errors grow enough to pass for an improvement."""
    cost = 0.0
    for node in range(len(tour.stops)):
        stop = tour.stops[node]
        if stop.worker != NOBODY:
            cost += day.setting.per_distance * stop.leg
            if is_role(day, node):
                cost += day.price[node, stop.worker] + timing_cost(day, node, stop.worker, stop.start)
        elif node == day.nodes[node].first_role:
            cost += day.nodes[node].forfeit
    tour.totals.cost = cost


@routine
def ruin(day: Day, tour: Tour, desk: Desk, size: int, tail_swaps: float) -> int:
    """Takes visits out, and now and then swaps two tails around the gap. Returns how many are pending.

    Returns 0 if what is left breaks a rule, as even a removal can without the triangle inequality.
    """
    seed = pick_seed(day, tour, desk)
    one, cut = tour.stops[seed].worker, tour.stops[seed].start
    other = choose_partner(day, tour, desk, seed) if uniform(desk.dice) < tail_swaps else NOBODY
    if other == NOBODY:
        count = take_around(day, tour, desk, seed, size)
    else:
        count = take_around(day, tour, desk, seed, 1 + size // 2)
        count = take_misfits(day, tour, desk, count, one, other, cut)
        count = take_misfits(day, tour, desk, count, other, one, cut)
    marked = remove_pending(day, tour, desk, count)
    if other != NOBODY:
        marked = swap_tails(day, tour, desk, marked, one, other, cut)
    feasible = retime(day, tour, desk, marked)
    if other != NOBODY:
        feasible = feasible and within_cap(day, tour, one) and within_cap(day, tour, other)
    return count if feasible else 0


@helper
def remove_pending(day: Day, tour: Tour, desk: Desk, count: int) -> int:
    """While a visit is pending, it costs nothing. Returns the count of marks."""
    marked = 0
    for index in range(count):
        first_role = desk.pending[index]
        desk.taken[first_role] = False
        if is_served(tour, first_role):
            marked = remove_visit(day, tour, desk, first_role, marked)
        else:
            count_as_left_out(day, tour, first_role, -1)
    return marked


@routine
def recreate(day: Day, tour: Tour, desk: Desk, count: int, ceiling: float, blink: float) -> bool:
    """Reinserts the pending visits, and gives up as soon as the cost passes `ceiling`."""
    order_pending(day, desk, count)
    # Now and then, serve visits at a loss: two remote ones may pay together where neither pays alone.
    at_a_loss = uniform(desk.dice) < 0.05
    bold = lacks_legs(day) and uniform(desk.dice) < SHARE_OF_BOLD_STEPS
    for role in desk.pending[:count]:
        room, penalty = ceiling + surcharges(day, tour) - objective(day, tour), cost_of_leaving_out(day, role)
        limit = (room if at_a_loss else min(room, penalty)) + (most_surcharges(day, role) if bold else 0.0)
        if not insert_visit(day, tour, desk, role, limit, blink):
            if penalty >= room:
                return False
            count_as_left_out(day, tour, role, 1)
    if lacks_legs(day):
        if not drop_stranded(day, tour, desk):
            return False
        recount(day, tour)
    return objective(day, tour) <= ceiling


@helper
def order_pending(day: Day, desk: Desk, count: int) -> None:
    """Sorts by one of several rules: at random, most roles first, fewest able workers first, or by time."""
    rule = below(desk.dice, 8)
    for index in range(count):
        role = desk.pending[index]
        node, key = day.nodes[role], uniform(desk.dice)
        if rule < 3:
            key -= node.end_role - role
        elif rule == 3:
            key += node.able_count
        elif rule == 4:
            key += node.opens
        elif rule == 5:
            key -= node.opens
        while index > 0 and desk.keys[index - 1] > key:
            desk.keys[index], desk.pending[index] = desk.keys[index - 1], desk.pending[index - 1]
            index -= 1
        desk.keys[index], desk.pending[index] = key, role
