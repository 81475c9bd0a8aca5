"""The compact model of a whole fleet: a block for each vehicle type, and a binary to decline each tie.

Where the vehicles are alike and nothing is optional, the one block is the model itself.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from shiftroute.models.darp.compact import add_routes, routes_in, waiting_terms
from shiftroute.models.darp.compact_parts import Arcs
from shiftroute.models.job import Formulation
from shiftroute.models.linear import Term, add_rows, linear
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.darp.arrays import SLACK, InstanceArrays, Route
from shiftroute.problems.darp.diagnosis import obstacles


class TypeBlock(NamedTuple):
    """It has only the requests that its type might serve, numbered afresh."""

    kind: int
    block: Any
    arrays: InstanceArrays
    nodes: list[int]
    """For each of its own nodes, that of the instance."""
    arcs: Arcs


class CompactModel:
    def __init__(self, arrays: InstanceArrays, allowed: Flags) -> None:
        self.model, self._arrays = pyo.ConcreteModel(name="darp"), arrays
        if arrays.is_uniform:
            arcs = add_routes(self.model, arrays, allowed, optional=False)
            self.blocks = [TypeBlock(0, self.model, arrays, list(range(arrays.nodes)), arcs)]
        else:
            self.blocks = list(self._add_blocks(allowed))
            self._add_served()
        self._add_objective()

    def start_from(self, routes: Mapping[Route, int]) -> None:
        """Sets the arcs and the declines. A solver completes the rest."""
        for each in self.blocks:
            paths = ([each.nodes[-2], *r, each.nodes[-1]] for r, k in routes.items() if k == each.kind)
            used = {pair for path in paths for pair in pairwise(path)}
            for (tail, head), variable in each.block.arc.items():
                variable.value = int((each.nodes[tail], each.nodes[head]) in used)
        served = {node for route in routes for node in route}
        for group in self._arrays.tied:
            self.model.declined[group[0]].value = int(group[0] not in served)

    def routes(self) -> dict[Route, int]:
        """Of the solution that the model holds, each with its vehicle type."""
        return {
            tuple(each.nodes[node] for node in route): each.kind
            for each in self.blocks
            for route in routes_in(each.arcs)
        }

    def time_variables(self, routes: dict[Route, int]) -> Iterator[tuple[int, Any]]:
        """For each stop of these routes: the variable of its time, if its type's block has one."""
        kind_at = {node: kind for route, kind in routes.items() for node in route}
        for each in self.blocks:
            for own, node in enumerate(each.nodes[:-2]):
                if kind_at.get(node) == each.kind:
                    yield node, each.block.time[own]

    def times(self, routes: dict[Route, int]) -> Floats:
        """NaN where the model holds none."""
        times = np.zeros(self._arrays.start)
        for node, variable in self.time_variables(routes):
            times[node] = np.nan if variable.value is None else variable.value
        return times

    def _add_blocks(self, allowed: Flags) -> Iterator[TypeBlock]:
        self.model.vehicle_type = pyo.Block(range(len(self._arrays.types)))
        for kind, block in self.model.vehicle_type.items():
            own = self._arrays.of_type(kind)
            is_open = (own.earliest <= own.latest + SLACK)[: own.start].reshape(2, -1).all(axis=0)
            if len(possible := np.setdiff1d(np.flatnonzero(is_open), list(obstacles(own))).astype(np.int64)):
                part, nodes = own.part(possible), self._arrays.nodes_of(possible, [kind])
                arcs = add_routes(block, part, allowed[np.ix_(nodes, nodes)], optional=True)
                yield TypeBlock(kind, block, part, nodes.tolist(), arcs)

    def _add_served(self) -> None:
        model, arrays = self.model, self._arrays
        model.declined = pyo.Var([group[0] for group in arrays.tied], within=pyo.Binary)
        model.zero = pyo.Var(bounds=(0, 0))
        terms: list[list[Term]] = [
            [(1, model.declined[first] if optional else model.zero)]
            for first, optional in zip(arrays.tie.tolist(), arrays.optional, strict=True)
        ]
        for each in self.blocks:
            for request, variable in each.block.serves.items():
                terms[each.nodes[request]].append((1, variable))
        add_rows(model, "served", (linear(own) == 1 for own in terms))

    def _add_objective(self) -> None:
        arrays, terms, constant = self._arrays, list[Term](), 0.0
        for each in self.blocks:
            tails, heads = np.array(list(each.block.arc), dtype=np.int64).reshape(-1, 2).T
            terms += zip(each.arrays.cost(tails, heads).tolist(), each.block.arc.values(), strict=True)
            waiting, offset = waiting_terms(each.block, each.arrays)
            terms, constant = terms + waiting, constant + offset
        terms += [
            (float(arrays.penalty[group].sum()), self.model.declined[group[0]]) for group in arrays.tied
        ]
        self.model.cost = pyo.Objective(expr=linear(terms or [(1, self.model.zero)]) + constant)


def formulate(arrays: InstanceArrays, allowed: Flags, start: Mapping[Route, int]) -> Formulation[list[Route]]:
    compact = CompactModel(arrays, allowed)
    if start:
        compact.start_from(start)
    return Formulation(compact.model, lambda: list(compact.routes()))
