"""A home-care plan, in the user's names."""

from typing import Annotated

from pydantic import Field

from shiftroute.problems.base import BasePlan
from shiftroute.problems.schema.fields import Name, Record, Time, Whole

_Day = Annotated[Whole | None, Field(exclude_if=lambda day: day is None)]


class Stop(Record):
    visit: Name
    role: Name = "1"
    start: Time
    day: _Day = None
    """The visit's, where a night's round makes one of the next day."""


class Break(Record):
    start: Time
    place: Name


class Route(Record):
    worker: Name
    day: _Day = None
    """From 0, if the instance has days. The route's times count from this day's first midnight."""
    stops: tuple[Stop, ...] = ()
    breaks: Annotated[tuple[Break, ...], Field(max_length=1, exclude_if=lambda breaks: not breaks)] = ()
    """One at most. Its start gives its place in the order of the stops."""


class Plan(BasePlan):
    routes: tuple[Route, ...]
    unassigned: tuple[Name, ...] = ()
    """Visit ids. A visit on no route counts as unassigned whether it is listed or not. With days,
    those that are not made as often as they ask."""
