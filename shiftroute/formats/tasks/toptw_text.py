"""TOPTW text: two header lines, then a line for each node. Node 0 is every resource's home.

It is the case of one skill, one window a task, and travel that takes time but costs nothing.
"""

from typing import Any

from shiftroute.errors import InputError, quote
from shiftroute.formats.document import Document
from shiftroute.formats.neighbours import has_days_or_depots
from shiftroute.formats.number_rows import Line, is_node_table, lines_of, require_numbered
from shiftroute.formats.tasks.rounding import MAX_DECIMALS, distances_rounded_down
from shiftroute.notices import note
from shiftroute.problems.plausibility.times import CLOCK_TIMES
from shiftroute.problems.schema.fields import MAX_AMOUNT
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.tasks.instance import MAX_RESOURCES, Instance

TAKES_RESOURCES = True
SKILL = "service"
# Rounded distances need a whole matrix.
MAX_NODES = 2_000

_HEADER = ("type", "vehicles", "count", "days")
_BEFORE_LIST = ("id", "x", "y", "service", "profit", "frequency", "length")
_WINDOW = ("earliest", "latest")
_FEWEST_CELLS = len(_BEFORE_LIST) + len(_WINDOW)


def recognises(document: Document) -> bool:
    if document.fields or has_days_or_depots(document.text):
        return False
    return is_node_table(document.text, len(_HEADER), _FEWEST_CELLS, _is_node)


def _is_node(row: Line) -> bool:
    return len(row.cells) == _FEWEST_CELLS + row.value(_BEFORE_LIST.index("length"))


def read(document: Document, resources: int | None, decimals: int | None = None) -> Instance:
    home, *visits = nodes = _nodes(document.text)
    if home.real("service") or home.real("profit"):
        home.refuse("node 0 is home, so its service and profit must be 0; check for a missing line")
    points = [node.point() for node in nodes]
    resource = {"home": "0", "skills": {SKILL: 1}, "windows": [{"time": home.window()}]}
    content = {
        "skills": [SKILL],
        "places": [{"id": str(index), **point} for index, point in enumerate(points)],
        "tasks": [_task(index, node) for index, node in enumerate(visits, 1)],
        "resources": [{"id": str(number + 1), **resource} for number in range(_count(resources))],
        "travel": {"minutes": _minutes([(point["x"], point["y"]) for point in points], decimals)},
        "weights": {"travel": 0},
    }
    return validate(Instance, content).with_settled(frozenset({CLOCK_TIMES}))


def _count(resources: int | None) -> int:
    if resources is None:
        raise InputError("a TOPTW file does not say how many resources there are; add --resources N")
    if isinstance(resources, bool) or not isinstance(resources, int) or not 1 <= resources <= MAX_RESOURCES:
        raise InputError(f"--resources: {quote(resources)} is not allowed; use 1 to {MAX_RESOURCES:,}")
    return resources


def _nodes(text: str) -> list[Line]:
    header: Line | None = None
    nodes: list[Line] = []
    for line in lines_of(text):
        if header is None:
            header = line.under(_HEADER) if line.is_data else None
        elif nodes or line.is_data:  # the header's second line has two numbers, which do not apply
            nodes.append(_node(line))
        if len(nodes) > MAX_NODES + 1:
            line.refuse(f"there are more than {MAX_NODES:,} nodes, which is the limit; use shiftroute's JSON")
    if header is None or not nodes:
        raise InputError(
            "has no nodes; write two header lines, then lines of id x y service profit ... open close"
        )
    require_numbered(nodes)
    if (count := header.whole("count", 0)) != len(nodes) - 1:
        header.refuse(
            f"count is {count}, but the last node, on line {nodes[-1].number}, is {len(nodes) - 1}; "
            "write that, or check that the file was not cut off"
        )
    return nodes


def _node(line: Line) -> Line:
    """A list of no use here stands before the window. Its stated length shows up a lost or split cell."""
    listed = max(0, len(line.cells) - _FEWEST_CELLS)
    node = line.under((*_BEFORE_LIST, *["item"] * listed, *_WINDOW))
    if (length := node.whole("length", 0)) != listed:
        node.refuse(
            f"has {len(node.cells)} values, but the {length} in seventh place makes it need "
            f"{_FEWEST_CELLS + length}: id x y service profit frequency length, that many items, open close"
        )
    return node


def _task(index: int, node: Line) -> dict[str, Any]:
    return {
        "id": str(index),
        "place": str(index),
        "priority": node.real("profit", most=MAX_AMOUNT),
        "skills": {SKILL: node.real("service")},
        "windows": [{"time": node.window()}],
    }


def _minutes(points: list[tuple[float, float]], decimals: int | None) -> list[list[float]]:
    """Published values rest on one decimal for files made from Solomon's, and on two for Cordeau's."""
    if decimals is not None:
        if type(decimals) is not int or not 0 <= decimals <= MAX_DECIMALS:
            raise InputError(f"--decimals: {quote(decimals)} is not allowed; use 0 to {MAX_DECIMALS}")
        reason = "as asked"
    elif all(coordinate.is_integer() for point in points for coordinate in point):
        decimals, reason = 1, "as in files made from Solomon's, whose coordinates are whole numbers"
    else:
        decimals, reason = 2, "as in files made from Cordeau's, whose coordinates have decimals"
    spelt = {0: "whole numbers", 1: "one decimal", 2: "two decimals"}.get(decimals, f"{decimals} decimals")
    note(f"TOPTW distances are rounded down to {spelt}, {reason}. --decimals N sets the rounding.")
    return distances_rounded_down(points, decimals).tolist()
