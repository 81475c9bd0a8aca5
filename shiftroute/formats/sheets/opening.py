"""Tells a book from other files, and opens it."""

from pathlib import Path

from shiftroute.errors import InputError
from shiftroute.formats.sheets.csv_files import SUFFIXES, csv_files_in, read_csv_files
from shiftroute.formats.sheets.grid import Book
from shiftroute.formats.sheets.limits import RowLimits

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")

# Of a zip archive, and of the container of an xls file or an encrypted workbook.
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_book(path: Path) -> bool:
    """True of a folder, a CSV file, and a workbook under any name. It imports no spreadsheet library."""
    return path.is_dir() or path.suffix.lower() in SUFFIXES or is_workbook(path)


def open_book(path: Path, row_limits: RowLimits | None = None) -> Book:
    """A single CSV file is a book of one sheet. Call it inside `text.naming(path)`."""
    if is_workbook(path):
        from shiftroute.formats.sheets.workbooks import read_workbook

        return Book(tuple(read_workbook(path, row_limits)))
    if not (paths := csv_files_in(path) if path.is_dir() else [path]):
        raise InputError("is a folder with no CSV files; name a file, or a folder with one for each table")
    return Book(tuple(read_csv_files(paths)))


def is_workbook(path: Path) -> bool:
    if not path.is_file():  # a look at a pipe would use up its start
        return False
    with path.open("rb") as file:
        return file.read(4) in _SIGNATURES
