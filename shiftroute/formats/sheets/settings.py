"""The sheet of single values, with a row for each: the book's format, its rules and its weights."""

from collections.abc import Iterator, Sequence
from typing import Any

from shiftroute.errors import quote, unknown
from shiftroute.formats.native import INSTANCE_FORMAT, INSTANCE_VERSION
from shiftroute.formats.sheets.draft import Draft
from shiftroute.formats.sheets.faults import Faults
from shiftroute.formats.sheets.grid import Cell, Sheet
from shiftroute.formats.sheets.headers import Vocabulary, find_header, is_note, screen_others
from shiftroute.formats.sheets.parts import Part
from shiftroute.formats.sheets.tables import Table

SETTINGS = "settings"
# A book with this sheet, and no settings, holds a plan.
PLAN_SHEET = "Plan"
STAMP = ("format", "version", "problem")

_HEADER = ("setting", "value", "meaning")


def settings_in(sheet: Sheet, faults: Faults) -> Iterator[tuple[Cell, Cell]]:
    """The cells of each row's name and value."""
    aliases = {"key": "setting", "parameter": "setting"}
    if header := find_header(sheet, _HEADER, faults, required=_HEADER[:2], aliases=aliases):
        header = screen_others(header, _HEADER, faults)
        for row in header.rows() if header.columns.keys() >= {*_HEADER[:2]} else ():
            yield header.cell(row, "setting"), header.cell(row, "value")


class Settings(Part):
    def read(self, sheet: Sheet, draft: Draft) -> None:
        values = dict[str, Cell]() if sheet.empty else self._values(sheet, draft.faults)
        for column in self.columns:
            if column.required and column.header not in values:
                draft.faults.add(
                    sheet, f"has no row {quote(column.header)}; add it, with {column.kind.holds}"
                )
        draft.settings.update(name for name, cell in values.items() if not cell.blank)
        cells = {name: [cell] for name, cell in values.items()}
        draft.data |= draft.record((), sheet, self.columns, lambda column: cells.get(column.header, []))

    def _values(self, sheet: Sheet, faults: Faults) -> dict[str, Cell]:
        names = [*STAMP, *(column.header for column in self.columns)]
        known = Vocabulary(names, {alias: each.header for each in self.columns for alias in each.aliases})
        values: dict[str, Cell] = {}
        for key, value in settings_in(sheet, faults):
            if name := known.find(key.text):
                if (first := values.setdefault(name, value)) is not value:
                    faults.add(key, f"{quote(key.text)} repeats row {first.row + 1}; keep one")
            elif not (value.blank or is_note(key.text)):  # a heading has no value
                faults.add(key, unknown("setting", key.text, names))
        return values

    def rows(self, instance: Any) -> Iterator[Sequence[Any]]:
        for name, constant in zip(STAMP, (INSTANCE_FORMAT, INSTANCE_VERSION, instance.problem), strict=True):
            yield name, constant, "Leave it as it is."
        for column in self.columns:
            value = column.value_in(instance)
            yield column.header, None if value is None else column.kind.write(value), column.meaning

    def table(self, instance: Any) -> Table:
        return Table(self.name, _HEADER, list(self.rows(instance)))
