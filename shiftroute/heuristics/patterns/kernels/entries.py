"""Our search: employees draw a new line, or new skills, with odds that favour the better ones."""

import math
from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.patterns.kernels.data import Region, Sheet
from shiftroute.heuristics.patterns.kernels.edits import (
    count_line,
    keep_if_best,
    put_back,
    staff,
    take_out,
    within_caps,
)
from shiftroute.heuristics.patterns.kernels.gains import forget_slots, option_worth, sum_margins, write_line
from shiftroute.heuristics.patterns.kernels.reference import former_duty
from shiftroute.problems.patterns.arrays import NOTHING

# What is this many temperatures behind the best is never drawn.
_HOPELESS = 8.0
_SHARE_IN_PAIRS = 0.8


class Mix(NamedTuple):
    lines: float
    """The share of steps that draw a line. The others draw skills."""
    most_options: int
    line_heat: float
    """How much hotter the draw of a line is than that of a skill."""


@entry
def search(region: Region, sheet: Sheet, mix: Mix, steps: int, temperature: float) -> None:
    for _ in range(steps):
        employee = below(sheet.dice, len(region.employees))
        if uniform(sheet.dice) < mix.lines:
            _redraw_lines(region, sheet, mix, employee, temperature * mix.line_heat)
        else:
            _redraw_skills(region, sheet, employee, temperature)
        keep_if_best(sheet)


@entry
def respond(region: Region, sheet: Sheet, employee: int, most_options: int) -> None:
    """Gives the employee their best line, with everybody else as they are."""
    take_out(region, sheet, employee)
    _draw_line(region, sheet, employee, most_options, 0.0)
    keep_if_best(sheet)


@helper
def _redraw_lines(region: Region, sheet: Sheet, mix: Mix, employee: int, temperature: float) -> None:
    before = sheet.tally[0].points
    take_out(region, sheet, employee)
    other = _partner(region, sheet, employee)
    if other == NOTHING:
        _draw_line(region, sheet, employee, mix.most_options, temperature)
        return
    take_out(region, sheet, other)
    _draw_line(region, sheet, employee, mix.most_options, temperature)
    _draw_line(region, sheet, other, mix.most_options, 0.0)
    tally = sheet.tally[0]
    # One whom the pins keep from their current option may have found no room left.
    over = tally.pattern_changes > region.max_pattern_changes or tally.week_changes > region.max_week_changes
    if over or tally.points < before + temperature * math.log(1 - uniform(sheet.dice)):
        put_back(region, sheet, employee)
        put_back(region, sheet, other)


@helper
def _partner(region: Region, sheet: Sheet, employee: int) -> int:
    """Once a cap is reached, somebody who holds one of its changes mostly goes out too, to make room."""
    tally, count = sheet.tally[0], len(region.employees)
    no_pattern = tally.pattern_changes >= region.max_pattern_changes > 0
    no_week = tally.week_changes >= region.max_week_changes > 0
    if not (no_pattern or no_week) or uniform(sheet.dice) >= _SHARE_IN_PAIRS:
        return NOTHING
    while True:
        other = below(sheet.dice, count)
        now = region.options[sheet.lines.option[other]]
        current = region.options[region.employees[other].current]
        holds = (no_pattern and now.pattern != current.pattern) or (no_week and now.week != current.week)
        if holds and other != employee:
            return other


@routine
def _draw_line(region: Region, sheet: Sheet, employee: int, most_options: int, temperature: float) -> None:
    """Among the current option, the last one, and a random stretch of the menu."""
    own, last = region.employees[employee], sheet.lines.option[employee]
    size = own.stop - own.first
    sum_margins(sheet)
    forget_slots(sheet)
    best, most = last, -math.inf
    if own.may_stay:
        best, most = own.current, _appeal(region, sheet, employee, own.current, most, temperature)
    offset = below(sheet.dice, size)
    for turn in range(-1, min(size, most_options)):
        option = last if turn < 0 else region.menus[own.first + (offset + turn) % size]
        if option != own.current and (turn < 0 or option != last):
            appeal = _appeal(region, sheet, employee, option, most, temperature)
            if appeal > most:
                best, most = option, appeal
    write_line(region, sheet, employee, best)
    count_line(region, sheet, employee, 1)


@helper
def _appeal(
    region: Region, sheet: Sheet, employee: int, option: int, rival: float, temperature: float
) -> float:
    """Its worth with Gumbel noise. Taking the highest is a draw with odds of exp(worth / temperature)."""
    if not within_caps(region, sheet, employee, option):
        return -math.inf
    worth = option_worth(region, sheet, employee, option)
    if worth + _HOPELESS * temperature <= rival:
        return -math.inf
    return worth - temperature * math.log(-math.log(uniform(sheet.dice) + 1e-300))


@helper
def _redraw_skills(region: Region, sheet: Sheet, employee: int, temperature: float) -> None:
    option, skills = region.options[sheet.lines.option[employee]], sheet.lines.skills
    for place in range(option.stop - option.first):
        slot, old = region.slots[option.first + place], skills[employee, place]
        former, saving = former_duty(region, employee, slot)
        if saving == math.inf:
            continue
        lost = staff(region, sheet, slot, old, -1) - region.loss[employee, old]
        skills[employee, place] = new = _draw_skill(region, sheet, employee, slot, former, temperature)
        lost += saving * (int(old == former) - int(new == former))
        sheet.tally[0].points += staff(region, sheet, slot, new, 1) - region.loss[employee, new] - lost


@helper
def _draw_skill(
    region: Region, sheet: Sheet, employee: int, slot: int, former: int, temperature: float
) -> int:
    odds, most, total = sheet.odds, -math.inf, 0.0
    for skill in range(len(odds)):
        worth = -region.loss[employee, skill]
        for segment in range(region.spans[slot, 0], region.spans[slot, 1]):
            worth += sheet.margin[segment, skill]
        if skill == former:
            worth += region.employees[employee].cost
        odds[skill], most = worth, max(most, worth)
    for skill in range(len(odds)):
        behind = (most - odds[skill]) / temperature
        if behind <= _HOPELESS:
            total += math.exp(-behind) if behind else 1.0
        odds[skill] = total
    drawn, skill = total * uniform(sheet.dice), 0
    while odds[skill] <= drawn and odds[skill] < total:
        skill += 1
    return skill
