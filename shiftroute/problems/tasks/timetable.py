"""An instance's windows and deadlines in minutes from the first midnight, and each resource's shifts.

A shift is what a resource works between leaving home and coming back: one working day if it goes home
between them, and otherwise all of them.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import groupby, pairwise
from typing import NamedTuple

from shiftroute.problems.planning.reference_plan import ROUNDING
from shiftroute.problems.schema.clock import DAY, HOUR
from shiftroute.problems.tasks.deadlines import minutes_until
from shiftroute.problems.tasks.parts import Resource, StartWindow, Task
from shiftroute.problems.time.horizon import Horizon, standing

Span = tuple[float, float]

# Without `days`, a shorter gap past midnight is a break in a night's work, and not the night's rest.
LEAST_REST = 4 * HOUR


class Hours(NamedTuple):
    """A working window on one day."""

    time: Span
    hourly_cost: float
    day: int
    """The working day that it belongs to."""
    row: int
    """Its number among the resource's windows."""


@dataclass(frozen=True, eq=False)
class Shift:
    resource: Resource
    windows: tuple[Hours, ...]
    """In order of time. A resource that never works has one shift, without any."""

    @property
    def day(self) -> int:
        return self.windows[0].day if self.windows else 0

    @property
    def span(self) -> Span:
        return (self.windows[0].time[0], self.windows[-1].time[1]) if self.windows else (0.0, 0.0)

    @cached_property
    def breaks(self) -> list[Span]:
        spans = (own.time for own in self.windows if own.time[0] < own.time[1])
        return [(earlier[1], later[0]) for earlier, later in pairwise(spans) if earlier[1] < later[0]]


@dataclass(frozen=True, eq=False)
class Timetable:
    typed_tasks: Sequence[Task]
    resources: Sequence[Resource]
    horizon: Horizon | None
    goes_home: bool

    @property
    def has_days(self) -> bool:
        return self.goes_home or self.horizon is not None

    @cached_property
    def tasks(self) -> Sequence[Task]:
        """One whose windows all fall outside the horizon has an empty tuple of them."""
        if (horizon := self.horizon) is None:
            return self.typed_tasks
        dated = cache(_dated)  # many tasks share their windows
        return [_unrolled(task, horizon, dated) for task in self.typed_tasks]

    @cached_property
    def hours(self) -> dict[str, list[Hours]]:
        """By resource, in order of time."""
        horizon = self.horizon
        return {
            each.id: sorted(_repeated(each, horizon) if horizon else _by_rests(each))
            for each in self.resources
        }

    @cached_property
    def shifts(self) -> list[Shift]:
        """Resource by resource, and then by time."""
        return [shift for own in self._shifts.values() for shift in own]

    def shift_at(self, resource: Resource, time: float) -> Shift:
        """The nearest, as a plan may break any rule."""
        own = self._shifts[resource.id]
        return own[0] if len(own) == 1 else min(own, key=lambda shift: _outside(time, shift.span))

    def day_at(self, name: str, time: float) -> int:
        """The resource's working day that holds this time, and otherwise the calendar's."""
        hours = self.hours.get(name, [])
        begun = bisect(hours, time + ROUNDING, key=lambda own: own.time[0])
        if begun:
            last, following = hours[begun - 1], hours[begun : begun + 1]
            if time <= last.time[1] + ROUNDING or any(own.day == last.day for own in following):
                return last.day
        return int(time // DAY)

    def day_name(self, day: int) -> str:
        return self.horizon.label(day) if self.horizon and 0 <= day < self.horizon.days else f"day {day}"

    @cached_property
    def _shifts(self) -> dict[str, list[Shift]]:
        def shifts(resource: Resource) -> list[Shift]:
            days = groupby(self.hours[resource.id], lambda own: own.day * self.goes_home)
            return [Shift(resource, tuple(own)) for _, own in days] or [Shift(resource, ())]

        return {resource.id: shifts(resource) for resource in self.resources}


def _outside(time: float, span: Span) -> float:
    return max(span[0] - time, time - span[1])


def _on(day: int, time: Span) -> Span:
    return DAY * day + time[0], DAY * day + time[1]


def _dated(day: int, time: Span, cost: float) -> StartWindow:
    return StartWindow.model_construct(time=_on(day, time), cost=cost, on=None)


def _unrolled(task: Task, horizon: Horizon, dated: Callable[[int, Span, float], StartWindow]) -> Task:
    windows = task.windows and tuple(
        dated(day, own.time, own.cost) for own in task.windows for day in sorted(horizon.days_named(own.on))
    )
    deadline = task.deadline
    if isinstance(deadline, str) and horizon.start:
        deadline = minutes_until(deadline, horizon.start)
    return task.model_copy(update={"windows": windows, "deadline": deadline})


def _repeated(resource: Resource, horizon: Horizon) -> Iterator[Hours]:
    """The windows for a date replace those for its weekday, and those replace the ones for every day."""
    rows = defaultdict[int, defaultdict[int, set[int]]](lambda: defaultdict(set))
    for row, window in enumerate(resource.windows):
        for name in window.on or [None]:
            for day in horizon.resolve(name):
                rows[day][standing(name)].add(row)
    for day in rows.keys() & horizon.days_named(resource.on) - horizon.days_named(resource.leave):
        for row in rows[day][max(rows[day])]:
            if (window := resource.windows[row]).time[0] < window.time[1]:
                yield Hours(_on(day, window.time), window.hourly_cost, day, row)


def _by_rests(resource: Resource) -> Iterator[Hours]:
    """A working day begins with a window that opens after a rest, and on a later date than the last began."""
    day, free = 0, -float("inf")
    for row, window in sorted(enumerate(resource.windows), key=lambda each: each[1].time):
        if window.time[0] >= free + LEAST_REST:
            day = int(window.time[0] // DAY)
        free = window.time[1]
        yield Hours(window.time, window.hourly_cost, day, row)
