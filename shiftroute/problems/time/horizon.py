"""The days of a plan, the weeks that they fall in, and the ways to name a day."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from typing import Annotated, Any

from pydantic import BeforeValidator, WithJsonSchema

from shiftroute.errors import quote
from shiftroute.problems.schema.dates import SATURDAY, WEEKDAYS, parse_date, parse_weekday
from shiftroute.problems.schema.fields import FieldError


def _iso_date(value: Any) -> str:
    if not isinstance(value, date | str):
        raise ValueError(f'{quote(value)} is not a date; write one in quotes, as in "2027-01-04"')
    return parse_date(str(value)).isoformat()


def parse_day(value: Any) -> int | str:
    if isinstance(value, str) and not value.strip().isdecimal():
        if not parse_weekday(value) and re.search(r"^\D*$|\.\.| to ", value):
            raise ValueError(
                f'{quote(value)} is not one day; write one date, number or weekday ("sat") for each day'
            )
        return parse_weekday(value) or _iso_date(value)
    if isinstance(value, date):
        return _iso_date(value)
    if isinstance(value, bool) or not isinstance(value, int | float | str) or float(value) % 1:
        raise ValueError(f'{quote(value)} is not a day; write a number from 0, a date, or a weekday ("mon")')
    return int(value)


Date = Annotated[str, BeforeValidator(_iso_date), WithJsonSchema({"type": "string"})]
# A day's number from 0, its date, or a weekday, which stands for all such days.
Days = Annotated[int | str, BeforeValidator(parse_day)]


def standing(days: int | str | None) -> int:
    """A row for one day overrides a weekday's, and that overrides one for every day."""
    return 0 if days is None else 1 if days in WEEKDAYS else 2


def horizon_from(start: str | None, days: int, noun: str = "roster") -> "Horizon":
    if start and start > "9000":
        raise FieldError(("start",), f"{quote(start)} is too far ahead; check the year")
    return Horizon(days, date.fromisoformat(start) if start else None, noun)


@dataclass(frozen=True)
class Horizon:
    days: int
    start: date | None
    """Without a date, day 0 is a Monday."""
    noun: str = field(default="roster", compare=False)
    """What messages call it."""

    def weekday(self, day: int) -> int:
        return (day + (self.start.weekday() if self.start else 0)) % 7

    def every(self, weekday: int) -> range:
        return range((weekday - self.weekday(0)) % 7, self.days, 7)

    @cached_property
    def weeks(self) -> list[range]:
        """Monday to Sunday. The horizon may cut the first and the last short."""
        mondays = range(-self.weekday(0), self.days, 7)
        return [range(max(0, monday), min(monday + 7, self.days)) for monday in mondays]

    @cached_property
    def weekends(self) -> list[list[int]]:
        weekends = ([day for day in week if self.weekday(day) >= SATURDAY] for week in self.weeks)
        return [weekend for weekend in weekends if weekend]

    def resolve(self, days: int | str | None) -> range:
        """The days meant by a number, a date, a weekday, or None for all. They may lie outside."""
        if days is None:
            return range(self.days)
        if isinstance(days, int):
            return range(days, days + 1)
        if days in WEEKDAYS:
            return self.every(WEEKDAYS.index(days))
        assert self.start is not None, "an instance with dates has a start"
        return self.resolve((date.fromisoformat(days) - self.start).days)

    def days_named(self, names: Iterable[int | str] | None) -> set[int]:
        """Those inside the horizon. None stands for all."""
        named = (day for name in ([None] if names is None else names) for day in self.resolve(name))
        return {day for day in named if 0 <= day < self.days}

    def require_inside(self, days: int | str | None, *location: str | int) -> None:
        if days is None or days in WEEKDAYS:
            return
        if isinstance(days, str) and self.start is None:
            raise FieldError(location, f"{quote(days)} is a date, but the {self.noun} has none; add start")
        if not 0 <= self.resolve(days)[0] < self.days:
            raise FieldError(location, f"{quote(days)} is outside the {self.noun}; use {self.extent}")

    def one_day(self, day: int | str, *location: str | int) -> int:
        self.require_inside(day, *location)
        if len(days := self.resolve(day)) != 1:
            how = "several days" if days else f"outside the {self.noun}"
            remedy = f"give a number or a date, from {self.extent}"
            raise FieldError(location, f"{quote(day)} is {how}; {remedy}")
        return days[0]

    @property
    def extent(self) -> str:
        return f"{self.label(0)} to {self.label(self.days - 1)}"

    def date_of(self, day: int) -> date | None:
        return self.start + timedelta(day) if self.start else None

    def label(self, day: int) -> str:
        when = f" {self.date_of(day)}" if self.start else ""
        return f"day {day} ({WEEKDAYS[self.weekday(day)].title()}{when})"
