"""The paper's ER&SR, VNS and simulated annealing. Every change of fitness is worked out incrementally."""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.patterns.kernels.data import ProblemData, SolutionState
from shiftroute.heuristics.patterns.kernels.edits import (
    count_line,
    keep_if_best,
    put_back,
    take_out,
    within_caps,
)
from shiftroute.heuristics.patterns.kernels.gains import forget_slots, option_worth, sum_margins, write_line
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.patterns.arrays import NOTHING

# Draws that break HC2 or HC3 are repeated, but not for ever.
_MOST_DRAWS = 100


class Scale(NamedTuple):
    """What turns points into fitness."""

    base: float
    point: float
    cover_share: float
    """The weights of SC1 and SC4, as a share of all four."""
    unlisted_loss: float
    hours: Ints


class Rates(NamedTuple):
    selection: float
    mutation_share: float
    mutation: float


class Recipe(NamedTuple):
    """One iteration at one temperature."""

    cooling_rate: float
    rates: Rates
    internal_vns: int
    tries: int
    single_moves: int
    """Simulated annealing makes so many of these in place of a ruin and recreate."""


@entry
def cool(
    data: ProblemData,
    state: SolutionState,
    scale: Scale,
    recipe: Recipe,
    fitness: Floats,
    steps: int,
    temperature: float,
) -> float:
    """Returns the temperature after so many steps."""
    stale = True
    for _ in range(steps):
        for _ in range(recipe.single_moves):
            state.ruined[0] = below(state.random, len(data.employees))
            _recreate_and_judge(data, state, scale, 1, temperature)
        if not recipe.single_moves:
            if stale:
                _decompose(data, state, scale, fitness)
            count = _choose_ruined(state, recipe.rates, fitness)
            stale = _recreate_and_judge(data, state, scale, count, temperature)
            if stale:
                _vns(data, state, recipe.internal_vns, recipe.tries)
        temperature *= 1 - recipe.cooling_rate
    return temperature


@entry
def vns(data: ProblemData, state: SolutionState, iterations: int, tries: int) -> None:
    _vns(data, state, iterations, tries)


@entry
def ruin(data: ProblemData, state: SolutionState, scale: Scale, rates: Rates, fitness: Floats) -> int:
    """Phases 1 and 2 alone. Lists the employees in `state.ruined`, and returns their number."""
    _decompose(data, state, scale, fitness)
    return _choose_ruined(state, rates, fitness)


@routine
def _decompose(data: ProblemData, state: SolutionState, scale: Scale, fitness: Floats) -> None:
    """Phase 1. What an employee adds to SC1 and SC4 is set against as many average hours of demand."""
    for employee in range(len(fitness)):
        option = data.options[state.lines.option[employee]]
        useful, hours, loss = 0.0, 0, 0.0
        for place in range(option.first, option.stop):
            slot, skill = data.slots[place], state.lines.skills[employee, place - option.first]
            loss += data.loss[employee, skill]
            for segment in range(data.spans[slot, 0], data.spans[slot, 1]):
                cell = data.cells[segment, skill]
                useful += data.gains[cell.first + min(state.supply[segment, skill] - 1, cell.levels)]
                hours += scale.hours[segment]
        liking = 1 - loss / (scale.unlisted_loss * (option.stop - option.first)) if loss else 1.0
        use = min(1.0, useful / max(hours, 1))
        fitness[employee] = scale.cover_share * use + (1 - scale.cover_share) * liking


@routine
def _choose_ruined(state: SolutionState, rates: Rates, fitness: Floats) -> int:
    """Phase 2: selection by fitness, then mutation among the others. The list is shuffled as it grows."""
    random, ruined, count = state.random, state.ruined, 0
    for employee in range(len(fitness)):
        if uniform(random) * rates.selection > fitness[employee] or (
            uniform(random) < rates.mutation_share and uniform(random) < uniform(random) * rates.mutation
        ):
            place = below(random, count + 1)
            ruined[count] = ruined[place]
            ruined[place] = employee
            count += 1
    return count


@routine
def _recreate_and_judge(
    data: ProblemData, state: SolutionState, scale: Scale, count: int, temperature: float
) -> bool:
    """Phases 3 and 4, for the first so many of `state.ruined`. Returns whether the result was accepted."""
    old = _energy(state, scale)
    for turn in range(count):
        take_out(data, state, state.ruined[turn])
    for turn in range(count):
        employee = state.ruined[turn]
        option = _random_option(data, state, employee)
        sum_margins(state)
        write_line(data, state, employee, data.employees[employee].current if option == NOTHING else option)
        count_line(data, state, employee, 1)
    if math.exp((old - _energy(state, scale)) / temperature) > uniform(state.random):
        keep_if_best(state)
        return True
    for turn in range(count):
        put_back(data, state, state.ruined[turn])
    return False


@helper
def _energy(state: SolutionState, scale: Scale) -> float:
    return 1 / max(scale.base + scale.point * state.tally[0].points, 1e-12)


@routine
def _vns(data: ProblemData, state: SolutionState, iterations: int, tries: int) -> None:
    """An employee stays out while their tries are compared, which gives the same result as undoing each."""
    for _ in range(iterations):
        employee, points = below(state.random, len(data.employees)), state.tally[0].points
        take_out(data, state, employee)
        sum_margins(state)
        forget_slots(state)
        best, most = NOTHING, points - state.tally[0].points
        for _ in range(tries):
            option = _random_option(data, state, employee)
            worth = -math.inf if option == NOTHING else option_worth(data, state, employee, option)
            if worth >= most:
                best, most = option, worth
        if best != NOTHING:
            write_line(data, state, employee, best)
        count_line(data, state, employee, 1)
        keep_if_best(state)


@routine
def _random_option(data: ProblemData, state: SolutionState, employee: int) -> int:
    own = data.employees[employee]
    for _ in range(_MOST_DRAWS):
        option = data.menus[own.first + below(state.random, own.stop - own.first)]
        if within_caps(data, state, employee, option):
            return option
    return NOTHING
