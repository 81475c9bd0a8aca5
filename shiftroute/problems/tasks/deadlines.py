"""A deadline as it is typed: a time counted from the first midnight, or a date with or without a time."""

import re
from datetime import date, datetime, timedelta
from functools import cache
from typing import Annotated, Any

from pydantic import PlainValidator, TypeAdapter, ValidationError, WithJsonSchema

from shiftroute.errors import quote
from shiftroute.problems.schema.clock import DAY, parse_clock
from shiftroute.problems.schema.dates import date_readings, parse_date
from shiftroute.problems.schema.fields import Minutes

_DATE_AND_TIME = re.compile(
    r"(?P<date>.{6,30}?)(?:T|,? +)(?P<time>\d\d?(?::\d\d(?::\d\d)?(?: ?[ap]m)?| ?[ap]m))", re.IGNORECASE
)
_REMEDY = 'write a date and a local time ("2027-01-06 12:00"), a date, or a time ("12:00+2")'


def date_and_time(text: str) -> tuple[str, str] | None:
    """Its two parts, if it has a date. A date alone stands for the end of that day."""
    if (match := _DATE_AND_TIME.fullmatch(text := text.strip())) and date_readings(match["date"]):
        return match["date"], match["time"]
    return (text, "24:00") if date_readings(text) else None


@cache
def _minutes() -> TypeAdapter[float]:
    return TypeAdapter(Minutes)


def _deadline(value: Any) -> float | str:
    if isinstance(value, date | str) and (parts := date_and_time(str(value))):
        day, minutes = parse_date(parts[0]), parse_clock(parts[1])
        if minutes > DAY:
            raise ValueError(f"{quote(str(value))} is past the end of its day; give the next date")
        if minutes == DAY:
            return day.isoformat()
        moment = datetime(day.year, day.month, day.day) + timedelta(minutes=minutes)
        return moment.isoformat(" ", "seconds" if minutes % 1 else "minutes")
    try:
        return _minutes().validate_python(value)
    except ValidationError:
        raise ValueError(f"{quote(value)} is not a deadline; {_REMEDY}") from None


Deadline = Annotated[
    float | str,
    PlainValidator(_deadline),
    WithJsonSchema({"type": ["number", "string"], "minimum": 0, "examples": ["2027-01-06 12:00", "12:00+2"]}),
]
"""Minutes from the first midnight, or text in ISO order."""


def minutes_until(deadline: str, start: date) -> float:
    day, _, time = deadline.partition(" ")
    return DAY * (date.fromisoformat(day) - start).days + (parse_clock(time) if time else DAY)
