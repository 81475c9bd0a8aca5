"""The paper's ER&SR, VNS and simulated annealing. Every change of fitness is worked out incrementally."""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.patterns.kernels.data import Region, Sheet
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
    region: Region,
    sheet: Sheet,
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
            sheet.ruined[0] = below(sheet.dice, len(region.employees))
            _recreate_and_judge(region, sheet, scale, 1, temperature)
        if not recipe.single_moves:
            if stale:
                _decompose(region, sheet, scale, fitness)
            count = _choose_ruined(sheet, recipe.rates, fitness)
            stale = _recreate_and_judge(region, sheet, scale, count, temperature)
            if stale:
                _vns(region, sheet, recipe.internal_vns, recipe.tries)
        temperature *= 1 - recipe.cooling_rate
    return temperature


@entry
def vns(region: Region, sheet: Sheet, iterations: int, tries: int) -> None:
    _vns(region, sheet, iterations, tries)


@entry
def ruin(region: Region, sheet: Sheet, scale: Scale, rates: Rates, fitness: Floats) -> int:
    """Phases 1 and 2 alone. Lists the employees in `sheet.ruined`, and returns their number."""
    _decompose(region, sheet, scale, fitness)
    return _choose_ruined(sheet, rates, fitness)


@routine
def _decompose(region: Region, sheet: Sheet, scale: Scale, fitness: Floats) -> None:
    """Phase 1. What an employee adds to SC1 and SC4 is set against as many average hours of demand."""
    for employee in range(len(fitness)):
        option = region.options[sheet.lines.option[employee]]
        useful, hours, loss = 0.0, 0, 0.0
        for place in range(option.first, option.stop):
            slot, skill = region.slots[place], sheet.lines.skills[employee, place - option.first]
            loss += region.loss[employee, skill]
            for segment in range(region.spans[slot, 0], region.spans[slot, 1]):
                cell = region.cells[segment, skill]
                useful += region.gains[cell.first + min(sheet.supply[segment, skill] - 1, cell.levels)]
                hours += scale.hours[segment]
        liking = 1 - loss / (scale.unlisted_loss * (option.stop - option.first)) if loss else 1.0
        use = min(1.0, useful / max(hours, 1))
        fitness[employee] = scale.cover_share * use + (1 - scale.cover_share) * liking


@routine
def _choose_ruined(sheet: Sheet, rates: Rates, fitness: Floats) -> int:
    """Phase 2: selection by fitness, then mutation among the others. The list is shuffled as it grows."""
    dice, ruined, count = sheet.dice, sheet.ruined, 0
    for employee in range(len(fitness)):
        if uniform(dice) * rates.selection > fitness[employee] or (
            uniform(dice) < rates.mutation_share and uniform(dice) < uniform(dice) * rates.mutation
        ):
            place = below(dice, count + 1)
            ruined[count] = ruined[place]
            ruined[place] = employee
            count += 1
    return count


@routine
def _recreate_and_judge(region: Region, sheet: Sheet, scale: Scale, count: int, temperature: float) -> bool:
    """Phases 3 and 4, for the first so many of `sheet.ruined`. Returns whether the result was accepted."""
    old = _energy(sheet, scale)
    for turn in range(count):
        take_out(region, sheet, sheet.ruined[turn])
    for turn in range(count):
        employee = sheet.ruined[turn]
        option = _random_option(region, sheet, employee)
        sum_margins(sheet)
        write_line(
            region, sheet, employee, region.employees[employee].current if option == NOTHING else option
        )
        count_line(region, sheet, employee, 1)
    if math.exp((old - _energy(sheet, scale)) / temperature) > uniform(sheet.dice):
        keep_if_best(sheet)
        return True
    for turn in range(count):
        put_back(region, sheet, sheet.ruined[turn])
    return False


@helper
def _energy(sheet: Sheet, scale: Scale) -> float:
    return 1 / max(scale.base + scale.point * sheet.tally[0].points, 1e-12)


@routine
def _vns(region: Region, sheet: Sheet, iterations: int, tries: int) -> None:
    """An employee stays out while their tries are compared, which gives the same result as undoing each."""
    for _ in range(iterations):
        employee, points = below(sheet.dice, len(region.employees)), sheet.tally[0].points
        take_out(region, sheet, employee)
        sum_margins(sheet)
        forget_slots(sheet)
        best, most = NOTHING, points - sheet.tally[0].points
        for _ in range(tries):
            option = _random_option(region, sheet, employee)
            worth = -math.inf if option == NOTHING else option_worth(region, sheet, employee, option)
            if worth >= most:
                best, most = option, worth
        if best != NOTHING:
            write_line(region, sheet, employee, best)
        count_line(region, sheet, employee, 1)
        keep_if_best(sheet)


@routine
def _random_option(region: Region, sheet: Sheet, employee: int) -> int:
    own = region.employees[employee]
    for _ in range(_MOST_DRAWS):
        option = region.menus[own.first + below(sheet.dice, own.stop - own.first)]
        if within_caps(region, sheet, employee, option):
            return option
    return NOTHING
