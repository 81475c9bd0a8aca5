"""The Lagrangian subproblems: for given multipliers, each employee's best line and each cell's supply."""

import math

from shiftroute.heuristics.jit.compiling import Records, entry, record
from shiftroute.heuristics.patterns.kernels.data import ProblemData, SolutionState
from shiftroute.heuristics.patterns.kernels.gains import best_skill, forget_slots, option_worth, sum_margins
from shiftroute.problems.arrays import Floats, Ints

OFFER = record(floats="worth", ints="option")


@entry
def make_offers(
    data: ProblemData, state: SolutionState, employees: Ints, alike: Ints, offers: Records
) -> None:
    """Each one's best option for each kind of change, where `state.margin` is the price.

    The kind is 1 for a change of pattern, plus 2 for one of starting week. Employees who are `alike` and in
    a row value every slot the same.
    """
    sum_margins(state)
    for turn, employee in enumerate(employees):
        if turn == 0 or alike[employee] != alike[employees[turn - 1]]:
            forget_slots(state)
        own = data.employees[employee]
        current = data.options[own.current]
        for kind in range(4):
            offers[employee, kind].worth = -math.inf
        for number in data.menus[own.first : own.stop]:
            option, worth = data.options[number], option_worth(data, state, employee, number)
            offer = offers[employee, (option.pattern != current.pattern) + 2 * (option.week != current.week)]
            if worth > offer.worth:
                offer.worth, offer.option = worth, number


@entry
def add_supply(data: ProblemData, state: SolutionState, chosen: Ints, supplied: Ints) -> None:
    """Adds to `supplied`, by segment and skill, those who work these options in the skills that pay best."""
    for employee, number in enumerate(chosen):
        for slot in data.slots[data.options[number].first : data.options[number].stop]:
            skill = best_skill(data, state, employee, slot)
            for segment in range(data.spans[slot, 0], data.spans[slot, 1]):
                supplied[segment, skill] += 1


@entry
def best_demand(data: ProblemData, prices: Floats, demanded: Ints) -> float:
    """Each cell takes every person who adds more than the price. Returns the surplus."""
    surplus = 0.0
    for segment in range(prices.shape[0]):
        for skill in range(prices.shape[1]):
            cell, price, count = data.cells[segment, skill], prices[segment, skill], 0
            while count < cell.levels and data.gains[cell.first + count] > price:
                surplus += data.gains[cell.first + count] - price
                count += 1
            demanded[segment, skill] = count
    return surplus
