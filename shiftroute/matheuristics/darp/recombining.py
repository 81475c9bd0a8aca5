"""The best plan that can be put together from given routes, by set partitioning."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from shiftroute.heuristics.darp.assignment import costs_by_type
from shiftroute.heuristics.darp.local_search import RouteEvaluator
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.route_pool import RoutePool
from shiftroute.models.darp.columns import Demand
from shiftroute.models.job import deferred
from shiftroute.models.solver_process.client import solve_repair
from shiftroute.problems.darp.arrays import Route
from shiftroute.search.protocols import MipLimits

_ROUTES_A_SECOND = 1500
_COUNTED_ROUTES = 500
_COUNTED_NODES = 100
# A route gets a column for its cheapest few.
_TYPES_A_ROUTE = 3


def recombine(
    evaluator: RouteEvaluator, pool: RoutePool[Solution, Route], limits: MipLimits, solution: Solution
) -> Solution | None:
    """From the solution's own routes, and as many of the pool's best as there is time for."""
    count = _COUNTED_ROUTES if limits.budget.counted else int(_ROUTES_A_SECOND * limits.seconds)
    count //= min(len(evaluator.arrays.types), _TYPES_A_ROUTE)
    routes, start = [*solution.routes, *pool.best(count)], solution.typed_routes if solution.feasible else {}
    return evaluator.adopt(partition(evaluator, routes, start, limits._replace(nodes=_COUNTED_NODES))[0])


def partition(
    evaluator: RouteEvaluator, routes: Iterable[Route], start: Mapping[Route, int], limits: MipLimits
) -> tuple[list[Route] | None, float]:
    """The routes chosen, if they can serve all who must be, and the share of its limit that the MIP took."""
    arrays, cheapest = evaluator.arrays, dict[tuple[frozenset[int], int], tuple[float, Route]]()
    for route in dict.fromkeys((*start, *routes)):
        by_type, stops = costs_by_type(arrays, evaluator.data, evaluator.line, route), frozenset(route)
        kinds = np.argsort(by_type, kind="stable")[:_TYPES_A_ROUTE].tolist()
        for kind in (*kinds, start.get(route, kinds[0])):
            if by_type[kind] < cheapest.get((stops, kind), (math.inf,))[0]:
                cheapest[stops, kind] = float(by_type[kind]), route
    if not frozenset().union(*(stops for stops, _ in cheapest)).issuperset(np.flatnonzero(~arrays.optional)):
        return None, 0.0
    costs = {(route, kind): cost for (_, kind), (cost, route) in cheapest.items()}
    first = {(cheapest[frozenset(route), kind][1], kind) for route, kind in start.items()}
    declines = {tuple(group): float(arrays.penalty[group].sum()) for group in arrays.tied}
    demand = Demand(arrays.requests, [each.vehicles for each in arrays.types], declines)
    return solve_repair(deferred("darp.partitioning:formulate", costs, demand, first), limits)
