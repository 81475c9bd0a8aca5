"""From a reference plan, which may break today's rules, to routes that keep as much of it as they can."""

import math
from collections.abc import Callable

import numpy as np

from shiftroute.heuristics.darp.kernels.entries import waiting_cost
from shiftroute.heuristics.darp.local_search import RouteEvaluator
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.darp.reference_links import ReferenceLinks, whole_requests
from shiftroute.problems.planning.reference_plan import ROUNDING

_ROUTES_TRIED_FOR_DISSOLVING = 12


def warm_start(
    evaluator: RouteEvaluator, routes: list[Route], complete: Callable[[list[Route]], Solution]
) -> Solution:
    """`complete` inserts what some routes lack. A smaller fleet loses those that are easiest to share out."""
    arrays, reference = evaluator.arrays, evaluator.arrays.reference
    assert reference, "the arrays need a reference plan"
    paired = whole_requests(routes, arrays.requests)
    kept = [fitting for route in paired if (fitting := _fitting(evaluator, reference, route))]
    if (surplus := len(kept) - arrays.limits.vehicles) <= 0:
        return complete(kept)
    kept.sort(key=lambda route: (reference.held[route[0]], len(route)))
    kept = kept[surplus - 1 :]
    tried = range(min(len(kept), _ROUTES_TRIED_FOR_DISSOLVING))
    return min((complete(kept[:index] + kept[index + 1 :]) for index in tried), key=lambda plan: plan.cost)


def _fitting(evaluator: RouteEvaluator, reference: ReferenceLinks, route: Route) -> Route:
    """If the route breaks a rule, its requests come back one by one, in their old places, where they fit."""
    arrays, stops = evaluator.arrays, np.array(route, dtype=np.int64)
    requests = stops % arrays.requests

    def fits(wanted: Flags) -> bool:
        return (
            waiting_cost(evaluator.data, evaluator.line, np.r_[arrays.start, stops[wanted], arrays.end])
            < math.inf
        )

    if fits(np.ones(len(route), dtype=bool)):
        return route
    time = reference.time[stops]
    moved = (time < arrays.earliest[stops] - ROUNDING) | (time > arrays.latest[stops] + ROUNDING)
    # The pinned come first, and last those whose windows have moved away: they are the likely cause.
    pinned, suspects = set(requests[reference.pinned[stops]].tolist()), set(requests[moved].tolist())
    own = stops[stops < arrays.requests].tolist()
    kept = np.zeros(len(route), dtype=bool)
    for request in sorted(own, key=lambda request: (request not in pinned, request in suspects)):
        if fits(longer := kept | (requests == request)):
            kept = longer
    return tuple(stops[kept].tolist())
