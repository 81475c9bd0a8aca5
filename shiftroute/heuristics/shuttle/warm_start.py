"""What still fits of a reference plan: the duties that their shifts have room for, and their rides."""

import numpy as np

from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.darp.reference_links import whole_requests
from shiftroute.problems.shuttle import Plan
from shiftroute.problems.shuttle.arrays import HOME, TRAVEL, InstanceArrays
from shiftroute.problems.shuttle.naming import indexed_days, named_duties


def remaining_days(arrays: InstanceArrays, plan: Plan) -> list[tuple[Ints, list[Route]]]:
    """Each day's grid, and routes that may lack some of its rides, or break a rule."""
    duties = named_duties(arrays, _within_limits(arrays))
    days = indexed_days(arrays, Plan(duties=duties, tours=plan.tours))
    return [(grid, whole_requests(routes, int((grid == TRAVEL).sum()))) for grid, routes in days]


def _within_limits(arrays: InstanceArrays) -> Ints:
    """Sends home those who overfill a shift, the shortest duties first. The pinned ones fit together."""
    shifts, grids = arrays.shifts, arrays.reference.grids.copy()
    persons, staffed = arrays.cover(grids)
    days, workers = np.nonzero((grids >= 0).any(axis=2) & ~arrays.reference.pinned)
    for rank in np.argsort((grids[days, workers] >= 0).sum(axis=1), kind="stable"):
        row = grids[days[rank], workers[rank]]
        codes = row[hours := np.flatnonzero(row >= 0)]
        cells = arrays.first_cells[codes] + hours
        if ((persons[cells] > shifts.max_persons[codes]) | (staffed[codes] > shifts.max_hours[codes])).any():
            persons[cells] -= 1
            np.subtract.at(staffed, codes, 1)
            row[:] = HOME
    return grids
