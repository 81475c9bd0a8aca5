"""The schedule of some duties while all others stay as they are: all that its model needs, as arrays."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from shiftroute.models.shuttle.network import Duty, Network
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.shuttle import Weights
from shiftroute.problems.shuttle.arrays import HOME, InstanceArrays


class Ranges(NamedTuple):
    """Counts of hours worked, such as each cell's, with the range that the other duties leave for them."""

    of_arc: Ints
    """For each arc into an hour of work, the count that it adds to."""
    least: Ints
    most: Ints

    def shortfall_elsewhere(self) -> int:
        return int(np.delete(np.maximum(0, self.least), self.of_arc).sum())


class Subproblem(NamedTuple):
    network: Network
    fares: Floats
    """By arc."""
    working: Ints
    """The arcs into an hour of work."""
    cells: Ranges
    shifts: Ranges
    workers: Ranges
    daily_hours: int
    weights: Weights
    fees: Floats
    """By duty: the cost of leaving the reference plan's. A pinned duty has no other path, and no fee."""
    sunk: float
    """What the reference plan costs besides, whatever these duties are."""

    @classmethod
    def of(cls, arrays: InstanceArrays, grids: Ints, duties: Sequence[Duty], all_breaks: bool) -> Self:
        """Its rides are free, until it is given fares."""
        shifts, workers, owners = arrays.shifts, arrays.workers, arrays.cell_shifts
        others = without(grids, duties)
        (persons, staffed), hours = arrays.cover(others), (others >= 0).sum(axis=(0, 2))
        vacant = (persons < shifts.max_persons[owners]) & (staffed < shifts.max_hours)[owners]
        network = Network.of(arrays, grids, duties, vacant, all_breaks)
        working = np.flatnonzero(network.nodes.code[network.heads] >= 0)
        duty, hour, _, code, _, _ = (field[network.heads[working]] for field in network.nodes)
        cell = arrays.first_cells[code] + hour
        reference, own = arrays.reference, (network.duties[:, 1], network.duties[:, 0])
        paid_elsewhere = reference.fees_paid(grids)
        paid_elsewhere[own] = 0
        return cls(
            network,
            np.zeros(len(network.costs)),
            working,
            Ranges(cell, shifts.min_persons[owners] - persons, shifts.max_persons[owners] - persons),
            Ranges(code, shifts.min_hours - staffed, shifts.max_hours - staffed),
            Ranges(network.duties[duty, 0], workers.least - hours, workers.most - hours),
            arrays.instance.max_hours_a_day,
            arrays.instance.weights,
            np.where(reference.pinned, 0.0, reference.fees)[own],
            reference.sunk + float(paid_elsewhere.sum()),
        )


def without(grids: Ints, duties: Sequence[Duty]) -> Ints:
    others = grids.copy()
    for worker, day in duties:
        others[day, worker] = HOME
    return others
