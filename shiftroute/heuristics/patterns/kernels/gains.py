"""What an option is worth to an employee who is out of the sheet.

The shifts of one option never overlap, so each takes its own best skill, and the sum is exact.
"""

import math

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.patterns.kernels.data import Region, Sheet
from shiftroute.heuristics.patterns.kernels.reference import former_duty
from shiftroute.problems.patterns.arrays import NOTHING


@routine
def sum_margins(sheet: Sheet) -> None:
    """Makes the margin of any slot one subtraction."""
    for segment in range(sheet.margin.shape[0]):
        for skill in range(sheet.margin.shape[1]):
            sheet.running[segment + 1, skill] = sheet.running[segment, skill] + sheet.margin[segment, skill]


@helper
def forget_slots(sheet: Sheet) -> None:
    """Needed whenever the margins or the employee change."""
    for slot in range(len(sheet.slot_known)):
        sheet.slot_known[slot] = False


@helper
def skill_worth(region: Region, sheet: Sheet, employee: int, slot: int, skill: int) -> float:
    margin = sheet.running[region.spans[slot, 1], skill] - sheet.running[region.spans[slot, 0], skill]
    return margin - region.loss[employee, skill]


@helper
def best_skill(region: Region, sheet: Sheet, employee: int, slot: int) -> int:
    best, most = 0, -math.inf
    for skill in range(len(sheet.odds)):
        worth = skill_worth(region, sheet, employee, slot, skill)
        if worth > most:
            best, most = skill, worth
    former, saving = former_duty(region, employee, slot)
    return (
        former
        if former != NOTHING and skill_worth(region, sheet, employee, slot, former) + saving >= most
        else best
    )


@routine
def option_worth(region: Region, sheet: Sheet, employee: int, option: int) -> float:
    own = region.employees[employee]
    total = own.cost * ((option == own.former) - own.bookings)
    for place in range(region.options[option].first, region.options[option].stop):
        slot = region.slots[place]
        if not sheet.slot_known[slot]:
            most = -math.inf
            for skill in range(len(sheet.odds)):
                most = max(most, skill_worth(region, sheet, employee, slot, skill))
            former, saving = former_duty(region, employee, slot)
            if former != NOTHING:
                kept = skill_worth(region, sheet, employee, slot, former) + own.cost
                most = kept if saving == math.inf else max(most, kept)
            sheet.slot_worth[slot], sheet.slot_known[slot] = most, True
        total += sheet.slot_worth[slot]
    return total


@routine
def write_line(region: Region, sheet: Sheet, employee: int, option: int) -> None:
    """Writes down the option with its best skills. It is not counted yet."""
    first, stop = region.options[option].first, region.options[option].stop
    sheet.lines.option[employee] = option
    for place in range(first, stop):
        sheet.lines.skills[employee, place - first] = best_skill(region, sheet, employee, region.slots[place])
