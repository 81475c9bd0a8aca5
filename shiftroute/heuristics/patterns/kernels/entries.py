"""Our search: employees draw a new line, or new skills, with odds that favour the better ones."""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.patterns.kernels.data import ProblemData, SolutionState
from shiftroute.heuristics.patterns.kernels.edits import (
    count_line,
    keep_if_best,
    put_back,
    staff,
    take_out,
    within_caps,
)
from shiftroute.heuristics.patterns.kernels.gains import forget_slots, option_worth, sum_margins, write_line
from shiftroute.heuristics.patterns.kernels.reference import reference_duty
from shiftroute.problems.patterns.arrays import NOTHING

# What is this many temperatures behind the best is never drawn.
_HOPELESS = 8.0
_SHARE_IN_PAIRS = 0.8


class MoveParameters(NamedTuple):
    lines: float
    """The share of steps that draw a line. The others draw skills."""
    most_options: int
    line_heat: float
    """How much hotter the draw of a line is than that of a skill."""


@entry
def search(
    data: ProblemData, state: SolutionState, moves: MoveParameters, steps: int, temperature: float
) -> None:
    for _ in range(steps):
        employee = below(state.random, len(data.employees))
        if uniform(state.random) < moves.lines:
            _redraw_lines(data, state, moves, employee, temperature * moves.line_heat)
        else:
            _redraw_skills(data, state, employee, temperature)
        keep_if_best(state)


@entry
def respond(data: ProblemData, state: SolutionState, employee: int, most_options: int) -> None:
    """Gives the employee their best line, with everybody else as they are."""
    take_out(data, state, employee)
    _draw_line(data, state, employee, most_options, 0.0)
    keep_if_best(state)


@helper
def _redraw_lines(
    data: ProblemData, state: SolutionState, moves: MoveParameters, employee: int, temperature: float
) -> None:
    before = state.tally[0].points
    take_out(data, state, employee)
    other = _partner(data, state, employee)
    if other == NOTHING:
        _draw_line(data, state, employee, moves.most_options, temperature)
        return
    take_out(data, state, other)
    _draw_line(data, state, employee, moves.most_options, temperature)
    _draw_line(data, state, other, moves.most_options, 0.0)
    tally = state.tally[0]
    # One whom the pins keep from their current option may have found no room left.
    over = tally.pattern_changes > data.max_pattern_changes or tally.week_changes > data.max_week_changes
    if over or tally.points < before + temperature * math.log(1 - uniform(state.random)):
        put_back(data, state, employee)
        put_back(data, state, other)


@helper
def _partner(data: ProblemData, state: SolutionState, employee: int) -> int:
    """Once a cap is reached, somebody who holds one of its changes mostly goes out too, to make room."""
    tally, count = state.tally[0], len(data.employees)
    no_pattern = tally.pattern_changes >= data.max_pattern_changes > 0
    no_week = tally.week_changes >= data.max_week_changes > 0
    if not (no_pattern or no_week) or uniform(state.random) >= _SHARE_IN_PAIRS:
        return NOTHING
    while True:
        other = below(state.random, count)
        now = data.options[state.lines.option[other]]
        current = data.options[data.employees[other].current]
        holds = (no_pattern and now.pattern != current.pattern) or (no_week and now.week != current.week)
        if holds and other != employee:
            return other


@routine
def _draw_line(
    data: ProblemData, state: SolutionState, employee: int, most_options: int, temperature: float
) -> None:
    """Among the current option, the last one, and a random stretch of the menu."""
    own, last = data.employees[employee], state.lines.option[employee]
    size = own.stop - own.first
    sum_margins(state)
    forget_slots(state)
    best, most = last, -math.inf
    if own.may_stay:
        best, most = own.current, _appeal(data, state, employee, own.current, most, temperature)
    offset = below(state.random, size)
    for turn in range(-1, min(size, most_options)):
        option = last if turn < 0 else data.menus[own.first + (offset + turn) % size]
        if option != own.current and (turn < 0 or option != last):
            appeal = _appeal(data, state, employee, option, most, temperature)
            if appeal > most:
                best, most = option, appeal
    write_line(data, state, employee, best)
    count_line(data, state, employee, 1)


@helper
def _appeal(
    data: ProblemData, state: SolutionState, employee: int, option: int, rival: float, temperature: float
) -> float:
    """Its gain with Gumbel noise. Taking the highest is a draw with odds of exp(gain / temperature)."""
    if not within_caps(data, state, employee, option):
        return -math.inf
    worth = option_worth(data, state, employee, option)
    if worth + _HOPELESS * temperature <= rival:
        return -math.inf
    return worth - temperature * math.log(-math.log(uniform(state.random) + 1e-300))


@helper
def _redraw_skills(data: ProblemData, state: SolutionState, employee: int, temperature: float) -> None:
    option, skills = data.options[state.lines.option[employee]], state.lines.skills
    for place in range(option.stop - option.first):
        slot, old = data.slots[option.first + place], skills[employee, place]
        reference, saving = reference_duty(data, employee, slot)
        if saving == math.inf:
            continue
        lost = staff(data, state, slot, old, -1) - data.loss[employee, old]
        skills[employee, place] = new = _draw_skill(data, state, employee, slot, reference, temperature)
        lost += saving * (int(old == reference) - int(new == reference))
        state.tally[0].points += staff(data, state, slot, new, 1) - data.loss[employee, new] - lost


@helper
def _draw_skill(
    data: ProblemData, state: SolutionState, employee: int, slot: int, reference: int, temperature: float
) -> int:
    odds, most, total = state.odds, -math.inf, 0.0
    for skill in range(len(odds)):
        worth = -data.loss[employee, skill]
        for segment in range(data.spans[slot, 0], data.spans[slot, 1]):
            worth += state.margin[segment, skill]
        if skill == reference:
            worth += data.employees[employee].cost
        odds[skill], most = worth, max(most, worth)
    for skill in range(len(odds)):
        behind = (most - odds[skill]) / temperature
        if behind <= _HOPELESS:
            total += math.exp(-behind) if behind else 1.0
        odds[skill] = total
    drawn, skill = total * uniform(state.random), 0
    while odds[skill] <= drawn and odds[skill] < total:
        skill += 1
    return skill
