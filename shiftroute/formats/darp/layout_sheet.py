"""The vehicles' layouts, as a table with a column for each kind of space."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, ClassVar

from shiftroute.errors import InputError, quote
from shiftroute.formats.sheets import kinds
from shiftroute.formats.sheets.columns import Column, table_of
from shiftroute.formats.sheets.draft import Draft
from shiftroute.formats.sheets.faults import Faults
from shiftroute.formats.sheets.grid import Sheet
from shiftroute.formats.sheets.headers import Vocabulary, find_header, is_note
from shiftroute.formats.sheets.numbers import number_readings
from shiftroute.formats.sheets.parts import Part
from shiftroute.formats.sheets.tables import Table
from shiftroute.problems.darp.instance import MAX_NAMED
from shiftroute.problems.darp.parts import MAX_LAYOUTS, SEAT

VEHICLES, SPACES = "named vehicles", "kinds of space"

_VEHICLE = Column(
    "vehicle", kinds.NAME, f'An id from the sheet "{VEHICLES}".', True, aliases=("vehicle id", "id")
)
_COUNT = f'How many it has in this layout. Add such a column for each row of the sheet "{SPACES}".'


class _Layouts(Part):
    telling_columns: ClassVar[int] = 1

    @property
    def follows(self) -> str:
        return "spaces"

    def read(self, sheet: Sheet, draft: Draft) -> None:
        if not draft.data.get("vehicles"):
            if len(list(sheet.filled_rows())) > 1:
                draft.faults.warn(sheet, f"ignored, as it needs rows in the sheet {quote(VEHICLES)}")
            return
        counts = _counts(space.get("id") for space in draft.data.get("spaces", ()))
        columns = [_VEHICLE, *counts]
        unknown = _refuse_other_counts(sheet, columns, draft.faults)
        for first, cells in draft.rows(sheet, columns, self.screen):
            index = draft.owner("vehicles", _VEHICLE, cells)
            layouts = [] if index is None else draft.data["vehicles"][index].setdefault("layouts", [])
            location = ("vehicles", -1 if index is None else index, "layouts", len(layouts))
            layouts.append(draft.record(location, first, counts, cells))
            if not (layouts[-1] or unknown):
                draft.faults.warn(first, "has no numbers beside it, so this layout has room for nobody")

    def rows(self, instance: Any) -> Iterator[Sequence[Any]]:
        counts = _counts(space.id for space in instance.spaces)
        for vehicle in instance.vehicles:
            for layout in vehicle.layouts:
                yield [vehicle.id, *(layout.get(column.header) for column in counts)]

    def table(self, instance: Any) -> Table:
        columns, rows = [_VEHICLE, *_counts(space.id for space in instance.spaces)], list(self.rows(instance))
        known = Vocabulary([column.header for column in reversed(columns)])
        for column in columns[1:] if rows else ():
            if column.header == _VEHICLE.header or known.find(column.header) != column.header:
                fault = f"the kind of space {quote(column.header)} cannot head a column of its own"
                raise InputError(f"{fault}; rename it, or write a .json file")
        return table_of(self.name, columns, rows)


def _counts(spaces: Iterable[object]) -> list[Column]:
    """Seats come first. A faulty id has no column."""
    names = dict.fromkeys([SEAT, *(name for name in spaces if isinstance(name, str))])
    return [Column(name, kinds.WHOLE, _COUNT, path=(name,)) for name in names]


def _refuse_other_counts(sheet: Sheet, columns: Sequence[Column], faults: Faults) -> bool:
    """Whether there are numbers under an unknown header. To ignore them would take spaces from a vehicle."""
    names, before = [column.header for column in columns], len(faults)
    header = find_header(sheet, names, Faults(), aliases=dict.fromkeys(_VEHICLE.aliases, _VEHICLE.header))
    if header is None:
        return False
    unused = Vocabulary([name for name in names if name not in header.columns])
    for cell in (each for each in header.others if not (is_note(each.text) or unused.meant(each.text))):
        if any(number_readings(sheet.cell(row, cell.column).text) for row in header.rows()):
            remedy = f'add it to the sheet {quote(SPACES)}, or start it with "#" to have it ignored'
            faults.add(cell, f"unknown kind of space {quote(cell.text)}; {remedy}")
    return len(faults) > before


LAYOUTS = _Layouts(
    "layouts",
    "A row for each way to fit out a vehicle that has more than seats. It may change its layout at any stop.",
    [_VEHICLE, *_counts(())],
    ["vehicles.layouts"],
    most_rows=MAX_NAMED * MAX_LAYOUTS,
    most_each=MAX_LAYOUTS,
)
