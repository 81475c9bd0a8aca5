"""Travel between places as a grid, whose rows and columns are matched by their labels."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from shiftroute.errors import quote, some
from shiftroute.formats.sheets.draft import Draft, put
from shiftroute.formats.sheets.grid import Cell, Sheet, Value, error_shown
from shiftroute.formats.sheets.headers import MOST_TITLE_ROWS, require_no_overflow
from shiftroute.formats.sheets.parts import Part
from shiftroute.formats.sheets.tables import Table
from shiftroute.problems.schema.fields import MAX_AMOUNT

_CORNER = "from \\ to"
_NO_ROUTE = "no route"
# Not #N/A, which a failed look-up leaves too.
_SPELLINGS = {_NO_ROUTE, "na", "n/a", "null"}
_OR_NO_ROUTE = f'write NA or "{_NO_ROUTE}" if the leg cannot be travelled'


class Grid(Part):
    def read(self, sheet: Sheet, draft: Draft) -> None:
        if all(
            len(sheet.filled(row)) < 2 for row in islice(sheet.filled_rows(), 1, None)
        ):  # still a template
            return
        ids = [place.get("id") for place in draft.data.get("places", ())]
        known = dict.fromkeys(name for name in ids if isinstance(name, str))
        if (top := _header_row(sheet, known)) is None:
            if draft.whole:
                remedy = "put their ids across the top and down the first column"
                draft.faults.add(sheet, f"has no row that names the places; {remedy}")
            draft.whole = False
            return
        body = list(sheet.filled_rows(top + 1))
        side = sheet.filled(body[0])[0].column if body else 0
        if all(sheet.filled(row)[-1].column <= side for row in body):
            return
        for row in body:
            require_no_overflow(sheet, row, len(sheet.rows[top]), draft.faults)
        across = _labels(
            (cell for cell in sheet.filled(top) if cell.column > side), known, sheet, draft, "column"
        )
        down = _labels((sheet.cell(row, side) for row in body), known, sheet, draft, "row")
        if len(across) == len(down) == len(ids):
            columns = [across[name].column for name in ids]
            matrix = [self._row(sheet, down[name].row, columns, at, draft) for at, name in enumerate(ids)]
        else:
            matrix = [[0.0] * len(ids)] * len(ids)  # so that the places are not also blamed for the fault
        put(draft.data, tuple(self.fields[0].split(".")), matrix)

    def _row(
        self, sheet: Sheet, row: int, columns: list[int], own: int, draft: Draft
    ) -> Sequence[float | None]:
        if numbers := _plain(sheet, row, columns, draft):
            return numbers
        missing = {column for column, value in enumerate(sheet.rows[row]) if _says_no_route(value)}
        given = [column for column in columns if column not in missing]
        cells = (sheet.cell(row, column) for column in given)
        legs = iter(
            (missing and given and _plain(sheet, row, given, draft))
            or [
                0.0 if cell.column == columns[own] and cell.text in ("", "-") else self._leg(cell, draft)
                for cell in cells
            ]
        )
        return [None if column in missing else next(legs) for column in columns]

    def _leg(self, cell: Cell, draft: Draft) -> float:
        if cell.value in ("#N/A", error_shown("#N/A")):
            draft.faults.add(cell, f"shows the error #N/A; mend the formula, or {_OR_NO_ROUTE}")
            return 0.0
        if not cell.blank and not any(map(str.isdigit, cell.text)) and not cell.text.startswith("#"):
            draft.faults.add(cell, f"{quote(cell.text)} is not a number; write one, or {_OR_NO_ROUTE}")
            return 0.0
        timed = self.fields[0].endswith("minutes") and (":" in cell.text or cell.text[-1:].isalpha())
        number = draft.reader.duration(cell) if timed else draft.reader.number(cell)
        if cell.blank:
            draft.faults.add(
                cell, f"is empty, but every pair of places needs a number; fill it in, or {_OR_NO_ROUTE}"
            )
        elif number is not None and not 0 <= number <= MAX_AMOUNT:
            draft.faults.add(
                cell, f"{quote(cell.text)} is out of range; use 0 to {MAX_AMOUNT:,}, or {_OR_NO_ROUTE}"
            )
            return 0.0
        return number or 0.0

    def rows(self, instance: Any) -> Iterator[Sequence[Any]]:
        matrix = getattr(instance.travel, self.fields[0].split(".")[1]) or ()
        for place, row in zip(instance.places, matrix, strict=False):
            yield [place.id, *(_NO_ROUTE if leg is None else leg for leg in row)]

    def table(self, instance: Any) -> Table:
        rows = list(self.rows(instance))
        return Table(self.name, [_CORNER, *(row[0] for row in rows)], rows, text_columns=[0])


def _plain(sheet: Sheet, row: int, columns: list[int], draft: Draft) -> list[float] | None:
    numbers = draft.reader.plain_numbers(sheet, row, columns)
    return numbers if numbers and 0 <= min(numbers) <= max(numbers) <= MAX_AMOUNT else None


def _says_no_route(value: Value) -> bool:
    return isinstance(value, str) and " ".join(value.lower().split()) in _SPELLINGS


def _label(cell: Cell) -> str:
    return unicodedata.normalize("NFC", cell.text)


def _header_row(sheet: Sheet, known: Collection[str]) -> int | None:
    """The first that names half of the places: in a later one, distances could look like numeric ids."""
    for row in islice(sheet.filled_rows(), MOST_TITLE_ROWS + 1):
        named = {name for name in map(_label, sheet.filled(row)) if name in known}
        if named and 2 * len(named) >= len(known):
            return row
    return None


def _labels(
    cells: Iterable[Cell], known: Collection[str], sheet: Sheet, draft: Draft, line: str
) -> dict[str, Cell]:
    """A grid may have more places than the instance, but none fewer."""
    found: dict[str, Cell] = {}
    others = []
    for cell in cells:
        if (name := _label(cell)) not in known:
            others.append(f"{cell.address} ({quote(name)})")
        elif (first := found.setdefault(name, cell)) is not cell:
            draft.faults.add(cell, f"{quote(name)} is also in cell {first.address}; keep one")
    if missing := [quote(name) for name in known if name not in found]:
        remedy = f"add it, or correct {some(others, 3)}" if others else "add it"
        draft.faults.add(sheet, f"has no {line} for the place {some(missing)}; {remedy}")
    elif others:
        draft.faults.warn(sheet, f"ignored each {line} that names no place: {some(others, 3)}")
    return found
