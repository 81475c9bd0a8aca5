"""A plan of flexible shifts and rides, in the user's names. Times count from their own day's midnight."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from shiftroute.problems.base import BasePlan
from shiftroute.problems.schema.fields import AnyCase, FieldError, Name, Record, Time
from shiftroute.problems.time.horizon import Days
from shiftroute.problems.time.hours import FullHour, Span


class Spell(Span):
    activity: Annotated[Literal["shift", "break", "travel"], AnyCase]
    shift: Name | None = None
    place: Name | None = None
    """Of a break. A shift's own place may be given too."""

    @model_validator(mode="after")
    def _says_where(self) -> Self:
        needed = {"shift": "shift", "break": "place"}.get(self.activity)
        if needed and getattr(self, needed) is None:
            raise FieldError((needed,), f"is missing; a {self.activity} needs it")
        for key in {"break": ("shift",), "travel": ("shift", "place")}.get(self.activity, ()):
            if getattr(self, key) is not None:
                raise FieldError((key,), f'does not go with the activity "{self.activity}"; remove it')
        return self


class Duty(Record):
    """A worker's day. They are at home in any hour that has no spell."""

    worker: Name
    day: Days
    spells: tuple[Spell, ...]


class StaffedHour(Record):
    start: FullHour
    workers: tuple[Name, ...]


class Staffing(Record):
    shift: Name
    hours: tuple[StaffedHour, ...]


class Stop(Record):
    worker: Name
    action: Annotated[Literal["pickup", "delivery"], AnyCase]
    time: Time
    place: Name | None = None
    """It follows from the worker's duty, and may be left out."""


class Tour(Record):
    day: Days
    stops: tuple[Stop, ...] = ()


class Plan(BasePlan):
    duties: tuple[Duty, ...]
    """The worker schedules."""
    staffing: tuple[Staffing, ...] = ()
    """The shift schedules. They follow from the duties, and may be left out."""
    tours: tuple[Tour, ...] = ()
