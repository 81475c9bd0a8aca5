"""Routes of nodes, to and from plans in the user's names."""

from collections.abc import Iterable, Sequence

from shiftroute.problems.arrays import Floats
from shiftroute.problems.darp import plan
from shiftroute.problems.darp.tables import Route, Tables


def named_plan(tables: Tables, routes: Iterable[Route], times: Floats | None) -> plan.Plan:
    """`times` has one for each node. Routes are listed by their first."""

    def stop(node: int) -> plan.Stop:
        return plan.Stop(
            request=tables.ids[node % tables.requests],
            action="pickup" if node < tables.requests else "delivery",
            time=None if times is None else float(times[node]),
        )

    in_order = sorted(routes, key=lambda route: (0 if times is None else times[route[0]], route))
    return plan.Plan(routes=tuple(plan.Route(stops=tuple(map(stop, route))) for route in in_order))


def indexed_routes(ids: Sequence[str], named: plan.Plan) -> list[Route]:
    pickup = {name: node for node, name in enumerate(ids)}
    return [
        tuple(pickup[stop.request] + len(ids) * (stop.action == "delivery") for stop in route.stops)
        for route in named.routes
        if route.stops
    ]
