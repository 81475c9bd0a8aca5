"""Finds whole lines: for the search, which needs valid ones, and for column generation."""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.roster.kernels.data import NO_CAP, Desk, SmallInts, Ward
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.kernels.tallies import survey
from shiftroute.heuristics.roster.pricing.corridor import limit_minutes, limit_weekends
from shiftroute.heuristics.roster.pricing.limited_paths import TOO_LARGE, limited_path
from shiftroute.heuristics.roster.pricing.paths import fill_costs, fill_groups, shortest_path
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.roster.roster import Grid


class Scope(NamedTuple):
    """The days that may change, and the corridor's reach in shifts and weekends. Without one, 0."""

    first: int
    end: int
    reach: int
    weekend_reach: int


class Wanted(NamedTuple):
    """The lines to find, one in each row."""

    employees: Ints
    guides: Grid
    """Their present lines, which hold outside the scope and centre the corridor."""
    closed: Flags
    """By day of the scope and shift."""
    tolls: Floats


class Found(NamedTuple):
    """A line for each employee who was priced."""

    shifts: Grid
    skills: Grid
    floor: Floats
    """The shortest path's cost; infinite if there is no line."""
    cost: Floats
    """The line's own, with its skills."""
    tallies: SmallInts


@routine
def cheapest_line(
    ward: Ward, graphs: Graphs, desk: Desk, employee: int, guide: Grid, scope: Scope, weekend_toll: float
) -> float:
    """Keeps to minutes and weekends if the scope has a reach, and the table has room."""
    own, has_weekends = (
        ward.employees[employee],
        ward.limits[employee, ward.setting.weekends_tally].most < NO_CAP,
    )
    fill_groups(graphs, desk, own.graph)
    if scope.reach and (own.unit or has_weekends or 3 * (scope.end - scope.first) < ward.setting.days):
        if not limit_minutes(ward, graphs, desk, employee, guide, scope.reach):
            return np.inf
        counts = limit_weekends(ward, desk, employee, guide, scope.weekend_reach)
        cost = limited_path(graphs, desk, own.graph, counts, has_weekends)
        if cost != TOO_LARGE:
            return cost
    return shortest_path(graphs, desk, own.graph, weekend_toll)


@entry
def price_lines(
    ward: Ward, graphs: Graphs, desk: Desk, wanted: Wanted, value: Floats, scope: Scope, found: Found
) -> None:
    """Each employee's cheapest line."""
    employees, guides, closed, tolls = wanted
    for index, employee in enumerate(employees):
        fill_costs(ward, desk, employee, value, tolls[index], guides[index], scope.first, scope.end)
        for day in range(scope.first, scope.end):
            for shift in range(ward.setting.choices):
                if closed[index, day - scope.first, shift]:
                    desk.cost[day, shift] = np.inf
        toll = tolls[index, ward.setting.weekends_tally]
        found.floor[index] = cheapest_line(ward, graphs, desk, employee, guides[index], scope, toll)
        if found.floor[index] < np.inf:
            _report(ward, desk, employee, found, index)


@helper
def _report(ward: Ward, desk: Desk, employee: int, found: Found, index: int) -> None:
    cost, _ = survey(ward, employee, desk.line, desk.tallies)
    for day, shift in enumerate(desk.line):
        skill = ward.skills[employee, desk.skill[day, shift]]
        found.shifts[index, day], found.skills[index, day] = shift, skill.number if shift else 0
        cost += skill.cost if shift else 0.0
    for tally, total in enumerate(desk.tallies):
        found.tallies[index, tally] = total
    found.cost[index] = cost
