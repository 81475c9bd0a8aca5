"""The parts of a week of flexible shifts. Each class is also the JSON object of the same shape."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.fields import Cost, Minutes, Name, Record, Whole, require_at_most
from shiftroute.problems.time.horizon import Days
from shiftroute.problems.time.hours import Span

MAX_COUNT = 100_000
MAX_SKILLS = 1_000
MAX_WEIGHT = 1_000_000


Count = Annotated[Whole, Field(ge=0, le=MAX_COUNT)]
Penalty = Annotated[Cost, Field(le=MAX_WEIGHT)]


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
