"""The bound: one relaxation that chooses the schedule, and pays a lower bound for its rides and vehicles.

Its rows tie the workers' weeks to the shifts, and to the visits of vehicles at workplaces. With the rows
priced, each worker and each visit decides alone.
"""

import math
from functools import partial

import numpy as np

from shiftroute.heuristics.shuttle.heuristic import ShuttleHeuristic
from shiftroute.heuristics.shuttle.kernels.fares import new_fares
from shiftroute.heuristics.shuttle.kernels.states import AN_HOUR, ROAMING
from shiftroute.heuristics.shuttle.pricing import cheapest_weeks, new_path_tables
from shiftroute.matheuristics.shuttle.hours_relaxation import HoursRelaxation, whole_plan
from shiftroute.matheuristics.shuttle.visits import Visits
from shiftroute.models.column_generation.ascent import ascend
from shiftroute.models.column_generation.decomposition import Duals, Priced, Rows
from shiftroute.models.shuttle.tour_bounds import TourBounds, roaming
from shiftroute.problems.arrays import Floats, totals
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.search.budget import Budget

SOURCE = "Lagrangian relaxation"
_HOURS_STEPS = 300
_MOST_STEPS = 3000
_STEP_LENGTHS = (0.25, 0.003)
# One step length must suit the duals of cover and the far smaller ones of visits.
_VISIT_ROW = 0.15
_FEE_ROW = 0.15
_MOMENTUM = 0.75
# The clock is read between workers, and one worker's week takes about a second at this size.
_MOST_CELLS_A_DUTY = 20_000
_CELLS_A_BATCH = 2_000
# Past this, a break at each workplace would take most of the time.
_OFFERS_A_DUTY_TO_ROAM = 25
_HARD = 1000


def prove_by_hours(heuristic: ShuttleHeuristic) -> Floats:
    """Also returns the multipliers, from which the full relaxation starts."""
    relaxation = HoursRelaxation(heuristic.arrays, _HARD * heuristic.hour_cost)
    start, counted = np.zeros(len(relaxation.rows.least)), Budget(iterations=_HOURS_STEPS)
    duals = ascend(relaxation, start, _HOURS_STEPS, _lengths(heuristic), counted, lambda *_: None, _MOMENTUM)
    heuristic.run.incumbent.prove(heuristic.arrays.reference.sunk + duals.bound, "hours by skill")
    return duals.values


def prove_by_relaxation(heuristic: ShuttleHeuristic, hour_duals: Floats, budget: Budget) -> None:
    def report(duals: Duals, _: object) -> None:
        heuristic.run.incumbent.prove(heuristic.arrays.reference.sunk + duals.bound, SOURCE)

    if not budget.exhausted() and heuristic.arrays.most_cells_a_duty <= _MOST_CELLS_A_DUTY:
        pricing, steps = Relaxation(heuristic, budget), min(_MOST_STEPS, budget.iterations or _MOST_STEPS)
        ascend(
            pricing, pricing.first_duals(hour_duals), steps, _lengths(heuristic), budget, report, _MOMENTUM
        )


def _lengths(heuristic: ShuttleHeuristic) -> tuple[float, float]:
    return _STEP_LENGTHS[0] * heuristic.hour_cost, _STEP_LENGTHS[1] * heuristic.hour_cost


class Relaxation:
    """The rows, in order: each cell's persons; four for each cell that need a visit; each shift's hours; and
    for each visit, that a vehicle serves it.

    Those who arrive in a cell are at most the shift's persons, their spells are at most its hours, and both
    are 0 without a visit. So too for those who depart.
    """

    blocks = 1

    def __init__(self, heuristic: ShuttleHeuristic, budget: Budget) -> None:
        arrays, shifts = heuristic.arrays, heuristic.arrays.shifts
        self._heuristic, self._budget, self._tour_bounds = heuristic, budget, TourBounds.of(arrays)
        roams = arrays.offered.sum() > _OFFERS_A_DUTY_TO_ROAM * np.count_nonzero(~arrays.reference.pinned)
        self._fares = new_fares(
            roaming(arrays, self._tour_bounds.fares) if roams else self._tour_bounds.fares
        )
        self._longest_break, self._visits = (
            ROAMING if roams else HOURS_A_DAY,
            Visits(arrays, self._tour_bounds),
        )
        self._path_tables = [new_path_tables(arrays) for _ in range(heuristic.run.threads)]
        self._grids, self._owners = heuristic.empty.grids, arrays.cell_shifts
        persons = np.minimum(shifts.max_persons, arrays.eligible.sum(axis=0))
        hours = np.minimum(shifts.max_hours, persons * (shifts.end - shifts.start))
        self._shares = 1 / np.maximum(1, np.array([persons, hours] * 2)[:, self._owners])
        self._sizes = (len(self._owners), 4 * len(self._owners), len(shifts.day), self._visits.count)
        self.rows = self._rows()

    def _rows(self) -> Rows:
        shifts, weights = self._heuristic.arrays.shifts, self._heuristic.arrays.instance.weights
        hard, sizes, owners = _HARD * self._heuristic.hour_cost, self._sizes, self._owners
        least = np.r_[shifts.min_persons[owners], np.zeros(sizes[1]), shifts.min_hours, np.zeros(sizes[3])]
        most = np.r_[shifts.max_persons[owners], np.ones(sizes[1]), shifts.max_hours, np.ones(sizes[3])]
        under = np.repeat([weights.persons_short, hard, weights.hours_short, hard], sizes)
        return Rows(least, np.maximum(least, most), under, np.repeat([hard, 0.0, hard, 0.0], sizes))

    def first_duals(self, by_skill: Floats) -> Floats:
        for_persons, for_hours = by_skill.reshape(2, -1)[:, self._heuristic.arrays.shifts.skill]
        return np.r_[for_persons[self._owners], np.zeros(self._sizes[1]), for_hours, np.zeros(self._sizes[3])]

    def price(self, duals: Floats) -> Priced | None:
        for_persons, multipliers, for_hours, fees = np.split(duals, np.cumsum(self._sizes)[:-1])
        multipliers, fees = _VISIT_ROW * multipliers.reshape(4, -1), _FEE_ROW * fees
        prices = np.vstack([-for_persons - for_hours[self._owners], multipliers * self._shares])
        for_weeks = sum(
            self._heuristic.run.for_each(partial(self._price_weeks, prices), range(len(self._path_tables)))
        )
        if math.isnan(for_weeks):
            return None
        usage = np.sum([path_tables.usage for path_tables in self._path_tables], axis=0)
        ways, made, for_visits = self._visits.made(multipliers[::2] + multipliers[1::2], fees)
        served, for_vehicles = self._visits.served(fees)
        activity = np.r_[
            usage[AN_HOUR],
            _VISIT_ROW * (ways.repeat(2, axis=0) - usage[1:] * self._shares).ravel(),
            totals(self._owners, usage[AN_HOUR], len(for_hours)),
            _FEE_ROW * (served - made),
        ]
        return whole_plan(activity, duals, for_weeks + for_visits + for_vehicles)

    def _price_weeks(self, prices: Floats, thread: int) -> float:
        """Of this thread's workers. Not a number if the time runs out."""
        path_tables, workers, cost = self._path_tables[thread], self._heuristic.arrays.headcount, 0.0
        path_tables.prices.cells[:], path_tables.usage[:] = prices, 0
        size = max(1, min(8, _CELLS_A_BATCH // self._heuristic.arrays.most_cells_a_duty))
        for first in range(thread * size, workers, len(self._path_tables) * size):
            if self._budget.out_of_time():
                return math.nan
            batch = first, min(workers, first + size)
            cost += cheapest_weeks(
                self._heuristic.data,
                self._fares,
                self._tour_bounds.day_fees,
                path_tables,
                self._longest_break,
                self._grids,
                *batch,
            )
        return cost
