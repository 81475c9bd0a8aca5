"""The kinds of value that an instance keeps in cells, each with its way in and its way out."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

from shiftroute.formats.sheets.grid import Cell
from shiftroute.formats.sheets.lists import NONE, list_text
from shiftroute.formats.sheets.numbers import number_text
from shiftroute.formats.sheets.reader import Reader, unclear_length
from shiftroute.formats.sheets.tables import Clock, Plain
from shiftroute.problems.dates import WEEKDAY_NAMES, WEEKDAYS, date_readings, parse_weekday


@dataclass(frozen=True)
class Kind:
    holds: str
    """For the guide, and for messages."""
    read: Callable[[Reader, Cell], Any]
    write: Callable[[Any], Plain] = lambda value: value
    is_text: bool = False
    is_list: bool = False


def _duration(minutes: float) -> Plain:
    return f"{number_text(minutes)} min" if unclear_length(minutes, repr(minutes)) else minutes


def _day(day: int | str) -> Plain:
    if isinstance(day, int):
        return day
    return WEEKDAY_NAMES[WEEKDAYS.index(day)] if day in WEEKDAYS else date.fromisoformat(day)


def _read_days(reader: Reader, cell: Cell) -> list[int | str | None]:
    if not isinstance(cell.value, str) or date_readings(cell.text):
        return [reader.day(cell)]
    items = [day for item in reader.names(cell) or () for day in _weekdays_in(item) or [item]]
    return [reader.day(cell._replace(value=item)) for item in items]


def _weekdays_in(text: str) -> list[str]:
    """For a range such as "Mon-Fri"."""
    ends = [parse_weekday(end) for end in re.split(r"[-\u2013]| to ", text)]
    if len(ends) != 2 or not (ends[0] and ends[1]):
        return []
    first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[1])
    return [WEEKDAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]


def _read_wholes(reader: Reader, cell: Cell) -> list[int | None]:
    if not isinstance(cell.value, str):
        return [reader.whole(cell)]
    return [reader.whole(cell._replace(value=item)) for item in re.findall(r"[^\s,;]+", cell.text)]


def _numbers(numbers: tuple[float, ...]) -> Plain:
    return numbers[0] if len(numbers) == 1 else "; ".join(map(number_text, numbers))


def choice(options: tuple[str, ...]) -> Kind:
    return Kind(" or ".join(options), Reader.name, is_text=True)


NAME = Kind("a name", Reader.name, is_text=True)
NUMBER = Kind("a number", Reader.number)
WHOLE = Kind("a whole number", Reader.whole)
SWITCH = Kind("yes or no", Reader.switch)
TIME = Kind("a time of day (08:30)", Reader.time, Clock)
DURATION = Kind("minutes (90, or 1:30)", Reader.duration, _duration)
DATE = Kind("a date", Reader.date, date.fromisoformat)
DAY = Kind("a date, a weekday, or a day's number from 0", Reader.day, _day)

NAMES = Kind("names, with commas between", Reader.names, lambda names: list_text(names) or NONE, True, True)
LISTS = {
    NAME: NAMES,
    NUMBER: Kind("numbers, with semicolons between", Reader.numbers, _numbers, is_list=True),
    WHOLE: Kind("whole numbers, with semicolons between", _read_wholes, _numbers, is_list=True),
    DAY: Kind(
        "dates, weekdays or days' numbers, with commas between",
        _read_days,
        lambda days: ", ".join(str(day).title() for day in days) or NONE,
        is_list=True,
    ),
}
