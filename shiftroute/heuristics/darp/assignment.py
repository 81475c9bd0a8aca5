"""Which type of vehicle drives which route. Given the routes, that is a linear assignment problem."""

from collections.abc import Sequence

import numpy as np

from shiftroute.heuristics.darp.kernels.data import Line, ProblemData
from shiftroute.heuristics.darp.kernels.entries import waiting_cost
from shiftroute.problems.arrays import Floats
from shiftroute.problems.darp.arrays import InstanceArrays, Route


def waiting_on(data: ProblemData, line: Line, route: Sequence[int], kind: int) -> float:
    """Infinite if the route breaks a rule on a vehicle of this type."""
    return waiting_cost(data, line, with_depots(data, route, kind))


def with_depots(data: ProblemData, route: Sequence[int], kind: int) -> list[int]:
    """In the kernels' nodes."""
    start = 2 * (len(data.requests) + first_route(data, kind))
    return [start, *route, start + 1]


def first_route(data: ProblemData, kind: int) -> int:
    return int(data.types["end"][kind - 1]) if kind else 0


def costs_by_type(arrays: InstanceArrays, data: ProblemData, line: Line, route: Route) -> Floats:
    """Infinite for a type on which the route breaks a rule."""
    costs, stops = np.full(len(arrays.types), np.inf), np.array(route)
    for kind in np.flatnonzero(arrays.carries[:, stops % arrays.requests].all(axis=1)).tolist():
        if (waiting := waiting_on(data, line, route, kind)) < np.inf:
            costs[kind] = arrays.travel_cost(route, kind) + waiting
    return costs


def cheapest_types(
    arrays: InstanceArrays, data: ProblemData, line: Line, routes: Sequence[Route]
) -> list[int] | None:
    """None if the fleet cannot drive all these routes."""
    if len(arrays.types) == 1 or not routes:
        return [0] * len(routes)
    from scipy.optimize import linear_sum_assignment  # a third of a second that like vehicles never need

    kinds = np.repeat(range(len(arrays.types)), [min(each.vehicles, len(routes)) for each in arrays.types])
    costs = np.array([costs_by_type(arrays, data, line, route) for route in routes])
    try:
        return (
            kinds[linear_sum_assignment(costs[:, kinds])[1]].tolist() if len(routes) <= len(kinds) else None
        )
    except ValueError:  # no assignment of finite cost
        return None
