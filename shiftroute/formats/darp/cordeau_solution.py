"""Solution files for Cordeau's instances: each route as its nodes' numbers, without depots or times."""

from shiftroute.errors import InputError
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
    stops, routes = _stops_by_node(instance), []
    for index, nodes in enumerate(validate(_File, document.fields).routes):
        for position, node in enumerate(nodes, 1):
            at_depot = (node, position) in ((0, 1), (0, len(nodes)), (len(stops) + 1, len(nodes)))
            if node not in stops and not at_depot:
                raise InputError(
                    f"routes[{index}], stop {position}: node {node} is no pickup or delivery; "
                    f"use 1 to {len(stops)}"
                )
        routes.append(Route(stops=tuple(stops[node] for node in nodes if node in stops)))
    return Plan(routes=tuple(routes))


def write(instance: Instance, plan: Plan) -> str:
    nodes = {(stop.request, stop.action): node for node, stop in _stops_by_node(instance).items()}
    routes = [[nodes[stop.request, stop.action] for stop in route.stops] for route in plan.routes]
    return dump_json({"obj": check(instance, plan).objective, "routes": routes}) + "\n"


def _stops_by_node(instance: Instance) -> dict[int, Stop]:
    pickups = [Stop(request=request.id, action="pickup") for request in instance.requests]
    deliveries = [Stop(request=request.id, action="delivery") for request in instance.requests]
    return dict(enumerate(pickups + deliveries, 1))
