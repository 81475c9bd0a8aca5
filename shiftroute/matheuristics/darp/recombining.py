"""The best plan that can be put together from the pool's routes."""

import numpy as np

from shiftroute.heuristics.darp.kernel import waiting_cost
from shiftroute.heuristics.darp.pool import RoutePool
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.darp.walker import Garage
from shiftroute.models.door import solve_repair
from shiftroute.models.job import deferred
from shiftroute.problems.darp.tables import Route
from shiftroute.search.budget import Budget

_ROUTES_A_SECOND = 1500
_COUNTED_ROUTES = 500
_COUNTED_NODES = 100


def recombine(
    garage: Garage, pool: RoutePool, solution: Solution, solver: str, seconds: float, budget: Budget
) -> Solution | None:
    tables, count = garage.tables, _COUNTED_ROUTES if budget.counted else int(_ROUTES_A_SECOND * seconds)
    cheapest: dict[frozenset[int], tuple[float, Route]] = {}
    for route in (*solution.routes, *pool.best(count)):
        priced, stops = (_cost(garage, route), route), frozenset(route)
        cheapest[stops] = min(priced, cheapest.get(stops, priced))
    if len(frozenset().union(*cheapest)) < tables.start:
        return None
    start = [cheapest[frozenset(route)][1] for route in solution.routes if solution.feasible]
    costs = {route: cost for cost, route in cheapest.values()}
    build = deferred("darp.partitioning:formulate", costs, tables.requests, tables.limits.vehicles, start)
    return garage.adopt(solve_repair(build, solver, seconds, _COUNTED_NODES, budget)[0])


def _cost(garage: Garage, route: Route) -> float:
    tables = garage.tables
    nodes = np.array([tables.start, *route, tables.end])
    return float(tables.cost(nodes[:-1], nodes[1:]).sum()) + waiting_cost(garage.day, garage.line, nodes)
