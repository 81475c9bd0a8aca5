"""The thesis's constructions and repairs: each is an order of shifts, and a way to staff them."""

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.jit.random_state import new_random_state
from shiftroute.heuristics.shuttle.baselines.destroy import highest_first
from shiftroute.heuristics.shuttle.baselines.drafts import PartialSchedule
from shiftroute.heuristics.shuttle.baselines.filling import fill_by_coverage, fill_hour_by_hour
from shiftroute.heuristics.shuttle.baselines.topping_up import lay_out_days, top_up
from shiftroute.heuristics.shuttle.kernels.data import ProblemData, new_week
from shiftroute.heuristics.shuttle.kernels.penalties import shift_penalties
from shiftroute.problems.arrays import Floats, Ints, totals
from shiftroute.problems.shuttle.arrays import HOME, InstanceArrays

CONSTRUCTIONS = ("skill-rareness", "random-location", "random-shift", "location-distance")
REPAIRS = ("initial", "coverage")


class Scheduler:
    """Its methods return whole grids, with breaks and travel."""

    def __init__(self, arrays: InstanceArrays, data: ProblemData, fill_to: str, rng: Generator) -> None:
        self._arrays, self._data, self._rng = arrays, data, rng
        self._targets = arrays.workers.least if fill_to == "min" else arrays.workers.most

    def construct(self, name: str) -> Ints:
        arrays = self._arrays
        schedule = self._schedule(np.array([arrays.empty_grid()] * arrays.days))
        order = highest_first(self._priorities(name), self._rng)
        fill_hour_by_hour(self._data, schedule, order, float(name == "location-distance"))
        lay_out_days(self._data, schedule)
        return schedule.week.grids

    def repair(self, name: str, grids: Ints) -> Ints:
        """Only the hours of work in the given grids count."""
        schedule = self._schedule(grids)
        order = highest_first(
            shift_penalties(self._arrays, schedule.week.persons, schedule.week.staffed), self._rng
        )
        if name == "initial":
            fill_hour_by_hour(self._data, schedule, order, 0.5)
        else:
            fill_by_coverage(self._data, schedule, order)
        top_up(self._data, schedule, self._targets)
        lay_out_days(self._data, schedule)
        return schedule.week.grids

    def _schedule(self, grids: Ints) -> PartialSchedule:
        arrays = self._arrays
        return PartialSchedule(
            new_week(arrays, np.maximum(grids, HOME)),
            arrays.rideable,
            arrays.minutes,
            new_random_state(self._rng),
        )

    def _priorities(self, name: str) -> Floats:
        arrays, shifts = self._arrays, self._arrays.shifts
        if name == "skill-rareness":
            needed = np.array([shift.needed for shift in arrays.instance.shifts], dtype=float)
            available = np.minimum(arrays.workable.sum(axis=(1, 2)), arrays.workers.most) @ arrays.skilled
            return (totals(shifts.skill, needed, len(available)) / np.maximum(1, available))[shifts.skill]
        if name == "random-shift":
            return np.zeros(len(shifts.day))
        return self._rng.random(arrays.workplaces)[shifts.place]
