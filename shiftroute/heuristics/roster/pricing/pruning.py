"""Reduced-cost elimination of arcs, before the search with minutes and weekends.

With those two relaxed, a backward pass bounds every path's completion. An arc is skipped if no path through
it can beat a line at hand. Each employee's two multipliers take a Polyak step after each search.
"""

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.kernels.tallies import soft_cost
from shiftroute.heuristics.roster.pricing.paths import arcs_from, shortest_path
from shiftroute.problems.roster.roster import Grid

_STEP, _NOISE = 0.4, 1e-9


@routine
def prepare_pruning(
    data: ProblemData, graphs: Graphs, workspace: Workspace, employee: int, guide: Grid, counts: int
) -> float:
    """Sets the cutoff. Returns the cost of the relaxed path, left in `workspace.line`, or infinity."""
    own, prices, days = data.employees[employee], workspace.pruning[employee], data.setting.days
    for day in range(days):
        for group in range(graphs.graphs[own.graph].groups):
            workspace.priced[day, group] = (
                workspace.group_cost[day, group] + prices.level * workspace.level[group]
            )
    relaxed = shortest_path(graphs, workspace, own.graph, workspace.priced, prices.weekend)
    last, limits, setting = workspace.ranges[days], data.limits[employee], data.setting
    of_levels, level = _cheapest_total(
        limits[setting.minutes_tally], own.unit, last.low, last.high, prices.level
    )
    of_weekends, weekends = _cheapest_total(
        limits[setting.weekends_tally], 1, last.weekends, last.weekends + counts - 1, prices.weekend
    )
    cost, own_level, own_weekends = np.inf, level, weekends
    if relaxed < np.inf:
        cost, own_level, own_weekends = _follow(data, graphs, workspace, employee, workspace.line, counts)
    prices.level_slope, prices.weekend_slope = own_level - level, own_weekends - weekends
    prices.bound = relaxed + of_levels + of_weekends
    upper = min(cost, _follow(data, graphs, workspace, employee, guide, counts)[0])
    prices.cutoff = (
        upper - of_levels - of_weekends + _NOISE * (1 + abs(upper) + abs(of_levels) + abs(of_weekends))
    )
    return cost


@helper
def _cheapest_total(limit: Records, unit: int, low: int, high: int, price: float) -> tuple[float, int]:
    least, best = np.inf, low
    for total in range(low, high + 1):
        cost = soft_cost(limit, total * unit) * (unit > 0) - price * total
        if cost < least:
            least, best = cost, total
    return least, best


@routine
def _follow(
    data: ProblemData, graphs: Graphs, workspace: Workspace, employee: int, line: Grid, counts: int
) -> tuple[float, int, int]:
    """A line's cost, level and weekends. The cost is infinite if it is no path, or misses the limits."""
    own, cost, level, weekends, node = data.employees[employee], 0.0, 0, 0, 0
    for day in range(data.setting.days):
        group, head = graphs.group[own.graph, line[day]], -1
        for index in arcs_from(graphs, own.graph, day, node):
            arc = graphs.arcs[index]
            if arc.group == group:
                cost, weekends, head = cost + arc.cost, weekends + arc.weekend, int(arc.head)
        if head < 0:
            return np.inf, level, weekends
        cost, level = cost + workspace.group_cost[day, group], level + workspace.level[group]
        node = graphs.layer[own.graph, day + 1] + head
    last, limits = workspace.ranges[data.setting.days], data.limits[employee]
    if not (last.low <= level <= last.high and last.weekends <= weekends < last.weekends + counts):
        return np.inf, level, weekends
    cost += soft_cost(limits[data.setting.minutes_tally], level * own.unit) * (own.unit > 0)
    return cost + soft_cost(limits[data.setting.weekends_tally], weekends), level, weekends


@helper
def move_multipliers(prices: Records, optimum: float) -> None:
    squares = prices.level_slope**2 + prices.weekend_slope**2
    if squares and prices.bound < optimum < np.inf:
        step = _STEP * (optimum - prices.bound) / squares
        prices.level += step * prices.level_slope
        prices.weekend += step * prices.weekend_slope
