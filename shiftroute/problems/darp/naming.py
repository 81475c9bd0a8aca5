"""Routes of nodes, to and from plans in the user's names."""

from collections import Counter
from collections.abc import Iterable, Sequence

from shiftroute.problems.arrays import Floats
from shiftroute.problems.darp import plan
from shiftroute.problems.darp.arrays import InstanceArrays, Route
from shiftroute.problems.darp.reference_links import ReferenceLinks


def named_plan(arrays: InstanceArrays, routes: Iterable[Route], times: Floats | None) -> plan.Plan:
    """`times` has one for each node. Routes are listed by their first, or as in the reference plan."""

    def stop(node: int) -> plan.Stop:
        return plan.Stop(
            request=arrays.ids[node % arrays.requests],
            action="pickup" if node < arrays.requests else "delivery",
            time=None if times is None else float(times[node]),
        )

    in_order = sorted(routes, key=lambda route: (0 if times is None else times[route[0]], route))
    if arrays.reference:
        in_order = _numbered_as_before(arrays, arrays.reference, in_order)
    return plan.Plan(routes=tuple(plan.Route(stops=tuple(map(stop, route))) for route in in_order))


def _numbered_as_before(
    arrays: InstanceArrays, reference: ReferenceLinks, routes: list[Route]
) -> list[Route]:
    """A number goes to the route with its first stop, or else with most of its stops, or else to a new one.

    One that is left over gets an empty route, if a higher one is in use.
    """
    claims = [
        (
            reference.follows[route[0]] == arrays.start and reference.vehicle[route[0]] == number,
            stops,
            number,
            route,
        )
        for route in routes
        for number, stops in Counter(reference.vehicle[list(route)].tolist()).items()
        if number
    ]
    numbered: dict[int, Route] = {}
    unnumbered = dict.fromkeys(routes)
    for *_, number, route in sorted(claims, reverse=True):
        if number not in numbered and route in unnumbered:
            numbered[number] = route
            del unnumbered[route]
    free = [number for number in range(1, len(routes) + 1) if number not in numbered]
    numbered.update(zip(free, unnumbered, strict=False))
    return [numbered.get(number, ()) for number in range(1, max(numbered, default=0) + 1)]


def indexed_routes(ids: Sequence[str], named: plan.Plan) -> list[Route]:
    pickup = {name: node for node, name in enumerate(ids)}
    return [
        tuple(pickup[stop.request] + len(ids) * (stop.action == "delivery") for stop in route.stops)
        for route in named.routes
        if route.stops
    ]
