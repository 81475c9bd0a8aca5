"""Rows of a table that look like section headings, totals or notes, and would be read as records."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from shiftroute.formats.sheets.grid import Book, Cell, Sheet
from shiftroute.formats.sheets.numbers import number_readings
from shiftroute.problems.schema.spelling import is_total, mentions_total

_GROUPS = "team|staff|group|department|dept|section|unit|division|branch|region|shifts|skills|contracts"
_PEOPLE = "employees|workers|nurses|carers|engineers|drivers|managers|seniors|juniors|timers|others"
_HEADING = re.compile(
    rf"\b(?:{_GROUPS}|{_PEOPLE})$|^(?:{_GROUPS}|ward|floor|area|zone|site)\b"
    r"|:$|^[-=*_#~\u2013\u2014]{2}|^# ",
    re.IGNORECASE,
)
# A sheet wider than this is a grid of travel, whose top rows hold all its names.
_WIDEST_TABLE, _TOP_ROWS = 200, 32


def odd_rows(book: Book, sheet: Sheet, rows: Sequence[int], first: int) -> list[Cell]:
    """The first cell of each. A row whose id another sheet uses is a record, whatever it looks like."""
    if len(rows) < 2:
        return []
    texts = {row: text for row in rows if (text := sheet.cell(row, first).text)}
    totals = [row for row, text in texts.items() if mentions_total(text) and _sums_up(sheet, row, first)]
    suspects = sorted({*totals, *_headings(sheet, rows, texts)})
    used = _names_outside(book, sheet) if suspects else set()
    return [sheet.cell(row, first) for row in suspects if texts[row] not in used or is_total(texts[row])]


def _sums_up(sheet: Sheet, row: int, first: int) -> bool:
    """A visit may be called "Total hip check", but then it names a place."""
    others = (cell.text.replace(":", "") for cell in sheet.filled(row) if cell.column != first)
    return is_total(sheet.cell(row, first).text) or all(map(number_readings, others))


def _headings(sheet: Sheet, rows: Sequence[int], texts: dict[int, str]) -> Iterator[int]:
    """Rows with an id and nothing else, if their words or their positions set them apart."""
    lone = {row for row in texts if _stands_alone(sheet, row)}
    worded = {row for row in lone if _HEADING.search(texts[row])}
    if 2 * len(worded) <= len(rows):  # otherwise the records are teams, or are called "Staff 1" and so on
        yield from worded
    under_gaps = {row for above, row in pairwise(rows) if row - above > 1}
    if 2 * len(under_gaps) <= len(rows) or rows[-1] - rows[-2] > rows[1] - rows[0]:
        yield from (row for row in lone & under_gaps if len(lone) < len(rows) or row == rows[-1])
    leading = {row for row, below in pairwise(rows) if row in lone and below not in lone}
    in_sections = rows[0] in leading and len(leading) > 1 and 3 * len(lone) <= len(rows) + 1
    if in_sections or (leading and _numbered_but_for(lone, texts)):
        yield from leading


def _stands_alone(sheet: Sheet, row: int) -> bool:
    """A heading that is merged across the table is in each of its cells."""
    values = {value.strip() if isinstance(value, str) else value for value in sheet.rows[row]}
    return len(values - {""}) == 1


def _numbered_but_for(lone: set[int], texts: dict[int, str]) -> bool:
    """As E1, E2 and so on are, under "North"."""
    numbered = all(text[-1].isdecimal() != (row in lone) for row, text in texts.items())
    return numbered and 2 * len(lone) < len(texts)


def _names_outside(book: Book, sheet: Sheet) -> set[str]:
    values = {
        value
        for other in book.sheets
        if other is not sheet and other.rows
        for row in islice(other.rows, _TOP_ROWS if len(other.rows[-1]) > _WIDEST_TABLE else None)
        for value in row
    }
    return {
        name.strip() for each in values if isinstance(each, str) for name in (each, *re.split("[,;\n]", each))
    }
