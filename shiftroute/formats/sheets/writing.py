"""Writes tables as a workbook, or as a folder of CSV files."""

from collections.abc import Sequence
from pathlib import Path

from shiftroute.errors import InputError
from shiftroute.formats.sheets.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from shiftroute.formats.sheets.tables import Table
from shiftroute.formats.text import naming


def write_book(tables: Sequence[Table], path: Path, *, folder: bool = False) -> None:
    """A workbook if the path ends in .xlsx, and otherwise a folder. A failure leaves what was there."""
    with naming(path):
        _require_readable(tables)
    if path.suffix.lower() == ".xlsx" and not folder:
        from shiftroute.formats.sheets.xlsx_writer import write_workbook

        write_workbook(tables, path)
    else:
        from shiftroute.formats.sheets.folder_writer import write_folder

        write_folder(tables, path)


def _require_readable(tables: Sequence[Table]) -> None:
    sizes = [(len(table.rows) + 2, len(table.header)) for table in tables]
    too_long = any(rows > MAX_ROWS or columns > MAX_COLUMNS for rows, columns in sizes)
    if too_long or sum(rows * (columns + 1) for rows, columns in sizes) > MAX_CELLS:
        limit = f"{MAX_CELLS:,} cells, or a sheet's {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns"
        raise InputError(f"would pass the limit of {limit}; write a .json file")
