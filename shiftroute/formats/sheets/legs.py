"""Travel between places as a long table, with a row for each leg."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.formats.sheets.faults import MOST_SHOWN, Faults
from shiftroute.formats.sheets.grid import Cell, Sheet, Value, error_shown
from shiftroute.formats.sheets.headers import Header, find_header, screen_others
from shiftroute.formats.sheets.reader import Reader
from shiftroute.problems.arrays import Floats
from shiftroute.problems.schema.fields import MAX_AMOUNT

NO_ROUTE = "no route"
# Not #N/A, which a failed look-up leaves too.
_SPELLINGS = {NO_ROUTE, "na", "n/a", "null"}
_OR_NO_ROUTE = f'write NA or "{NO_ROUTE}" if the leg cannot be travelled'

# By header: the matrix that it fills, and its unit in minutes or kilometres.
_AMOUNTS = {
    "minutes": ("minutes", 1.0),
    "seconds": ("minutes", 1 / 60),
    "hours": ("minutes", 60.0),
    "distance": ("distances", 1.0),
    "km": ("distances", 1.0),
    "metres": ("distances", 0.001),
    "miles": ("distances", 1.609344),
}
_ENDS = {"from": ("origin", "source", "start"), "to": ("destination", "target", "end")}
_UNITS = {
    "minutes": ("minutes", "min"),
    "seconds": ("seconds", "sec"),
    "hours": ("hours", "hrs"),
    "km": ("km", "kilometres", "kilometers"),
    "metres": ("metres", "meters"),
    "miles": ("miles", "mi"),
}
_ALIASES = {
    **{f"{word} {noun}": end for end in _ENDS for word in (end, *_ENDS[end]) for noun in ("", "id", "place")},
    **{
        f"{what} {word}": unit
        for unit, words in _UNITS.items()
        for word in words
        for what in ("", "travel", "time", "travel time", "duration", "distance")
    },
    "distance m": "metres",
}
_HEADERS = (*_ENDS, *_AMOUNTS)


def says_no_route(value: Value) -> bool:
    return isinstance(value, str) and " ".join(value.lower().split()) in _SPELLINGS


def read_leg(cell: Cell, reader: Reader, in_minutes: bool) -> float:
    """0 after a fault."""
    if cell.value in ("#N/A", error_shown("#N/A")):
        reader.faults.add(cell, f"shows the error #N/A; mend the formula, or {_OR_NO_ROUTE}")
        return 0.0
    if not cell.blank and not any(map(str.isdigit, cell.text)) and not cell.text.startswith("#"):
        reader.faults.add(cell, f"{quote(cell.text)} is not a number; write one, or {_OR_NO_ROUTE}")
        return 0.0
    timed = in_minutes and (":" in cell.text or cell.text[-1:].isalpha())
    number = reader.duration(cell) if timed else reader.number(cell)
    if cell.blank:
        reader.faults.add(
            cell, f"is empty, but every pair of places needs a number; fill it in, or {_OR_NO_ROUTE}"
        )
    elif number is not None and not 0 <= number <= MAX_AMOUNT:
        reader.faults.add(
            cell, f"{quote(cell.text)} is out of range; use 0 to {MAX_AMOUNT:,}, or {_OR_NO_ROUTE}"
        )
        return 0.0
    return number or 0.0


def lists_legs(sheet: Sheet) -> bool:
    header = find_header(sheet, _HEADERS, Faults(), aliases=_ALIASES)
    return header is not None and header.columns.keys() >= set(_ENDS)


class LegTable:
    """With a `group`, that column tells several sets of legs apart."""

    def __init__(self, sheet: Sheet, reader: Reader, *group: str) -> None:
        self._sheet, self._reader, self._group, faults = sheet, reader, group, reader.faults
        required = (*group, *_ENDS)
        header = find_header(sheet, (*group, *_HEADERS), faults, required=required, aliases=_ALIASES)
        is_whole = header and header.columns.keys() >= set(required)
        self._columns = _amount_columns(header, faults) if header and is_whole else {}
        self._header = screen_others(header, (), faults) if header else Header(sheet, 0, {}, [])

    def rows(self) -> list[int]:
        return list(self._header.rows()) if self._columns else []

    def group_of(self, row: int) -> Cell:
        return self._header.cell(row, self._group[0])

    def lacks_places(self, rows: Sequence[int], ids: Sequence[str]) -> bool:
        return not {self._reader.name(self._header.cell(row, end)) for row in rows for end in _ENDS} >= set(
            ids
        )

    def matrices(self, rows: Sequence[int], ids: Sequence[str], whose: str = "") -> dict[str, Floats]:
        """Of "minutes" and "distances", those that the rows give. NaN is a leg with no route."""
        cell, faults = self._header.cell, self._reader.faults
        legs = _rows_by_leg(self._header, rows, ids, self._reader)
        given = {
            key: name for key, name in self._columns.items() if not all(cell(row, name).blank for row in rows)
        }
        matrices = {key: np.zeros((len(ids), len(ids))) for key in given or self._columns if rows}
        for leg, row in legs.items():
            for key, matrix in matrices.items():
                name = self._columns[key]
                matrix[leg] = _amount(cell(row, name), name, self._reader, stays=leg[0] == leg[1])
        listed = np.eye(len(ids), dtype=bool)
        listed[tuple(np.array(list(legs), dtype=int).reshape(-1, 2).T)] = True
        if len(ids) > 1 and (listed ^ listed.T).sum() == listed.size - len(ids):
            faults.warn(
                self._sheet, f"has each pair of places once{whose}, so the way back is taken to be the same"
            )
            return {key: np.where(listed, matrix, matrix.T) for key, matrix in matrices.items()}
        if rows and (count := np.count_nonzero(~listed)):
            origin, destination = (quote(ids[each]) for each in divmod(int(listed.argmin()), len(ids)))
            more = f", nor for {count - 1:,} more legs" * bool(count > 1)
            faults.add(
                self._sheet,
                f"has no row{whose} from {origin} to {destination}{more}; add each, and {_OR_NO_ROUTE}",
            )
        return matrices


def read_legs(sheet: Sheet, ids: Sequence[str], reader: Reader) -> dict[str, Floats]:
    table = LegTable(sheet, reader)
    return table.matrices(table.rows(), ids)


def _amount_columns(header: Header, faults: Faults) -> dict[str, str]:
    columns: dict[str, str] = {}
    for name in (name for name in _AMOUNTS if name in header.columns):
        if (first := columns.setdefault(_AMOUNTS[name][0], name)) != name:
            faults.add(header.cell(header.row, name), f"gives what the column {quote(first)} does; keep one")
    unclear = [cell for cell in header.others if any(w in cell.text.casefold() for w in ("time", "duration"))]
    if unclear and "minutes" not in columns:
        faults.add(unclear[0], f'{quote(unclear[0].text)} has no clear unit; write "minutes" or "seconds"')
    elif not columns:
        faults.add(header.sheet, f"row {header.row + 1} needs one of the columns: {some(list(_AMOUNTS))}")
    return columns


def _rows_by_leg(
    header: Header, listed: Sequence[int], ids: Sequence[str], reader: Reader
) -> dict[tuple[int, int], int]:
    """A table may have more places than the instance, and may repeat a row."""
    number, rows, others = {name: at for at, name in enumerate(ids)}, dict[tuple[int, int], int](), {}
    amounts = [name for name in _AMOUNTS if name in header.columns]
    for row in listed:
        names = [reader.name(header.cell(row, end)) or "" for end in _ENDS]
        if names[0] not in number or names[1] not in number:
            others.update({name: row for name in names if name not in number and name not in others})
        elif (first := rows.setdefault((number[names[0]], number[names[1]]), row)) != row and any(
            header.cell(row, name).text != header.cell(first, name).text for name in amounts
        ):
            reader.faults.add(header.cell(row, "from"), f"gives the leg of row {first + 1} again; keep one")
    if others:
        named = [f"{quote(name)} (row {row + 1})" for name, row in islice(others.items(), MOST_SHOWN)]
        reader.faults.warn(header.sheet, f"ignored each row with a name that is no place: {some(named, 3)}")
    return rows


def _amount(cell: Cell, name: str, reader: Reader, stays: bool) -> float:
    if stays and (cell.text in ("", "-") or says_no_route(cell.value)):
        return 0.0
    if says_no_route(cell.value):
        return math.nan
    return read_leg(cell, reader, name == "minutes") * _AMOUNTS[name][1]
