"""From a previous plan, which may break today's rules, to routes that keep as much of it as they can."""

import math
from collections.abc import Callable

import numpy as np

from shiftroute.heuristics.darp.kernels.entries import waiting_cost
from shiftroute.heuristics.darp.local_search import Garage
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.darp.reference_links import Previous, whole_requests
from shiftroute.problems.planning.reference_plan import ROUNDING

_ROUTES_TRIED_FOR_DISSOLVING = 12


def mended(garage: Garage, routes: list[Route], complete: Callable[[list[Route]], Solution]) -> Solution:
    """`complete` inserts what some routes lack. A smaller fleet loses those that are easiest to share out."""
    tables, previous = garage.tables, garage.tables.previous
    assert previous, "anchor the tables first"
    paired = whole_requests(routes, tables.requests)
    kept = [fitting for route in paired if (fitting := _fitting(garage, previous, route))]
    if (surplus := len(kept) - tables.limits.vehicles) <= 0:
        return complete(kept)
    kept.sort(key=lambda route: (previous.held[route[0]], len(route)))
    kept = kept[surplus - 1 :]
    tried = range(min(len(kept), _ROUTES_TRIED_FOR_DISSOLVING))
    return min((complete(kept[:index] + kept[index + 1 :]) for index in tried), key=lambda plan: plan.cost)


def _fitting(garage: Garage, previous: Previous, route: Route) -> Route:
    """If the route breaks a rule, its requests come back one by one, in their old places, where they fit."""
    tables, stops = garage.tables, np.array(route, dtype=np.int64)
    requests = stops % tables.requests

    def fits(wanted: Flags) -> bool:
        return (
            waiting_cost(garage.day, garage.line, np.r_[tables.start, stops[wanted], tables.end]) < math.inf
        )

    if fits(np.ones(len(route), dtype=bool)):
        return route
    time = previous.time[stops]
    moved = (time < tables.earliest[stops] - ROUNDING) | (time > tables.latest[stops] + ROUNDING)
    # The pinned come first, and last those whose windows have moved away: they are the likely cause.
    pinned, suspects = set(requests[previous.pinned[stops]].tolist()), set(requests[moved].tolist())
    own = stops[stops < tables.requests].tolist()
    kept = np.zeros(len(route), dtype=bool)
    for request in sorted(own, key=lambda request: (request not in pinned, request in suspects)):
        if fits(longer := kept | (requests == request)):
            kept = longer
    return tuple(stops[kept].tolist())
