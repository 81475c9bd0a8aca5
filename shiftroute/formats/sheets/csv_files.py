"""CSV files as sheets, whatever their encoding and separator."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from shiftroute.errors import InputError
from shiftroute.formats.code_pages import likeliest_code_page, needs_code_page
from shiftroute.formats.csvtext import ERROR_CODE, restore
from shiftroute.formats.sheets.grid import Sheet, Value, error_shown
from shiftroute.formats.sheets.limits import MAX_CELLS, MAX_SHEETS, MAX_UNPACKED_BYTES
from shiftroute.formats.text import decode, naming, read_bytes
from shiftroute.problems.schema.bulk import without_collecting

SUFFIXES = (".csv", ".tsv")

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')
_ROWS_SAMPLED = 40


def is_litter(path: Path) -> bool:
    """A hidden file, or the lock that Excel or LibreOffice leaves beside an open one."""
    return path.name.startswith((".", "~$"))


def csv_files_in(folder: Path) -> list[Path]:
    paths = (path for path in folder.iterdir() if path.suffix.lower() in SUFFIXES and not is_litter(path))
    return sorted(path for path in paths if path.is_file())


def read_csv_files(paths: Sequence[Path]) -> Iterator[Sheet]:
    if len(paths) > MAX_SHEETS or sum(path.stat().st_size for path in paths) > MAX_UNPACKED_BYTES:
        limit = f"{MAX_SHEETS} CSV files and {MAX_UNPACKED_BYTES >> 20} MB"
        raise InputError(f"is over the limit of {limit}; keep only the tables in it")
    raws, room = {}, MAX_CELLS
    for path in paths:
        with naming(path.name):
            raws[path] = read_bytes(path)
    # One guess for all, or a name could be spelt in two ways.
    code_page = likeliest_code_page([raw for raw in raws.values() if needs_code_page(raw)])
    prefix = _book_prefix(paths)
    for path, raw in raws.items():
        with naming(path.name):
            sheet = _sheet(path, prefix, decode(raw, path, code_page), room)
        room -= sum(len(row) + 1 for row in sheet.rows)
        yield sheet


def _book_prefix(paths: Sequence[Path]) -> str:
    """Spreadsheet programs export a sheet as "day-visits.csv" or "day - visits.csv"."""
    first = paths[0].stem
    prefixes = (first[: mark.end()] for mark in re.finditer(r"- *", first) if len(paths) > 1)
    return max((each for each in prefixes if all(path.stem.startswith(each) for path in paths)), default="")


def _sheet(path: Path, prefix: str, text: str, room: int) -> Sheet:
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]  # a spreadsheet does not count that line
    else:
        separator = max(_SEPARATORS, key=lambda each: _fit(text, each))
    if text.count(separator) + max(text.count("\n"), text.count("\r")) > room:
        raise InputError(f"passes the limit of {MAX_CELLS:,} cells; give coordinates in place of a matrix")
    rows: list[list[Value]] = []
    try:
        plain = not any(mark in text for mark in ("'", "#", "=", "Err:"))
        with without_collecting():
            for row in _rows(text, separator):
                rows.append(
                    [*row] if plain else [_value(each) if each[:1] in "'#=E" else each for each in row]
                )
    except csv.Error:
        remedy = 'close them, and double any quote inside them, as in "the ""Oaks"""'
        raise InputError(f"row {len(rows) + 1}: quotes do not pair up; {remedy}") from None
    return Sheet(path.stem.removeprefix(prefix), rows, path.name, separator)


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)


def _fit(text: str, separator: str) -> tuple[int, int]:
    """The right separator gives many rows of one length. Of two that do, it gives the longer rows."""
    lengths: list[int] = []
    with suppress(csv.Error):
        for row in islice(filter(None, _rows(text[: 2**20], separator)), _ROWS_SAMPLED):
            lengths.append(len(row))
    return max(((lengths.count(length), length) for length in lengths if length > 1), default=(0, 0))


def _value(text: str) -> Value:
    if ERROR_CODE.fullmatch(text):
        return error_shown(text)
    return kept[1] if (kept := _KEPT_AS_TEXT.fullmatch(text)) else restore(text)
