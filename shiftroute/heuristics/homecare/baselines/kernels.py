"""The paper's constructions, shakes and VNS loop, as entry points."""

import math
from typing import NamedTuple

from shiftroute.heuristics.homecare.baselines.flaws import OUTSIDE_AREA, OUTSIDE_HOURS, Flaws
from shiftroute.heuristics.homecare.baselines.moves import assign, joining, make_valid, penalised_cost
from shiftroute.heuristics.homecare.baselines.searches import (
    NOISE,
    availability_search,
    best_worker,
    hill_climbing,
    priority_search,
)
from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Tour
from shiftroute.heuristics.homecare.kernels.routes import clear, copy_tour
from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.heuristics.jit.random_state import Dice, below, shuffle
from shiftroute.problems.arrays import Floats, Ints

HILL_CLIMBING, PRIORITY_SEARCH, AVAILABILITY_SEARCH = range(3)
BASE, BEST = range(2)
# How far a descent has come. `cost` is f(S) before the searches' latest turns.
PLACE = record(ints="descending turn position", floats="cost")
_ROLES_A_STRETCH, _PAIRS_A_CALL = 200, 2_000_000


class Recipe(NamedTuple):
    """One configuration, and one search's scratch space."""

    shakes: Ints
    searches: Ints
    always_moves: bool
    flaws: Flaws
    candidates: Ints
    dice: Dice
    order: Ints
    scratch: Ints
    place: Records


class Tours(NamedTuple):
    base: Tour
    """What the next shake starts from."""
    trial: Tour
    best: Tour
    """It has no conflict, and no visit staffed in part."""
    costs: Floats
    """Of the BASE and the BEST."""


@entry
def load(day: Day, tour: Tour, workers: Ints) -> float:
    """Gives each role its worker, then leaves out what a plan may not hold. Returns f(S)."""
    clear(day, tour)
    for role in range(len(workers)):
        assign(day, tour, role, workers[role])
    make_valid(day, tour)
    return penalised_cost(day, tour)


@entry
def construct(day: Day, tour: Tour, first_roles: Ints, by_flat_costs: bool) -> None:
    """Staffs these visits in turn. One that lacks somebody for a role is left out whole."""
    for first in first_roles:
        for role in range(first, day.nodes[first].end_role):
            worker = cheapest_free(day, tour, role) if by_flat_costs else best_worker(day, tour, role)[0]
            assign(day, tour, role, worker)
            if worker == NOBODY:
                for mate in range(first, role):
                    assign(day, tour, mate, NOBODY)
                break


@helper
def cheapest_free(day: Day, tour: Tour, role: int) -> int:
    """By a scan, as sorting the priority lists would take longer than the whole construction."""
    best, least = NOBODY, math.inf
    for worker in range(len(day.workers)):
        if day.price[role, worker] < least and joining(day, tour, role, worker)[1]:
            best, least = worker, day.price[role, worker]
    return best


@entry
def vns(day: Day, tours: Tours, recipe: Recipe, iterations: int) -> int:
    """Returns how many it finished. On a large day a descent takes seconds, so it may pause in one."""
    place, finished = recipe.place, 0
    for _ in range(max(1, _PAIRS_A_CALL // (_ROLES_A_STRETCH * len(day.workers)))):
        if not place.descending:
            copy_tour(tours.base, tours.trial)
            shake(day, tours.trial, recipe)
            place.descending, place.cost = True, penalised_cost(day, tours.trial)
        if search_a_stretch(day, tours.trial, recipe):
            before, place.cost = place.cost, penalised_cost(day, tours.trial)
            if place.cost >= before - NOISE:
                conclude(day, tours, recipe)
                finished += 1
        if finished == iterations:
            break
    return finished


@entry
def cut_short(day: Day, tours: Tours, recipe: Recipe) -> None:
    """Keeps what a paused descent has gained."""
    if recipe.place.descending:
        conclude(day, tours, recipe)


@routine
def conclude(day: Day, tours: Tours, recipe: Recipe) -> None:
    place, trial, cost = recipe.place, tours.trial, penalised_cost(day, tours.trial)
    place.descending, place.turn, place.position = False, 0, 0
    if recipe.always_moves or cost <= tours.costs[BASE] + NOISE:
        copy_tour(trial, tours.base)
        tours.costs[BASE] = cost
    make_valid(day, trial)
    cost = penalised_cost(day, trial)
    if cost < tours.costs[BEST] - NOISE:
        copy_tour(trial, tours.best)
        tours.costs[BEST] = cost


@helper
def search_a_stretch(day: Day, tour: Tour, recipe: Recipe) -> bool:
    """The searches take turns, in random order. Returns whether each has now been through all roles."""
    place = recipe.place
    if not place.position:
        shuffle(recipe.dice, recipe.order)
        shuffle(recipe.dice, recipe.searches[place.turn :])
    search, roles = recipe.searches[place.turn], recipe.order[place.position :][:_ROLES_A_STRETCH]
    if search == HILL_CLIMBING:
        hill_climbing(day, tour, roles)
    elif search == PRIORITY_SEARCH:
        priority_search(day, tour, roles)
    elif search == AVAILABILITY_SEARCH:
        availability_search(day, tour, roles, recipe.flaws, recipe.candidates, recipe.scratch)
    place.position = (place.position + len(roles)) % len(recipe.order)
    if not place.position:
        place.turn = (place.turn + 1) % len(recipe.searches)
    return not place.position and not place.turn


@routine
def shake(day: Day, tour: Tour, recipe: Recipe) -> None:
    """Tries the flips in random order, until one changes the plan."""
    shuffle(recipe.dice, recipe.shakes)
    for flaw in recipe.shakes:
        role = flawed_role(day, tour, recipe, flaw)
        worker = NOBODY if role == NOBODY else flawless_worker(day, tour, recipe, role, flaw)
        if worker != NOBODY:
            assign(day, tour, role, worker)
            return


@helper
def flawed_role(day: Day, tour: Tour, recipe: Recipe, flaw: int) -> int:
    """Drawn evenly. A role with nobody breaks no availability, but lacks the most preferred worker."""
    if not flaw:
        return below(recipe.dice, day.setting.roles)
    found = 0
    for role in range(day.setting.roles):
        worker = tour.stops[role].worker
        flaws = ~(OUTSIDE_AREA | OUTSIDE_HOURS) if worker == NOBODY else recipe.flaws[role, worker]
        if flaws & flaw:
            recipe.scratch[found] = role
            found += 1
    return int(recipe.scratch[below(recipe.dice, found)]) if found else NOBODY


@helper
def flawless_worker(day: Day, tour: Tour, recipe: Recipe, role: int, flaw: int) -> int:
    chosen, found = NOBODY, 0
    for worker in day.able[role, : day.nodes[role].able_count]:
        if worker != tour.stops[role].worker and not recipe.flaws[role, worker] & flaw:
            found += 1
            chosen = worker if below(recipe.dice, found) == 0 else chosen
    return chosen
