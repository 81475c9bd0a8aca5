"""The kinds of value that an instance keeps in cells, each with its way in and its way out."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Any

from shiftroute.errors import quote
from shiftroute.formats.sheets.grid import Cell, Unreadable
from shiftroute.formats.sheets.lists import NONE, list_text
from shiftroute.formats.sheets.numbers import number_text
from shiftroute.formats.sheets.reader import Reader, unclear_length
from shiftroute.formats.sheets.tables import Clock, Plain
from shiftroute.problems.schema.dates import WEEKDAY_NAMES, WEEKDAYS, date_readings, parse_weekday

_THROUGH = re.compile(r"[-\u2013]| to ")
_SETS_OF_DAYS = {
    **dict.fromkeys(("daily", "every day"), WEEKDAYS),
    **dict.fromkeys(("weekend", "weekends"), WEEKDAYS[5:]),
    "weekdays": WEEKDAYS[:5],
}
_LONGEST_RANGE, _MOST_DAYS_IN_RANGES = 60, 1_100  # in characters, and in one cell


@dataclass(frozen=True)
class Kind:
    holds: str
    """For the guide, and for messages."""
    read: Callable[[Reader, Cell], Any]
    write: Callable[[Any], Plain] = lambda value: value
    is_text: bool = False
    is_list: bool = False


def _duration(minutes: float, usual: float = 0) -> Plain:
    needs_a_unit = 0 < minutes < usual or unclear_length(minutes, repr(minutes))
    return f"{number_text(minutes)} min" if needs_a_unit else minutes


def _day(day: int | str) -> Plain:
    if isinstance(day, int):
        return day
    return WEEKDAY_NAMES[WEEKDAYS.index(day)] if day in WEEKDAYS else date.fromisoformat(day)


def _read_days(reader: Reader, cell: Cell) -> list[int | str | None]:
    if not isinstance(cell.value, str) or date_readings(cell.text):
        return [reader.day(cell)]
    days: list[int | str | None] = []
    for item in reader.names(cell) or ():
        if several := _several_weekdays(item):
            days += several
        elif ends := _ends(item, parse_weekday):
            days += _weekdays_between(*(str(parse_weekday(end)) for end in ends))
        elif ends := _ends(item, date_readings):
            days += _dates_between(reader, cell, ends, _MOST_DAYS_IN_RANGES - len(days))
        else:
            days.append(reader.day(cell._replace(value=item)))
    return days


def _several_weekdays(text: str) -> list[str]:
    """Of "weekdays" or "Mon/Wed/Fri"."""
    named = [parse_weekday(each) or "" for each in text.split("/")] if "/" in text else []
    return list(_SETS_OF_DAYS.get(text.casefold(), named if all(named) else ()))


def _ends(text: str, is_an_end: Callable[[str], object]) -> tuple[str, str] | None:
    """Of a range such as "Mon-Fri". Dates may have hyphens of their own."""
    marks = _THROUGH.finditer(text) if len(text) <= _LONGEST_RANGE else ()
    halves = ((text[: mark.start()].strip(), text[mark.end() :].strip()) for mark in marks)
    return next((ends for ends in halves if all(map(is_an_end, ends))), None)


def _weekdays_between(*ends: str) -> list[str]:
    first, last = map(WEEKDAYS.index, ends)
    return [WEEKDAYS[(first + step) % 7] for step in range((last - first) % 7 + 1)]


def _dates_between(reader: Reader, cell: Cell, ends: tuple[str, str], room: int) -> list[str | None]:
    """Both ends are included."""
    read = [reader.date(cell._replace(value=end)) for end in ends]
    if not (read[0] and read[1]):
        return [None]
    first, last = date.fromisoformat(read[0]), date.fromisoformat(read[1])
    if 0 < (count := (last - first).days + 1) <= room:
        return [(first + timedelta(step)).isoformat() for step in range(count)]
    fault = "ends before it starts" if count <= 0 else f"takes the cell past {_MOST_DAYS_IN_RANGES:,} days"
    reader.faults.add(cell, f"{quote(' to '.join(ends))} {fault}; check both dates")
    return [None]


def _read_wholes(reader: Reader, cell: Cell) -> list[int | None]:
    if not isinstance(cell.value, str):
        return [reader.whole(cell)]
    return [reader.whole(cell._replace(value=item)) for item in re.findall(r"[^\s,;]+", cell.text)]


def _numbers(numbers: tuple[float, ...]) -> Plain:
    return numbers[0] if len(numbers) == 1 else "; ".join(map(number_text, numbers))


def duration_from(usual: float) -> Kind:
    """For a length that is seldom under so many minutes. A smaller one gets its unit, which confirms it."""
    return replace(DURATION, write=lambda minutes: _duration(minutes, usual))


def _read_remark(reader: Reader, cell: Cell) -> str:
    """Never a fault, as such columns may hold anything."""
    return "" if isinstance(cell.value, Unreadable) else cell.text


def choice(options: tuple[str, ...]) -> Kind:
    return Kind(" or ".join(options), Reader.name, is_text=True)


NAME = Kind("a name", Reader.name, is_text=True)
REMARK = Kind("any text", _read_remark, is_text=True)
NUMBER = Kind("a number", Reader.number)
WHOLE = Kind("a whole number", Reader.whole)
SWITCH = Kind("yes or no", Reader.switch)
TIME = Kind("a time of day (08:30)", Reader.time, Clock)
DURATION = Kind("minutes (90, or 1:30)", Reader.duration, _duration)
HOURS = Kind("hours (37.5, or 37:30)", Reader.hours)
DATE = Kind("a date", Reader.date, date.fromisoformat)
DAY = Kind("a date, a weekday, or a day's number from 0", Reader.day, _day)

NAMES = Kind("names, with commas between", Reader.names, lambda names: list_text(names) or NONE, True, True)
LISTS = {
    NAME: NAMES,
    NUMBER: Kind("numbers, with semicolons between", Reader.numbers, _numbers, is_list=True),
    WHOLE: Kind("whole numbers, with semicolons between", _read_wholes, _numbers, is_list=True),
    DAY: Kind(
        "dates, weekdays, ranges of either, or days' numbers from 0, with commas between",
        _read_days,
        lambda days: ", ".join(str(day).title() for day in days) or NONE,
        is_list=True,
    ),
}
