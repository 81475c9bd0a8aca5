"""An INRC-II file as sections of rows, each of which knows its line."""

import re
from pathlib import Path

from shiftroute.errors import InputError, quote, unknown
from shiftroute.formats.roster.sections import Row
from shiftroute.formats.text import read_text
from shiftroute.problems.schema.dates import WEEKDAYS, parse_weekday

_HEADING = re.compile(
    "SCENARIO|WEEKS|SKILLS|SHIFT_TYPES|FORBIDDEN_SHIFT_TYPES_SUCCESSIONS|CONTRACTS|NURSES|(NURSE_)?HISTORY|"
    "WEEK_DATA|REQUIREMENTS|SHIFT_OFF_REQUESTS|SOLUTION|ASSIGNMENTS",
    re.IGNORECASE,
)
_CELL = re.compile(r'[^\s(),;="]+')
_MOST_LINES = 1_100_000


class Text:
    """Brackets, commas and blank lines carry no meaning. Any title above the first section is left out."""

    def __init__(self, path: Path) -> None:
        self._sections: dict[str, list[Row]] = {}
        if (text := read_text(path)).count("\n") > _MOST_LINES:
            raise InputError(f"has over {_MOST_LINES:,} lines, which is the limit; split it up")
        name = ""
        for number, line in enumerate(text.split("\n"), 1):
            cells = _CELL.findall(line)
            if cells and _HEADING.fullmatch(cells[0]) and len(cells) <= 2:
                if (name := cells[0].upper()) in self._sections:
                    raise InputError(f"line {number}, {name}: the section is there already; join the two")
                self._sections[name] = [Row(name, number, cells[1:])]
            elif cells and name:
                self._sections[name].append(Row(name, number, cells))

    def _section(self, name: str) -> list[Row]:
        if name not in self._sections:
            raise InputError(f"has no section {name}; add it, or restore the file")
        return self._sections[name]

    def count(self, name: str, most: int) -> int:
        heading = self._section(name)[0]
        return heading.whole("".join(heading.cells), "the count", most=most)

    def rows(self, name: str, most: int | None = None, *, ends_with_notes: bool = False) -> list[Row]:
        """With `most`, the heading says how many there are."""
        heading, *rows = self._section(name)
        count = len(rows) if most is None else self.count(name, most)
        if ends_with_notes and not any(_is_assignment(row) for row in rows[count:]):
            rows = rows[:count]
        if len(rows) != count:
            heading.refuse(f"says {quote(count)}, but has {len(rows)} rows; correct the count, or the rows")
        return rows

    @staticmethod
    def weekday(row: Row, text: str) -> int:
        if (name := parse_weekday(text)) is None:
            row.refuse(unknown("weekday", text, WEEKDAYS))
        return WEEKDAYS.index(name)


def _is_assignment(row: Row) -> bool:
    return len(row.cells) == 4 and parse_weekday(row.cells[1]) is not None
