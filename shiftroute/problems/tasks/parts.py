"""The parts of a field-service instance. Each class is also the JSON object of the same shape."""

import math
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from shiftroute.errors import quote
from shiftroute.problems.schema.clock import moment
from shiftroute.problems.schema.fields import (
    Amount,
    Cost,
    FieldError,
    Interval,
    Minutes,
    Name,
    Record,
    Remark,
    as_list,
)
from shiftroute.problems.tasks.deadlines import Deadline
from shiftroute.problems.time.horizon import Days

MAX_SKILLS = 500
MAX_CREW = 6
MAX_WINDOWS = 32
MAX_PREDECESSORS = 100
_MOST_DAYS_LISTED = 400

_DayList = Annotated[tuple[Days, ...], BeforeValidator(as_list), Field(max_length=_MOST_DAYS_LISTED)]
Competency = Annotated[Amount, Field(ge=0.001, le=1000)]


class _Window(Record):
    time: Interval
    on: Annotated[_DayList, Field(min_length=1)] | None = None
    """With `days`: the weekdays, dates or day numbers that it is for. Default: all."""

    @model_validator(mode="before")
    @classmethod
    def _not_a_bare_pair(cls, data: Any) -> Any:
        if isinstance(data, list | tuple | str | int | float):
            raise ValueError(f'{quote(data)} is not a window; write {{"time": ["08:00", "12:00"]}}')
        return data


class StartWindow(_Window):
    """When a task may start, both ends included."""

    cost: Cost = 0.0
    """Paid once, if it starts here."""


class WorkingWindow(_Window):
    """When a resource may work and travel."""

    hourly_cost: Cost = 0.0
    """For each hour of work or travel in it. Waiting is free."""


class Task(Record):
    id: Name
    place: Name
    priority: Cost
    """What doing it is worth."""
    skills: Annotated[dict[Name, Minutes], Field(min_length=1, max_length=MAX_CREW)]
    """The minutes of each skill that it takes at competency 1. Each comes from a different resource."""
    predecessors: Annotated[tuple[Name, ...], Field(max_length=MAX_PREDECESSORS)] = ()
    """Tasks that must be scheduled too, and finished first."""
    windows: Annotated[tuple[StartWindow, ...], Field(min_length=1, max_length=MAX_WINDOWS)] | None = None
    """Where they overlap, the cheapest applies. Default: at any time."""
    notes: Remark = None
    """Printed on the sheet of whoever does it."""
    mandatory: bool = False
    """Whether every plan has to hold it, and so its predecessors."""
    deadline: Deadline | None = None
    """If it is done, it ends by then. A date alone stands for the end of that day."""
    may_pause: bool = False
    """Whether its work may stop for a break of one of its crew, and go on afterwards."""

    @property
    def due(self) -> float:
        """The deadline in minutes, of a task in the instance's timetable."""
        assert not isinstance(self.deadline, str), "the timetable turns dates into minutes"
        return math.inf if self.deadline is None else self.deadline


class Resource(Record):
    """An engineer, or a large piece of equipment."""

    id: Name
    home: Name
    skills: Annotated[dict[Name, Competency], Field(max_length=MAX_SKILLS)]
    """Its competency in each. At 2, it needs half a task's minutes."""
    windows: Annotated[tuple[WorkingWindow, ...], Field(min_length=1, max_length=MAX_WINDOWS)]
    """They may touch, as overtime does, but not overlap."""
    speed: Annotated[Amount, Field(ge=0.001)] | None = None
    """Replaces `travel.speed`. A matrix of minutes counts as being at `travel.speed`, and is scaled."""
    on: _DayList | None = None
    """With `days`: the weekdays, dates or day numbers on which it can work. Default: all."""
    leave: _DayList = ()
    """With `days`: those on which it does not work after all."""

    @model_validator(mode="after")
    def _windows_apart(self) -> Self:
        """Those for certain days are checked with the instance, which knows the days."""
        usual = (each for each in enumerate(self.windows) if each[1].on is None)
        in_order = sorted(usual, key=lambda each: each[1].time)
        for (other, earlier), (index, later) in pairwise(in_order):
            if later.time[0] < earlier.time[1]:
                reason = f"opens at {moment(later.time[0])}, before window {other} closes"
                raise FieldError(
                    ("windows", index), f"{reason} at {moment(earlier.time[1])}; end that one sooner"
                )
        return self


class Weights(Record):
    priority: Cost = 1.0
    """Gained for each unit of priority scheduled."""
    windows: Cost = 4.0
    """Lost for each unit of cost of the windows, of tasks and of resources."""
    travel: Cost = 2.0
    """Lost for each minute that a resource travels."""
