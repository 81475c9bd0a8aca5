"""Warnings about an instance that is valid, but probably not what its author meant."""

from collections.abc import Iterator

from shiftroute.problems.base import warnings_of
from shiftroute.problems.plausibility import lengths, names, times
from shiftroute.problems.plausibility.findings import Given
from shiftroute.problems.plausibility.travel import warnings_about_travel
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
    yield from times.warnings_about_times(hours + windows, instance.settled)
    yield from times.warnings_about_nights(windows, (each.value for each in hours), "every resource's hours")


def _lengths(instance: Instance) -> Iterator[str]:
    durations = [
        Given(minutes, "the minutes", "task", task.id)
        for task in instance.tasks
        for minutes in task.skills.values()
    ]
    most_work = max(
        max(each.skills.values(), default=0) * sum(window.time[1] - window.time[0] for window in each.windows)
        for each in instance.resources
    )
    yield from lengths.like_hours(lengths.short_durations(durations, instance.settled))
    yield from lengths.like_seconds(lengths.long_durations(durations, most_work))
