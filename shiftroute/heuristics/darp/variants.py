"""What routes could become if they shared out some requests afresh."""

import math
from collections.abc import Mapping, Sequence

from shiftroute.heuristics.darp.local_search import RouteEvaluator
from shiftroute.problems.darp.arrays import Route

# For each number of requests added, a route keeps so many variants, and builds on the cheapest few.
_KEPT = 40
_EXTENDED = 12


def route_variants(
    evaluator: RouteEvaluator, routes: Mapping[Route, int], freed: Sequence[int]
) -> set[Route]:
    """Each route, and each type's idle vehicle, without the freed requests and with sets of them inserted."""
    count, gone = evaluator.arrays.requests, set(freed)
    kept = (tuple(node for node in route if node % count not in gone) for route in routes)
    bases = {
        *zip(kept, routes.values(), strict=True),
        *(((), kind) for kind in range(len(evaluator.arrays.types))),
    }
    return {variant for base in sorted(bases) for variant in _variants(evaluator, *base, freed) if variant}


def _variants(evaluator: RouteEvaluator, base: Route, kind: int, freed: Sequence[int]) -> list[Route]:
    found, layer = [], [base]
    while layer:
        cheapest: dict[frozenset[int], tuple[float, Route]] = {}
        for route in layer[:_EXTENDED]:
            for cost, longer in evaluator.extensions(
                route, kind, [request for request in freed if request not in route]
            ):
                stops = frozenset(longer)
                cheapest[stops] = min((cost, longer), cheapest.get(stops, (math.inf, ())))
        found += layer
        layer = [route for _, route in sorted(cheapest.values())[:_KEPT]]
    return found
