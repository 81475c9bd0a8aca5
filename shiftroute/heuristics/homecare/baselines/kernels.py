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
from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState
from shiftroute.heuristics.homecare.kernels.routes import clear, copy_state
from shiftroute.heuristics.jit.compiling import Records, entry, helper, record, routine
from shiftroute.heuristics.jit.random_state import RandomState, below, shuffle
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
    random: RandomState
    order: Ints
    scratch: Ints
    place: Records


class States(NamedTuple):
    base: SolutionState
    """What the next shake starts from."""
    trial: SolutionState
    best: SolutionState
    """It has no conflict, and no visit staffed in part."""
    costs: Floats
    """Of the BASE and the BEST."""


@entry
def load(data: ProblemData, state: SolutionState, workers: Ints) -> float:
    """Gives each role its worker, then leaves out what a plan may not hold. Returns f(S)."""
    clear(data, state)
    for role in range(len(workers)):
        assign(data, state, role, workers[role])
    make_valid(data, state)
    return penalised_cost(data, state)


@entry
def construct(data: ProblemData, state: SolutionState, first_roles: Ints, by_flat_costs: bool) -> None:
    """Staffs these visits in turn. One that lacks somebody for a role is left out whole."""
    for first in first_roles:
        for role in range(first, data.nodes[first].end_role):
            worker = cheapest_free(data, state, role) if by_flat_costs else best_worker(data, state, role)[0]
            assign(data, state, role, worker)
            if worker == NOBODY:
                for mate in range(first, role):
                    assign(data, state, mate, NOBODY)
                break


@helper
def cheapest_free(data: ProblemData, state: SolutionState, role: int) -> int:
    """By a scan, as sorting the priority lists would take longer than the whole construction."""
    best, least = NOBODY, math.inf
    for worker in range(len(data.workers)):
        if data.price[role, worker] < least and joining(data, state, role, worker)[1]:
            best, least = worker, data.price[role, worker]
    return best


@entry
def vns(data: ProblemData, states: States, recipe: Recipe, iterations: int) -> int:
    """Returns how many it finished. On a large day a descent takes seconds, so it may pause in one."""
    place, finished = recipe.place, 0
    for _ in range(max(1, _PAIRS_A_CALL // (_ROLES_A_STRETCH * len(data.workers)))):
        if not place.descending:
            copy_state(states.base, states.trial)
            shake(data, states.trial, recipe)
            place.descending, place.cost = True, penalised_cost(data, states.trial)
        if search_a_stretch(data, states.trial, recipe):
            before, place.cost = place.cost, penalised_cost(data, states.trial)
            if place.cost >= before - NOISE:
                conclude(data, states, recipe)
                finished += 1
        if finished == iterations:
            break
    return finished


@entry
def cut_short(data: ProblemData, states: States, recipe: Recipe) -> None:
    """Keeps what a paused descent has gained."""
    if recipe.place.descending:
        conclude(data, states, recipe)


@routine
def conclude(data: ProblemData, states: States, recipe: Recipe) -> None:
    place, trial, cost = recipe.place, states.trial, penalised_cost(data, states.trial)
    place.descending, place.turn, place.position = False, 0, 0
    if recipe.always_moves or cost <= states.costs[BASE] + NOISE:
        copy_state(trial, states.base)
        states.costs[BASE] = cost
    make_valid(data, trial)
    cost = penalised_cost(data, trial)
    if cost < states.costs[BEST] - NOISE:
        copy_state(trial, states.best)
        states.costs[BEST] = cost


@helper
def search_a_stretch(data: ProblemData, state: SolutionState, recipe: Recipe) -> bool:
    """The searches take turns, in random order. Returns whether each has now been through all roles."""
    place = recipe.place
    if not place.position:
        shuffle(recipe.random, recipe.order)
        shuffle(recipe.random, recipe.searches[place.turn :])
    search, roles = recipe.searches[place.turn], recipe.order[place.position :][:_ROLES_A_STRETCH]
    if search == HILL_CLIMBING:
        hill_climbing(data, state, roles)
    elif search == PRIORITY_SEARCH:
        priority_search(data, state, roles)
    elif search == AVAILABILITY_SEARCH:
        availability_search(data, state, roles, recipe.flaws, recipe.candidates, recipe.scratch)
    place.position = (place.position + len(roles)) % len(recipe.order)
    if not place.position:
        place.turn = (place.turn + 1) % len(recipe.searches)
    return not place.position and not place.turn


@routine
def shake(data: ProblemData, state: SolutionState, recipe: Recipe) -> None:
    """Tries the flips in random order, until one changes the plan."""
    shuffle(recipe.random, recipe.shakes)
    for flaw in recipe.shakes:
        role = flawed_role(data, state, recipe, flaw)
        worker = NOBODY if role == NOBODY else flawless_worker(data, state, recipe, role, flaw)
        if worker != NOBODY:
            assign(data, state, role, worker)
            return


@helper
def flawed_role(data: ProblemData, state: SolutionState, recipe: Recipe, flaw: int) -> int:
    """Drawn evenly. A role with nobody breaks no availability, but lacks the most preferred worker."""
    if not flaw:
        return below(recipe.random, data.setting.roles)
    found = 0
    for role in range(data.setting.roles):
        worker = state.stops[role].worker
        flaws = ~(OUTSIDE_AREA | OUTSIDE_HOURS) if worker == NOBODY else recipe.flaws[role, worker]
        if flaws & flaw:
            recipe.scratch[found] = role
            found += 1
    return int(recipe.scratch[below(recipe.random, found)]) if found else NOBODY


@helper
def flawless_worker(data: ProblemData, state: SolutionState, recipe: Recipe, role: int, flaw: int) -> int:
    chosen, found = NOBODY, 0
    for worker in data.able[role, : data.nodes[role].able_count]:
        if worker != state.stops[role].worker and not recipe.flaws[role, worker] & flaw:
            found += 1
            chosen = worker if below(recipe.random, found) == 0 else chosen
    return chosen
