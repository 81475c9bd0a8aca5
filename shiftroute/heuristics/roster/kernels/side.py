"""Side rows under a roster's edits, and as prices in the path search."""

import math

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.side_rows import NO_COLUMN, SideState, assign, marginal, secant
from shiftroute.problems.roster.roster import Grid

_SHARE_OF_THE_LIGHTEST = 0.2


@routine
def apply_edits(side: SideState, edits: Records, days: int, choices: int, sign: float) -> float:
    """Makes the edits, or with a sign of -1 undoes them. Returns the change in the steered cost."""
    change = 0.0
    for edit in edits:
        if edit.shift != edit.old_shift:
            cell = (edit.employee * days + edit.day) * choices
            change += assign(side, cell + edit.old_shift, -sign) + assign(side, cell + edit.shift, sign)
    return change


@routine
def add_prices(data: ProblemData, side: SideState, workspace: Workspace, employee: int, line: Grid) -> None:
    """Each choice pays what it would add to the steered cost, with the rest of the line as it is."""
    for day in range(data.setting.days):
        cell = (employee * data.setting.days + day) * data.setting.choices
        assign(side, cell + line[day], -1.0)
        for shift in range(1, data.setting.choices):
            if workspace.cost[day, shift] < np.inf:
                workspace.cost[day, shift] += marginal(side, cell + shift)
        assign(side, cell + line[day], 1.0)


@helper
def _entries(data: ProblemData, side: SideState, employee: int, day: int, shift: int) -> range:
    column = side.column_of[(employee * data.setting.days + day) * data.setting.choices + shift]
    if column == NO_COLUMN:
        return range(0, 0)
    return range(np.int64(side.columns[column].first_entry), np.int64(side.columns[column].end_entry))


@routine
def correct_prices(
    data: ProblemData, side: SideState, workspace: Workspace, employee: int, line: Grid, is_first: bool
) -> bool:
    """Prices are linear, so a path may go far past a row that spans several days, such as a count.

    Such a row gets a price of its own, by bisection over the paths that are refused. False if there is none.
    """
    brackets, corrects = workspace.brackets, False
    for day in range(data.setting.days):
        for shift in range(1, data.setting.choices):
            for at in _entries(data, side, employee, day, shift):
                entry = side.entries[at]
                own = brackets[entry.row]
                own.change += entry.amount * (int(workspace.line[day] == shift) - int(line[day] == shift))
                own.step = 0.0
                if is_first:
                    own.low, own.high, own.price = -np.inf, np.inf, 0.0
    for day in range(data.setting.days):
        for shift in range(1, data.setting.choices):
            for at in _entries(data, side, employee, day, shift):
                entry = side.entries[at]
                own = brackets[entry.row]
                if abs(own.change) > 1:
                    corrects |= _bisect(side, entry.row, own)
                own.change = 0.0
                workspace.cost[day, shift] += own.step * entry.amount
    return corrects


@helper
def _bisect(side: SideState, row: int, own: Records) -> bool:
    """Geometrically away from the multiplier, as the ends may be a stiff penalty's."""
    sign, scale = 1.0 if own.change > 0 else -1.0, _SHARE_OF_THE_LIGHTEST * side.totals.lightest
    priced = secant(side, row, sign)
    overlooked = secant(side, row, own.change) - priced
    if sign * (overlooked - own.price) <= 1e-9:
        return False
    if own.low == -np.inf:
        own.centre = side.rows[row].multiplier - priced
    if sign > 0:
        own.low, own.high = own.price, min(own.high, overlooked)
    else:
        own.low, own.high = max(own.low, overlooked), own.price
    middle = (math.asinh((own.low - own.centre) / scale) + math.asinh((own.high - own.centre) / scale)) / 2
    own.step = own.centre + scale * math.sinh(middle) - own.price
    own.price += own.step
    return True
