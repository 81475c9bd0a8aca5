"""Random moves, and simulated annealing over them."""

import math

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.roster.kernels.data import Pad, Sheet, Ward
from shiftroute.heuristics.roster.kernels.edits import BEST_SKILL, attempt, note

_LONGEST_BLOCK = 8
# While a line is being mended, each breach that a move adds is e to this power less likely to pass.
_BREACH_AVERSION = 4.0


@entry
def anneal(ward: Ward, sheet: Sheet, pad: Pad, moves: int, temperature: float, only: int) -> None:
    """With an employee as `only`, wanders among that person's lines until one is valid."""
    mending = only >= 0
    for _ in range(moves):
        if mending and sheet.breaches[only] == 0:
            return
        count = _propose(ward, sheet, pad, only if mending else below(pad.dice, ward.setting.staff), mending)
        if count:
            chance = -math.log(1 - uniform(pad.dice))
            pad.judge.worsening = temperature * chance + 1e-9
            pad.judge.breaches = int(chance / _BREACH_AVERSION) if mending else 0
            attempt(ward, sheet, pad, count)


@helper
def _propose(ward: Ward, sheet: Sheet, pad: Pad, employee: int, alone: bool) -> int:
    days, kind = ward.setting.days, uniform(pad.dice) * (0.45 if alone else 1.0)
    first = below(pad.dice, days)
    if kind < 0.15:
        return _fill_block(ward, sheet, pad, employee, first, min(days, first + _short_length(pad)))
    if kind < 0.2:
        skill = below(pad.dice, ward.employees[employee].skills)
        return note(sheet, pad, 0, employee, first, sheet.shifts[employee, first], skill)
    if kind < 0.45:
        first, second, length = _two_blocks(pad, first, days)
        return _exchange_blocks(sheet, pad, employee, first, second, length)
    other = below(pad.dice, ward.setting.staff)
    if kind < 0.8:
        length = min(days - first, 1 + below(pad.dice, _LONGEST_BLOCK))
        return _swap_blocks(sheet, pad, employee, other, first, first, length)
    first, second, length = _two_blocks(pad, first, days)
    return _swap_blocks(sheet, pad, employee, other, first, second, length)


@helper
def _short_length(pad: Pad) -> int:
    return 1 + int(4 * uniform(pad.dice) ** 3)


@routine
def _two_blocks(pad: Pad, day: int, days: int) -> tuple[int, int, int]:
    """Their first days and their length. They are close, whole weeks apart, or anywhere."""
    kind = uniform(pad.dice)
    if kind < 0.6:
        gap = 1 + below(pad.dice, 6)
    else:
        gap = 7 * below(pad.dice, days // 7 + 1) if kind < 0.8 else below(pad.dice, days)
    first, second = min(day, (day + gap) % days), max(day, (day + gap) % days)
    return first, second, min(_short_length(pad), second - first, days - second)


@helper
def _fill_block(ward: Ward, sheet: Sheet, pad: Pad, employee: int, first: int, end: int) -> int:
    pick, count = below(pad.dice, ward.employees[employee].shifts + 1), 0
    shift = ward.shifts[employee, pick - 1] if pick else 0
    for day in range(first, end):
        count = note(sheet, pad, count, employee, day, shift, BEST_SKILL)
    return count


@helper
def _exchange_blocks(sheet: Sheet, pad: Pad, employee: int, first: int, second: int, length: int) -> int:
    count = _copy_block(sheet, pad, 0, employee, first, employee, second, length)
    return _copy_block(sheet, pad, count, employee, second, employee, first, length)


@helper
def _swap_blocks(sheet: Sheet, pad: Pad, one: int, other: int, first: int, second: int, length: int) -> int:
    """Two people swap a block of days, or two blocks, so that cover by shift stays as it is."""
    count = 0
    for taker, giver in ((one, other), (other, one)):
        count = _copy_block(sheet, pad, count, taker, first, giver, first, length)
        if second != first:
            count = _copy_block(sheet, pad, count, taker, second, giver, second, length)
    return count


@helper
def _copy_block(
    sheet: Sheet, pad: Pad, count: int, taker: int, to_day: int, giver: int, from_day: int, length: int
) -> int:
    for step in range(length):
        count = note(
            sheet, pad, count, taker, to_day + step, sheet.shifts[giver, from_day + step], BEST_SKILL
        )
    return count
