"""The thesis's constructions and repairs: each is an order of shifts, and a way to staff them."""

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.jit.random_state import new_dice
from shiftroute.heuristics.shuttle.baselines.destroy import highest_first
from shiftroute.heuristics.shuttle.baselines.drafts import Draft
from shiftroute.heuristics.shuttle.baselines.filling import fill_by_coverage, fill_hour_by_hour
from shiftroute.heuristics.shuttle.baselines.topping_up import lay_out_days, top_up
from shiftroute.heuristics.shuttle.kernels.data import Region, new_week
from shiftroute.heuristics.shuttle.kernels.penalties import shift_penalties
from shiftroute.problems.arrays import Floats, Ints, totals
from shiftroute.problems.shuttle.arrays import HOME, Tables

CONSTRUCTIONS = ("skill-rareness", "random-location", "random-shift", "location-distance")
REPAIRS = ("initial", "coverage")


class Scheduler:
    """Its methods return whole grids, with breaks and travel."""

    def __init__(self, tables: Tables, region: Region, fill_to: str, rng: Generator) -> None:
        self._tables, self._region, self._rng = tables, region, rng
        self._targets = tables.workers.least if fill_to == "min" else tables.workers.most

    def construct(self, name: str) -> Ints:
        tables = self._tables
        draft = self._draft(np.array([tables.empty_grid()] * tables.days))
        order = highest_first(self._priorities(name), self._rng)
        fill_hour_by_hour(self._region, draft, order, float(name == "location-distance"))
        lay_out_days(self._region, draft)
        return draft.week.grids

    def repair(self, name: str, grids: Ints) -> Ints:
        """Only the hours of work in the given grids count."""
        draft = self._draft(grids)
        order = highest_first(
            shift_penalties(self._tables, draft.week.persons, draft.week.staffed), self._rng
        )
        if name == "initial":
            fill_hour_by_hour(self._region, draft, order, 0.5)
        else:
            fill_by_coverage(self._region, draft, order)
        top_up(self._region, draft, self._targets)
        lay_out_days(self._region, draft)
        return draft.week.grids

    def _draft(self, grids: Ints) -> Draft:
        tables = self._tables
        return Draft(
            new_week(tables, np.maximum(grids, HOME)), tables.rideable, tables.minutes, new_dice(self._rng)
        )

    def _priorities(self, name: str) -> Floats:
        tables, shifts = self._tables, self._tables.shifts
        if name == "skill-rareness":
            needed = np.array([shift.needed for shift in tables.instance.shifts], dtype=float)
            available = np.minimum(tables.workable.sum(axis=(1, 2)), tables.workers.most) @ tables.skilled
            return (totals(shifts.skill, needed, len(available)) / np.maximum(1, available))[shifts.skill]
        if name == "random-shift":
            return np.zeros(len(shifts.day))
        return self._rng.random(tables.workplaces)[shifts.place]
