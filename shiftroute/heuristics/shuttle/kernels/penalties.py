"""The scheduling cost of whole grids."""

import numpy as np

from shiftroute.heuristics.jit.compiling import entry
from shiftroute.heuristics.shuttle.kernels.booking import inconvenience
from shiftroute.heuristics.shuttle.kernels.data import Region
from shiftroute.problems.arrays import Floats, Ints, totals
from shiftroute.problems.shuttle.arrays import Tables


def day_penalties(tables: Tables, region: Region, day: int, grid: Ints) -> float:
    """Without those for workers' hours."""
    of_shifts = shift_penalties(tables, *tables.cover(grid))[tables.shifts.day == day]
    return float(of_shifts.sum() + duty_penalties(region, grid).sum())


def shift_penalties(tables: Tables, persons: Ints, staffed: Ints) -> Floats:
    shifts, weights, owners = tables.shifts, tables.instance.weights, tables.cell_shifts
    lacking = totals(owners, np.maximum(0.0, shifts.min_persons[owners] - persons), len(staffed))
    return weights.persons_short * lacking + weights.hours_short * np.maximum(0, shifts.min_hours - staffed)


def duty_penalties(region: Region, grid: Ints) -> Floats:
    costs = np.zeros(len(grid))
    _cost_duties(region, grid, costs)
    return costs


@entry
def _cost_duties(region: Region, grid: Ints, costs: Floats) -> None:
    for worker in range(len(grid)):
        costs[worker] = inconvenience(region, grid, worker)
