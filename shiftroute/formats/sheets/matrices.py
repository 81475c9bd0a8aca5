"""Travel between places as a grid, whose rows and columns are matched by their labels, or as a list."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from shiftroute.errors import quote, some
from shiftroute.formats.sheets.draft import Draft, put
from shiftroute.formats.sheets.grid import Cell, Sheet
from shiftroute.formats.sheets.headers import MOST_TITLE_ROWS, require_no_overflow
from shiftroute.formats.sheets.legs import NO_ROUTE, lists_legs, read_leg, read_legs, says_no_route
from shiftroute.formats.sheets.parts import Part
from shiftroute.formats.sheets.tables import Table
from shiftroute.problems.schema.fields import MAX_AMOUNT
from shiftroute.problems.travel.places import as_matrix, is_travel_replaced

_CORNER = "from \\ to"


class Grid(Part):
    @property
    def _key(self) -> str:
        return self.fields[0].split(".")[1]

    def read(self, sheet: Sheet, draft: Draft) -> None:
        if is_travel_replaced() or all(
            len(sheet.filled(row)) < 2 for row in islice(sheet.filled_rows(), 1, None)
        ):  # still a template
            return
        ids = [place.get("id") for place in draft.data.get("places", ())]
        known = dict.fromkeys(name for name in ids if isinstance(name, str))
        if lists_legs(sheet) and not {"from", "to"} <= set(map(str.casefold, known)):
            self._read_long(sheet, [str(name) for name in ids], draft)
        else:
            self._read_grid(sheet, ids, known, draft)

    def _read_long(self, sheet: Sheet, ids: list[str], draft: Draft) -> None:
        """It may have the other matrix too, which counts unless that has a sheet of its own."""
        travel, before = draft.data.setdefault("travel", {}), len(draft.faults)
        for key, legs in read_legs(sheet, ids, draft.reader).items():
            if key == self._key or key not in travel:
                travel[key] = as_matrix(legs)
        draft.whole &= len(draft.faults) == before

    def _read_grid(self, sheet: Sheet, ids: list[Any], known: Collection[str], draft: Draft) -> None:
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
        put(draft.data, ("travel", self._key), matrix)

    def _row(
        self, sheet: Sheet, row: int, columns: list[int], own: int, draft: Draft
    ) -> Sequence[float | None]:
        if numbers := _plain(sheet, row, columns, draft):
            return numbers
        missing = {column for column, value in enumerate(sheet.rows[row]) if says_no_route(value)}
        given = [column for column in columns if column not in missing]
        cells = (sheet.cell(row, column) for column in given)
        legs = iter(
            (missing and given and _plain(sheet, row, given, draft))
            or [
                0.0
                if cell.column == columns[own] and cell.text in ("", "-")
                else read_leg(cell, draft.reader, self._key == "minutes")
                for cell in cells
            ]
        )
        return [None if column in missing else next(legs) for column in columns]

    def rows(self, instance: Any) -> Iterator[Sequence[Any]]:
        matrix = getattr(instance.travel, self._key) or ()
        for place, row in zip(instance.places, matrix, strict=False):
            yield [place.id, *(NO_ROUTE if leg is None else leg for leg in row)]

    def table(self, instance: Any) -> Table:
        rows = list(self.rows(instance))
        return Table(self.name, [_CORNER, *(row[0] for row in rows)], rows, text_columns=[0])


def _plain(sheet: Sheet, row: int, columns: list[int], draft: Draft) -> list[float] | None:
    numbers = draft.reader.plain_numbers(sheet, row, columns)
    return numbers if numbers and 0 <= min(numbers) <= max(numbers) <= MAX_AMOUNT else None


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
