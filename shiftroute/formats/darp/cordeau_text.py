"""Cordeau's text: a line of limits, then a line for each node. Ids are the nodes' numbers.

Node 0 is the depot, 1 to n are the pickups, n + 1 to 2n their deliveries, and 2n + 1 may be the depot again.
"""

from typing import Any

from shiftroute.formats.darp import node_rows
from shiftroute.formats.document import Document
from shiftroute.formats.number_rows import Line, is_node_table
from shiftroute.problems.darp.instance import Instance

_HEADER = ("vehicles", "count", "duration", "seats", "ride")
_NODE = ("id", "x", "y", "service", "load", "earliest", "latest")


def recognises(document: Document) -> bool:
    return not document.fields and is_node_table(document.text, len(_HEADER), len(_NODE), _is_node)


def _is_node(row: Line) -> bool:
    """Solomon's rows are as wide, but end in a due date and a shorter service time."""
    return len(row.cells) == len(_NODE) and row.value(5) <= row.value(6)


def read(document: Document) -> Instance:
    header, nodes = header_and_nodes(document.text)
    content, end = without_depots(header, nodes), node_rows.end_depot(nodes)
    content["fleet"] |= {
        "depot": "0",
        "end": None if end is nodes[0] else node_rows.id_of(end),
        "vehicles": header.whole("vehicles"),
    }
    return node_rows.instance_of({"places": node_rows.places_of(nodes), **content})


def header_and_nodes(text: str) -> tuple[Line, list[Line]]:
    return node_rows.header_and_nodes(text, _HEADER, _NODE)


def without_depots(header: Line, nodes: list[Line]) -> dict[str, Any]:
    """The requests and the limits, which hold wherever the vehicles are based."""
    pairs = node_rows.pairs_of(header, nodes)
    fleet = {
        "seats": header.whole("seats"),
        "hours": node_rows.depot_hours(nodes[0], node_rows.end_depot(nodes)),
        "max_duration": header.real("duration"),
    }
    requests = [node_rows.request_of(*pair, node_rows.load_of(*pair)) for pair in pairs]
    return {"fleet": fleet, "requests": requests, "max_ride": header.real("ride")}
