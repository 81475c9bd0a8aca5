"""Sets a sheet to a given roster, and costs lines afresh."""

import numpy as np

from shiftroute.heuristics.jit.compiling import entry
from shiftroute.heuristics.roster.kernels.data import Pad, Sheet, SmallInts, Ward
from shiftroute.heuristics.roster.kernels.edits import attempt, note
from shiftroute.heuristics.roster.kernels.tallies import survey
from shiftroute.problems.roster.roster import Grid


@entry
def clear(ward: Ward, sheet: Sheet) -> None:
    """Works out the states, tallies and breaches of a sheet on which nobody works."""
    for employee in range(ward.setting.staff):
        _, sheet.breaches[employee] = survey(ward, employee, sheet.shifts[employee], sheet.tallies[employee])
        sheet.totals.breaches += sheet.breaches[employee]
        for slot in range(ward.employees[employee].trackers):
            tracker, states = ward.trackers[employee, slot], sheet.states[employee, slot]
            for day in range(ward.setting.days):
                move = ward.first_move[tracker, day] + states[day] + ward.symbol[tracker, 0]
                states[day + 1] = ward.moves[move].after


@entry
def own_costs(ward: Ward, shifts: Grid, tallies: SmallInts) -> float:
    """What the lines cost apart from cover, skills and headcounts."""
    total = 0.0
    for employee in range(ward.setting.staff):
        total += survey(ward, employee, shifts[employee], tallies)[0]
    return total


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
