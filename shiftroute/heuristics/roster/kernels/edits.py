"""Tries a list of edits on a roster, and keeps or undoes them. Every change to a sheet comes through here.

Edits are grouped by employee, and in order of day. An edit's skill is a rank in the employee's list.
"""

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.cover import (
    add_heads,
    best_skill,
    head_saving,
    saving,
    steered_saving,
    uneven_days,
)
from shiftroute.heuristics.roster.kernels.data import Pad, Sheet, Ward
from shiftroute.heuristics.roster.kernels.tallies import add, count_shift

BEST_SKILL = -1


@helper
def note(sheet: Sheet, pad: Pad, count: int, employee: int, day: int, shift: int, skill: int) -> int:
    """Appends an edit, unless it would change nothing. Returns the new count."""
    old_shift, old_skill = sheet.shifts[employee, day], sheet.skills[employee, day]
    if shift == old_shift and (shift == 0 or skill in (BEST_SKILL, np.int64(old_skill))):
        return count
    edit = pad.edits[count]
    edit.employee, edit.day, edit.shift, edit.skill = employee, day, shift, skill
    edit.old_shift, edit.old_skill = old_shift, old_skill
    return count + 1


@routine
def attempt(ward: Ward, sheet: Sheet, pad: Pad, count: int) -> bool:
    """Keeps the edits if they mend a breach, or if the judge allows their breaches and their worsening."""
    edits, judge = pad.edits[:count], pad.judge
    own_cost, breaches, first = 0.0, 0, 0
    while first < count:
        end = _end_of_line(edits, first)
        cost, added = _appraise(ward, sheet, edits[first:end], judge.breaches)
        if added > judge.breaches or cost == np.inf:
            return False
        own_cost, breaches, first = own_cost + cost, breaches + added, end
    cost, steered = _move_people(ward, sheet, edits, judge.stiffness)
    steered += _move_heads(ward, sheet, edits, judge.aiming > 0)
    if count == 0 or (breaches == 0 and own_cost + steered > judge.worsening):
        _undo(ward, sheet, edits)
        return False
    sheet.totals.cost += own_cost + cost
    _commit(ward, sheet, edits)
    return True


@helper
def _end_of_line(edits: Records, first: int) -> int:
    end = first + 1
    while end < len(edits) and edits[end].employee == edits[first].employee:
        end += 1
    return end


@helper
def _appraise(ward: Ward, sheet: Sheet, edits: Records, allowed: int) -> tuple[float, int]:
    """The change in one line's own cost and breaches. It gives up once the breaches are too many."""
    employee, cost, breaches, weekends = edits[0].employee, 0.0, 0, 0
    for edit in edits:
        cost += ward.price[employee, edit.day, edit.shift] - ward.price[employee, edit.day, edit.old_shift]
    hopeless = allowed + sheet.breaches[employee]
    for slot in range(ward.employees[employee].trackers):
        if breaches > hopeless or cost == np.inf:
            return cost, breaches
        more_cost, more_breaches, more_weekends = _rerun(ward, sheet, edits, slot, False)
        cost, breaches, weekends = cost + more_cost, breaches + more_breaches, weekends + more_weekends
    if breaches <= hopeless:
        breaches += _recount(ward, sheet, edits, weekends, 1)
        _recount(ward, sheet, edits, weekends, -1)
    return cost, breaches


@helper
def _rerun(ward: Ward, sheet: Sheet, edits: Records, slot: int, keep: bool) -> tuple[float, int, int]:
    """Runs a tracker over the new line, wherever its state differs from the old line's."""
    employee, day, done = edits[0].employee, edits[0].day, 0
    tracker, states = ward.trackers[employee, slot], sheet.states[employee, slot]
    cost, breaches, weekends, old_state, state = 0.0, 0, 0, states[day], states[day]
    while day < ward.setting.days:
        old_shift = shift = np.int64(sheet.shifts[employee, day])
        if done < len(edits) and edits[done].day == day:
            shift, done = edits[done].shift, done + 1
        old = ward.moves[ward.first_move[tracker, day] + old_state + ward.symbol[tracker, old_shift]]
        new = ward.moves[ward.first_move[tracker, day] + state + ward.symbol[tracker, shift]]
        cost += new.cost - old.cost
        breaches, weekends = breaches + new.breach - old.breach, weekends + new.weekend - old.weekend
        day, old_state, state = day + 1, old.after, new.after
        if keep:
            states[day] = state
        if state == old_state:
            if done == len(edits):
                break
            day = edits[done].day
            old_state = state = states[day]
    return cost, breaches, weekends


@helper
def _recount(ward: Ward, sheet: Sheet, edits: Records, weekends: int, sign: int) -> int:
    employee = edits[0].employee
    tallies = sheet.tallies[employee]
    breaches = add(ward, tallies, employee, ward.setting.weekends_tally, sign * weekends)
    for edit in edits:
        breaches += count_shift(ward, tallies, employee, edit.day, edit.old_shift, -sign)
        breaches += count_shift(ward, tallies, employee, edit.day, edit.shift, sign)
    return breaches


@helper
def _move_people(ward: Ward, sheet: Sheet, edits: Records, stiffness: float) -> tuple[float, float]:
    """The true change in cost, and the change as prices steer it. All leave before any arrive."""
    cost, steered = 0.0, 0.0
    for edit in edits:
        if edit.old_shift:
            skill = ward.skills[edit.employee, edit.old_skill]
            cell = (edit.day, edit.old_shift, skill.number)
            sheet.supply[cell] -= 1
            cost += saving(ward.needs[cell], sheet.supply[cell]) - skill.cost
            steered += (
                steered_saving(ward.needs[cell], sheet.supply[cell], sheet.worth[cell], stiffness)
                - skill.cost
            )
    for edit in edits:
        if edit.shift:
            if ward.held_rank[edit.employee, edit.day] >= 0:
                edit.skill = ward.held_rank[edit.employee, edit.day]
            elif edit.skill == BEST_SKILL:
                edit.skill = best_skill(ward, sheet, edit.employee, edit.day, edit.shift, stiffness)
            skill = ward.skills[edit.employee, edit.skill]
            cell = (edit.day, edit.shift, skill.number)
            cost += skill.cost - saving(ward.needs[cell], sheet.supply[cell])
            steered += skill.cost - steered_saving(
                ward.needs[cell], sheet.supply[cell], sheet.worth[cell], stiffness
            )
            sheet.supply[cell] += 1
    return cost, steered


@helper
def _heads_added(edit: Records) -> int:
    return int(edit.shift > 0) - int(edit.old_shift > 0)


@helper
def _move_heads(ward: Ward, sheet: Sheet, edits: Records, aiming: bool) -> float:
    change = 0.0
    if ward.setting.per_uneven_day:
        for edit in edits:
            if _heads_added(edit):
                add_heads(ward, sheet, edit.day, min(0, _heads_added(edit)))
                change -= _heads_added(edit) * head_saving(ward, sheet, edit.day, aiming)
                add_heads(ward, sheet, edit.day, max(0, _heads_added(edit)))
    return change


@helper
def _undo(ward: Ward, sheet: Sheet, edits: Records) -> None:
    for edit in edits:
        if edit.old_shift:
            sheet.supply[edit.day, edit.old_shift, ward.skills[edit.employee, edit.old_skill].number] += 1
        if edit.shift:
            sheet.supply[edit.day, edit.shift, ward.skills[edit.employee, edit.skill].number] -= 1
        if ward.setting.per_uneven_day:
            add_heads(ward, sheet, edit.day, -_heads_added(edit))


@routine
def _commit(ward: Ward, sheet: Sheet, edits: Records) -> None:
    first, setting = 0, ward.setting
    while first < len(edits):
        end = _end_of_line(edits, first)
        _commit_line(ward, sheet, edits[first:end])
        first = end
    for edit in edits:
        if setting.per_uneven_day and _heads_added(edit):
            uneven = uneven_days(ward, sheet, edit.day)
            sheet.totals.cost += (uneven - sheet.uneven_days[edit.day % 7]) * setting.per_uneven_day
            sheet.uneven_days[edit.day % 7] = uneven
    if sheet.totals.breaches == 0 and sheet.totals.cost < sheet.totals.best_cost:
        _keep_as_best(sheet)


@helper
def _commit_line(ward: Ward, sheet: Sheet, edits: Records) -> None:
    employee, breaches, weekends = edits[0].employee, 0, 0
    for slot in range(ward.employees[employee].trackers):
        _, more_breaches, more_weekends = _rerun(ward, sheet, edits, slot, True)
        breaches, weekends = breaches + more_breaches, weekends + more_weekends
    breaches += _recount(ward, sheet, edits, weekends, 1)
    sheet.breaches[employee] += breaches
    sheet.totals.breaches += breaches
    for edit in edits:
        sheet.shifts[employee, edit.day] = edit.shift
        sheet.skills[employee, edit.day] = edit.skill if edit.shift else 0
    if not sheet.is_changed[employee]:
        sheet.is_changed[employee], sheet.changed[sheet.totals.changed] = 1, employee
        sheet.totals.changed += 1


@helper
def _keep_as_best(sheet: Sheet) -> None:
    for index in range(sheet.totals.changed):
        employee = sheet.changed[index]
        sheet.is_changed[employee] = 0
        for day in range(sheet.shifts.shape[1]):
            sheet.best[0, employee, day] = sheet.shifts[employee, day]
            sheet.best[1, employee, day] = sheet.skills[employee, day]
    sheet.totals.changed, sheet.totals.best_cost = 0, sheet.totals.cost
