"""The layered graph of an employee's lines: the product of their automata, a layer a day.

Every valid line is a path. Where the product is too large, the last automata are left out. Then some paths
break a rule or cost more than they seem, which keeps a shortest path a lower bound.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.heuristics.roster.kernels.automata import Automaton
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.roster.arrays import InstanceArrays

ARC = np.dtype([("cost", "f8"), ("head", "i4"), ("group", "i2"), ("weekend", "i2")], align=True)
GRAPH = record(ints="root nodes groups", floats="dearest_arc")

_MOST_ARCS_A_DAY = 6_000
_MOST_ARCS_IN_ALL = 12_000_000


class Graphs(NamedTuple):
    """All distinct graphs. Nodes are numbered day by day, from each graph's root."""

    graphs: Records
    group: Ints
    """By graph and shift. Shifts in one group differ only in cost."""
    layer: Ints
    """By graph and day: its first node."""
    first_arc: Ints
    arcs: Records


class _Graph(NamedTuple):
    group: Ints
    arcs_out: list[Ints]
    """For each day and each of its nodes, how many."""
    arcs: list[Records]


def build_graphs(
    arrays: InstanceArrays, automata: Sequence[tuple[Automaton, ...]]
) -> tuple[Graphs, list[int]]:
    """Also returns each employee's graph."""
    distinct = dict.fromkeys(automata)
    most_arcs = min(_MOST_ARCS_A_DAY, _MOST_ARCS_IN_ALL // (len(distinct) * arrays.days))
    built: dict[tuple[Automaton, ...], _Graph | None] = {}

    def fitting(own: tuple[Automaton, ...]) -> tuple[Automaton, ...]:
        if own not in built:
            built[own] = _product(arrays, own, most_arcs if own else math.inf)
        return own if built[own] else fitting(own[:-1])

    kept = {own: fitting(own) for own in distinct}
    graphs = {own: graph for own, graph in built.items() if graph}
    number = {own: index for index, own in enumerate(graphs)}
    return _joined(list(graphs.values())), [number[kept[own]] for own in automata]


def _product(arrays: InstanceArrays, automata: tuple[Automaton, ...], most_arcs: float) -> _Graph | None:
    if math.prod(each.moves.shape[1] for each in automata) > 2**60:
        return None
    traits = [np.arange(arrays.choices) > 0, arrays.minutes, *(each.symbol_of_shift for each in automata)]
    _, examples, group = np.unique(np.column_stack(traits), axis=0, return_index=True, return_inverse=True)
    graph, nodes = _Graph(group.ravel(), [], []), np.zeros(1, dtype=np.int64)
    seen: dict[object, tuple[Ints, Records, Ints]] = {}  # most layers repeat from week to week
    for day in range(arrays.days):
        kinds = tuple(int(each.kind_of_day[day]) for each in automata)
        if (key := (kinds, nodes.tobytes())) not in seen:
            seen[key] = _layer(automata, kinds, examples, nodes)
        arcs_out, arcs, nodes = seen[key]
        if len(arcs) > most_arcs:
            return None
        graph.arcs_out.append(arcs_out)
        graph.arcs.append(arcs)
    graph.arcs_out.append(np.zeros_like(nodes))
    return graph


def _layer(
    automata: tuple[Automaton, ...], kinds: tuple[int, ...], shifts: Ints, nodes: Ints
) -> tuple[Ints, Records, Ints]:
    """A node is the automata's states, as the digits of one number. Also returns the next day's nodes."""
    shape, digit = (len(nodes), len(shifts)), 1
    heads, breaches, weekends = np.zeros((3, *shape), dtype=np.int64)
    costs: Floats = np.zeros(shape)
    for automaton, kind in zip(automata, kinds, strict=True):
        states = automaton.moves.shape[1]
        moves = (
            automaton.moves[kind].take(automaton.symbol_of_shift[shifts], 1).take(nodes // digit % states, 0)
        )
        heads += moves["after"].astype(np.int64) * digit
        breaches += moves["breach"]
        weekends += moves["weekend"]
        costs += moves["cost"]
        digit *= states
    valid = breaches == 0
    arcs = np.zeros(valid.sum(), ARC)
    following, arcs["head"] = np.unique(heads[valid], return_inverse=True)
    arcs["cost"], arcs["group"], arcs["weekend"] = costs[valid], np.nonzero(valid)[1], weekends[valid]
    return valid.sum(axis=1), arcs, following


def _joined(built: list[_Graph]) -> Graphs:
    graphs, layers, all_arcs, root = np.zeros(len(built), GRAPH), [], [], 0
    for index, graph in enumerate(built):
        layer = np.cumsum([0, *map(len, graph.arcs_out)])
        arcs = np.concatenate([each.view("V16") for each in graph.arcs]).view(ARC)
        arcs["head"] += np.repeat(layer[1:-1], list(map(len, graph.arcs)))
        graphs[index] = arcs["cost"].max(initial=0), root, layer[-1], graph.group.max() + 1
        layers.append(layer)
        all_arcs.append(arcs.view("V16"))
        root += layer[-1]
    first_arc = np.cumsum(np.concatenate([[0], *(counts for graph in built for counts in graph.arcs_out)]))
    groups = np.array([graph.group for graph in built])
    return Graphs(graphs, groups, np.array(layers), first_arc, np.concatenate(all_arcs).view(ARC))
