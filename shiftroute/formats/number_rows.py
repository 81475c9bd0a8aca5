"""Rows of numbers under known column names, as the routing benchmarks' text files hold them."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import islice
from typing import NoReturn, Self

from shiftroute.errors import InputError, quote
from shiftroute.problems.schema.fields import MAX_AMOUNT, MAX_MINUTES

MOST_COUNT = 100_000

_NUMBER = re.compile(r"[+-]?(\d{1,20}([.,]\d{0,30})?|\.\d{1,30})(e[+-]?\d{1,3})?", re.IGNORECASE)
_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_MOST_TITLE_LINES = 50
_ROWS_SAMPLED = 12
_LONGEST_LINE = 2_000
# With this many words parted by something else, a comma is no separator.
_LEAST_WORDS = 5


@dataclass(frozen=True)
class Line:
    number: int
    cells: list[str]
    columns: tuple[str, ...] = ()

    @property
    def numbers(self) -> int:
        return sum(bool(_NUMBER.fullmatch(cell)) for cell in self.cells)

    @property
    def is_data(self) -> bool:
        """A title or a row of column names is not. A row with a slip of the finger is."""
        return self.numbers >= 3 and self.numbers >= len(self.cells) - 2

    def value(self, index: int) -> float:
        """NaN if that cell is missing, or no number."""
        is_number = index < len(self.cells) and _NUMBER.fullmatch(self.cells[index])
        return float(self.cells[index].replace(",", ".")) if is_number else math.nan

    def refuse(self, reason: str) -> NoReturn:
        raise InputError(f"line {self.number}: {reason}")

    def under(self, columns: tuple[str, ...]) -> Self:
        if len(self.cells) != len(columns):
            self.refuse(
                f"{quote(' '.join(self.cells))} has {len(self.cells)} values; write {' '.join(columns)}"
            )
        return replace(self, columns=columns)

    def real(self, column: str, least: float = 0, most: float = MAX_MINUTES) -> float:
        cell = self._cell(column)
        if column not in ("x", "y") and _THOUSANDS.fullmatch(cell):
            self.refuse(f"{column} is {quote(cell)}, whose comma could mean thousands or decimals; drop it")
        if not _NUMBER.fullmatch(cell) or not least <= float(cell.replace(",", ".")) <= most:
            self.refuse(f"{column} is {quote(cell)}; write a number from {least:,.0f} to {most:,.0f}")
        return float(cell.replace(",", "."))

    def whole(self, column: str, least: int = 1) -> int:
        if not (value := self.real(column, least, MOST_COUNT)).is_integer():
            self.refuse(f"{column} is {quote(self._cell(column))}; write a whole number")
        return int(value)

    def window(self) -> tuple[float, float]:
        earliest, latest = self.real("earliest"), self.real("latest")
        if earliest > latest:
            self.refuse(f"the window from {earliest:g} to {latest:g} ends before it starts; swap the two")
        return earliest, latest

    def point(self) -> dict[str, float]:
        return {axis: self.real(axis, -MAX_AMOUNT, MAX_AMOUNT) for axis in "xy"}

    def _cell(self, column: str) -> str:
        return self.cells[self.columns.index(column)]


def lines_of(text: str) -> Iterator[Line]:
    for number, line in enumerate(re.finditer(r"^.*$", text, re.MULTILINE), 1):
        if cells := _cells(line[0][:_LONGEST_LINE].partition("#")[0].replace('"', "").strip()):
            yield Line(number, cells)


def is_node_table(text: str, header_width: int, depot_width: int, is_node: Callable[[Line], bool]) -> bool:
    """Whether two of these three are as a format has them: the header, node 0, and most rows after it.

    So a file with a fault is recognised, and its reader names the line, but a neighbouring format is not.
    """
    lines = list(islice(lines_of(text), _MOST_TITLE_LINES))
    if not (rows := [line for line in lines if line.is_data][:_ROWS_SAMPLED]):
        return False
    has_header = len(rows[0].cells) == header_width
    has_depot = any(row.value(0) == 0 and abs(len(row.cells) - depot_width) <= 1 for row in rows[:2])
    fits = [is_node(row) and abs(row.value(0) - index) <= 2 for index, row in enumerate(rows[1:])]
    has_nodes = 2 * sum(fits) >= len(fits) if fits else len(lines) <= 2  # cut off after its header
    return has_header + has_depot + has_nodes >= 2


def require_numbered(nodes: list[Line]) -> None:
    for index, node in enumerate(nodes):
        if node.whole("id", 0) != index:
            node.refuse(
                f"node {node.cells[0]} stands where node {index} should; list the nodes in order from 0"
            )


def _cells(content: str) -> list[str]:
    """A spreadsheet may have changed the separator. Beside another one, a comma is a decimal point."""
    words = re.split(r"[\s;]+", content.strip(",; \t"))
    if len(words) >= _LEAST_WORDS and not any(word.endswith(",") or word.startswith(",") for word in words):
        return words
    return [cell for word in words for cell in word.split(",") if cell]
