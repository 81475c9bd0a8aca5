"""Cordeau's text: a line of limits, then a line for each node. Ids are the nodes' numbers.

Node 0 is the depot, 1 to n are the pickups, n + 1 to 2n their deliveries, and 2n + 1 may be the depot again.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NoReturn

from shiftroute.errors import InputError, quote
from shiftroute.formats.document import Document
from shiftroute.problems.darp.instance import MAX_REQUESTS, Instance
from shiftroute.problems.fields import MAX_AMOUNT, MAX_MINUTES
from shiftroute.problems.validation import validate

_HEADER = ("vehicles", "count", "duration", "seats", "ride")
_NODE = ("id", "x", "y", "service", "load", "earliest", "latest")
_NUMBER = re.compile(r"[+-]?(\d{1,20}([.,]\d{0,30})?|\.\d{1,30})(e[+-]?\d{1,3})?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_MOST_TITLE_LINES = 50
_LONGEST_LINE = 2_000
_MOST_COUNT = 100_000


@dataclass(frozen=True)
class _Line:
    number: int
    cells: list[str]

    @property
    def numbers(self) -> int:
        return sum(bool(_NUMBER.fullmatch(cell)) for cell in self.cells)

    @property
    def is_data(self) -> bool:
        """A title or a row of column names is not. A row with a slip of the finger is."""
        return self.numbers >= 3 and self.numbers >= len(self.cells) - 2

    def refuse(self, reason: str) -> NoReturn:
        raise InputError(f"line {self.number}: {reason}")

    def expect(self, columns: tuple[str, ...]) -> None:
        if len(self.cells) != len(columns):
            self.refuse(
                f"{quote(' '.join(self.cells))} has {len(self.cells)} values; write {' '.join(columns)}"
            )

    def real(self, column: str, least: float = 0, most: float = MAX_MINUTES) -> float:
        cell = self._cell(column)
        if column not in ("x", "y") and _THOUSANDS.fullmatch(cell):
            self.refuse(f"{column} is {quote(cell)}, whose comma could mean thousands or decimals; drop it")
        if not _NUMBER.fullmatch(cell) or not least <= float(cell.replace(",", ".")) <= most:
            self.refuse(f"{column} is {quote(cell)}; write a number from {least:,.0f} to {most:,.0f}")
        return float(cell.replace(",", "."))

    def whole(self, column: str, least: int = 1) -> int:
        if not (value := self.real(column, least, _MOST_COUNT)).is_integer():
            self.refuse(f"{column} is {quote(self._cell(column))}; write a whole number")
        return int(value)

    def window(self) -> tuple[float, float]:
        earliest, latest = self.real("earliest"), self.real("latest")
        if earliest > latest:
            self.refuse(f"the window from {earliest:g} to {latest:g} ends before it starts; swap the two")
        return earliest, latest

    def _cell(self, column: str) -> str:
        return self.cells[(_HEADER if column in _HEADER else _NODE).index(column)]


def recognises(document: Document) -> bool:
    """Either of the first two rows of numbers may be faulty: the reader then names its line."""
    rows = [line for line in islice(_lines(document.text), _MOST_TITLE_LINES) if line.is_data][:2]
    widths = [len(row.cells) for row in rows]
    starts_at_depot = any(len(row.cells) == len(_NODE) and row.cells[0] == "0" for row in rows)
    return not document.fields and (widths[:1] == [len(_HEADER)] or starts_at_depot)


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
        "places": [_place(index, node) for index, node in enumerate(nodes)],
        "fleet": fleet,
        "requests": [_request(nodes, pickup, count + pickup) for pickup in range(1, count + 1)],
        "max_ride": header.real("ride"),
        "travel": {"speed": 60},
    }
    return validate(Instance, content)


def _lines(text: str) -> Iterator[_Line]:
    for number, line in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        if cells := _cells(line[0][:_LONGEST_LINE].partition("#")[0].replace('"', "").strip()):
            yield _Line(number, cells)


def _cells(content: str) -> list[str]:
    """A spreadsheet may have changed the separator. Beside another one, a comma is a decimal point."""
    words = re.split(r"[\s;]+", content.strip(",; \t"))
    if len(words) >= len(_HEADER) and not any(word.endswith(",") or word.startswith(",") for word in words):
        return words
    return [cell for word in words for cell in word.split(",") if cell]


def _header_and_nodes(text: str) -> tuple[_Line, list[_Line]]:
    rows: list[_Line] = []
    for line in _lines(text):
        if line.is_data or len(rows) > 1 or (rows and line.numbers):
            line.expect(_NODE if rows else _HEADER)
            rows.append(line)
        if len(rows) > 2 * MAX_REQUESTS + 3:
            line.refuse(f"there are more than {MAX_REQUESTS:,} requests, which is the limit; split them up")
    if len(rows) < 2:
        raise InputError(
            f"has no nodes; write a line of {' '.join(_HEADER)}, then lines of {' '.join(_NODE)}"
        )
    for index, node in enumerate(rows[1:]):
        if node.whole("id", 0) != index:
            node.refuse(
                f"node {node.cells[0]} stands where node {index} should; list the nodes in order from 0"
            )
    return rows[0], rows[1:]


def _request_count(header: _Line, nodes: list[_Line]) -> int:
    count, stated = (len(nodes) - 1) // 2, header.whole("count", 0)
    if stated not in (count, 2 * count):
        header.refuse(
            f"count is {stated}, but the nodes up to line {nodes[-1].number} make {count} requests; "
            f"write {count} or {2 * count}, or check that the file was not cut off"
        )
    return count


def _hours(depot: _Line, end: _Line) -> tuple[float, float]:
    for line in (depot, end):
        if line.real("service") or line.whole("load", -_MOST_COUNT):
            line.refuse("this is a depot, so its service and load must be 0; check for a missing line")
    (opens, leaves_by), (back_from, closes) = depot.window(), end.window()
    if leaves_by < closes or back_from > opens:
        end.refuse(f"the window must open by {opens:g} and close by {leaves_by:g}, as the depot's does")
    if opens > closes:
        end.refuse(f"the window closes at {closes:g}, before the depot opens at {opens:g}; close it later")
    return opens, closes


def _place(index: int, node: _Line) -> dict[str, Any]:
    return {"id": str(index)} | {axis: node.real(axis, -MAX_AMOUNT, MAX_AMOUNT) for axis in "xy"}


def _request(nodes: list[_Line], pickup: int, delivery: int) -> dict[str, Any]:
    load = nodes[pickup].whole("load")
    if (alighting := nodes[delivery].whole("load", -_MOST_COUNT)) != -load:
        nodes[delivery].refuse(
            f"load is {alighting}, but its pickup, node {pickup}, has {load}; "
            f"write {-load}, or check that the file was not cut off"
        )
    calls = {
        key: {"place": str(index), "window": nodes[index].window(), "service": nodes[index].real("service")}
        for key, index in (("pickup", pickup), ("delivery", delivery))
    }
    return {"id": str(pickup), "load": load, **calls}
