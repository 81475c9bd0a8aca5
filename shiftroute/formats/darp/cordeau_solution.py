"""Solution files for Cordeau's instances: each route as its nodes' numbers, without depots or times.

With named vehicles, route k is the k-th one's, and an idle vehicle has an empty list.
"""

from collections.abc import Iterator, Mapping, Sequence

from shiftroute.errors import InputError, quote
from shiftroute.formats.document import Document
from shiftroute.formats.jsontext import dump_json
from shiftroute.problems.darp import Instance, Plan, Route, Stop
from shiftroute.problems.darp.checker import check
from shiftroute.problems.schema.fields import Record, Whole
from shiftroute.problems.schema.validation import validate


class _File(Record):
    routes: tuple[tuple[Whole, ...], ...]
    obj: float | None = None
    """The cost that the file claims. The checker works out its own."""


def recognises(document: Document) -> bool:
    routes = document.fields.get("routes")
    return isinstance(routes, list) and (
        "obj" in document.fields or any(isinstance(route, list | int) for route in routes)
    )


def read(document: Document, instance: Instance) -> Plan:
    stops, names, routes = _stops_by_node(instance), list(instance.named_vehicles), []
    for index, nodes in enumerate(validate(_File, document.fields).routes):
        visited = tuple(_stops_of(nodes, stops, f"routes[{index}]"))
        if not names or index < len(names):
            routes.append(Route(vehicle=names[index] if names else None, stops=visited))
        elif visited:
            raise InputError(
                f"routes[{index}]: there are only {len(names)} vehicles; "
                "list one route for each, in the instance's order"
            )
    return Plan(routes=tuple(routes))


def _stops_of(nodes: Sequence[int], stops: Mapping[int, Stop], where: str) -> Iterator[Stop]:
    for position, node in enumerate(nodes, 1):
        if node in stops:
            yield stops[node]
        elif (node, position) not in ((0, 1), (0, len(nodes)), (len(stops) + 1, len(nodes))):
            raise InputError(
                f"{where}, stop {position}: node {node} is no pickup or delivery; use 1 to {len(stops)}"
            )


def write(instance: Instance, plan: Plan) -> str:
    objective = check(instance, plan).objective
    nodes = {(stop.request, stop.action): node for node, stop in _stops_by_node(instance).items()}
    routes = [[nodes[stop.request, stop.action] for stop in route] for route in _in_order(instance, plan)]
    return dump_json({"obj": objective, "routes": routes}) + "\n"


def _in_order(instance: Instance, plan: Plan) -> list[tuple[Stop, ...]]:
    if not instance.vehicles:
        return [route.stops for route in plan.routes]
    driven: dict[str | None, tuple[Stop, ...]] = {}
    for route in (route for route in plan.routes if route.stops):
        if route.vehicle in driven:
            raise InputError(f"vehicle {quote(route.vehicle)} has several routes; give it one")
        driven[route.vehicle] = route.stops
    return [driven.get(name, ()) for name in instance.named_vehicles]


def stops_by_place(instance: Instance) -> dict[str, Stop]:
    """Of several stops at one place, only the last."""
    pickups = {each.pickup.place: Stop(request=each.id, action="pickup") for each in instance.requests}
    return pickups | {
        each.delivery.place: Stop(request=each.id, action="delivery") for each in instance.requests
    }


def _stops_by_node(instance: Instance) -> dict[int, Stop]:
    pickups = [Stop(request=request.id, action="pickup") for request in instance.requests]
    deliveries = [Stop(request=request.id, action="delivery") for request in instance.requests]
    return dict(enumerate(pickups + deliveries, 1))
