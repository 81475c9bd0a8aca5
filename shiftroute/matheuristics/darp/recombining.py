"""The best plan that can be put together from given routes, by set partitioning."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from shiftroute.heuristics.darp.kernels.entries import waiting_cost
from shiftroute.heuristics.darp.local_search import RouteEvaluator
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.route_pool import RoutePool
from shiftroute.models.job import deferred
from shiftroute.models.solver_process.client import solve_repair
from shiftroute.problems.darp.arrays import Route
from shiftroute.search.protocols import MipLimits

_ROUTES_A_SECOND = 1500
_COUNTED_ROUTES = 500
_COUNTED_NODES = 100


def recombine(
    evaluator: RouteEvaluator, pool: RoutePool[Solution, Route], limits: MipLimits, solution: Solution
) -> Solution | None:
    """From the solution's own routes, and as many of the pool's best as there is time for."""
    count = _COUNTED_ROUTES if limits.budget.counted else int(_ROUTES_A_SECOND * limits.seconds)
    routes, start = [*solution.routes, *pool.best(count)], solution.routes if solution.feasible else ()
    return evaluator.adopt(partition(evaluator, routes, start, limits._replace(nodes=_COUNTED_NODES))[0])


def partition(
    evaluator: RouteEvaluator, routes: Iterable[Route], start: Sequence[Route], limits: MipLimits
) -> tuple[list[Route] | None, float]:
    """The routes chosen, if they can serve everyone, and the share of its limit that the MIP took."""
    arrays, cheapest = evaluator.arrays, dict[frozenset[int], tuple[float, Route]]()
    for route in (*start, *routes):
        if (cost := _cost(evaluator, route)) < cheapest.get(stops := frozenset(route), (math.inf,))[0]:
            cheapest[stops] = cost, route
    if len(frozenset().union(*cheapest)) < arrays.start:
        return None, 0.0
    costs = {route: cost for cost, route in cheapest.values()}
    start = [cheapest[frozenset(route)][1] for route in start]
    build = deferred("darp.partitioning:formulate", costs, arrays.requests, arrays.limits.vehicles, start)
    return solve_repair(build, limits)


def _cost(evaluator: RouteEvaluator, route: Route) -> float:
    arrays = evaluator.arrays
    nodes = np.array([arrays.start, *route, arrays.end])
    return float(arrays.cost(nodes[:-1], nodes[1:]).sum()) + waiting_cost(
        evaluator.data, evaluator.line, nodes
    )
