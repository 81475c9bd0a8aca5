"""The halves of the Lagrangian: at a price, what each employee would work, and each cell would buy."""

import math

from shiftroute.heuristics.jit.compiling import Records, entry, record
from shiftroute.heuristics.patterns.kernels.data import Region, Sheet
from shiftroute.heuristics.patterns.kernels.gains import best_skill, forget_slots, option_worth, sum_margins
from shiftroute.problems.arrays import Floats, Ints

OFFER = record(floats="worth", ints="option")


@entry
def make_offers(region: Region, sheet: Sheet, employees: Ints, alike: Ints, offers: Records) -> None:
    """Each one's best option for each kind of change, where `sheet.margin` is the price.

    The kind is 1 for a change of pattern, plus 2 for one of starting week. Employees who are `alike` and in
    a row value every slot the same.
    """
    sum_margins(sheet)
    for turn, employee in enumerate(employees):
        if turn == 0 or alike[employee] != alike[employees[turn - 1]]:
            forget_slots(sheet)
        own = region.employees[employee]
        current = region.options[own.current]
        for kind in range(4):
            offers[employee, kind].worth = -math.inf
        for number in region.menus[own.first : own.stop]:
            option, worth = region.options[number], option_worth(region, sheet, employee, number)
            offer = offers[employee, (option.pattern != current.pattern) + 2 * (option.week != current.week)]
            if worth > offer.worth:
                offer.worth, offer.option = worth, number


@entry
def sell(region: Region, sheet: Sheet, chosen: Ints, sold: Ints) -> None:
    """Adds to `sold`, by segment and skill, those who work these options with the skills that pay best."""
    for employee, number in enumerate(chosen):
        for slot in region.slots[region.options[number].first : region.options[number].stop]:
            skill = best_skill(region, sheet, employee, slot)
            for segment in range(region.spans[slot, 0], region.spans[slot, 1]):
                sold[segment, skill] += 1


@entry
def buy(region: Region, prices: Floats, bought: Ints) -> float:
    """Each cell takes every person who adds more than the price. Returns the surplus."""
    surplus = 0.0
    for segment in range(prices.shape[0]):
        for skill in range(prices.shape[1]):
            cell, price, count = region.cells[segment, skill], prices[segment, skill], 0
            while count < cell.levels and region.gains[cell.first + count] > price:
                surplus += region.gains[cell.first + count] - price
                count += 1
            bought[segment, skill] = count
    return surplus
