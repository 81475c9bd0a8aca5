"""The layered graph of an employee's lines: the product of their automata, a layer a day.

Every valid line is a path. Where the product is too large, the last automata are left out. Then some paths
break a rule or cost more than they seem, which keeps a shortest path a lower bound.

Most layers repeat from week to week and from person to person, so each is built and stored once.
"""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.heuristics.roster.kernels.data import Automaton
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.roster.arrays import InstanceArrays

ARC = np.dtype([("cost", "f8"), ("head", "i4"), ("group", "i2"), ("weekend", "i2")], align=True)
GRAPH = record(ints="nodes groups", floats="dearest_arc")

_MOST_ARCS_A_DAY = 6_000
_MOST_ARCS_IN_ALL = 12_000_000
# A product under general rules is reduced afterwards, so it may at first be this many times too large.
_SLACK_TO_REDUCE = 5
_NO_ARC = -1
_SMALL: np.dtype[Any] = np.dtype(np.int32)


class Graphs(NamedTuple):
    """All distinct graphs. Nodes are numbered day by day, and an arc's head within the next day's."""

    graphs: Records
    group: Ints
    """By graph and shift. Shifts in one group differ only in cost."""
    layer: Ints
    """By graph and day: its first node."""
    offset: Ints
    """By graph and day: from a node's number to its place in `first_arc`."""
    first_arc: Ints
    arcs: Records


@dataclass(frozen=True, eq=False)
class _Layer:
    """By node and group."""

    heads: Ints
    costs: Floats
    weekends: Ints
    arcs: int

    @classmethod
    def of(cls, heads: Ints, costs: Floats, weekends: Ints) -> "_Layer":
        return cls(
            heads.astype(np.int32), costs, weekends.astype(np.int8), int(np.count_nonzero(heads != _NO_ARC))
        )


class _Graph(NamedTuple):
    group: Ints
    layers: list[_Layer]


def build_graphs(
    arrays: InstanceArrays, automata: Sequence[tuple[Automaton, ...]]
) -> tuple[Graphs, list[int]]:
    """Also returns each employee's graph."""
    distinct, products = dict.fromkeys(automata), _Products(arrays)
    fair_share = min(_MOST_ARCS_A_DAY, _MOST_ARCS_IN_ALL // (len(distinct) * arrays.days))
    built: dict[tuple[Automaton, ...], _Graph | None] = {}

    def fitting(own: tuple[Automaton, ...]) -> tuple[Automaton, ...]:
        if own not in built:
            has_room = products.reduces and products.arcs < 2 * _MOST_ARCS_IN_ALL
            built[own] = products.graph(
                own, (_MOST_ARCS_A_DAY if has_room else fair_share) if own else math.inf
            )
        return own if built[own] else fitting(own[:-1])

    kept = {own: fitting(own) for own in distinct}
    graphs = {own: graph for own, graph in built.items() if graph}
    number = {own: index for index, own in enumerate(graphs)}
    return _joined(list(graphs.values())), [number[kept[own]] for own in automata]


class _Products:
    def __init__(self, arrays: InstanceArrays) -> None:
        self._arrays, self.arcs = arrays, 0
        self.reduces = any(each.automata for each in arrays.placements)
        self._forward: dict[Hashable, tuple[_Layer, Ints, bytes]] = {}
        self._backward: dict[Hashable, tuple[_Layer, Ints]] = {}
        self._alike: dict[Hashable, _Layer] = {}

    def graph(self, automata: tuple[Automaton, ...], most_arcs: float) -> _Graph | None:
        arrays = self._arrays
        traits = [np.arange(arrays.choices) > 0, arrays.minutes, *(each.symbol_of_shift for each in automata)]
        _, shifts, group = np.unique(np.column_stack(traits), axis=0, return_index=True, return_inverse=True)
        tables, layers = tuple(id(each.moves) for each in automata), []
        nodes: Ints = np.array([[each.start for each in automata]], dtype=_SMALL)
        spelt = nodes.tobytes()
        by_day = np.array([each.kind_of_day for each in automata]).reshape(-1, arrays.days)
        for kinds in map(tuple, by_day.T.tolist()):
            if (key := (tables, kinds, spelt)) not in self._forward:
                layer, following = _layer(automata, kinds, shifts, nodes)
                self._forward[key] = layer, following, following.tobytes()
                self.arcs += layer.arcs
            layer, nodes, spelt = self._forward[key]
            if layer.arcs > most_arcs * (_SLACK_TO_REDUCE if self.reduces else 1):
                return None
            layers.append(layer)
        layers = self._reduced(layers, len(nodes)) if self.reduces else layers
        return _Graph(group.ravel(), layers) if max(each.arcs for each in layers) <= most_arcs else None

    def _reduced(self, layers: list[_Layer], ends: int) -> list[_Layer]:
        """From the last day back, nodes with the same arcs are merged, and those without any are dropped."""
        numbers: Ints = np.zeros(ends, dtype=_SMALL)
        reduced = []
        for layer in reversed(layers):
            if (key := (layer, numbers.tobytes())) not in self._backward:
                smaller, merged = _merged(layer, numbers)
                content = tuple(each.tobytes() for each in (smaller.heads, smaller.costs, smaller.weekends))
                self._backward[key] = self._alike.setdefault((smaller.heads.shape, content), smaller), merged
            layer, numbers = self._backward[key]
            reduced.append(layer)
        return reduced[::-1]


def _layer(
    automata: tuple[Automaton, ...], kinds: tuple[int, ...], shifts: Ints, nodes: Ints
) -> tuple[_Layer, Ints]:
    """A node is a row of the automata's states. Also returns the next day's nodes."""
    shape, digit = (len(nodes), len(shifts)), 1
    keys, breaches, weekends = np.zeros((3, *shape), dtype=np.int64)
    costs, states = np.zeros(shape), np.zeros((*shape, len(automata)), dtype=np.int32)
    for slot, (automaton, kind) in enumerate(zip(automata, kinds, strict=True)):
        moves = automaton.moves[kind].take(nodes[:, slot], 0).take(automaton.symbol_of_shift[shifts], 1)
        if digit > 2**40:
            keys, digit = np.unique(keys, return_inverse=True)[1].reshape(shape), keys.size
        states[:, :, slot] = moves["after"]
        keys += moves["after"].astype(np.int64) * digit
        breaches += moves["breach"]
        weekends += moves["weekend"]
        costs += moves["cost"]
        digit *= automaton.moves.shape[1]
    valid, heads = breaches == 0, np.full(shape, _NO_ARC)
    _, examples, heads[valid] = np.unique(keys[valid], return_index=True, return_inverse=True)
    return _Layer.of(heads, costs, weekends), states[valid][examples]


def _merged(layer: _Layer, numbers: Ints) -> tuple[_Layer, Ints]:
    """`numbers` are the next day's nodes' new ones. Also returns those of this day's."""
    heads = np.append(numbers, _NO_ARC)[layer.heads]
    has_arc = heads != _NO_ARC
    rows = np.hstack([heads, layer.costs * has_arc, layer.weekends * has_arc])
    as_bytes = rows.view(f"V{rows.shape[1] * rows.itemsize}").ravel()
    alive, merged = np.flatnonzero(has_arc.any(axis=1)), np.full(len(heads), _NO_ARC, dtype=_SMALL)
    _, examples, merged[alive] = np.unique(as_bytes[alive], return_index=True, return_inverse=True)
    kept = alive[examples] if len(alive) else np.arange(min(1, len(heads)))  # a graph has a first node
    return _Layer.of(heads[kept], (layer.costs * has_arc)[kept], (layer.weekends * has_arc)[kept]), merged


def _joined(built: list[_Graph]) -> Graphs:
    distinct = list(dict.fromkeys(layer for graph in built for layer in graph.layers))
    arcs = list(map(_arcs_of, distinct))
    places = dict(
        zip(distinct, np.cumsum([0, *(len(each.heads) for each in distinct)]).tolist(), strict=False)
    )
    dearest = {layer: own["cost"].max(initial=0) for layer, own in zip(distinct, arcs, strict=True)}
    graphs, layers, offsets = np.zeros(len(built), GRAPH), [], []
    for index, graph in enumerate(built):
        ends = 1 + int(graph.layers[-1].heads.max(initial=0))
        layer = np.cumsum([0, *(len(each.heads) for each in graph.layers), ends])
        graphs[index] = max(map(dearest.__getitem__, graph.layers)), layer[-1], graph.group.max() + 1
        layers.append(layer)
        offsets.append([places[each] for each in graph.layers] - layer[:-2])
    first_arc = np.cumsum(np.concatenate([[0], *((each.heads != _NO_ARC).sum(axis=1) for each in distinct)]))
    all_arcs = np.concatenate([each.view("V16") for each in arcs]).view(ARC)
    groups = np.array([graph.group for graph in built])
    return Graphs(graphs, groups, np.array(layers), np.array(offsets), first_arc, all_arcs)


def _arcs_of(layer: _Layer) -> Records:
    valid, arcs = layer.heads != _NO_ARC, np.zeros(layer.arcs, ARC)
    arcs["head"], arcs["group"] = layer.heads[valid], np.nonzero(valid)[1]
    arcs["cost"], arcs["weekend"] = layer.costs[valid], layer.weekends[valid]
    return arcs
