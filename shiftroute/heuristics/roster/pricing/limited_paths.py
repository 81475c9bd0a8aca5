"""The shortest path that also keeps to the limits on minutes and weekends.

Each node that is reached holds a row of the table: the least cost for every level of minutes and count of
weekends in the day's corridor. An arc shifts a whole row, which the processor does many values at a time.
Costs are rounded down to whole numbers, which halves the table and keeps the result a lower bound.
"""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.roster.kernels.data import ProblemData, SmallInts, Workspace
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.kernels.tallies import soft_cost
from shiftroute.heuristics.roster.pricing.paths import arcs_from

_UNREACHED = 2**30
TOO_LARGE = -np.inf


class _Grid(NamedTuple):
    stride: int
    """Values for each level: the counts of weekends, then a spare one that catches those out of range."""
    counts: int
    scale: float


@routine
def limited_path(
    data: ProblemData, graphs: Graphs, workspace: Workspace, employee: int, counts: int, has_weekends: bool
) -> float:
    """Its cost: infinite if there is none, and TOO_LARGE if the table cannot hold the search."""
    days, ranges, graph = len(workspace.line), workspace.ranges, data.employees[employee].graph
    base, spread = _cost_range(graphs, workspace, graph)
    grid = _Grid(counts + has_weekends, counts, (_UNREACHED // 2) / max(spread, 1e-9))
    cost, used, live = np.inf, _row_length(workspace, grid, 0), 1
    workspace.slot[0], workspace.live[0], ranges[0].first_live = 0, 0, 0
    _fill(workspace.table[:used], 0, 1)
    workspace.table[0], workspace.so_far[0] = 0, 0.0
    for day in range(days):
        ranges[day + 1].first_live = live
        nodes = graphs.layer[graph, day + 2] - graphs.layer[graph, day + 1]
        if used + nodes * _row_length(workspace, grid, day + 1) > len(workspace.table):
            cost = TOO_LARGE
            break
        used, live = _advance(graphs, workspace, graph, grid, workspace.pruning[employee], day, used, live)
    else:
        node, place, least = _best_end(data, workspace, employee, grid, live)
        if least < np.inf:
            cost = base + least / grid.scale
            for day in range(days - 1, -1, -1):
                node, place = _step_back(graphs, workspace, graph, grid, day, node, place)
    for node in workspace.live[:live]:
        workspace.slot[node] = -1
    return cost


@helper
def _cost_range(graphs: Graphs, workspace: Workspace, graph: int) -> tuple[float, float]:
    """The sum of each day's cheapest choice, and the most that a path can cost above it."""
    base, spread = 0.0, 0.0
    for day in range(len(workspace.line)):
        cheapest, dearest = np.inf, -np.inf
        for cost in workspace.group_cost[day, : graphs.graphs[graph].groups]:
            if cost < np.inf:
                cheapest, dearest = min(cheapest, cost), max(dearest, cost)
        workspace.ranges[day].cheapest = cheapest
        base, spread = base + cheapest, spread + dearest - cheapest + graphs.graphs[graph].dearest_arc
    return base, spread


@helper
def _row_length(workspace: Workspace, grid: _Grid, day: int) -> int:
    return (workspace.ranges[day].high - workspace.ranges[day].low + 1) * grid.stride


@helper
def _arc_cost(workspace: Workspace, grid: _Grid, day: int, arc: Records) -> int:
    return int(
        (arc.cost + (workspace.group_cost[day, arc.group] - workspace.ranges[day].cheapest)) * grid.scale
    )


@helper
def _arc_shift(workspace: Workspace, grid: _Grid, day: int, arc: Records) -> int:
    today, tomorrow = workspace.ranges[day], workspace.ranges[day + 1]
    levels = workspace.level[arc.group] + today.low - tomorrow.low
    return levels * grid.stride + arc.weekend + today.weekends - tomorrow.weekends


@helper
def _advance(
    graphs: Graphs,
    workspace: Workspace,
    graph: int,
    grid: _Grid,
    pruning: Records,
    day: int,
    used: int,
    live: int,
) -> tuple[int, int]:
    length, next_length = _row_length(workspace, grid, day), _row_length(workspace, grid, day + 1)
    first_used, spilt = used, workspace.ranges[day].weekends != workspace.ranges[day + 1].weekends
    for node in workspace.live[workspace.ranges[day].first_live : live]:
        for index in arcs_from(graphs, graph, day, node):
            arc = graphs.arcs[index]
            if workspace.group_cost[day, arc.group] == np.inf:
                continue
            head, so_far = graphs.layer[graph, day + 1] + arc.head, 0.0
            if pruning.cutoff < np.inf:
                so_far = workspace.so_far[node] + arc.cost + workspace.priced[day, arc.group]
                so_far += pruning.weekend * arc.weekend
                if so_far + workspace.to_go[head] > pruning.cutoff:
                    continue
            shift = _arc_shift(workspace, grid, day, arc)
            first, end = max(0, -shift), min(length, next_length - shift)
            if first < end:
                if workspace.slot[head] < 0:
                    workspace.slot[head], workspace.live[live] = used, head
                    _fill(workspace.table[used : used + next_length], 0, 1)
                    used, live, workspace.so_far[head] = used + next_length, live + 1, so_far
                workspace.so_far[head] = min(workspace.so_far[head], so_far)
                source, target = workspace.slot[node] + first, workspace.slot[head] + first + shift
                _relax(workspace.table, source, target, end - first, _arc_cost(workspace, grid, day, arc))
                spilt |= arc.weekend > 0
    if spilt:
        _fill(workspace.table[first_used:used], grid.counts, grid.stride)
    return used, live


@helper
def _fill(values: SmallInts, first: int, step: int) -> None:
    for index in range(np.uint64(first), np.uint64(len(values)), np.uint64(step)):
        values[index] = _UNREACHED


@helper
def _relax(table: SmallInts, source: int, target: int, length: int, cost: int) -> None:
    # Unsigned indices spare Numba a check for negative ones, which would prevent vectorising.
    for step in range(np.uint64(length)):
        offer = np.int32(table[np.uint64(source) + step] + np.int32(cost))
        table[np.uint64(target) + step] = min(table[np.uint64(target) + step], offer)


@helper
def _best_end(
    data: ProblemData, workspace: Workspace, employee: int, grid: _Grid, live: int
) -> tuple[int, int, float]:
    """With the cost of missing the soft limits on minutes and weekends."""
    best_node, best_place, least, last = 0, 0, np.inf, workspace.ranges[len(workspace.line)]
    own, limits, setting = data.employees[employee], data.limits[employee], data.setting
    for node in workspace.live[last.first_live : live]:
        for place in range(_row_length(workspace, grid, len(workspace.line))):
            cost = float(workspace.table[workspace.slot[node] + place])
            if cost >= min(least, _UNREACHED):
                continue
            if own.has_soft_totals:
                level, weekends = last.low + place // grid.stride, last.weekends + place % grid.stride
                cost += grid.scale * soft_cost(limits[setting.weekends_tally], weekends)
                cost += (
                    grid.scale * soft_cost(limits[setting.minutes_tally], level * own.unit) * (own.unit > 0)
                )
            if cost < least:
                best_node, best_place, least = node, place, cost
    return best_node, best_place, least


@helper
def _step_back(
    graphs: Graphs, workspace: Workspace, graph: int, grid: _Grid, day: int, head: int, place: int
) -> tuple[int, int]:
    reached = workspace.table[workspace.slot[head] + place]
    for node in workspace.live[workspace.ranges[day].first_live : workspace.ranges[day + 1].first_live]:
        for index in arcs_from(graphs, graph, day, node):
            arc = graphs.arcs[index]
            if (
                graphs.layer[graph, day + 1] + arc.head == head
                and workspace.group_cost[day, arc.group] < np.inf
            ):
                before = place - _arc_shift(workspace, grid, day, arc)
                if (
                    0 <= before < _row_length(workspace, grid, day)
                    and workspace.table[workspace.slot[node] + before] + _arc_cost(workspace, grid, day, arc)
                    == reached
                ):
                    workspace.line[day] = workspace.group_shift[day, arc.group]
                    return node, before
    raise AssertionError("every value in the table came along some arc")
