"""The checks that an instance's days, dates and repeating windows fit together."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from shiftroute.errors import quote
from shiftroute.problems.schema.clock import DAY, format_clock
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.problems.schema.fields import FieldError, Location, report
from shiftroute.problems.tasks.parts import Resource, Task
from shiftroute.problems.tasks.timetable import Hours, Timetable
from shiftroute.problems.time.horizon import Horizon

MAX_SHIFTS = 10_000
MAX_DATED_WINDOWS = 400_000


def check_days(timetable: Timetable, start: str | None) -> None:
    horizon = timetable.horizon
    if start and not horizon:
        raise FieldError(("start",), f"{quote(start)} needs the number of days; add days, or leave it out")
    if faults := list(_unknown_days(timetable)):
        for fault in faults:
            report(*fault)
        return
    if horizon:
        _require_few_windows(timetable, horizon)
        for index, task in enumerate(timetable.typed_tasks):
            _require_times_of_day(task, index)
        for index, resource in enumerate(timetable.resources):
            _require_apart(timetable, resource, index)
    if timetable.goes_home and (count := len(timetable.shifts)) > MAX_SHIFTS:
        remedy = "plan fewer days or resources at a time"
        report(("resources",), f"have {count:,} working days, over the limit of {MAX_SHIFTS:,}; {remedy}")


def _day_lists(timetable: Timetable) -> Iterator[tuple[Location, tuple[int | str, ...] | None]]:
    for index, resource in enumerate(timetable.resources):
        yield ("resources", index, "on"), resource.on
        yield ("resources", index, "leave"), resource.leave or None
    tables: dict[str, Sequence[Resource | Task]] = {
        "resources": timetable.resources,
        "tasks": timetable.typed_tasks,
    }
    for key, owners in tables.items():
        for index, owner in enumerate(owners):
            for row, window in enumerate(owner.windows or ()):
                yield (key, index, "windows", row, "on"), window.on


def _unknown_days(timetable: Timetable) -> Iterator[tuple[Location, str]]:
    horizon = timetable.horizon
    undated = f"is a date, but the instance has none; add start{'' if horizon else ' and days'}"
    for location, names in _day_lists(timetable):
        if names is not None and not horizon:
            yield location, f"{quote(list(names))} names days, but the instance has none; add days"
        for name in names or () if horizon else ():
            if not horizon or name in WEEKDAYS:
                continue
            if isinstance(name, str) and not horizon.start:
                yield location, f"{quote(name)} {undated}"
            elif horizon.resolve(name)[0] not in range(horizon.days):
                day = f"day {name}" if isinstance(name, int) else quote(name)
                yield location, f"{day} is outside the plan; use {horizon.extent}"
    for index, task in enumerate(timetable.typed_tasks):
        if isinstance(task.deadline, str) and not (horizon and horizon.start):
            yield (
                ("tasks", index, "deadline"),
                f'{quote(task.deadline)} {undated}, or write a time ("12:00+2")',
            )


def _require_few_windows(timetable: Timetable, horizon: Horizon) -> None:
    windows = (window for task in timetable.typed_tasks for window in task.windows or ())
    if (count := sum(len(horizon.days_named(window.on)) for window in windows)) > MAX_DATED_WINDOWS:
        reason = f"have {count:,} windows over all days, past the limit of {MAX_DATED_WINDOWS:,}"
        raise FieldError(("tasks",), f"{reason}; plan fewer days or tasks at a time")


def _require_times_of_day(task: Task, index: int) -> None:
    """Whoever writes "08:00+2" means one day, and not every day from then on."""
    for row, window in enumerate(task.windows or ()):
        opens, closes = window.time
        if window.on is None and (opens >= DAY or closes > opens + DAY):
            reason = f"{format_clock(opens)} to {format_clock(closes)} would repeat on every day"
            report(
                ("tasks", index, "windows", row), f"{reason}; write times of day, and name the days with on"
            )


def _require_apart(timetable: Timetable, resource: Resource, index: int) -> None:
    hours = timetable.hours[resource.id]
    for earlier, later in pairwise(hours):
        if fault := _clash(timetable, earlier, later):
            return report(("resources", index, "windows", later.row), fault)
    return None


def _clash(timetable: Timetable, earlier: Hours, later: Hours) -> str | None:
    rest, same_day = later.time[0] - earlier.time[1], earlier.day == later.day
    if rest >= 0 if same_day or not timetable.goes_home else rest > 0 and earlier.day < later.day:
        return None
    opens = f"opens at {format_clock(later.time[0] - DAY * later.day)} on {timetable.day_name(later.day)}"
    closes = f"{format_clock(earlier.time[1] - DAY * earlier.day)}"
    if same_day:
        return f"{opens}, before window {earlier.row} closes at {closes}; end that one sooner"
    other = f"window {earlier.row} of {timetable.day_name(earlier.day)} closes at {closes}"
    if rest == 0:
        return f"{opens}, just as {other}, so it is never home; end that one sooner, or set go_home to false"
    return f"{opens}, and {other}; with days, write one day's windows, as they repeat"
