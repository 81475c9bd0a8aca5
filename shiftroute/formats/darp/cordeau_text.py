"""Cordeau's text: a line of limits, then a line for each node. Ids are the nodes' numbers.

Node 0 is the depot, 1 to n are the pickups, n + 1 to 2n their deliveries, and 2n + 1 may be the depot again.
"""

from typing import Any

from shiftroute.errors import InputError
from shiftroute.formats.document import Document
from shiftroute.formats.number_rows import MOST_COUNT, Line, is_node_table, lines_of, require_numbered
from shiftroute.problems.darp.instance import MAX_REQUESTS, Instance
from shiftroute.problems.plausibility.times import CLOCK_TIMES
from shiftroute.problems.schema.validation import validate

_HEADER = ("vehicles", "count", "duration", "seats", "ride")
_NODE = ("id", "x", "y", "service", "load", "earliest", "latest")


def recognises(document: Document) -> bool:
    return not document.fields and is_node_table(document.text, len(_HEADER), len(_NODE), _is_node)


def _is_node(row: Line) -> bool:
    """Solomon's rows are as wide, but end in a due date and a shorter service time."""
    return len(row.cells) == len(_NODE) and row.value(5) <= row.value(6)


def read(document: Document) -> Instance:
    header, nodes = _header_and_nodes(document.text)
    count = _request_count(header, nodes)
    depot, end = nodes[0], nodes[-1] if len(nodes) > 2 * count + 1 else nodes[0]
    fleet = {
        "depot": "0",
        "end": None if end is depot else str(2 * count + 1),
        "vehicles": header.whole("vehicles"),
        "seats": header.whole("seats"),
        "hours": _hours(depot, end),
        "max_duration": header.real("duration"),
    }
    content = {
        "places": [{"id": str(index), **node.point()} for index, node in enumerate(nodes)],
        "fleet": fleet,
        "requests": [_request(nodes, pickup, count + pickup) for pickup in range(1, count + 1)],
        "max_ride": header.real("ride"),
        "travel": {"speed": 60},
    }
    return validate(Instance, content).with_settled(frozenset({CLOCK_TIMES}))


def _header_and_nodes(text: str) -> tuple[Line, list[Line]]:
    rows: list[Line] = []
    for line in lines_of(text):
        if line.is_data or len(rows) > 1 or (rows and line.numbers):
            rows.append(line.under(_NODE if rows else _HEADER))
        if len(rows) > 2 * MAX_REQUESTS + 3:
            line.refuse(f"there are more than {MAX_REQUESTS:,} requests, which is the limit; split them up")
    if len(rows) < 2:
        raise InputError(
            f"has no nodes; write a line of {' '.join(_HEADER)}, then lines of {' '.join(_NODE)}"
        )
    require_numbered(rows[1:])
    return rows[0], rows[1:]


def _request_count(header: Line, nodes: list[Line]) -> int:
    count, stated = (len(nodes) - 1) // 2, header.whole("count", 0)
    if stated not in (count, 2 * count):
        header.refuse(
            f"count is {stated}, but the nodes up to line {nodes[-1].number} make {count} requests; "
            f"write {count} or {2 * count}, or check that the file was not cut off"
        )
    return count


def _hours(depot: Line, end: Line) -> tuple[float, float]:
    for line in (depot, end):
        if line.real("service") or line.whole("load", -MOST_COUNT):
            line.refuse("this is a depot, so its service and load must be 0; check for a missing line")
    (opens, leaves_by), (back_from, closes) = depot.window(), end.window()
    if leaves_by < closes or back_from > opens:
        end.refuse(f"the window must open by {opens:g} and close by {leaves_by:g}, as the depot's does")
    if opens > closes:
        end.refuse(f"the window closes at {closes:g}, before the depot opens at {opens:g}; close it later")
    return opens, closes


def _request(nodes: list[Line], pickup: int, delivery: int) -> dict[str, Any]:
    load = nodes[pickup].whole("load")
    if (alighting := nodes[delivery].whole("load", -MOST_COUNT)) != -load:
        nodes[delivery].refuse(
            f"load is {alighting}, but its pickup, node {pickup}, has {load}; "
            f"write {-load}, or check that the file was not cut off"
        )
    calls = {
        key: {"place": str(index), "window": nodes[index].window(), "service": nodes[index].real("service")}
        for key, index in (("pickup", pickup), ("delivery", delivery))
    }
    return {"id": str(pickup), "load": load, **calls}
