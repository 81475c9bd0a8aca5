"""Finds whole lines: for the search, which needs valid ones, and for column generation."""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.roster.kernels.data import NO_CAP, ProblemData, SmallInts, Workspace
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.kernels.tallies import survey
from shiftroute.heuristics.roster.pricing.corridor import limit_minutes, limit_weekends
from shiftroute.heuristics.roster.pricing.limited_paths import TOO_LARGE, limited_path
from shiftroute.heuristics.roster.pricing.paths import fill_costs, fill_groups, shortest_path
from shiftroute.heuristics.roster.pricing.pruning import move_multipliers, prepare_pruning
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.roster.roster import Grid


class Scope(NamedTuple):
    """The days that may change, and the corridor's reach in shifts and weekends. Without one, 0."""

    first: int
    end: int
    reach: int
    weekend_reach: int


class PricingRequest(NamedTuple):
    """The lines to find, one in each row."""

    employees: Ints
    guides: Grid
    """Their present lines, which hold outside the scope and centre the corridor."""
    closed: Flags
    """By day of the scope and shift."""
    multipliers: Floats


class Found(NamedTuple):
    """A line for each employee who was priced."""

    shifts: Grid
    skills: Grid
    lower_bound: Floats
    """The shortest path's cost; infinite if there is no line."""
    cost: Floats
    """The line's own, with its skills, and without its soft totals."""
    tallies: SmallInts


@routine
def cheapest_line(
    data: ProblemData,
    graphs: Graphs,
    workspace: Workspace,
    employee: int,
    guide: Grid,
    scope: Scope,
    weekend_multiplier: float,
) -> float:
    """Keeps to minutes and weekends if the scope has a reach, and the table has room."""
    own = data.employees[employee]
    has_weekends = data.limits[employee, data.setting.weekends_tally].most < NO_CAP
    fill_groups(graphs, workspace, own.graph)
    if scope.reach and (own.unit or has_weekends or 3 * (scope.end - scope.first) < data.setting.days):
        if not limit_minutes(data, graphs, workspace, employee, guide, scope.reach):
            return np.inf
        counts = limit_weekends(data, workspace, employee, guide, scope.weekend_reach)
        at_hand, workspace.pruning[employee].cutoff = np.inf, np.inf
        if data.setting.prunes:
            at_hand = prepare_pruning(data, graphs, workspace, employee, guide, counts)
        cost = limited_path(data, graphs, workspace, employee, counts, has_weekends)
        if cost == np.inf:  # the relaxation's path is better than any in the corridor
            return at_hand
        if cost != TOO_LARGE:
            move_multipliers(workspace.pruning[employee], cost)
            return cost
    return shortest_path(graphs, workspace, own.graph, workspace.group_cost, weekend_multiplier)


@entry
def price_lines(
    data: ProblemData,
    graphs: Graphs,
    workspace: Workspace,
    wanted: PricingRequest,
    value: Floats,
    scope: Scope,
    found: Found,
) -> None:
    """Each employee's cheapest line."""
    employees, guides, closed, multipliers = wanted
    for index, employee in enumerate(employees):
        fill_costs(
            data, workspace, employee, value, multipliers[index], guides[index], scope.first, scope.end
        )
        for day in range(scope.first, scope.end):
            for shift in range(data.setting.choices):
                if closed[index, day - scope.first, shift]:
                    workspace.cost[day, shift] = np.inf
        multiplier = multipliers[index, data.setting.weekends_tally]
        found.lower_bound[index] = cheapest_line(
            data, graphs, workspace, employee, guides[index], scope, multiplier
        )
        if found.lower_bound[index] < np.inf:
            _report(data, workspace, employee, found, index)


@helper
def _report(data: ProblemData, workspace: Workspace, employee: int, found: Found, index: int) -> None:
    cost, _ = survey(data, employee, workspace.line, workspace.tallies)
    for day, shift in enumerate(workspace.line):
        skill = data.skills[employee, workspace.skill[day, shift]]
        found.shifts[index, day], found.skills[index, day] = shift, skill.number if shift else 0
        cost += skill.cost if shift else 0.0
    for tally, total in enumerate(workspace.tallies):
        found.tallies[index, tally] = total
    found.cost[index] = cost
