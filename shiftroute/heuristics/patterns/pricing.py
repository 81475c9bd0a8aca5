"""The halves of the Lagrangian: at a price, what each employee would work, and each cell would buy."""

import math

from shiftroute.heuristics.compiling import entry, helper
from shiftroute.heuristics.patterns.data import Region, Sheet
from shiftroute.heuristics.patterns.worth import forget_slots, option_worth, sum_margins, write_line
from shiftroute.problems.arrays import Floats, Ints


@entry
def sell(region: Region, sheet: Sheet, employees: Ints, alike: Ints, fees: Floats) -> float:
    """Writes down each one's best line, where `sheet.margin` is the price, and a change costs its fee.

    Returns what they earn. Those who are `alike` and in a row value every slot the same.
    """
    sum_margins(sheet)
    earned = 0.0
    for turn, employee in enumerate(employees):
        if turn == 0 or alike[employee] != alike[employees[turn - 1]]:
            forget_slots(sheet)
        own, best, most = region.employees[employee], 0, -math.inf
        current = region.options[own.current]
        for number in region.menus[own.first : own.stop]:
            option = region.options[number]
            fee = fees[0] * (option.pattern != current.pattern) + fees[1] * (option.week != current.week)
            worth = option_worth(region, sheet, employee, number) - fee
            if worth > most:
                best, most = number, worth
        write_line(region, sheet, employee, best)
        _mark_ends(region, sheet, employee)
        earned += most
    return earned


@helper
def _mark_ends(region: Region, sheet: Sheet, employee: int) -> None:
    """`sheet.supply` gets the rise from each segment to the next."""
    option = region.options[sheet.lines.option[employee]]
    for place in range(option.first, option.stop):
        slot, skill = region.slots[place], sheet.lines.skills[employee, place - option.first]
        sheet.supply[region.spans[slot, 0], skill] += 1
        if region.spans[slot, 1] < len(sheet.supply):
            sheet.supply[region.spans[slot, 1], skill] -= 1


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
