"""From a reference plan, which may break today's rules, to routes that keep as much of it as they can."""

import math
from collections.abc import Callable

import numpy as np

from shiftroute.heuristics.darp.assignment import waiting_on
from shiftroute.heuristics.darp.local_search import RouteEvaluator
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp import Plan
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.darp.naming import indexed_routes
from shiftroute.problems.darp.reference import booked_routes
from shiftroute.problems.darp.reference_links import ReferenceLinks, whole_requests
from shiftroute.problems.planning.reference_plan import ROUNDING, ReferencePlan

_ROUTES_TRIED_FOR_DISSOLVING = 12


def warm_start(
    evaluator: RouteEvaluator,
    old: ReferencePlan[Plan],
    complete: Callable[[list[Route], list[int]], Solution],
) -> Solution:
    """`complete` inserts what some routes lack, given their vehicle types."""
    arrays, reference = evaluator.arrays, evaluator.arrays.reference
    assert reference, "the arrays need a reference plan"
    if arrays.vehicle_names:
        return complete(*_on_named_vehicles(evaluator, reference, booked_routes(arrays, old.bookings)))
    paired = whole_requests(indexed_routes(arrays.ids, old.plan), arrays.requests)
    kept = [fitting for route in paired if (fitting := _fitting(evaluator, reference, route, 0))]
    if (surplus := len(kept) - arrays.limits.vehicles) <= 0:
        return complete(kept, [0] * len(kept))
    # A smaller fleet loses the routes that are easiest to share out.
    kept.sort(key=lambda route: (reference.held[route[0]], len(route)))
    kept, kinds = kept[surplus - 1 :], [0] * arrays.limits.vehicles
    tried = range(min(len(kept), _ROUTES_TRIED_FOR_DISSOLVING))
    return min((complete(kept[:at] + kept[at + 1 :], kinds) for at in tried), key=lambda each: each.cost)


def _on_named_vehicles(
    evaluator: RouteEvaluator, reference: ReferenceLinks, routes: list[Route]
) -> tuple[list[Route], list[int]]:
    """Each route stays on its vehicle. If that is gone, it goes to the idle one that can keep most of it."""
    arrays, kept, kinds = evaluator.arrays, list[Route](), list[int]()
    idle = [each.vehicles for each in arrays.types]
    for route in sorted(routes, key=lambda route: reference.vehicle[route[0]]):
        own = arrays.type_of_vehicle.get(int(reference.vehicle[route[0]]))
        choices = (kind for kind in (range(len(idle)) if own is None else [own]) if idle[kind])
        fittings = ((_fitting(evaluator, reference, route, kind), kind) for kind in choices)
        fitting, kind = max(fittings, key=lambda each: len(each[0]), default=((), 0))
        if fitting:
            kept.append(fitting)
            kinds.append(kind)
            idle[kind] -= 1
    return kept, kinds


def _fitting(evaluator: RouteEvaluator, reference: ReferenceLinks, route: Route, kind: int) -> Route:
    """If the route breaks a rule, its requests come back one by one, in their old places, where they fit."""
    arrays, stops = evaluator.arrays, np.array(route, dtype=np.int64)
    requests = stops % arrays.requests

    def fits(wanted: Flags) -> bool:
        return waiting_on(evaluator.data, evaluator.line, stops[wanted].tolist(), kind) < math.inf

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
