"""Replaces lines, one at a time, by the best answer to everybody else's."""

import numpy as np

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.heuristics.roster.kernels.cover import add_heads, head_saving, steered_saving
from shiftroute.heuristics.roster.kernels.data import Desk, Pad, Sheet, Ward
from shiftroute.heuristics.roster.kernels.edits import attempt, note
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.kernels.tallies import survey
from shiftroute.heuristics.roster.pricing.caps import adjust_tolls, enforce_caps
from shiftroute.heuristics.roster.pricing.lines import Scope, cheapest_line
from shiftroute.heuristics.roster.pricing.paths import fill_costs
from shiftroute.problems.arrays import Floats, Ints

_MOST_PATHS_A_LINE = 4


@entry
def rebuild_lines(
    ward: Ward,
    graphs: Graphs,
    sheet: Sheet,
    desk: Desk,
    pad: Pad,
    employees: Ints,
    scope: Scope,
    steering: tuple[Floats, float, float],
) -> None:
    """A path that passes a cap is sought again under bans. The judge then keeps it or not."""
    tolls, toll_step, noise = steering
    for employee in employees:
        line, own_tolls = sheet.shifts[employee], tolls[employee]
        _fill_values(ward, sheet, desk, pad, employee, scope, noise)
        fill_costs(ward, desk, employee, desk.value, own_tolls, line, scope.first, scope.end)
        for tried in range(_MOST_PATHS_A_LINE):
            toll = own_tolls[ward.setting.weekends_tally]
            if cheapest_line(ward, graphs, desk, employee, line, scope, toll) == np.inf:
                break
            _, breaches = survey(ward, employee, desk.line, desk.tallies)
            if tried == 0:
                adjust_tolls(ward, desk, employee, own_tolls, toll_step)
            if breaches == 0 or tried == _MOST_PATHS_A_LINE - 1 or not enforce_caps(ward, desk, employee):
                _adopt(ward, sheet, desk, pad, employee, scope)
                break


@routine
def _fill_values(
    ward: Ward, sheet: Sheet, desk: Desk, pad: Pad, employee: int, scope: Scope, noise: float
) -> None:
    skills = ward.skills[employee, : ward.employees[employee].skills]
    for day in range(scope.first, scope.end):
        for_headcount = _value_of_a_head(ward, sheet, employee, day, pad.judge.aiming > 0)
        for shift in ward.shifts[employee, : ward.employees[employee].shifts]:
            for rank, skill in enumerate(skills):
                cell = (day, shift, skill.number)
                is_there = sheet.shifts[employee, day] == shift and sheet.skills[employee, day] == rank
                others = sheet.supply[cell] - is_there
                value = steered_saving(ward.needs[cell], others, sheet.worth[cell], pad.judge.stiffness)
                desk.value[cell] = value + for_headcount + noise * (uniform(pad.dice) - 0.5)


@helper
def _value_of_a_head(ward: Ward, sheet: Sheet, employee: int, day: int, aiming: bool) -> float:
    if not ward.setting.per_uneven_day:
        return 0.0
    own = int(sheet.shifts[employee, day] > 0)
    add_heads(ward, sheet, day, -own)
    saved = head_saving(ward, sheet, day, aiming)
    add_heads(ward, sheet, day, own)
    return saved


@helper
def _adopt(ward: Ward, sheet: Sheet, desk: Desk, pad: Pad, employee: int, scope: Scope) -> None:
    count = 0
    for day in range(scope.first, scope.end):
        count = note(sheet, pad, count, employee, day, desk.line[day], desk.skill[day, desk.line[day]])
    attempt(ward, sheet, pad, count)
