"""The minutes and weekends that a path may have used by each day.

Counting both exactly takes too long on a long horizon. So a search may keep within a corridor: some number
of shifts, and of weekends, to either side of a line that it already has.
"""

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.data import NO_CAP, ProblemData, Workspace
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.problems.roster.roster import Grid
from shiftroute.problems.schema.dates import SATURDAY

# A reach that no line can leave.
UNLIMITED = 10_000


@helper
def _level(data: ProblemData, employee: int, shift: int) -> int:
    unit = data.employees[employee].unit
    return (2 * data.minutes[employee, shift] + unit) // (2 * unit) if unit else 0


@routine
def limit_minutes(
    data: ProblemData, graphs: Graphs, workspace: Workspace, employee: int, line: Grid, reach: int
) -> bool:
    """Sets each day's lowest and highest level. False if some day has none."""
    own, days, ranges = data.employees[employee], data.setting.days, workspace.ranges
    for shift, group in enumerate(graphs.group[own.graph]):
        workspace.level[group] = _level(data, employee, shift)
    longest, open_days = _reachable_levels(workspace, graphs.graphs[own.graph].groups)
    least, most, total = _final_levels(data, employee, line)
    # A line that is outside its limits is no guide, so the corridor then follows an even pace.
    aim = max(least, min(most, data.limits[employee, data.setting.minutes_tally].low // max(1, own.unit)))
    is_guide = least <= total <= most and (total > 0 or aim == 0 or own.unit == 0)
    pace = min((aim + most) / 2, aim + longest) / max(1, open_days)
    lowest, highest, so_far, opened, previous_high = ranges[days].low, ranges[days].high, 0, 0, 0
    for day in range(days + 1):
        here = ranges[day]
        opened, previous_high = opened + (here.high > previous_high), here.high
        middle = so_far if is_guide else int(pace * opened)
        can_add = min(highest - here.high, longest * _most_workdays(own, days - day))
        high = min(here.high, longest * _most_workdays(own, day), most - (lowest - here.low))
        here.low = max(here.low, least - can_add, middle - reach * longest)
        here.high = min(high, middle + reach * longest)
        if here.low > here.high:
            return False
        so_far += _level(data, employee, line[day]) if day < days else 0
    return True


@helper
def _most_workdays(own: Records, days: int) -> int:
    return days // own.run_cycle * own.longest_run + min(days % own.run_cycle, own.longest_run)


@helper
def _reachable_levels(workspace: Workspace, groups: int) -> tuple[int, int]:
    """Sums each day's shortest and longest choice. Returns the longest of all, and the days open to work."""
    longest, open_days = 0, 0
    workspace.ranges[0].low, workspace.ranges[0].high = 0, 0
    for day in range(len(workspace.line)):
        low, high = NO_CAP, 0
        for group in range(groups):
            if workspace.group_cost[day, group] < np.inf:
                low, high = min(low, workspace.level[group]), max(high, workspace.level[group])
        workspace.ranges[day + 1].low = workspace.ranges[day].low + min(low, high)
        workspace.ranges[day + 1].high = workspace.ranges[day].high + high
        longest, open_days = max(longest, high), open_days + (high > 0)
    return longest, open_days


@helper
def _final_levels(data: ProblemData, employee: int, line: Grid) -> tuple[int, int, int]:
    """The least and most in all, and the line's. Rounded levels allow for the line's own error."""
    unit, limit = data.employees[employee].unit, data.limits[employee, data.setting.minutes_tally]
    if unit == 0:
        return 0, 0, 0
    minutes, levels = 0, 0
    for shift in line:
        minutes, levels = minutes + data.minutes[employee, shift], levels + _level(data, employee, shift)
    return levels - (minutes - limit.least) // unit, levels + (limit.most - minutes) // unit, levels


@routine
def limit_weekends(data: ProblemData, workspace: Workspace, employee: int, line: Grid, reach: int) -> int:
    """Sets each day's fewest weekends, and returns how many counts from there a path may have.

    An empty line is no guide, so the corridor then spends the allowance evenly, on weekends that are open.
    """
    limit, days = data.limits[employee, data.setting.weekends_tally], data.setting.days
    most = limit.most
    width = 1 if most == NO_CAP else min(most + 1, 2 * reach + 1)
    worked, shifts = 0, 0
    for shift in line:
        shifts += shift > 0
    workspace.ranges[0].weekends = 0
    for day in range(days):
        if most != NO_CAP and data.weekday[day] >= SATURDAY:
            if shifts:
                worked += line[day] > 0 and not (
                    data.weekday[day] > SATURDAY and day > 0 and line[day - 1] > 0
                )
            elif data.weekday[day] == SATURDAY and _is_open(workspace, day):
                worked += worked * days < min(most, limit.high) * day
        workspace.ranges[day + 1].weekends = max(0, min(worked - reach, most + 1 - width))
    return width


@helper
def _is_open(workspace: Workspace, day: int) -> bool:
    open_shifts = 0
    for cost in workspace.cost[day, 1:]:
        open_shifts += cost < np.inf
    return open_shifts > 0
