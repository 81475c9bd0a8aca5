"""Writes tables as a workbook, or as a folder of CSV files."""

from collections.abc import Sequence
from pathlib import Path

from shiftroute.formats.sheets.tables import Table


def write_book(tables: Sequence[Table], path: Path) -> None:
    """A workbook if the path ends in .xlsx, and otherwise a folder. A failure leaves what was there."""
    if path.suffix.lower() == ".xlsx" and not path.is_dir():
        from shiftroute.formats.sheets.xlsx_writer import write_workbook

        write_workbook(tables, path)
    else:
        from shiftroute.formats.sheets.folder_writer import write_folder

        write_folder(tables, path)
