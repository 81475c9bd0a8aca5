"""Finds a table in a sheet: its header row, under any title, and the column that each header names."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice

from shiftroute.errors import nearest, quote, some
from shiftroute.formats.sheets.faults import Faults
from shiftroute.formats.sheets.grid import Cell, Sheet, column_letters, fold, is_blank, stem
from shiftroute.formats.sheets.stacked_headers import header_cells

MOST_TITLE_ROWS = 30
MISSPELT = 0.8
"""How like a known name an unknown one must be, to count as a slip of the pen."""

_REMARK = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_NOTES = re.compile(r"\s*(#|(notes?|comments?|remarks?)\b)", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    sheet: Sheet
    row: int
    columns: dict[str, int]
    """Where each known column is, if the sheet has it."""
    others: list[Cell]
    """The headers that are not known."""
    height: int = 1
    """Its rows, of which `row` is the last."""

    @property
    def own_rows(self) -> range:
        return range(self.row + 1 - self.height, self.row + 1)

    def rows(self) -> Iterator[int]:
        """Those below the header that have something in a known column, and do not repeat the header."""
        own = [self.sheet.rows[row] for row in self.own_rows] if len(self.columns) > 1 else []
        columns = list(self.columns.values())
        for row, values in enumerate(self.sheet.rows[self.row + 1 :], self.row + 1):
            for at in columns:
                if at < len(values) and not is_blank(values[at]):
                    if values not in own:
                        yield row
                    break

    def cell(self, row: int, name: str) -> Cell:
        """A column that the sheet lacks reads as empty, and its faults go to the row's first cell."""
        if name in self.columns:
            return self.sheet.cell(row, self.columns[name])
        return Cell(self.sheet, row, min(self.columns.values(), default=0), "")


class Vocabulary:
    """Knows names in any case and spacing, singular or plural, and by their aliases."""

    def __init__(self, names: Collection[str], aliases: Mapping[str, str] | None = None) -> None:
        self.names = names
        self._by_stem = {stem(alias): name for alias, name in (aliases or {}).items()}
        self._by_stem |= {stem(name): name for name in names}

    def find(self, text: str) -> str | None:
        return None if text.startswith("#") else self._by_stem.get(stem(text))

    def meant(self, text: str) -> str | None:
        """The name that an unknown text is probably a slip for, or has with a remark in brackets."""
        if is_note(text):
            return None
        bare = stem(_REMARK.sub("", text[:300]))
        match = nearest(bare, self._by_stem, MISSPELT if len(bare) > 5 else 0.74)
        return self._by_stem[match] if match else None


def is_note(text: str) -> bool:
    return bool(_NOTES.match(text))


def find_header(
    sheet: Sheet,
    names: Collection[str],
    faults: Faults,
    *,
    required: Collection[str] = (),
    aliases: Mapping[str, str] | None = None,
) -> Header | None:
    """Takes the first of the top rows that has most of the names. None, and a fault, if there is no such row.

    A required column that is missing is a fault. Call `screen_others`, unless you read `others` yourself.
    """
    known = Vocabulary(names, aliases)
    top = list(islice(sheet.filled_rows(), MOST_TITLE_ROWS + 1))
    fits = {row: _fit(sheet, row, known) for row in top}
    row = max(top, key=fits.__getitem__, default=None)
    if row is None or not fits[row][0]:
        faults.add(sheet, f"has no header row; put one above the data, with: {some(list(names))}")
        return None
    header = _header_in(sheet, row, known, faults)
    slips = {known.meant(cell.text) for cell in header.others}
    for name in required:
        if name not in header.columns and name not in slips:
            faults.add(sheet, f"row {row + 1} has no column {quote(name)}; add it")
    return header


def _fit(sheet: Sheet, row: int, known: Vocabulary) -> tuple[int, bool, int]:
    """A title such as "Skills" may be an alias of the only column, so of such rows the last is the header."""
    names = [(known.find(cell.text), cell.text) for cell in sheet.filled(row)]
    by_own_name = any(name and stem(name) == stem(text) for name, text in names)
    return len({name for name, _ in names if name}), by_own_name, -row if by_own_name else row


def _header_in(sheet: Sheet, row: int, known: Vocabulary, faults: Faults) -> Header:
    rows, cells = header_cells(sheet, row, known.find)
    header = Header(sheet, rows[-1], {}, [], len(rows))
    by_own_name = {
        name for cell in cells if (name := known.find(cell.text)) and stem(name) == stem(cell.text)
    }
    for cell in cells:
        name = known.find(cell.text)
        if name is None or (name in by_own_name and stem(name) != stem(cell.text)):
            header.others.append(cell)
        elif (first := header.columns.setdefault(name, cell.column)) != cell.column:
            faults.add(cell, f"{quote(cell.text)} is also column {column_letters(first)}; keep one of them")
    return header


def screen_others(
    header: Header,
    names: Collection[str],
    faults: Faults,
    also_used: Collection[int] = (),
    hints: Mapping[str, str] | None = None,
) -> Header:
    """Unknown columns are ignored with a warning, but one that looks like a missing column is a fault.

    Returns the header with those read as what they probably mean, so that their cells are checked too.
    `hints` are for columns that were added later, which get only a warning.
    """
    unused = Vocabulary([name for name in names if name not in header.columns])
    columns, ignored, hints = dict(header.columns), [], hints or {}
    for cell in (cell for cell in header.others if cell.column not in also_used):
        meant = unused.meant(cell.text)
        if meant and meant not in hints.values():
            remedy = f'write {quote(meant)}, or start it with "#" to have it ignored'
            faults.add(cell, f"unknown column {quote(cell.text)}; {remedy}")
            columns.setdefault(meant, cell.column)
        elif not cell.text.startswith("#"):
            ignored.append(f"{column_letters(cell.column)} ({quote(cell.text)})")
            if (hint := meant or hints.get(fold(cell.text))) and hint not in columns:
                faults.warn(
                    cell, f"{quote(cell.text)} has no effect; to make it count, head it {quote(hint)}"
                )
    ignored += _without_header(header, faults)
    if ignored:
        faults.warn(header.sheet, f"ignored the column{'s' * (len(ignored) > 1)} {some(ignored)}")
    return replace(header, columns=columns, others=[])


def _without_header(header: Header, faults: Faults) -> list[str]:
    sheet = header.sheet
    headed = {cell.column for row in header.own_rows for cell in sheet.filled(row)}
    width = max(len(sheet.rows[row]) for row in header.own_rows)
    unheaded, stray = [at for at in range(width) if at not in headed], set[int]()
    for row in sheet.filled_rows(header.row + 1):
        stray.update(at for at in unheaded if not sheet.cell(row, at).blank)
        require_no_overflow(sheet, row, width, faults)
    return [f"{column_letters(at)} (no header)" for at in sorted(stray)]


def require_no_overflow(sheet: Sheet, row: int, width: int, faults: Faults) -> None:
    """A line of a CSV file that is longer than its header has probably slipped to the right."""
    if len(sheet.rows[row]) > width and (last := sheet.filled(row)[-1]).column >= width:
        remedy = f"put quotes around a value that holds {quote(sheet.separator)}, or add a header"
        faults.add(last, f"{quote(last.text)} is beyond the last column; {remedy}")
