"""What the text formats of rides share: a line for each node, numbered from the depot's 0."""

from collections.abc import Iterable
from itertools import dropwhile
from typing import Any

from shiftroute.errors import InputError
from shiftroute.formats.number_rows import MOST_COUNT, Line, lines_of, require_numbered
from shiftroute.problems.darp.instance import MAX_REQUESTS, Instance
from shiftroute.problems.plausibility.times import CLOCK_TIMES
from shiftroute.problems.schema.validation import validate


def header_and_nodes(text: str, header: tuple[str, ...], node: tuple[str, ...]) -> tuple[Line, list[Line]]:
    """By their columns. Titles above the header are skipped."""
    lines = dropwhile(lambda line: not line.is_data, lines_of(text))
    if first := next(lines, None):
        limits = first.under(header)
        if nodes := nodes_in(lines, node):
            return limits, nodes
    raise InputError(f"has no nodes; write a line of {' '.join(header)}, then lines of {' '.join(node)}")


def nodes_in(lines: Iterable[Line], columns: tuple[str, ...]) -> list[Line]:
    """The columns' names may stand above them."""
    nodes: list[Line] = []
    for node in dropwhile(lambda line: not line.numbers, lines):
        if len(nodes) == 2 * MAX_REQUESTS + 2:
            node.refuse(f"there are more than {MAX_REQUESTS:,} requests, which is the limit; split them up")
        nodes.append(node.under(columns))
    require_numbered(nodes)
    return nodes


def pairs_of(header: Line, nodes: list[Line]) -> list[tuple[Line, Line]]:
    """In Cordeau's order: 1 to n are the pickups, and n + 1 to 2n their deliveries."""
    count, stated = (len(nodes) - 1) // 2, header.whole("count", 0)
    if stated not in (count, 2 * count):
        header.refuse(
            f"count is {stated}, but the nodes up to line {nodes[-1].number} make {count} requests; "
            f"write {count} or {2 * count}, or check that the file was not cut off"
        )
    return [(nodes[pickup], nodes[count + pickup]) for pickup in range(1, count + 1)]


def end_depot(nodes: list[Line]) -> Line:
    """In Cordeau's order, node 2n + 1 if it is there, and otherwise node 0."""
    return nodes[0] if len(nodes) % 2 else nodes[-1]


def depot_hours(depot: Line, end: Line, loads: tuple[str, ...] = ("load",)) -> tuple[float, float]:
    for line in (depot, end):
        if line.real("service") or any(line.whole(column, -MOST_COUNT) for column in loads):
            line.refuse("this is a depot, so its service and load must be 0; check for a missing line")
    (opens, leaves_by), (back_from, closes) = depot.window(), end.window()
    if leaves_by < closes or back_from > opens:
        end.refuse(f"the window must open by {opens:g} and close by {leaves_by:g}, as the depot's does")
    if opens > closes:
        end.refuse(f"the window closes at {closes:g}, before the depot opens at {opens:g}; close it later")
    return opens, closes


def load_of(pickup: Line, delivery: Line, column: str = "load", least: int = 1) -> int:
    load = pickup.whole(column, least)
    if (alighting := delivery.whole(column, -MOST_COUNT)) != -load:
        delivery.refuse(
            f"{column} is {alighting}, but its pickup, node {id_of(pickup)}, has {load}; "
            f"write {-load}, or check that the file was not cut off"
        )
    return load


def id_of(node: Line) -> str:
    return str(node.whole("id", 0))


def places_of(nodes: Iterable[Line]) -> list[dict[str, Any]]:
    return [{"id": id_of(node), **node.point()} for node in nodes]


def request_of(pickup: Line, delivery: Line, load: int) -> dict[str, Any]:
    calls = {
        key: {"place": id_of(node), "window": node.window(), "service": node.real("service")}
        for key, node in (("pickup", pickup), ("delivery", delivery))
    }
    return {"id": id_of(pickup), "load": load, **calls}


def instance_of(content: dict[str, Any]) -> Instance:
    """A unit of distance takes a minute."""
    return validate(Instance, {**content, "travel": {"speed": 60}}).with_settled(frozenset({CLOCK_TIMES}))
