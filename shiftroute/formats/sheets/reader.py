"""Reads cells as names, numbers, times and days, and collects what is wrong with them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import wraps
from typing import Any, TypeVar

from shiftroute.errors import quote
from shiftroute.formats.sheets.faults import Faults
from shiftroute.formats.sheets.grid import Book, Cell, Sheet, Unreadable
from shiftroute.formats.sheets.lists import split_list
from shiftroute.formats.sheets.numbers import number_readings, plain_numbers
from shiftroute.notices import warn
from shiftroute.problems.plausibility.times import CLOCK_TIMES
from shiftroute.problems.schema.clock import DAY, HOUR, HOURS_A_DAY, format_clock, parse_clock
from shiftroute.problems.schema.dates import date_readings, parse_date
from shiftroute.problems.schema.fields import dated_time
from shiftroute.problems.time.horizon import parse_day

T = TypeVar("T")

_SWITCHES = dict.fromkeys(("yes", "y", "x", "true", "1", "on", "✓", "✔", "ja", "oui", "wahr", "vrai"), True)
_SWITCHES |= dict.fromkeys(("no", "n", "false", "0", "off", "-", "nein", "non", "falsch", "faux"), False)
_WITH_UNIT = re.compile(r"([-+\d.,e]{1,40})\s*(?:(m|mins?|minutes?)|h|hrs?|hours?)\.?", re.IGNORECASE)
_HOURS_AND_MINUTES = re.compile(r"(\d{1,5})\s*[:h]\s*([0-5]\d)(?::([0-5]\d)|\s*m(?:in)?)?", re.IGNORECASE)
_DOTTED_CLOCK = re.compile(r"([01]?\d|2[0-4])\.[0-5]\d")
_LEAST_SERIAL_DATE = 30_000
# A time past 24:00 in a cell that is formatted hh:mm comes as a date just after the workbook's epoch.
_EPOCHS = {1899: datetime(1899, 12, 30), 1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}


@dataclass
class _Habits:
    """How a book writes what it writes clearly. That settles its cells that could be read two ways."""

    seen: defaultdict[str, set[str]] = field(default_factory=lambda: defaultdict(set))
    complete: bool = False
    needed: bool = False

    def choose(self, topic: str, readings: Mapping[str, T], usual: str | None = None) -> T | None:
        if len(readings) == 1:
            self.seen[topic].update(readings)
        first, *others = readings.values()
        if all(other == first for other in others):
            return first
        styles = self.seen[topic] | ({usual} if usual else set())
        self.needed = True
        return readings[styles.pop()] if self.complete and len(styles) == 1 else None


def read_book(book: Book, read: Callable[["Reader"], T]) -> T:
    """Calls `read`, logs the warnings, and raises one InputError for all the faults.

    If a cell such as 03/04/2027 or 1,234 turns up, `read` is called again, now that the others may settle it.
    """
    habits = _Habits()
    result = read(reader := Reader(book, habits))
    if habits.needed:
        habits.complete = True
        result = read(reader := Reader(book, habits))
    for warning in reader.faults.warnings():
        warn(warning)
    reader.faults.raise_any()
    return result


def _reads(method: Callable[["Reader", Cell], T]) -> Callable[["Reader", Cell], T | None]:
    @wraps(method)
    def read(self: "Reader", cell: Cell) -> T | None:
        if cell.blank:
            return None
        try:
            if isinstance(cell.value, Unreadable):
                raise ValueError(cell.value.reason)
            return method(self, cell)
        except ValueError as error:
            self.faults.add(cell, str(error))
            return None

    return read


class Reader:
    """Each method gives None for an empty cell, and also for a faulty one, which it adds to `faults`."""

    def __init__(self, book: Book, habits: _Habits) -> None:
        self.book = book
        self.faults = Faults()
        self._habits = habits
        self.warned_of: set[object] = set()
        self._with_units: set[float] = set()
        self._without_units: set[float] = set()

    @property
    def settled(self) -> frozenset[object]:
        """The lengths that always came with a unit or a colon, and all that has had a warning."""
        return frozenset({*self._with_units - self._without_units, *self.warned_of})

    @_reads
    def name(self, cell: Cell) -> str:
        if isinstance(cell.value, date):
            remedy = "format the cell as text, and type the name again"
            raise ValueError(f"holds the date {cell.text}, where a name belongs; {remedy}")
        return unicodedata.normalize("NFC", cell.text)

    @_reads
    def names(self, cell: Cell) -> list[str]:
        """As `lists.list_text` writes them."""
        if isinstance(cell.value, float) and cell.value % 1:  # "1,2" typed where commas mark decimals
            raise ValueError(f"holds the number {cell.text}; format the cell as text, and type it again")
        return split_list(self.name(cell) or "")

    @_reads
    def number(self, cell: Cell) -> float:
        return self._number(cell, "a number; write one")

    @_reads
    def numbers(self, cell: Cell) -> list[float]:
        """With semicolons or spaces between, or commas where those cannot be decimal ones."""
        if not isinstance(cell.value, str):
            return [self._number(cell, "a number; write one")]
        items = re.findall(r"[^\s;]+", re.sub(r",\s", " ", cell.text))
        if len(items) == 1 and "," in cell.text and self._has_commas_between(cell):
            items = list(filter(None, cell.text.split(",")))
        return [self._number(cell._replace(value=item), "a number; write one") for item in items]

    def plain_numbers(self, sheet: Sheet, row: int, columns: Sequence[int]) -> list[float] | None:
        """A quick way through a row of a matrix. None unless every cell is a number that leaves no doubt."""
        if len(sheet.rows[row]) <= max(columns):
            return None
        values: list[Any] = [*map(sheet.rows[row].__getitem__, columns)]
        types = set(map(type, values))
        if types <= {float, int}:
            return values
        readings = plain_numbers(values, sheet.separator) if types == {str} else {}
        return self._habits.choose(f"decimals {sheet.separator}", readings) if readings else None

    @_reads
    def whole(self, cell: Cell) -> int:
        if (number := self._number(cell, "a whole number; write one")) % 1:
            raise ValueError(f"{quote(cell.text)} is not a whole number; write one")
        return int(number)

    @_reads
    def switch(self, cell: Cell) -> bool:
        if cell.text.lower() not in _SWITCHES:
            raise ValueError(f"{quote(cell.text)} is neither yes nor no; write one of them")
        return _SWITCHES[cell.text.lower()]

    @_reads
    def time(self, cell: Cell) -> float:
        """A time of day, in minutes from the first midnight: 08:30, 8:30 AM, 01:30+1, 25:30 or 510 min."""
        if (minutes := _spreadsheet_time(cell)) is not None:
            if minutes > 2 * DAY:
                raise ValueError(_typed_over_a_time(minutes, format_clock(minutes)))
            return minutes
        if (minutes := self._with_unit(cell)) is not None:
            return minutes
        dotted = isinstance(cell.value, str) and _DOTTED_CLOCK.fullmatch(cell.text)
        if dotted or not number_readings(cell.text):
            try:
                return parse_clock(cell.text)
            except ValueError:
                fault = f"{quote(cell.text)} is not a time; write one as in 08:30"
                raise ValueError(dated_time(cell.text) or fault) from None
        return self._bare_time(cell)

    @_reads
    def duration(self, cell: Cell) -> float:
        """In minutes: 90, 90 min, 1:30 or 1.5 h."""
        if (minutes := self._length_with_unit(cell)) is not None:
            self._with_units.add(minutes)
            return minutes
        minutes = self._number(cell, "a length of time; write minutes (90), or hours and minutes (1:30)")
        if unclear_length(minutes, cell.text if isinstance(cell.value, str) else ""):
            remedy = f'write "{cell.text} min", or hours and minutes as in 1:30'
            raise ValueError(f"{quote(cell.text)} could be minutes, hours or a part of a day; {remedy}")
        self._without_units.add(minutes)
        return minutes

    @_reads
    def hours(self, cell: Cell) -> float:
        """37.5, 37.5 h or 37:30."""
        if (minutes := self._length_with_unit(cell)) is not None:
            return minutes / HOUR
        return self._number(cell, "a length of time; write hours (37.5), or hours and minutes (37:30)")

    def _length_with_unit(self, cell: Cell) -> float | None:
        if (minutes := _spreadsheet_time(cell)) is not None:
            if minutes >= 10 * DAY and not minutes % DAY:
                raise ValueError(_typed_over_a_time(minutes, f"{minutes:.0f} min"))
            return minutes
        if match := _HOURS_AND_MINUTES.fullmatch(cell.text):
            return int(match[1]) * HOUR + int(match[2]) + int(match[3] or 0) / 60
        return self._with_unit(cell)

    @_reads
    def date(self, cell: Cell) -> str:
        """As in 2027-01-04."""
        if isinstance(cell.value, float | int):
            raise ValueError(f"{cell.text} is a number, not a date; write one as in 2027-01-04")
        return self._date(cell)

    @_reads
    def day(self, cell: Cell) -> int | str:
        """A number from 0, a date as in 2027-01-04, or a weekday as in "mon"."""
        if date_readings(cell.text):
            return self._date(cell)
        number = number_readings(cell.text).get(".")
        if number and number >= _LEAST_SERIAL_DATE:
            raise ValueError(f"{cell.text} looks like a date that lost its format; format the cell as a date")
        return parse_day(cell.text if number is None else number)

    def _date(self, cell: Cell) -> str:
        readings = date_readings(cell.text)
        chosen = self._habits.choose("dates", readings) if readings and "year" not in readings else None
        return (chosen or parse_date(cell.text)).isoformat()

    def _number(self, cell: Cell, wanted: str) -> float:
        if isinstance(cell.value, float | int) and not isinstance(cell.value, bool):
            return float(cell.value)
        if not (readings := number_readings(cell.text)):
            remedy = "" if isinstance(cell.value, str | bool) else ", and format the cell as a number"
            raise ValueError(f"{quote(cell.text)} is not {wanted}{remedy}")
        separator = cell.sheet.separator
        usual = "." if separator == "," and "." in cell.text else None
        if (number := self._habits.choose(f"decimals {separator}", readings, usual)) is None:
            small, large = sorted(readings.values(), key=abs)
            remedy = f"write {large:.0f}, or {cell.text}0 for {small:g}"
            raise ValueError(f"{quote(cell.text)} could have decimals or thousands; {remedy}")
        return number

    def _has_commas_between(self, cell: Cell) -> bool:
        if "," not in number_readings(cell.text):
            return True
        readings = {",": False} if cell.sheet.separator in (";", "\t") else {",": False, ".": True}
        if (between := self._habits.choose(f"decimals {cell.sheet.separator}", readings)) is None:
            remedy = f'write "{cell.text.replace(",", "; ")}" or "{cell.text.replace(",", ".")}"'
            raise ValueError(f"{quote(cell.text)} could be one number or two; {remedy}")
        return between

    def _with_unit(self, cell: Cell) -> float | None:
        if not (match := _WITH_UNIT.fullmatch(cell.text)):
            return None
        return self._number(cell._replace(value=match[1]), "a number; write one") * (1 if match[2] else HOUR)

    def _bare_time(self, cell: Cell) -> float:
        """Minutes, as in JSON, unless it is more likely to be something else."""
        minutes = self._number(cell, "a time; write one as in 08:30")
        if 0 < minutes <= HOURS_A_DAY or re.fullmatch(r"0\d{2}[1-9]|0\d[1-9]0|0[1-9]00", cell.text):
            remedy = f'write a clock time with a colon, as in 08:30, or "{cell.text} min"'
            raise ValueError(f"{quote(cell.text)} could be a clock time, hours or minutes; {remedy}")
        like_a_clock = 100 <= minutes <= 2400 and minutes % 100 < HOUR and not minutes % 1
        readings = {"minutes": minutes} | ({"clock": -1.0} if like_a_clock else {})
        if minutes and self._habits.choose("times", readings) is None:
            doubt = "numbers are read as minutes from midnight, so 900 is 15:00; for 9:00, write a colon"
            self.faults.warn(cell.sheet, doubt)
            self.warned_of.add(CLOCK_TIMES)
        return minutes


def unclear_length(minutes: float, text: str) -> bool:
    """0.0625 may be a time that lost its format, and 1.30 may be hours and minutes."""
    return 0 < minutes < 1 or (0 < minutes < 10 and bool(_DOTTED_CLOCK.fullmatch(text)))


def _spreadsheet_time(cell: Cell) -> float | None:
    """To the second, since a spreadsheet keeps times as inexact parts of a day."""
    value = cell.value
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    elif isinstance(value, date):
        if value.year not in _EPOCHS:
            cause = f"holds the date {cell.text}, where a time belongs"
            raise ValueError(f"{cause}; times count from midnight of the first day, as in 08:30 or 08:30+1")
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        value = moment - _EPOCHS[value.year]
    return round(value.total_seconds()) / 60 if isinstance(value, timedelta) else None


def _typed_over_a_time(minutes: float, as_text: str) -> str:
    cause = f"holds {minutes / DAY:g} in a cell that is formatted as a time, where it counts as days"
    return f'{cause}; write a time with a colon, as in 08:30, or "{as_text}" if that is meant'
