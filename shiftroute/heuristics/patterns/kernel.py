"""Our search: employees draw a new line, or new skills, with odds that favour the better ones."""

import math
from typing import NamedTuple

from shiftroute.heuristics.chance import below, uniform
from shiftroute.heuristics.compiling import entry, helper, routine
from shiftroute.heuristics.patterns.data import NOTHING, Region, Sheet
from shiftroute.heuristics.patterns.edits import (
    count_line,
    keep_if_best,
    put_back,
    staff,
    take_out,
    within_caps,
)
from shiftroute.heuristics.patterns.worth import forget_slots, option_worth, sum_margins, write_line

# A skill this many temperatures behind the best is never drawn.
_HOPELESS = 8.0


class Mix(NamedTuple):
    lines: float
    """The share of steps that draw a line. The others draw skills."""
    pairs: float
    """The share of those that draw two lines, so that two employees can trade places."""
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
    other = _partner(region, sheet, mix, employee)
    if other == NOTHING:
        _draw_line(region, sheet, employee, mix.most_options, temperature)
        return
    take_out(region, sheet, other)
    _draw_line(region, sheet, employee, mix.most_options, temperature)
    _draw_line(region, sheet, other, mix.most_options, 0.0)
    if sheet.tally[0].points < before + temperature * math.log(1 - uniform(sheet.dice)):
        put_back(region, sheet, employee)
        put_back(region, sheet, other)


@helper
def _partner(region: Region, sheet: Sheet, mix: Mix, employee: int) -> int:
    """Once a cap is reached, only somebody who holds one of its changes can make room."""
    tally, count = sheet.tally[0], len(region.employees)
    no_pattern = tally.pattern_changes >= region.max_pattern_changes > 0
    no_week = tally.week_changes >= region.max_week_changes > 0
    if uniform(sheet.dice) >= (0.8 if no_pattern or no_week else mix.pairs):
        return NOTHING
    for _ in range(4 * count):
        other = below(sheet.dice, count)
        now, current = (
            region.options[sheet.lines.option[other]],
            region.options[region.employees[other].current],
        )
        holds = (no_pattern and now.pattern != current.pattern) or (no_week and now.week != current.week)
        if other != employee and (holds or not (no_pattern or no_week)):
            return other
    return NOTHING


@routine
def _draw_line(region: Region, sheet: Sheet, employee: int, most_options: int, temperature: float) -> None:
    """Among the current option, the last one, and a random stretch of the menu."""
    own, last = region.employees[employee], sheet.lines.option[employee]
    size = own.stop - own.first
    offset, best, most = below(sheet.dice, size), own.current, -math.inf
    sum_margins(sheet)
    forget_slots(sheet)
    for turn in range(-2, min(size, most_options)):
        option = (
            region.menus[own.first + (offset + turn) % size] if turn >= 0 else (last, own.current)[turn + 2]
        )
        repeated = (turn > -2 and option == last) or (turn > -1 and option == own.current)
        if not repeated and within_caps(region, sheet, employee, option):
            worth = option_worth(region, sheet, employee, option)
            if worth + _HOPELESS * temperature > most:
                # The best after Gumbel noise is a draw with odds exp(worth / temperature).
                worth -= temperature * math.log(-math.log(uniform(sheet.dice) + 1e-300))
                if worth > most:
                    best, most = option, worth
    write_line(region, sheet, employee, best)
    count_line(region, sheet, employee, 1)


@helper
def _redraw_skills(region: Region, sheet: Sheet, employee: int, temperature: float) -> None:
    option, skills = region.options[sheet.lines.option[employee]], sheet.lines.skills
    for place in range(option.stop - option.first):
        slot, old = region.slots[option.first + place], skills[employee, place]
        lost = staff(region, sheet, slot, old, -1) - region.loss[employee, old]
        skills[employee, place] = new = _draw_skill(region, sheet, employee, slot, temperature)
        sheet.tally[0].points += staff(region, sheet, slot, new, 1) - region.loss[employee, new] - lost


@helper
def _draw_skill(region: Region, sheet: Sheet, employee: int, slot: int, temperature: float) -> int:
    odds, most, total = sheet.odds, -math.inf, 0.0
    for skill in range(len(odds)):
        worth = -region.loss[employee, skill]
        for segment in range(region.spans[slot, 0], region.spans[slot, 1]):
            worth += sheet.margin[segment, skill]
        odds[skill], most = worth, max(most, worth)
    for skill in range(len(odds)):
        behind = (most - odds[skill]) / temperature
        total += 0.0 if behind > _HOPELESS else math.exp(-behind) if behind else 1.0
        odds[skill] = total
    drawn, skill = total * uniform(sheet.dice), 0
    while odds[skill] <= drawn and odds[skill] < total:
        skill += 1
    return skill
