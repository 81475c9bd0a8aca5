"""A few of a plan's routes, as a small instance of their own."""

from collections.abc import Iterable, Mapping, Sequence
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
    routes: dict[Route, int]
    """With their vehicle types, in the group's own numbers."""
    nodes: Ints
    """For each of the group's stops, its number in the whole instance."""
    others: list[Route]
    """The plan's other routes."""

    @classmethod
    def of(
        cls, arrays: InstanceArrays, requests: Ints, vehicles: Sequence[int], routes: Mapping[Route, int]
    ) -> Self:
        """With so many vehicles of each type."""
        nodes = arrays.nodes_of(requests)
        own_number = {node: index for index, node in enumerate(nodes.tolist())}
        own_type = (np.cumsum(np.array(vehicles) > 0) - 1).tolist()
        own_routes = {
            tuple(own_number[node] for node in route): own_type[kind] for route, kind in routes.items()
        }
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
        left_out += [r for tie in arrays.tied if set(tie) & set(left_out) for r in tie if r not in route_of]
        served = [node for route in chosen for node in route if node < count]
        requests, kind_of = np.array(served + list(dict.fromkeys(left_out))), solution.typed_routes
        vehicles = np.bincount(
            np.array([kind_of[route] for route in chosen], int), minlength=len(arrays.types)
        )
        vehicles += _idle_vehicles(solution, related[0])
        vehicles[0] += not vehicles.any()
        group = cls.of(arrays, requests, vehicles.tolist(), {route: kind_of[route] for route in chosen})
        return replace(group, others=[route for route in solution.routes if route not in chosen])

    @property
    def start(self) -> dict[Route, int]:
        """Its routes as a warm start: none, unless they serve all its mandatory requests."""
        served = {node for route in self.routes for node in route}
        return self.routes if served.issuperset(np.flatnonzero(~self.arrays.optional).tolist()) else {}

    def among(self, requests: Sequence[int]) -> list[int]:
        """The own numbers of its requests that are among these, or that are left out."""
        wanted, routed = set(requests), {node for route in self.routes for node in route}
        numbers = enumerate(self.nodes[: self.arrays.requests].tolist())
        return [own for own, request in numbers if request in wanted or own not in routed]

    def whole_plan(self, routes: Iterable[Route]) -> list[Route]:
        """The plan, with these in place of the group's routes."""
        return self.others + [tuple(self.nodes[list(route)].tolist()) for route in routes]


def _idle_vehicles(solution: Solution, request: int) -> Ints:
    """A few, by type: of different types if possible, and first of those whose depots are nearest."""
    arrays = solution.arrays
    used = np.bincount(np.array(solution.kinds, int), minlength=len(arrays.types))
    idle = np.array([each.vehicles for each in arrays.types]) - used
    nearest = np.lexsort((arrays.drive(arrays.starts, np.array(request)), ~arrays.carries[:, request]))
    kinds = [kind for taken in range(_MOST_IDLE_VEHICLES) for kind in nearest if idle[kind] > taken]
    return np.bincount(np.array(kinds[:_MOST_IDLE_VEHICLES], int), minlength=len(arrays.types))
