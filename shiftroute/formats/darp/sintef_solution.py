"""SINTEF's solution files for Li and Lim's instances: a heading, then lines such as `Route 1 : 81 78 104`."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from shiftroute.errors import quote
from shiftroute.formats.darp.cordeau_solution import stops_by_place
from shiftroute.formats.document import Document
from shiftroute.formats.number_rows import Line
from shiftroute.problems.darp import Instance, Plan, Route, Stop

_ROUTE = re.compile(r'^[ \t"]*route[ \t",;#]*(\d{1,9})[ \t",;]*:(.*)', re.IGNORECASE | re.MULTILINE)
_LIKE_A_ROUTE = re.compile(r'[ \t"]*(route[ \t#]*\d|\d[\d\s,;"]*$)', re.IGNORECASE)


def recognises(document: Document) -> bool:
    return not document.fields and bool(_ROUTE.search(document.text))


def read(document: Document, instance: Instance) -> Plan:
    """A node is the id of a place. With named vehicles, route k is the k-th one's."""
    stops, names = stops_by_place(instance), list(instance.named_vehicles)
    calls = Counter(call.place for each in instance.requests for call in (each.pickup, each.delivery))
    routes = []
    for number, line in _route_lines(document.text):
        if names and not 1 <= number <= len(names):
            line.refuse(f"route {number} has no vehicle; number the routes from 1 to {len(names)}")
        visited = tuple(_stop(line, node, stops, calls) for node in _without_depots(line.cells, stops))
        routes.append(Route(vehicle=names[number - 1] if names else None, stops=visited))
    return Plan(routes=tuple(routes))


def _route_lines(text: str) -> Iterator[tuple[int, Line]]:
    """Each route's number, and its nodes. A damaged or wrapped route is not passed over as a remark."""
    in_routes = False
    for number, content in enumerate(text.split("\n"), 1):
        if found := _ROUTE.match(content):
            in_routes = True
            yield int(found[1]), Line(number, re.findall(r'[^\s,;"]+', found[2].partition("#")[0]))
        elif _LIKE_A_ROUTE.match(content) and (in_routes or "route" in content.lower()):
            reason = f"{quote(content.strip())} is no route; write each on one line, as in Route 1 : 3 4"
            Line(number, []).refuse(reason)


def _without_depots(nodes: list[str], stops: Mapping[str, Stop]) -> list[str]:
    ends = () if "0" in stops else (0, len(nodes) - 1)
    return [node for position, node in enumerate(nodes) if node != "0" or position not in ends]


def _stop(line: Line, node: str, stops: Mapping[str, Stop], calls: Mapping[str, int]) -> Stop:
    if node not in stops:
        line.refuse(f"node {quote(node)} is no pickup or delivery; correct it, or check the instance's name")
    if calls[node] > 1:
        line.refuse(f"node {quote(node)} is the place of {calls[node]} stops; give a result file instead")
    return stops[node]
