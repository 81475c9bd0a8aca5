"""Routes of nodes, to and from plans in the user's names."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.problems.darp import plan
from shiftroute.problems.darp.arrays import InstanceArrays, Route
from shiftroute.problems.darp.breaks import EmptyLeg, Outline, Rest
from shiftroute.problems.darp.fragments import split_route
from shiftroute.problems.darp.trips import ROUNDING


def named_plan(
    arrays: InstanceArrays, routes: Sequence[Route], times: Floats | None, kinds: Sequence[int] = ()
) -> plan.Plan:
    """`times` has one for each stop, and `kinds` a vehicle type for each route if there are several."""
    kind_of = dict(zip(routes, kinds or [0] * len(routes), strict=True))

    def stop(node: int) -> plan.Stop:
        return plan.Stop(
            request=arrays.ids[node % arrays.requests],
            action="pickup" if node < arrays.requests else "delivery",
            time=None if times is None else float(times[node]),
        )

    def named(route: Route, vehicle: str | None = None) -> plan.Route:
        rests = (
            rests_on(arrays, route, kind_of[route], times, ROUNDING) if route and times is not None else None
        )
        breaks = tuple(rest.start for rest in rests or ())
        return plan.Route(vehicle=vehicle, stops=tuple(map(stop, route)), breaks=breaks)

    in_order = sorted(routes, key=lambda route: (0 if times is None else times[route[0]], route))
    served = {node for route in routes for node in route}
    declined = tuple(
        name for node, name in enumerate(arrays.ids) if node not in served and arrays.optional[node]
    )
    if not arrays.vehicle_names:
        numbered = _numbered(arrays, in_order, None)
        listed = [named(numbered.get(number, ())) for number in range(1, max(numbered, default=0) + 1)]
        return plan.Plan(routes=tuple(listed), declined=declined)
    numbered = {}
    for kind, each in enumerate(arrays.types):
        numbered |= _numbered(arrays, [route for route in in_order if kind_of[route] == kind], each.numbers)
    listed = [named(route, arrays.vehicle_names[number - 1]) for number, route in sorted(numbered.items())]
    return plan.Plan(routes=tuple(listed), declined=declined)


def _numbered(arrays: InstanceArrays, routes: list[Route], numbers: Sequence[int] | None) -> dict[int, Route]:
    """By these numbers, or by any.

    One of the reference plan goes to the route with its first stop, or else with most of its stops. The other
    routes take the free numbers in order.
    """
    claims = [
        (reference.leads[route[0]] and reference.vehicle[route[0]] == number, stops, number, route)
        for reference in filter(None, [arrays.reference])
        for route in routes
        for number, stops in Counter(reference.vehicle[list(route)].tolist()).items()
        if number and (numbers is None or number in numbers)
    ]
    numbered: dict[int, Route] = {}
    unnumbered = dict.fromkeys(routes)
    for *_, number, route in sorted(claims, reverse=True):
        if number not in numbered and route in unnumbered:
            numbered[number] = route
            del unnumbered[route]
    free = [number for number in numbers or range(1, len(routes) + 1) if number not in numbered]
    return numbered | dict(zip(free, unnumbered, strict=False))


def rests_on(
    arrays: InstanceArrays, route: Route, kind: int, times: Floats, allowance: float
) -> list[Rest] | None:
    """The breaks between leaving and being back. None if they do not fit these times."""
    if not (vehicle := arrays.types[kind]).breaks:
        return []
    start, stretches = arrays.start + 2 * kind, list(split_route(route, arrays.requests))
    lasts, firsts = ([stretch[at] for stretch in stretches] for at in (-1, 0))
    drives = arrays.drive(np.array([start, *lasts]), np.array([*firsts, start + 1])).tolist()
    free, due = (
        [-math.inf, *(times[lasts] + arrays.service[lasts]).tolist()],
        [*times[firsts].tolist(), math.inf],
    )
    outline = Outline(list(map(EmptyLeg, free, due, drives)), allowance)
    limits = (arrays.opens[start], arrays.closes[start + 1]), vehicle.duration
    rests = [rest for rest in outline.best_rests(vehicle.breaks, *limits) if rest]
    fit = len(rests) == len(vehicle.breaks) and not any(outline.faults(rests, *limits))
    return outline.during(rests) if fit else None


def indexed_routes(ids: Sequence[str], named: plan.Plan) -> list[Route]:
    pickup = {name: node for node, name in enumerate(ids)}
    return [
        tuple(pickup[stop.request] + len(ids) * (stop.action == "delivery") for stop in route.stops)
        for route in named.routes
        if route.stops
    ]
