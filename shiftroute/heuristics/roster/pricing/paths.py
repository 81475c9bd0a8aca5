"""The cheapest line of one employee, as a shortest path through their graph.

`desk.cost` gives each day's choices, and is infinite for those ruled out. The line is left in `desk.line`.
"""

import numpy as np

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.roster.kernels.data import Desk, Ward
from shiftroute.heuristics.roster.kernels.graphs import Graphs
from shiftroute.heuristics.roster.kernels.tallies import tallies_of_shift
from shiftroute.problems.arrays import Floats
from shiftroute.problems.roster.roster import Grid


@routine
def fill_costs(
    ward: Ward, desk: Desk, employee: int, value: Floats, tolls: Floats, line: Grid, first: int, end: int
) -> None:
    """Each choice's own cost and tolls, less its value. Outside the days given, only the line's is open."""
    skills = ward.skills[employee, : ward.employees[employee].skills]
    for day in range(ward.setting.days):
        held = ward.held_rank[employee, day]
        for shift in range(ward.setting.choices):
            cost = ward.price[employee, day, shift] if first <= day < end or shift == line[day] else np.inf
            if shift and cost < np.inf:
                best, least = 0, np.inf
                for rank, skill in enumerate(skills):
                    if skill.cost - value[day, shift, skill.number] < least and (held < 0 or held == rank):
                        best, least = rank, skill.cost - value[day, shift, skill.number]
                desk.skill[day, shift] = best
                cost += least + tolls[ward.setting.minutes_tally] * ward.minutes[shift]
                for tally in tallies_of_shift(ward, day, shift):
                    cost += tolls[tally]
            desk.cost[day, shift] = cost


@routine
def fill_groups(graphs: Graphs, desk: Desk, graph: int) -> None:
    """Of the shifts in a group, only the day's cheapest can be on a shortest path."""
    for day in range(len(desk.line)):
        for group in range(graphs.graphs[graph].groups):
            desk.group_cost[day, group] = np.inf
        for shift, group in enumerate(graphs.group[graph]):
            if desk.cost[day, shift] < desk.group_cost[day, group]:
                desk.group_cost[day, group], desk.group_shift[day, group] = desk.cost[day, shift], shift


@routine
def shortest_path(graphs: Graphs, desk: Desk, graph: int, weekend_toll: float) -> float:
    """Its cost, which is infinite if there is none. It keeps to no tally's limits."""
    days, layer = len(desk.line), graphs.layer[graph]
    for node in range(layer[days], layer[days + 1]):
        desk.to_go[node] = 0.0
    for day in range(days - 1, -1, -1):
        for node in range(layer[day], layer[day + 1]):
            desk.to_go[node], _ = _best_arc(graphs, desk, graph, day, node, weekend_toll)
    if desk.to_go[0] < np.inf:
        node = 0
        for day in range(days):
            arc = graphs.arcs[_best_arc(graphs, desk, graph, day, node, weekend_toll)[1]]
            desk.line[day], node = desk.group_shift[day, arc.group], arc.head
    return desk.to_go[0]


@helper
def arcs_from(graphs: Graphs, graph: int, node: int) -> range:
    index = graphs.graphs[graph].root + node
    return range(np.uint64(graphs.first_arc[index]), np.uint64(graphs.first_arc[index + 1]))


@helper
def _best_arc(graphs: Graphs, desk: Desk, graph: int, day: int, node: int, toll: float) -> tuple[float, int]:
    least, best = np.inf, 0
    for index in arcs_from(graphs, graph, node):
        arc = graphs.arcs[index]
        cost = arc.cost + toll * arc.weekend + desk.group_cost[day, np.uint16(arc.group)]
        cost += desk.to_go[np.uint32(arc.head)]
        if cost < least:
            least, best = cost, int(np.int64(index))
    return least, best
