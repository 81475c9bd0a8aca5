"""A book that is about to be written: plain tables of plain values."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from shiftroute.formats.sheets.numbers import number_text
from shiftroute.problems.schema.clock import DAY, format_clock

_LAST_DAY_ON_THE_CLOCK = 99


@dataclass(frozen=True)
class Clock:
    """A time of day, in minutes from the first midnight. `Reader.time` reads it back exactly."""

    minutes: float

    @property
    def on_the_first_day(self) -> bool:
        """Only such a time becomes a spreadsheet's own kind of time; the others are text."""
        return 0 <= self.minutes <= DAY and not self.minutes % 1

    def __str__(self) -> str:
        if self.minutes % 1 or not 0 <= self.minutes < _LAST_DAY_ON_THE_CLOCK * DAY:
            return f"{number_text(self.minutes)} min"
        return "24:00" if self.minutes == DAY else format_clock(self.minutes)


# Text is always written as text, and a switch as yes or no.
Plain = str | float | bool | date | Clock | None


@dataclass(frozen=True)
class Styled:
    """A value with a look, which only a workbook keeps."""

    value: Plain
    bold: bool = False
    fill: str | None = None
    """As in "#FFEECC"."""
    number_format: str | None = None
    """As in "#,##0.00"."""


@dataclass(frozen=True)
class Table:
    name: str
    """Of the sheet, and of the CSV file: at most 31 characters, and never a user's text."""
    header: Sequence[Plain | Styled]
    rows: Sequence[Sequence[Plain | Styled]]
    title: str | None = None
    """A line above the header."""
    frozen_columns: int = 1
    """They stay in view, and are printed on every page."""
    text_columns: Sequence[int] = ()
    """Formatted as text all the way down, so that 007 can be typed into them."""
    page_starts: Sequence[int] = ()
    """The rows that begin a new printed page."""


def plain_text(entry: Plain | Styled) -> str:
    value = entry.value if isinstance(entry, Styled) else entry
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return "" if value is None else str(value)
