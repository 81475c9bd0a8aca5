"""Warnings about an instance that is valid, but probably not what its author meant."""

import math
from collections.abc import Iterator

from shiftroute.errors import quote
from shiftroute.problems.base import warnings_of
from shiftroute.problems.plausibility import lengths, names, times
from shiftroute.problems.plausibility.findings import Given, warning
from shiftroute.problems.plausibility.travel import warnings_about_travel
from shiftroute.problems.schema.clock import DAY, HOUR, HOURS_A_DAY, format_clock
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.parts import Shift


@warnings_of.register
def warnings_about(instance: Instance) -> Iterator[str]:
    workers, shifts = instance.workers, instance.shifts
    yield from warnings_about_travel(instance.places, instance.travel)
    yield from _times(instance)
    yield from _lengths(instance)
    yield from _ranges(instance)
    yield from names.warnings_about_labels(
        "skill", names.labels("skills", "worker", workers), names.labels("skill", "shift", shifts)
    )
    yield from names.warnings_about_ids(instance, "places", "workers", "shifts")


def _times(instance: Instance) -> Iterator[str]:
    workers = instance.workers
    yield from times.warnings_about_shifts(
        Given(span.minutes, "available", "worker", worker.id)
        for worker in workers
        for span in worker.available or ()
        if span.end < span.start < times.NOON
    )
    nights = [shift for shift in instance.shifts if shift.start % DAY < times.DAWN]
    if nights and all(worker.available is not None for worker in workers):
        hours = set().union(*map(instance.available_hours, workers))
        # Spans that only touch do not overlap, so each ends a minute early.
        anybody = times.Hours((HOUR * hour, HOUR * hour + HOUR - 1) for hour in hours)
        spans = ((shift, _from_day_0(instance, shift)) for shift in nights)
        yield from warning(
            [shift for shift, span in spans if not anybody.meet(span) and anybody.meet_the_next_night(span)],
            lambda shift: f"{quote(shift.id)} ({format_clock(shift.start)} on day {quote(shift.day)})",
            "These shifts fall outside every worker's hours, but would not a day later",
            "A time after midnight belongs to the next day; give the shift that day.",
        )


def _from_day_0(instance: Instance, shift: Shift) -> times.Span:
    midnight = DAY * instance.day_of(shift)
    return midnight + shift.minutes[0], midnight + shift.minutes[1] - 1


def _lengths(instance: Instance) -> Iterator[str]:
    fleet, workers = instance.fleet, instance.workers
    caps = [Given(fleet.max_duration, "fleet.max_duration"), Given(fleet.max_driving, "fleet.max_driving")]
    yield from lengths.like_hours(lengths.up_to(lengths.SHORT_CAP, caps, instance.settled))
    all_hours = HOURS_A_DAY * instance.days
    wishes = [each for each in lengths.lengths("max_hours", "worker", workers) if each.value > all_hours]
    needs: list[lengths.Length] = [
        Given(shift.min_hours, "min_hours", "shift", shift.id)
        for shift in instance.shifts
        if len(workers) * len(shift.hours) < shift.min_hours >= HOUR
    ]
    yield from lengths.like_minutes([each for each in wishes + needs if not each.value % (HOUR / 2)])


def _ranges(instance: Instance) -> Iterator[str]:
    workers, most = instance.workers, instance.days * instance.max_hours_a_day
    if instance.days > 7 and any(worker.min_hours or worker.max_hours for worker in workers):
        yield f"A worker's min_hours and max_hours count over all {instance.days} days, not by week."
    yield from warning(
        [shift.id for shift in instance.shifts if shift.needed > _most_hours(shift)],
        quote,
        "The maximums of these shifts keep them short of their minimums",
        "Persons count in each hour, and hours are summed over everybody.",
    )
    yield from warning(
        [worker for worker in workers if worker.min_hours > most],
        lambda worker: f"{quote(worker.id)} ({worker.min_hours})",
        f"These workers' min_hours is above the {most} hours that anybody may work",
        "It is in hours, over all the days.",
    )
    yield from warning(
        [worker.id for worker in workers if worker.available and not instance.available_hours(worker)],
        quote,
        "These workers are available on none of the days",
        "Check their days against the plan's.",
    )


def _most_hours(shift: Shift) -> float:
    by_persons = None if shift.max_persons is None else shift.max_persons * len(shift.hours)
    return min((most for most in (by_persons, shift.max_hours) if most is not None), default=math.inf)
