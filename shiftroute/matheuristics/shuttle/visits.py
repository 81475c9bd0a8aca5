"""The vehicles' side of the relaxation: which workplaces are visited at each full hour, and by whom.

Each full hour is a facility location problem. A facility is a vehicle that is centred on one workplace, and
it may take on the visits of others for the waiting that this causes.
"""

import numpy as np

from shiftroute.models.shuttle.tour_bounds import TourBounds
from shiftroute.problems.arrays import Floats, totals
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import InstanceArrays


class Visits:
    """One for each workplace and full hour at which a cell starts or ends."""

    def __init__(self, arrays: InstanceArrays, lower_bounds: TourBounds) -> None:
        shifts, (owners, hours), places = arrays.shifts, np.nonzero(arrays.open), arrays.workplaces
        starts = (shifts.day[owners] * (HOURS_A_DAY + 1) + hours) * places + shifts.place[owners]
        keys, of_cell = np.unique([starts, starts + places], return_inverse=True)
        self.count, self._of_cell, self._vehicle = len(keys), of_cell.reshape(2, -1), lower_bounds.vehicle
        self._driving = np.array([lower_bounds.arrival, lower_bounds.departure])[:, keys % places]
        # Past a vehicle's own cost, waiting is never the cheaper way.
        together = np.split(np.arange(self.count), np.flatnonzero(np.diff(keys // places)) + 1)
        pairs = []
        for visits in together:
            waiting = lower_bounds.waiting[np.ix_(keys[visits] % places, keys[visits] % places)]
            centres, others = np.nonzero((waiting < lower_bounds.vehicle) | np.eye(len(visits), dtype=bool))
            pairs.append((visits[centres], visits[others], waiting[centres, others]))
        self._centres, self._others, self._waiting = map(np.concatenate, zip(*pairs, strict=True))

    def made(self, multipliers: Floats, fees: Floats) -> tuple[Floats, Floats, float]:
        """Visits earn the `multipliers` of the cells that they start and end, and pay their `fees` for a
        vehicle.

        Returns whether each cell has its arrival and its departure, whether each visit is made, and the cost.
        """
        net = self._driving - [totals(self._of_cell[way], multipliers[way], self.count) for way in (0, 1)]
        least = fees + np.minimum(0, net).sum(axis=0)
        ways = np.take_along_axis((net < 0) & (least < 0), self._of_cell, axis=1)
        return ways.astype(float), (least < 0).astype(float), float(np.minimum(0, least).sum())

    def served(self, fees: Floats) -> tuple[Floats, float]:
        """How many vehicles serve each visit for these fees, and their cost after the fees."""
        net = np.minimum(0, self._waiting - fees[self._others])
        least = self._vehicle + totals(self._centres, net, self.count)
        serving = (net < 0) & (least < 0)[self._centres]
        return totals(self._others, serving.astype(float), self.count), float(np.minimum(0, least).sum())
