"""The cheapest line of one employee, as a shortest path through their graph.

`workspace.cost` gives each day's choices, and is infinite for those ruled out. The line is left in
`workspace.line`.
"""

import numpy as np

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.roster.kernels.data import ProblemData, Workspace
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.kernels.tallies import tallies_of_shift
from shiftroute.problems.arrays import Floats
from shiftroute.problems.roster.roster import Grid


@routine
def fill_costs(
    data: ProblemData,
    workspace: Workspace,
    employee: int,
    value: Floats,
    multipliers: Floats,
    line: Grid,
    first: int,
    end: int,
) -> None:
    """Each choice's own cost and multipliers, less its value.

    Outside the days given, only the line's is open.
    """
    skills = data.skills[employee, : data.employees[employee].skills]
    for day in range(data.setting.days):
        held = data.held_rank[employee, day]
        for shift in range(data.setting.choices):
            cost = data.price[employee, day, shift] if first <= day < end or shift == line[day] else np.inf
            if shift and cost < np.inf:
                best, least = 0, np.inf
                for rank, skill in enumerate(skills):
                    if skill.cost - value[day, shift, skill.number] < least and (held < 0 or held == rank):
                        best, least = rank, skill.cost - value[day, shift, skill.number]
                workspace.skill[day, shift] = best
                cost += least + multipliers[data.setting.minutes_tally] * data.minutes[employee, shift]
                for tally in tallies_of_shift(data, day, shift):
                    cost += multipliers[tally]
            workspace.cost[day, shift] = cost


@routine
def fill_groups(graphs: Graphs, workspace: Workspace, graph: int) -> None:
    """Of the shifts in a group, only the day's cheapest can be on a shortest path."""
    for day in range(len(workspace.line)):
        for group in range(graphs.graphs[graph].groups):
            workspace.group_cost[day, group] = np.inf
        for shift, group in enumerate(graphs.group[graph]):
            if workspace.cost[day, shift] < workspace.group_cost[day, group]:
                workspace.group_cost[day, group] = workspace.cost[day, shift]
                workspace.group_shift[day, group] = shift


@routine
def shortest_path(
    graphs: Graphs, workspace: Workspace, graph: int, costs: Floats, weekend_multiplier: float
) -> float:
    """Its cost under `costs`, by day and group, or infinity if there is none. It ignores tallies' limits."""
    days, layer = len(workspace.line), graphs.layer[graph]
    for node in range(layer[days], layer[days + 1]):
        workspace.to_go[node] = 0.0
    for day in range(days - 1, -1, -1):
        for node in range(layer[day], layer[day + 1]):
            workspace.to_go[node], _ = _best_arc(
                graphs, workspace, graph, costs, day, node, weekend_multiplier
            )
    if workspace.to_go[0] < np.inf:
        node = 0
        for day in range(days):
            arc = graphs.arcs[_best_arc(graphs, workspace, graph, costs, day, node, weekend_multiplier)[1]]
            workspace.line[day], node = workspace.group_shift[day, arc.group], layer[day + 1] + arc.head
    return workspace.to_go[0]


@helper
def arcs_from(graphs: Graphs, graph: int, day: int, node: int) -> range:
    index = graphs.offset[graph, day] + node
    return range(np.uint64(graphs.first_arc[index]), np.uint64(graphs.first_arc[index + 1]))


@helper
def _best_arc(
    graphs: Graphs, workspace: Workspace, graph: int, costs: Floats, day: int, node: int, multiplier: float
) -> tuple[float, int]:
    least, best, tomorrow = np.inf, 0, np.uint32(graphs.layer[graph, day + 1])
    for index in arcs_from(graphs, graph, day, node):
        arc = graphs.arcs[index]
        cost = arc.cost + multiplier * arc.weekend + costs[day, np.uint16(arc.group)]
        cost += workspace.to_go[tomorrow + np.uint32(arc.head)]
        if cost < least:
            least, best = cost, int(np.int64(index))
    return least, best
