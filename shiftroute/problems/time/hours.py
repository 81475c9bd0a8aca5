"""Times that must be on the hour, for the problems that count cover hour by hour."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from shiftroute.problems.schema.clock import DAY, HOUR, format_clock, moment
from shiftroute.problems.schema.fields import Minutes, Record


def _on_the_hour(minutes: float) -> float:
    if 0 < minutes <= 24:
        raise ValueError(f'{minutes:g} counts as minutes; for an hour, write "{int(minutes):02}:00"')
    if minutes % HOUR:
        earlier = minutes - minutes % HOUR
        meant = [minutes / 100 * HOUR] if minutes % 100 == 0 else [earlier, earlier + HOUR]
        choices = " or ".join(f'"{format_clock(each)}"' for each in meant)
        raise ValueError(f"{moment(minutes)} is not on the hour, as every time must be; use {choices}")
    return minutes


FullHour = Annotated[Minutes, Field(le=2 * DAY), AfterValidator(_on_the_hour)]


def hours_between(start: float, end: float) -> range:
    """An end before the start is on the next day."""
    return range(int(start // HOUR), int((end + DAY * (end < start)) // HOUR))


class Span(Record):
    start: FullHour
    end: FullHour
    """An end before the start is on the next day."""

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if not self.hours:
            remedy = f'for 24 hours, end at "{format_clock(self.start + DAY)}"'
            raise ValueError(f"ends as it starts, at {format_clock(self.start)}; {remedy}")
        return self

    @property
    def hours(self) -> range:
        """Counted from the midnight before the start."""
        return hours_between(self.start, self.end)

    @property
    def minutes(self) -> tuple[float, float]:
        """Start and end, from the midnight before the start."""
        return HOUR * self.hours.start, HOUR * self.hours.stop
