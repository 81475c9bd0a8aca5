"""The days of a roster, and the weeks that they fall in."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

from shiftroute.problems.dates import SATURDAY, WEEKDAYS


@dataclass(frozen=True)
class Horizon:
    days: int
    start: date | None
    """Without a date, day 0 is a Monday."""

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

    def date_of(self, day: int) -> date | None:
        return self.start + timedelta(day) if self.start else None

    def label(self, day: int) -> str:
        when = f" {self.date_of(day)}" if self.start else ""
        return f"day {day} ({WEEKDAYS[self.weekday(day)].title()}{when})"
