"""A book as it was saved: named grids of cells, before anything is known about their meaning."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import NamedTuple


@dataclass(frozen=True)
class Unreadable:
    """Stands in a cell that shows an error, or has a formula with no stored value."""

    reason: str


UNCOMPUTED = Unreadable(
    "has a formula with no stored value; open and save the file in a spreadsheet, or type the value"
)

# An empty cell is "". Every cell of a CSV file is text.
Value = str | float | bool | date | time | timedelta | Unreadable


def error_shown(code: str) -> Unreadable:
    return Unreadable(f"shows the error {code[:20]}; mend the formula, or type the value")


@dataclass(frozen=True, eq=False)
class Sheet:
    name: str
    rows: list[list[Value]]
    """From A1. They may differ in length. Each cell of a merged range holds the range's value."""
    label: str
    """For messages: `sheet "Workers"`, or `workers.csv`."""
    separator: str = ""
    """That of a CSV file."""
    hidden: bool = False

    def cell(self, row: int, column: int) -> "Cell":
        """Both count from 0. Beyond the sheet's edge, cells are empty."""
        values = self.rows[row] if row < len(self.rows) else []
        return Cell(self, row, column, values[column] if column < len(values) else "")

    def filled(self, row: int) -> list["Cell"]:
        return [Cell(self, row, at, value) for at, value in enumerate(self.rows[row]) if not is_blank(value)]

    def filled_rows(self, start: int = 0) -> Iterator[int]:
        for row in range(start, len(self.rows)):
            values = self.rows[row]
            if values.count("") < len(values) and not all(map(is_blank, values)):
                yield row

    @property
    def empty(self) -> bool:
        return next(self.filled_rows(), None) is None


class Cell(NamedTuple):
    sheet: Sheet
    row: int
    column: int
    value: Value

    @property
    def blank(self) -> bool:
        return is_blank(self.value)

    @property
    def address(self) -> str:
        return address(self.row, self.column)

    @property
    def text(self) -> str:
        """Roughly what the cell shows."""
        return shown(self.value)


@dataclass(frozen=True)
class Book:
    sheets: tuple[Sheet, ...]

    def named(self, *names: str) -> list[Sheet]:
        """The sheets with one of these names, in any case and spacing, singular or plural."""
        wanted = {stem(name) for name in names}
        return [sheet for sheet in self.sheets if stem(sheet.name) in wanted and sheet.name[:1] != "#"]


def is_blank(value: Value) -> bool:
    return isinstance(value, str) and not value.strip()


def shown(value: Value) -> str:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float | int):
        return repr(value).removesuffix(".0")
    if isinstance(value, timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, time):
        return value.isoformat("seconds" if value.second else "minutes")
    return "#" if isinstance(value, Unreadable) else str(value)


def fold(label: str) -> str:
    """What is left of a header or a sheet's name without case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", label[:300]).casefold())


def stem(label: str) -> str:
    """As `fold`, and the same for a singular and its plural."""
    return re.sub(r"ie$", "y", fold(label).removesuffix("s"))


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


def address(row: int, column: int) -> str:
    return f"{column_letters(column)}{row + 1}"
