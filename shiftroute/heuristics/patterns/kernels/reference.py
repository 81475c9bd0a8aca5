"""The change costs and pins of an employee's line, against the reference plan."""

import math

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.patterns.kernels.data import ProblemData, SolutionState
from shiftroute.problems.patterns.arrays import NOTHING


@helper
def reference_duty(data: ProblemData, employee: int, slot: int) -> tuple[int, float]:
    """Their former skill in the slot, or NOTHING, and what keeping it saves: infinity, if it is pinned."""
    for place in range(data.formers.shape[2]):
        reference = data.formers[employee, data.days[slot], place]
        if reference.slot == slot:
            return int(reference.skill), math.inf if reference.pinned else float(
                data.employees[employee].cost
            )
    return NOTHING, 0.0


@routine
def change_cost(data: ProblemData, state: SolutionState, employee: int) -> float:
    """Of the line that is written down."""
    own, number = data.employees[employee], state.lines.option[employee]
    option, changes = data.options[number], own.bookings - (number == own.reference)
    for place in range(option.first, option.stop):
        skill, _ = reference_duty(data, employee, data.slots[place])
        changes -= skill == state.lines.skills[employee, place - option.first]
    return float(own.cost * changes)
