"""The scheduling cost of whole grids."""

import numpy as np

from shiftroute.heuristics.jit.compiling import entry
from shiftroute.heuristics.shuttle.kernels.booking import inconvenience
from shiftroute.heuristics.shuttle.kernels.data import ProblemData
from shiftroute.problems.arrays import Floats, Ints, totals
from shiftroute.problems.shuttle.arrays import InstanceArrays


def day_penalties(arrays: InstanceArrays, data: ProblemData, day: int, grid: Ints) -> float:
    """Without those for workers' hours."""
    of_shifts = shift_penalties(arrays, *arrays.cover(grid))[arrays.shifts.day == day]
    return float(of_shifts.sum() + duty_penalties(data, grid).sum())


def shift_penalties(arrays: InstanceArrays, persons: Ints, staffed: Ints) -> Floats:
    shifts, weights, owners = arrays.shifts, arrays.instance.weights, arrays.cell_shifts
    lacking = totals(owners, np.maximum(0.0, shifts.min_persons[owners] - persons), len(staffed))
    return weights.persons_short * lacking + weights.hours_short * np.maximum(0, shifts.min_hours - staffed)


def duty_penalties(data: ProblemData, grid: Ints) -> Floats:
    costs = np.zeros(len(grid))
    _cost_duties(data, grid, costs)
    return costs


@entry
def _cost_duties(data: ProblemData, grid: Ints, costs: Floats) -> None:
    for worker in range(len(grid)):
        costs[worker] = inconvenience(data, grid, worker)
