"""Sets a sheet to a given roster."""

import numpy as np

from shiftroute.heuristics.compiling import entry
from shiftroute.heuristics.roster.data import Pad, Sheet, Ward
from shiftroute.heuristics.roster.edits import attempt, note
from shiftroute.heuristics.roster.tallies import survey
from shiftroute.problems.roster.roster import Grid


@entry
def clear(ward: Ward, sheet: Sheet) -> None:
    """Works out the states, tallies and own costs of a sheet on which nobody works."""
    for employee in range(ward.setting.staff):
        cost, breaches = survey(ward, employee, sheet.shifts[employee], sheet.tallies[employee])
        sheet.breaches[employee] = breaches
        sheet.totals.cost += cost
        sheet.totals.breaches += breaches
        for slot in range(ward.employees[employee].trackers):
            tracker, states = ward.trackers[employee, slot], sheet.states[employee, slot]
            for day in range(ward.setting.days):
                states[day + 1] = ward.moves[
                    ward.first_move[tracker, day] + states[day] + ward.symbol[tracker, 0]
                ].after


@entry
def overwrite(ward: Ward, sheet: Sheet, pad: Pad, shifts: Grid, skills: Grid) -> None:
    """Moves to this roster, whatever it costs or breaks."""
    pad.judge.breaches, pad.judge.worsening = 2**30, np.inf
    for employee in range(ward.setting.staff):
        count = 0
        for day in range(ward.setting.days):
            rank = 0
            while shifts[employee, day] and ward.skills[employee, rank].number != skills[employee, day]:
                rank += 1
            count = note(sheet, pad, count, employee, day, shifts[employee, day], rank)
        attempt(ward, sheet, pad, count)
