"""An instance's values while they are read, each with the cell that it came from."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from shiftroute.errors import InputError, quote
from shiftroute.formats.sheets.columns import Column
from shiftroute.formats.sheets.faults import Where
from shiftroute.formats.sheets.grid import Cell, Sheet, fold
from shiftroute.formats.sheets.headers import Header, Vocabulary, find_header, screen_others
from shiftroute.formats.sheets.headings import odd_rows
from shiftroute.formats.sheets.kinds import REMARK, TIME
from shiftroute.formats.sheets.reader import Reader
from shiftroute.formats.sheets.sizes import Screen
from shiftroute.problems.plausibility.findings import first_few
from shiftroute.problems.schema.clock import DAY, HOUR
from shiftroute.problems.schema.fields import MAX_REMARK, FieldError, Location, Record, unknown_among
from shiftroute.problems.schema.sizes import FEW_ROWS, require_lengths

# Stands for a value that could not be read. No field accepts it, so no check of a whole record runs on it.
FAULTY: Any = object()
_LONGEST_NIGHT = 12 * HOUR
_NUMBERED = re.compile(r"(.*\D)(\d{1,4})")

# A record's cells under a column: one, more for a list that goes on, or none if the column is absent.
Cells = Callable[[Column], list[Cell]]


class Origin(NamedTuple):
    """Where a record, or a single value, stands."""

    where: Where
    columns: Sequence[Column] = ()
    cells: Cells = lambda _: []
    key: Cell | None = None
    """Of a value in a dictionary."""


class Draft:
    def __init__(self, reader: Reader, model: type[Record]) -> None:
        self.model = model
        self.reader = reader
        self.faults = reader.faults
        self.data: dict[str, Any] = {}
        self.origins: dict[Location, Origin] = {}
        self.faulty: set[Location] = set()
        """The values whose faults have been reported."""
        self.whole = True
        """False if a sheet or a column is missing, which would make every name in it unknown."""
        self.settings: set[str] = set()
        """The headers of those that are given."""
        self._positions: dict[str, dict[str, int]] = {}

    def rows(
        self, sheet: Sheet, columns: Sequence[Column], screen: Screen | None = None
    ) -> Iterator[tuple[Cell, Cells]]:
        """The first cell of each row of a table, and all its cells by column. A long one is screened."""
        remarks = [each for each in columns if each.kind is REMARK]
        inactive = {
            each.header: each.needs for each in columns if each.needs and each.needs not in self.settings
        }
        columns = [each for each in columns if each.kind is not REMARK and each.header not in inactive]
        names, required = (
            [each.header for each in columns],
            [each.header for each in columns if each.required],
        )
        aliases = {alias: each.header for each in columns for alias in each.aliases}
        lists = [each.header for each in columns if each.kind.is_list]
        aliases |= {f"{name} 1": header for header in lists for name in (header, header.removesuffix("s"))}
        if (header := find_header(sheet, names, self.faults, required=required, aliases=aliases)) is None:
            self.whole = False
            return
        more = _continuations(header, columns) + _remarks(header, remarks)
        hints = {fold(other): each.header for each in columns for other in each.lookalikes}
        header = screen_others(
            header, names, self.faults, [*(at for _, at in more), *self._skip(header, inactive)], hints
        )
        self.whole &= all(name in header.columns for name in required)
        places = {name: [at] for name, at in header.columns.items()}
        for name, at in more:
            places.setdefault(name, []).append(at)
        first = next(places[name][0] for name in names if name in places)
        rows = list(header.rows())
        if screen and len(rows) > FEW_ROWS:
            screen(
                sheet,
                [line[first] if first < len(line) else "" for line in map(sheet.rows.__getitem__, rows)],
            )
        self._warn_of(odd_rows(self.reader.book, sheet, rows, first))
        for row in rows:
            yield sheet.cell(row, first), _cells_in(sheet, row, places)

    def _skip(self, header: Header, inactive: Mapping[str, str]) -> Iterator[int]:
        """The columns that need a setting which is not given."""
        known = Vocabulary(list(inactive))
        for cell in header.others:
            if name := known.find(cell.text):
                if any(not header.sheet.cell(row, cell.column).blank for row in header.rows()):
                    self.warn_of_setting(cell, inactive[name])
                yield cell.column

    def warn_of_setting(self, where: Where, setting: str) -> None:
        self.faults.warn(
            where, f"ignored, as it needs the setting {quote(setting)}; to make it count, add that"
        )

    def require_size(self, **unread: Sequence[Any]) -> None:
        """Of the tables so far. For one that is about to be read, any list of its length will do."""
        try:
            require_lengths(self.model, data := self.data | unread)
            self.model.check_size(data)
        except FieldError as error:
            sheet = self.origins[error.location].where
            assert isinstance(sheet, Sheet), "a table's origin is its sheet"
            raise InputError(f"{sheet.label}: {error.reason.replace('many items', 'many rows')}") from None

    def _warn_of(self, odd: list[Cell]) -> None:
        if odd:
            others = first_few(odd[1:], lambda cell: f"{cell.address} ({quote(cell.text)})")
            cause = "was read as a row of the table, but looks like a heading, a total or a note"
            likewise = f". Likewise {others}" if others else ""
            self.faults.warn(odd[0], f"{quote(odd[0].text)} {cause}; if it is one, delete the row{likewise}")
            self.reader.warned_of.update(cell.text for cell in odd)

    def value(self, column: Column, cells: Cells) -> Any:
        """None if it is left empty, and FAULTY once a fault is reported."""
        found = cells(column)
        if not (filled := [cell for cell in found if not cell.blank]):
            if column.required and found:
                self.faults.add(
                    found[0], f"is empty, but {quote(column.header)} needs {column.kind.holds}; fill it in"
                )
            return FAULTY if column.required else None
        before = len(self.faults)
        values = [column.kind.read(self.reader, cell) for cell in filled]
        if len(self.faults) > before or None in values:
            return FAULTY
        if column.kind is REMARK:
            return self._joined(values, filled[0])
        return [item for value in values for item in value] if column.kind.is_list else values[0]

    def _joined(self, texts: list[str], cell: Cell) -> str:
        if len(text := unicodedata.normalize("NFC", ", ".join(filter(None, texts)))) > MAX_REMARK:
            self.faults.warn(cell, f"is cut after {MAX_REMARK:,} characters")
        return text[:MAX_REMARK]

    def record(self, location: Location, where: Where, columns: Sequence[Column], cells: Cells) -> Any:
        """The record in a row, with the values at their columns' paths."""
        self.origins[location] = Origin(where, columns, cells)
        root: dict[Any, Any] = {"record": {}}
        for at, column in enumerate(columns):
            if column.side is None:
                path, value = column.path, self.value(column, cells)
            elif column.side == 0:
                path, value = column.path[:-1], self._pair(where, column, columns[at + 1], cells)
            else:
                continue
            if value is FAULTY:
                self.faulty.add((*location, *path))
            if value is not None:
                put(root, ("record", *path), value)
        return root["record"]

    def _pair(self, where: Where, first: Column, second: Column, cells: Cells) -> Any:
        start, end = self.value(first, cells), self.value(second, cells)
        if start is None and end is None:
            return None
        if FAULTY in (start, end):
            return FAULTY
        if None in (start, end):
            empty, other = (first, second) if start is None else (second, first)
            reason = f"{quote(other.header)} is given without {quote(empty.header)}; fill in both, or neither"
            self.faults.add(next(iter(cells(empty) or cells(other)), where), reason)
            return FAULTY
        # A longer night is more likely a slip, which the model refuses, saying how to write either.
        overnight = (
            first.kind is TIME and end < start < DAY and (end == 0 or end + DAY - start <= _LONGEST_NIGHT)
        )
        return [start, end + DAY if overnight else end]

    def owner(self, table: str, column: Column, cells: Cells) -> int | None:
        """The position in a table of the record that a row names."""
        if table not in self._positions:
            ids = (record.get("id") for record in self.data.get(table, ()))
            self._positions[table] = {name: at for at, name in enumerate(ids) if isinstance(name, str)}
        known, name = self._positions[table], self.value(column, cells)
        if isinstance(name, str) and name not in known and self.whole:
            self.faults.add(cells(column)[0], unknown_among(column.header, name, known, len(self.faults)))
        return known.get(name)

    def enter(self, location: Location, value: Any, cell: Cell, key: Cell) -> None:
        """Adds a value to a dictionary in a record."""
        if isinstance(earlier := self.origins.get(location, Origin(None)).where, Cell):
            self.faults.add(key, f"{quote(key.text)} repeats row {earlier.row + 1}; keep one")
            return
        self.origins[location] = Origin(cell, key=key)
        self.faulty.update([location] * (value is FAULTY))
        put(self.data[str(location[0])][location[1]], location[2:], value)


def put(record: dict[Any, Any], path: Location, value: Any) -> None:
    for step in path[:-1]:
        record = record.setdefault(step, {})
    record[path[-1]] = value


def _cells_in(sheet: Sheet, row: int, places: dict[str, list[int]]) -> Cells:
    return lambda column: [sheet.cell(row, at) for at in places.get(column.header, ())]


def _continuations(header: Header, columns: Sequence[Column]) -> list[tuple[str, int]]:
    """A list may go on in columns such as "skills 2", which are taken in the order of their numbers."""
    lists = Vocabulary(
        [each.header for each in columns if each.kind.is_list and each.header in header.columns]
    )
    matches = ((_NUMBERED.fullmatch(cell.text), cell.column) for cell in header.others)
    numbered = sorted((int(match[2]), at, match[1]) for match, at in matches if match)
    return [(name, at) for _, at, text in numbered if (name := lists.find(text))]


def _remarks(header: Header, columns: Sequence[Column]) -> list[tuple[str, int]]:
    """Text for people may be in several columns, such as "address 1", "address 2" and "postcode"."""
    known = Vocabulary([each.header for each in columns], {a: c.header for c in columns for a in c.aliases})
    names = ((known.find(cell.text.rstrip("0123456789")), cell.column) for cell in header.others)
    return [(name, at) for name, at in names if name]
