"""Tables as an xlsx workbook that is ready to print."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cache
from io import BytesIO
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import xlsxwriter

from shiftroute.errors import InputError
from shiftroute.formats.native import INSTANCE_FORMAT
from shiftroute.formats.sheets.grid import address
from shiftroute.formats.sheets.limits import MAX_CELL_CHARACTERS, MAX_UNPACKED_BYTES
from shiftroute.formats.sheets.provenance import require_replaceable, stamp
from shiftroute.formats.sheets.tables import Clock, Plain, Styled, Table, plain_text
from shiftroute.formats.text import replacing, require_within
from shiftroute.problems.schema.clock import DAY

_NARROWEST, _WIDEST = 8, 60
_ROWS_MEASURED = 300
_PAGE_WIDTH = {"portrait": 85, "shrunk": 220}  # in characters
# So many fit across a page even in the wide fonts that stand in for Calibri.
PAGE_CHARACTERS = 106
_A4 = 9
_HEADER = {"bold": True, "bg_color": "#DDE5EE", "bottom": 1}
_TITLE = {"bold": True, "font_size": 14}
_FIRST_SAFE_DATE = date(1905, 1, 1)


class _Exact(float):
    """XlsxWriter keeps 16 digits of a number, and some need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0")


class BookWriter:
    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self._formats = cache(lambda **look: workbook.add_format({"valign": "top", **look}))

    def add(self, table: Table, title_look: Mapping[str, Any] = _TITLE) -> Any:
        """Returns XlsxWriter's sheet, for further touches."""
        sheet = self.workbook.add_worksheet(table.name)
        if table.title is not None:
            sheet.write_string(0, 0, table.title, self._formats(**title_look))
        _SheetWriter(sheet, self._formats, table).write()
        return sheet


def write_workbook(tables: Sequence[Table], path: Path) -> None:
    with new_workbook(path, INSTANCE_FORMAT) as book:
        for table in tables:
            book.add(table)


@contextmanager
def new_workbook(path: Path, format: str) -> Iterator[BookWriter]:
    """It takes the file's place only once it is whole."""
    require_replaceable(path, format)
    with replacing(path) as draft:
        packed = BytesIO()  # XlsxWriter leaves its archive open if the disk fails it
        workbook = xlsxwriter.Workbook(packed, {"in_memory": True})
        workbook.set_properties(stamp(format))
        yield BookWriter(workbook)
        workbook.close()
        with ZipFile(packed) as archive:
            require_within(sum(part.file_size for part in archive.infolist()), MAX_UNPACKED_BYTES)
        require_within(len(content := packed.getvalue()))
        draft.write_bytes(content)


class _SheetWriter:
    def __init__(self, sheet: Any, formats: Any, table: Table) -> None:
        self._sheet, self._formats, self._table = sheet, formats, table
        self._top = 0 if table.title is None else 1

    def write(self) -> None:
        table = self._table
        for column, entry in enumerate(table.header):
            self._put(self._top, column, entry, _HEADER)
        plain = self._text_style({}, wrap=False, right=False)
        for row, entries in enumerate(table.rows, self._top + 1):
            for column, entry in enumerate(entries):
                if type(entry) is str and 0 < len(entry) <= _WIDEST and "\n" not in entry and entry[0] != "<":
                    self._sheet.write_string(row, column, entry, plain)  # most cells, and so made quick
                elif entry is not None:
                    self._put(row, column, entry, {})
        self._lay_out()

    def _put(self, row: int, column: int, entry: Plain | Styled, look: dict[str, Any]) -> None:
        if isinstance(entry, Styled):
            own = {"bold": entry.bold, "bg_color": entry.fill, "num_format": entry.number_format}
            entry, look = entry.value, look | {key: value for key, value in own.items() if value}
        if isinstance(entry, float | int) and not isinstance(entry, bool):
            self._sheet.write_number(row, column, _Exact(entry), self._formats(**look))
        elif isinstance(entry, Clock) and entry.on_the_first_day:
            look = {"num_format": "[hh]:mm", **look}
            self._sheet.write_number(row, column, entry.minutes / DAY, self._formats(**look))
        elif isinstance(entry, date) and entry >= _FIRST_SAFE_DATE:
            look = {"num_format": "yyyy-mm-dd", "align": "left", **look}
            self._sheet.write_datetime(row, column, entry, self._formats(**look))
        else:
            self._put_text(row, column, plain_text(entry), look, isinstance(entry, Clock))

    def _put_text(self, row: int, column: int, text: str, look: dict[str, Any], right: bool) -> None:
        if len(text) > MAX_CELL_CHARACTERS:
            where = f'sheet "{self._table.name}", cell {address(row, column)}'
            raise InputError(f"{where}: would pass {MAX_CELL_CHARACTERS:,} characters; write a .json file")
        style = self._text_style(look, "\n" in text or len(text) > _WIDEST, right)
        if not text:
            self._sheet.write_blank(row, column, None, style)
        elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own XML
            self._sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
        else:
            self._sheet.write_string(row, column, text, style)

    def _text_style(self, look: dict[str, Any], wrap: bool, right: bool) -> Any:
        return self._formats(**{"num_format": "@", "text_wrap": wrap, "align": "right" * right, **look})

    def _lay_out(self) -> None:
        sheet, table = self._sheet, self._table
        widths = column_widths(table)
        for column, width in enumerate(widths):
            as_text = self._formats(num_format="@") if column in table.text_columns else None
            sheet.set_column(column, column, width, as_text)
        sheet.freeze_panes(self._top + 1, table.frozen_columns)
        sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
        sheet.set_paper(_A4)
        sheet.hide_gridlines(0)
        sheet.set_footer("&L&A&R&P / &N")
        sheet.repeat_rows(self._top)
        if table.frozen_columns:
            sheet.repeat_columns(0, table.frozen_columns - 1)
        if sum(widths) > _PAGE_WIDTH["portrait"]:
            sheet.set_landscape()
        if starts := [self._top + 1 + row for row in table.page_starts if 0 < row < len(table.rows)]:
            print_across(sheet, sum(widths))
            sheet.set_h_pagebreaks(starts)
        else:
            sheet.fit_to_pages(1 + sum(widths) // _PAGE_WIDTH["shrunk"], 0)


def print_across(sheet: Any, characters: int) -> None:
    """On one page's width, by a scale of our own: a sheet that is fitted to pages loses its breaks."""
    sheet.set_landscape()
    sheet.set_margins(0.4, 0.4, 0.5, 0.7)
    sheet.set_print_scale(max(10, min(100, int(100 * PAGE_CHARACTERS / characters))))


def column_widths(table: Table) -> list[int]:
    """In characters."""
    return [_width(each) for each in zip_longest(table.header, *islice(table.rows, _ROWS_MEASURED))]


def _width(entries: Sequence[Plain | Styled]) -> int:
    lengths = (
        min(len(line), 12) if isinstance(getattr(entry, "value", entry), float) else len(line)
        for entry in entries
        for line in plain_text(entry).splitlines()
    )
    return min(max(_NARROWEST, max(lengths, default=0) + 2), _WIDEST)
