"""Marginal gain of giving an unassigned employee a pattern and a starting week.

The shifts of one option never overlap, so each takes its own best skill, and the sum is exact.
"""

import math

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.patterns.kernels.data import ProblemData, SolutionState
from shiftroute.heuristics.patterns.kernels.reference import reference_duty
from shiftroute.problems.patterns.arrays import NOTHING


@routine
def sum_margins(state: SolutionState) -> None:
    """Makes the margin of any slot one subtraction."""
    for segment in range(state.margin.shape[0]):
        for skill in range(state.margin.shape[1]):
            state.running[segment + 1, skill] = state.running[segment, skill] + state.margin[segment, skill]


@helper
def forget_slots(state: SolutionState) -> None:
    """Needed whenever the margins or the employee change."""
    for slot in range(len(state.slot_known)):
        state.slot_known[slot] = False


@helper
def skill_worth(data: ProblemData, state: SolutionState, employee: int, slot: int, skill: int) -> float:
    margin = state.running[data.spans[slot, 1], skill] - state.running[data.spans[slot, 0], skill]
    return margin - data.loss[employee, skill]


@helper
def best_skill(data: ProblemData, state: SolutionState, employee: int, slot: int) -> int:
    best, most = 0, -math.inf
    for skill in range(len(state.odds)):
        worth = skill_worth(data, state, employee, slot, skill)
        if worth > most:
            best, most = skill, worth
    reference, saving = reference_duty(data, employee, slot)
    return (
        reference
        if reference != NOTHING and skill_worth(data, state, employee, slot, reference) + saving >= most
        else best
    )


@routine
def option_worth(data: ProblemData, state: SolutionState, employee: int, option: int) -> float:
    own = data.employees[employee]
    total = own.cost * ((option == own.reference) - own.bookings)
    for place in range(data.options[option].first, data.options[option].stop):
        slot = data.slots[place]
        if not state.slot_known[slot]:
            most = -math.inf
            for skill in range(len(state.odds)):
                most = max(most, skill_worth(data, state, employee, slot, skill))
            reference, saving = reference_duty(data, employee, slot)
            if reference != NOTHING:
                kept = skill_worth(data, state, employee, slot, reference) + own.cost
                most = kept if saving == math.inf else max(most, kept)
            state.slot_worth[slot], state.slot_known[slot] = most, True
        total += state.slot_worth[slot]
    return total


@routine
def write_line(data: ProblemData, state: SolutionState, employee: int, option: int) -> None:
    """Writes down the option with its best skills. It is not counted yet."""
    first, stop = data.options[option].first, data.options[option].stop
    state.lines.option[employee] = option
    for place in range(first, stop):
        state.lines.skills[employee, place - first] = best_skill(data, state, employee, data.slots[place])
