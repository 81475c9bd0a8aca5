"""Dates and weekdays, from the ways that people write them."""

import re
from datetime import date

from shiftroute.errors import quote

WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
WEEKDAYS = tuple(name[:3].lower() for name in WEEKDAY_NAMES)
SATURDAY, SUNDAY = 5, 6

_MONTHS = "january february march april may june july august september october november december"


def parse_weekday(text: str) -> str | None:
    """The short name for "Monday", "MON", "Tues." or "Fridays"; None for any other text."""
    word = text.strip().lower().removesuffix(".").removesuffix("s")
    return next(
        (name[:3].lower() for name in WEEKDAY_NAMES if len(word) > 1 and name.lower().startswith(word)), None
    )


def parse_date(text: str) -> date:
    """Reads "2027-01-04", "4 Jan 2027", "January 4th, 2027" or "13/01/2027", but never guesses an order."""
    readings = set(date_readings(text).values())
    if len(readings) > 1:
        first, second = sorted(readings)
        raise ValueError(f'{quote(text)} could be day or month first; write "{first}" or "{second}"')
    if not readings:
        raise ValueError(f'{quote(text)} is not a date; write year, month and day, as in "2027-01-04"')
    return readings.pop()


def date_readings(text: str) -> dict[str, date]:
    """What it may mean, if the "day", "month" or "year" is first. A named month counts as the last."""
    bare = re.sub(r"[T ]00:00(:00(\.0+)?)?Z?$|(?<=\d)(st|nd|rd|th)\b", "", text.strip())
    words = re.split(r"[\s,./-]+", bare.lower())
    if len(words) != 3:
        return {}
    if re.fullmatch(r"\d{4}", words[0]):
        orders = {"year": words}
    elif re.fullmatch(r"\d{4}", words[2]):
        orders = {"day": words[::-1], "month": [words[2], words[0], words[1]]}
    else:
        return {}
    in_digits = "".join(words).isdecimal()
    return {
        first if in_digits else "year": found
        for first, order in orders.items()
        if (found := _date_of(*order))
    }


def _date_of(year: str, month: str, day: str) -> date | None:
    named = (n for n, name in enumerate(_MONTHS.split(), 1) if len(month) > 2 and name.startswith(month))
    try:
        return date(int(year), next(named, None) or int(month), int(day))
    except (ValueError, OverflowError):
        return None
