"""What an employee's line owes to the previous plan."""

import math

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.patterns.kernels.data import Region, Sheet
from shiftroute.problems.patterns.arrays import NOTHING


@helper
def former_duty(region: Region, employee: int, slot: int) -> tuple[int, float]:
    """Their former skill in the slot, or NOTHING, and what keeping it saves: infinity, if it is pinned."""
    for place in range(region.formers.shape[2]):
        former = region.formers[employee, region.days[slot], place]
        if former.slot == slot:
            return int(former.skill), math.inf if former.pinned else float(region.employees[employee].cost)
    return NOTHING, 0.0


@routine
def change_cost(region: Region, sheet: Sheet, employee: int) -> float:
    """Of the line that is written down."""
    own, number = region.employees[employee], sheet.lines.option[employee]
    option, changes = region.options[number], own.bookings - (number == own.former)
    for place in range(option.first, option.stop):
        skill, _ = former_duty(region, employee, region.slots[place])
        changes -= skill == sheet.lines.skills[employee, place - option.first]
    return float(own.cost * changes)
