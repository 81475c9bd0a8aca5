"""A plan of flexible shifts as people see it: each day's duties and tours, and the shifts left short."""

from collections.abc import Iterator
from itertools import groupby

import numpy as np

from shiftroute.problems.darp.view import lane_of
from shiftroute.problems.planning.view import (
    Bar,
    Cell,
    Cover,
    Grid,
    Lane,
    Row,
    Supply,
    Timeline,
    Uncovered,
    View,
    clock_span,
    counted,
    day_names,
    listed,
)
from shiftroute.problems.schema.clock import HOUR, HOURS_A_DAY
from shiftroute.problems.shuttle.diaries import (
    Crews,
    Diary,
    at,
    crews_of,
    diaries_of,
    hours_staffed,
    persons_short,
)
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.parts import Shift
from shiftroute.problems.shuttle.plan import Plan
from shiftroute.problems.shuttle.transport import transports_of


def view(instance: Instance, plan: Plan) -> View:
    diaries, days = diaries_of(instance, plan), day_names(instance.horizon)
    crews, timelines = crews_of(diaries), []
    for transport in transports_of(instance, plan, diaries):
        duties = [_lane(diary) for diary in diaries if diary.day == transport.day and diary.away]
        tours = [
            lane_of(transport.instance, trip, "Tour", lambda ride: ride.rpartition(" at ")[0])
            for trip in transport.trips
        ]
        timelines += [Timeline("Worker", duties, days[transport.day])]
        timelines += [Timeline("Tour", tours, days[transport.day])]
    return View(
        _cover(instance, crews, days),
        [_supply(instance, crews, days)],
        [timeline for timeline in timelines if timeline.lanes],
        Grid("Worker", instance.horizon, list(_rows(instance, diaries))),
        places=instance.places,
    )


def _lane(diary: Diary) -> Lane:
    bars = []
    for doing, run in groupby(range(min(diary.away), max(diary.away) + 1), diary.__getitem__):
        hours = list(run)
        start, end = HOUR * hours[0], HOUR * (hours[-1] + 1)
        if doing.shift:
            bars.append(Bar(start, end, "work", doing.shift.id, doing.shift.place, doing.shift.skill))
        elif doing.activity == "break":
            bars.append(Bar(start, end, "break", place=doing.place or ""))
        elif doing.activity == "travel":
            bars.append(Bar(start, end, "travel", place=diary[hours[-1] + 1].place or ""))
    return Lane(diary.worker.id, bars, f"{counted(len(diary.worked()), 'hour')} of work")


def _rows(instance: Instance, diaries: list[Diary]) -> Iterator[Row]:
    worked = {(diary.worker.id, diary.day): diary.worked() for diary in diaries}
    for worker in instance.workers:
        own = {day: hours for day in range(instance.days) if (hours := worked.get((worker.id, day)))}
        wish = (
            f"{worker.min_hours}+" if worker.max_hours is None else f"{worker.min_hours}-{worker.max_hours}"
        )
        summary = f"{sum(map(len, own.values()))} h, wants {wish}"
        yield Row(worker.id, {day: _cell(hours) for day, hours in own.items()}, summary)


def _cell(worked: list[tuple[int, Shift]]) -> Cell:
    shifts = dict.fromkeys(f"{shift.id} at {shift.place}" for _, shift in worked)
    return Cell(f"{at(worked[0][0])}-{at(worked[-1][0] + 1)}", listed(counted(len(worked), "hour"), *shifts))


def _hours_short(shift: Shift, crews: Crews) -> int:
    return max(shift.min_hours - hours_staffed(shift, crews), persons_short(shift, crews))


def _cover(instance: Instance, crews: Crews, days: list[str]) -> Cover:
    in_order = sorted(instance.shifts, key=lambda shift: (instance.day_of(shift), shift.start))
    short = {shift: hours for shift in in_order if (hours := _hours_short(shift, crews))}
    uncovered = [
        Uncovered(
            shift.id,
            f"{days[instance.day_of(shift)]}, {clock_span(shift.start, shift.end)}",
            f"{hours} of {counted(shift.needed, 'hour')} short, {shift.skill}",
            shift.place,
        )
        for shift, hours in short.items()
    ]
    return Cover("hours", sum(shift.needed for shift in in_order), sum(short.values()), uncovered)


def _supply(instance: Instance, crews: Crews, days: list[str]) -> Supply:
    """Hours that a shift needs at no particular time are spread over it."""
    wanted, supplied, short = np.zeros((3, instance.days * HOURS_A_DAY))
    for shift in instance.shifts:
        midnight, length = instance.day_of(shift) * HOURS_A_DAY - instance.hours.start, len(shift.hours)
        at_any_time = (_hours_short(shift, crews) - persons_short(shift, crews)) / length
        for hour in shift.hours:
            people = len(crews[shift.id][hour])
            wanted[midnight + hour] += shift.needed / length
            supplied[midnight + hour] += people
            short[midnight + hour] += max(0, shift.min_persons - people) + at_any_time
    steps = [f"{day}, {at(hour)}" for day in days for hour in instance.hours]
    series = (each.tolist() for each in (wanted, supplied, short))
    return Supply("People in shifts, hour by hour", steps, HOURS_A_DAY, *series)
