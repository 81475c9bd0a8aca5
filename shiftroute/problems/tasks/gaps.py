"""The room that a plan leaves in each shift, and what one more job in it would cost."""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.tasks.arrays import InstanceArrays, Window
from shiftroute.problems.tasks.checker import window_cost
from shiftroute.problems.tasks.plan import Plan
from shiftroute.problems.tasks.rounds import Job, Leg, Round, jobs_by_shift, jobs_of, slowness
from shiftroute.problems.tasks.timetable import Shift
from shiftroute.problems.travel.atlas import Atlas


class Gaps(NamedTuple):
    """Each position in each round, once for each unbroken stretch of the resource's working windows.

    A drive may span a break. So `free_from` and the three after it are on a clock that runs only in working
    minutes, and shows the true time within the stretch.
    """

    resource: Ints
    position: Ints
    origin: Ints
    destination: Ints
    replaced: Floats
    """The cost of the drive that a job here would replace."""
    last_start: Floats
    last_end: Floats
    next_start: Floats
    opens: Floats
    closes: Floats
    free_from: Floats
    free_until: Floats
    day_begins: Floats
    day_ends: Floats


class Diaries:
    def __init__(self, arrays: InstanceArrays, plan: Plan) -> None:
        self.arrays, self.instance = arrays, arrays.instance
        jobs = jobs_of(self.instance, plan)
        self.ends = {job.task.id: job.end for job in jobs}
        self.jobs = jobs_by_shift(self.instance, jobs)
        self._atlas = Atlas(self.instance.places, self.instance.travel)
        self._places = {place.id: index for index, place in enumerate(self.instance.places)}

    @cached_property
    def gaps(self) -> Gaps:
        rows = (row for number in range(self.arrays.resources) for row in self._gaps_of(number))
        return Gaps._make(map(np.array, zip(*rows, strict=True)))

    @cached_property
    def _drives(self) -> dict[Shift, list[float]]:
        """By shift and position: the cost of the present drive."""
        return {
            each: [self._cost(each, [], ends) for ends in pairwise([None, *self.jobs[each], None])]
            for each in self.arrays.shifts
        }

    def shifts_of(self, job: Job) -> list[Shift]:
        return [self.instance.timetable.shift_at(resource, job.start) for resource, _ in job.crew]

    def position(self, shift: Shift, job: Job) -> int:
        """Where the checker puts it, if it is listed last."""
        return bisect(self.jobs[shift], (job.start, job.end), key=lambda each: (each.start, each.end))

    def cost_of(self, job: Job) -> float:
        """What it takes from the plan's value, beside its priority."""
        cost = self.instance.weights.windows * window_cost(job)
        for shift in self.shifts_of(job):
            position = self.position(shift, job)
            last, following = self._neighbours(shift, position)
            cost += self._cost(shift, [job], (last, job), (job, following))
            cost -= self._drives[shift][position]
        return cost

    def has_route(self, job: Job) -> bool:
        """Whether each of its crew has one from their stop before it, and to the next."""
        for shift in self.shifts_of(job):
            last, following = self._neighbours(shift, self.position(shift, job))
            if self._atlas.missing_legs(_place(shift, each) for each in (last, job, following)):
                return False
        return True

    def _neighbours(self, shift: Shift, position: int) -> tuple[Job | None, Job | None]:
        own = self.jobs[shift]
        return own[position - 1] if position else None, own[position] if position < len(own) else None

    def _cost(self, shift: Shift, jobs: list[Job], *drives: tuple[Job | None, Job | None]) -> float:
        pace, weights = slowness(self.instance, shift.resource), self.instance.weights
        legs = [
            Leg(*ends, pace * self._atlas.minutes(*(_place(shift, job) for job in ends)))
            for ends in drives
            if any(ends)
        ]
        travel = sum(leg.minutes for leg in legs)
        return weights.travel * travel + weights.windows * Round(shift, jobs, legs).window_cost()

    def _gaps_of(self, number: int) -> Iterator[tuple[float, ...]]:
        shift, windows = self.arrays.shifts[number], self.arrays.working_windows[number]
        stretches = [(*span, span[0] - _worked_by(windows, span[0])) for span in _stretches(windows)]
        whole_day = _worked_by(windows, math.inf)
        for position in range(len(self.jobs[shift]) + 1):
            last, following = ends = self._neighbours(shift, position)
            where = number, position, *(self._places[_place(shift, job)] for job in ends)
            last_start, last_end = (last.start, last.end) if last else (0.0, 0.0)
            next_start = following.start if following else math.inf
            around = self._drives[shift][position], last_start, last_end, next_start
            marks = _worked_by(windows, last_end), _worked_by(windows, next_start), 0.0, whole_day
            for opens, closes, offset in stretches:
                yield *where, *around, opens, closes, *(offset + mark for mark in marks)


def drive_ends(windows: Sequence[Window], leaves: float, minutes: float) -> Iterator[float]:
    """For each rate: when a drive is over that uses only the windows that cost no more."""
    for rate in {window.cost for window in windows}:
        left = minutes
        for opens, closes, cost in windows:
            if cost <= rate and (begins := max(opens, leaves)) <= closes:
                yield min(closes, begins + left)
                left -= min(left, closes - begins)


def _place(shift: Shift, job: Job | None) -> str:
    return job.task.place if job else shift.resource.home


def _worked_by(windows: Sequence[Window], time: float) -> float:
    return sum(min(time, closes) - opens for opens, closes, _ in windows if time > opens)


def _stretches(windows: Sequence[Window]) -> list[tuple[float, float]]:
    stretches: list[tuple[float, float]] = []
    for opens, closes, _ in windows:
        joins = stretches and stretches[-1][1] == opens
        stretches.append((stretches.pop()[0] if joins else opens, closes))
    return stretches
