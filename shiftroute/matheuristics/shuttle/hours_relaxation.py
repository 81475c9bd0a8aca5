"""A bound from hours alone: each skill's supply against its demand, whatever the time and the place.

It takes no time, and its prices are where the full relaxation starts.
"""

import numpy as np

from shiftroute.models.column_generation.decomposition import Columns, Priced, Rows
from shiftroute.problems.arrays import Floats, totals
from shiftroute.problems.shuttle.arrays import InstanceArrays


class HoursRelaxation:
    """Two rows for each skill, both over its hours of work: for its shifts' persons, and for their hours."""

    blocks = 1

    def __init__(self, arrays: InstanceArrays, hard: float) -> None:
        shifts, workers, weights = arrays.shifts, arrays.workers, arrays.instance.weights
        self._skills = skills = arrays.skilled.shape[1]
        persons, hours, most = (
            totals(shifts.skill, amounts.astype(float), skills)
            for amounts in (
                shifts.min_persons * (shifts.end - shifts.start),
                shifts.min_hours,
                shifts.max_hours,
            )
        )
        least, under = np.r_[persons, hours], np.repeat([weights.persons_short, weights.hours_short], skills)
        self.rows = Rows(least, np.maximum(least, np.r_[most, most]), under, np.repeat([0.0, hard], skills))
        self._usable = np.zeros_like(arrays.skilled)
        worker, shift = np.nonzero(arrays.eligible)
        self._usable[worker, shifts.skill[shift]] = True
        free = np.minimum(arrays.workable.sum(axis=2), arrays.instance.max_hours_a_day).sum(axis=1)
        # A worker's cost is linear between these counts of hours.
        self._hours = np.minimum(
            [0 * free, workers.least, workers.most, free], free * self._usable.any(axis=1)
        )
        self._penalties = arrays.hours_penalties(self._hours)

    def price(self, duals: Floats) -> Priced:
        hour_duals = duals[: self._skills] + duals[self._skills :]
        skill = np.where(self._usable, hour_duals, -np.inf).argmax(axis=1)
        best = (self._penalties - hour_duals[skill] * self._hours).argmin(axis=0), np.arange(len(skill))
        activity = np.tile(totals(skill, 1.0 * self._hours[best], self._skills), 2)
        return whole_plan(activity, duals, float(self._penalties[best].sum() - duals @ activity))


def whole_plan(activity: Floats, duals: Floats, lower_bound: float) -> Priced:
    """Where no master LP is solved, a plan can be the one column of one block."""
    cost, rows = np.array([lower_bound + duals @ activity]), np.arange(len(duals))[None]
    return Priced(Columns(np.zeros(1, np.int64), cost, rows, activity[None], np.zeros((1, 0))), lower_bound)
