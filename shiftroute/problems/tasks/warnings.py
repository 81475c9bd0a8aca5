"""Warnings about an instance that is valid, but probably not what its author meant."""

from collections.abc import Iterator

from shiftroute.errors import quote, some
from shiftroute.problems.base import warnings_of
from shiftroute.problems.plausibility import lengths, names, times
from shiftroute.problems.plausibility.findings import Given
from shiftroute.problems.plausibility.travel import warnings_about_travel
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.tasks.instance import Instance


@warnings_of.register
def warnings_about(instance: Instance) -> Iterator[str]:
    speeds = [Given(each.speed, "speed", "resource", each.id) for each in instance.resources if each.speed]
    yield from warnings_about_travel(instance.places, instance.travel, speeds)
    yield from _times(instance)
    yield from _lengths(instance)
    yield from names.warnings_about_ids(instance, "skills", "places", "resources", "tasks")


def _times(instance: Instance) -> Iterator[str]:
    hours, windows = (
        [Given(window.time, "a window", noun, each.id) for each in owners for window in each.windows or ()]
        for noun, owners in (("resource", instance.resources), ("task", instance.tasks))
    )
    deadlines = [
        Given((each.deadline, each.deadline), "the deadline", "task", each.id)
        for each in instance.tasks
        if isinstance(each.deadline, float) and each.deadline < DAY
    ]
    yield from times.warnings_about_times(hours + windows + deadlines, instance.settled)
    offsets = (-DAY, 0, DAY) if instance.days else (0,)  # hours that repeat are never on the wrong day
    spans = [
        (opens + day, closes + day) for opens, closes in (each.value for each in hours) for day in offsets
    ]
    yield from times.warnings_about_nights(windows, spans, "every resource's hours")
    yield from _days_off(instance)


def _days_off(instance: Instance) -> Iterator[str]:
    """Without leave to explain it, the days that it names are probably those of another period."""
    hours = instance.timetable.hours
    if idle := [quote(each.id) for each in instance.resources if not (hours[each.id] or each.leave)]:
        yield f"These resources work on none of the plan's days: {some(idle)}. Check their days and windows."


def _lengths(instance: Instance) -> Iterator[str]:
    durations = [
        Given(minutes, "the minutes", "task", task.id)
        for task in instance.tasks
        for minutes in task.skills.values()
    ]
    most_work = max(
        max(shift.resource.skills.values(), default=0)
        * sum(own.time[1] - own.time[0] for own in shift.windows)
        for shift in instance.timetable.shifts
    )
    yield from lengths.like_hours(lengths.short_durations(durations, instance.settled))
    yield from lengths.like_seconds(lengths.long_durations(durations, most_work))
