"""A few of a plan's routes, as a small instance of their own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from shiftroute.heuristics.darp.solution import Solution
from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.arrays import InstanceArrays, Route

_MOST_LEFT_OUT = 5
_MOST_IDLE_VEHICLES = 2


@dataclass(frozen=True)
class Group:
    arrays: InstanceArrays
    routes: list[Route]
    """In the group's own numbers."""
    nodes: Ints
    """For each of the group's nodes, its number in the whole instance."""
    others: list[Route]
    """The plan's other routes."""

    @classmethod
    def of(cls, arrays: InstanceArrays, requests: Ints, vehicles: int, routes: Iterable[Route]) -> Self:
        nodes = arrays.nodes_of(requests)
        own_number = {node: index for index, node in enumerate(nodes.tolist())}
        own_routes = [tuple(own_number[node] for node in route) for route in routes]
        return cls(arrays.part(requests, vehicles), own_routes, nodes, [])

    @classmethod
    def around(cls, solution: Solution, related: Sequence[int], size: int) -> Self:
        """The routes of the first `related` requests, until there are two with `size` requests between them.

        A few of the related requests that are left out come along, and so do a few idle vehicles.
        """
        arrays, count = solution.arrays, solution.arrays.requests
        route_of = {node: route for route in solution.routes for node in route}
        chosen: dict[Route, None] = {}
        for route in filter(None, map(route_of.get, related)):
            if len(chosen) >= 2 and sum(map(len, chosen)) >= 2 * size:
                break
            chosen[route] = None
        left_out = [request for request in related if request not in route_of][:_MOST_LEFT_OUT]
        requests = np.array([node for route in chosen for node in route if node < count] + left_out)
        idle = min(arrays.limits.vehicles - len(solution.routes), _MOST_IDLE_VEHICLES)
        others = [route for route in solution.routes if route not in chosen]
        return replace(cls.of(arrays, requests, max(1, len(chosen) + idle), chosen), others=others)

    @property
    def start(self) -> list[Route]:
        """Its routes as a warm start: none, unless they serve all its requests."""
        return self.routes if sum(map(len, self.routes)) == self.arrays.start else []

    def among(self, requests: Sequence[int]) -> list[int]:
        """The own numbers of its requests that are among these, or that are left out."""
        wanted, routed = set(requests), {node for route in self.routes for node in route}
        numbers = enumerate(self.nodes[: self.arrays.requests].tolist())
        return [own for own, request in numbers if request in wanted or own not in routed]

    def whole_plan(self, routes: Iterable[Route]) -> list[Route]:
        """The plan, with these in place of the group's routes."""
        return self.others + [tuple(self.nodes[list(route)].tolist()) for route in routes]
