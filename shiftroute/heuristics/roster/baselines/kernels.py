"""The inner loops of the greedy algorithm and the VNS of Reid et al. (2016)."""

import numpy as np

from shiftroute.heuristics.jit.compiling import entry, helper
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.roster.kernels.data import Pad, Sheet, Ward
from shiftroute.heuristics.roster.kernels.edits import BEST_SKILL, attempt, note
from shiftroute.problems.arrays import Ints

_DRAWS_FOR_A_PAIR = 20


@entry
def assign_in_turn(ward: Ward, sheet: Sheet, pad: Pad, offers: Ints, wanted_only: bool) -> None:
    """Takes each offer of (employee, day, shift, rank of skill) that the employee's contract has room for.

    Someone who still owes shifts takes only one that reduces the debt.
    """
    pad.judge.worsening = np.inf
    for index in range(len(offers)):
        employee, day, shift, rank = offers[index, 0], offers[index, 1], offers[index, 2], offers[index, 3]
        if wanted_only:
            cell = (day, shift, ward.skills[employee, rank].number)
            has_use = sheet.supply[cell] < ward.needs[cell].people
        else:
            has_use = sheet.breaches[employee] > 0
        if has_use and sheet.shifts[employee, day] == 0:
            pad.judge.breaches = -1 if sheet.breaches[employee] else 0
            attempt(ward, sheet, pad, note(sheet, pad, 0, employee, day, shift, rank))


@entry
def swap_and_move(ward: Ward, sheet: Sheet, pad: Pad, iterations: int, chance: float) -> None:
    """Phase 1 in each iteration, and phase 2 by chance."""
    pad.judge.breaches = 0
    for _ in range(iterations):
        pad.judge.worsening = 1e-12
        attempt(ward, sheet, pad, _swap_shifts(ward, sheet, pad))
        if uniform(pad.dice) < chance:
            pad.judge.worsening = -1e-12
            attempt(ward, sheet, pad, _move_within_week(ward, sheet, pad))


@helper
def _swap_shifts(ward: Ward, sheet: Sheet, pad: Pad) -> int:
    for _ in range(_DRAWS_FOR_A_PAIR):
        day = below(pad.dice, ward.setting.days)
        one, other = below(pad.dice, ward.setting.staff), below(pad.dice, ward.setting.staff)
        first, second = sheet.shifts[one, day], sheet.shifts[other, day]
        if first and second and first != second:
            return note(
                sheet, pad, note(sheet, pad, 0, one, day, second, BEST_SKILL), other, day, first, BEST_SKILL
            )
    return 0


@helper
def _move_within_week(ward: Ward, sheet: Sheet, pad: Pad) -> int:
    for _ in range(_DRAWS_FOR_A_PAIR):
        employee, day = below(pad.dice, ward.setting.staff), below(pad.dice, ward.setting.days)
        other = day - ward.weekday[day] + below(pad.dice, 7)
        early, late = min(day, other), max(day, other)
        if early >= 0 and late < ward.setting.days:
            first, second = sheet.shifts[employee, early], sheet.shifts[employee, late]
            if (first == 0) != (second == 0):
                count = note(sheet, pad, 0, employee, early, second, BEST_SKILL)
                return note(sheet, pad, count, employee, late, first, BEST_SKILL)
    return 0
