"""The parts of a week of flexible shifts. Each class is also the JSON object of the same shape."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from shiftroute.problems.clock import DAY, HOUR, format_clock, moment
from shiftroute.problems.fields import Cost, Minutes, Name, Record, Whole, require_at_most
from shiftroute.problems.horizon import Days

MAX_COUNT = 100_000
MAX_SKILLS = 1_000
MAX_WEIGHT = 1_000_000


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
Count = Annotated[Whole, Field(ge=0, le=MAX_COUNT)]
Penalty = Annotated[Cost, Field(le=MAX_WEIGHT)]


class Span(Record):
    start: FullHour
    end: FullHour
    """An end before the start is on the next day."""

    @model_validator(mode="after")
    def _lasts(self) -> Self:
        if not self.hours:
            raise ValueError(f'ends as it starts, at {format_clock(self.start)}; for all day, end at "24:00"')
        return self

    @property
    def hours(self) -> range:
        """Counted from the midnight before the start."""
        return range(int(self.start // HOUR), int((self.end + DAY * (self.end < self.start)) // HOUR))


class Availability(Span):
    days: Annotated[tuple[Days, ...], Field(max_length=100)] | None = None
    """Default: every day."""


class Worker(Record):
    id: Name
    home: Name
    skills: Annotated[tuple[Name, ...], Field(max_length=MAX_SKILLS)]
    available: Annotated[tuple[Availability, ...], Field(max_length=500)] | None = None
    """When they can work, rest at a workplace or travel. Default: always."""
    min_hours: Count = 0
    max_hours: Count | None = None
    """The hours of work that they would like, over all the days."""

    @model_validator(mode="after")
    def _range_in_order(self) -> Self:
        require_at_most(self, "min_hours", "max_hours")
        return self


class Shift(Span):
    """Work of one skill at one place. Each hour of it may be done by other people."""

    id: Name
    place: Name
    skill: Name
    day: Days
    min_persons: Count = 0
    max_persons: Count | None = None
    """In each hour."""
    min_hours: Count = 0
    max_hours: Count | None = None
    """Summed over everybody."""

    @model_validator(mode="after")
    def _ranges_in_order(self) -> Self:
        require_at_most(self, "min_persons", "max_persons")
        require_at_most(self, "min_hours", "max_hours")
        return self

    @property
    def needed(self) -> int:
        """The fewest hours of work that leave nothing short."""
        return max(self.min_hours, self.min_persons * len(self.hours))


class Fleet(Record):
    """As many like vehicles as are needed."""

    depot: Name
    fixed_cost: Penalty = 100.0
    """For each tour."""
    max_duration: Annotated[Minutes, Field(le=DAY)] = 480.0
    """From leaving the depot to being back."""
    max_driving: Annotated[Minutes, Field(le=DAY)] = 480.0
    seats: Annotated[Count, Field(ge=1)] | None = None
    """Default: no limit."""


class Weights(Record):
    worker_under: Penalty = 100.0
    """For each hour that a worker has fewer than `min_hours`."""
    worker_over: Penalty = 100.0
    """For each hour that a worker has more than `max_hours`."""
    breaks: Penalty = 10.0
    """For each hour of break."""
    skill_changes: Penalty = 10.0
    place_changes: Penalty = 10.0
    persons_short: Penalty = 100.0
    """For each person that a shift lacks, in each hour."""
    hours_short: Penalty = 30.0
    """For each hour that a shift has fewer than `min_hours`."""
    driving: Penalty = 1.0
    """For each minute that a vehicle drives."""
    waiting: Penalty = 1.0
    """For each minute that a worker waits at a workplace."""
