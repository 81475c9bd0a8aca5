"""The minutes and weekends that a path may have used by each day.

Counting both exactly takes too long on a long horizon. So a search may keep within a corridor: some number
of shifts, and of weekends, to either side of a line that it already has.
"""

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.data import NO_CAP, Desk, Ward
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.problems.roster.roster import Grid
from shiftroute.problems.schema.dates import SATURDAY

# A reach that no line can leave.
UNLIMITED = 10_000


@helper
def _level(ward: Ward, employee: int, shift: int) -> int:
    unit = ward.employees[employee].unit
    return (2 * ward.minutes[shift] + unit) // (2 * unit) if unit else 0


@routine
def limit_minutes(ward: Ward, graphs: Graphs, desk: Desk, employee: int, line: Grid, reach: int) -> bool:
    """Sets each day's lowest and highest level. False if some day has none."""
    own, days, ranges = ward.employees[employee], ward.setting.days, desk.ranges
    for shift, group in enumerate(graphs.group[own.graph]):
        desk.level[group] = _level(ward, employee, shift)
    longest, open_days = _reachable_levels(desk, graphs.graphs[own.graph].groups)
    least, most, total = _final_levels(ward, employee, line)
    # A line that is outside its limits is no guide, so the corridor then follows an even pace.
    is_guide, pace = least <= total <= most, min((least + most) / 2, least + longest) / max(1, open_days)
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
        so_far += _level(ward, employee, line[day]) if day < days else 0
    return True


@helper
def _most_workdays(own: Records, days: int) -> int:
    return days // own.run_cycle * own.longest_run + min(days % own.run_cycle, own.longest_run)


@helper
def _reachable_levels(desk: Desk, groups: int) -> tuple[int, int]:
    """Sums each day's shortest and longest choice. Returns the longest of all, and the days open to work."""
    longest, open_days = 0, 0
    desk.ranges[0].low, desk.ranges[0].high = 0, 0
    for day in range(len(desk.line)):
        low, high = NO_CAP, 0
        for group in range(groups):
            if desk.group_cost[day, group] < np.inf:
                low, high = min(low, desk.level[group]), max(high, desk.level[group])
        desk.ranges[day + 1].low = desk.ranges[day].low + min(low, high)
        desk.ranges[day + 1].high = desk.ranges[day].high + high
        longest, open_days = max(longest, high), open_days + (high > 0)
    return longest, open_days


@helper
def _final_levels(ward: Ward, employee: int, line: Grid) -> tuple[int, int, int]:
    """The least and most in all, and the line's. Rounded levels allow for the line's own error."""
    unit, limit = ward.employees[employee].unit, ward.limits[employee, ward.setting.minutes_tally]
    if unit == 0:
        return 0, 0, 0
    minutes, levels = 0, 0
    for shift in line:
        minutes, levels = minutes + ward.minutes[shift], levels + _level(ward, employee, shift)
    return levels - (minutes - limit.least) // unit, levels + (limit.most - minutes) // unit, levels


@routine
def limit_weekends(ward: Ward, desk: Desk, employee: int, line: Grid, reach: int) -> int:
    """Sets each day's fewest weekends, and returns how many counts from there a path may have.

    An empty line is no guide, so the corridor then spends the allowance evenly, on weekends that are open.
    """
    most, days = ward.limits[employee, ward.setting.weekends_tally].most, ward.setting.days
    width = 1 if most == NO_CAP else min(most + 1, 2 * reach + 1)
    worked, shifts = 0, 0
    for shift in line:
        shifts += shift > 0
    desk.ranges[0].weekends = 0
    for day in range(days):
        if most != NO_CAP and ward.weekday[day] >= SATURDAY:
            if shifts:
                worked += line[day] > 0 and not (
                    ward.weekday[day] > SATURDAY and day > 0 and line[day - 1] > 0
                )
            elif ward.weekday[day] == SATURDAY and _is_open(desk, day):
                worked += worked * days < most * day
        desk.ranges[day + 1].weekends = max(0, min(worked - reach, most + 1 - width))
    return width


@helper
def _is_open(desk: Desk, day: int) -> bool:
    open_shifts = 0
    for cost in desk.cost[day, 1:]:
        open_shifts += cost < np.inf
    return open_shifts > 0
