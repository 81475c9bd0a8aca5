"""The bounds that need no MIP: by resources' minutes at any size, and by their routes where time allows."""

import math
from collections.abc import Callable

import numpy as np

from shiftroute.heuristics.tasks.heuristic import TasksHeuristic
from shiftroute.matheuristics.tasks.lagrangian import Capacity, Routing
from shiftroute.models.column_generation.ascent import ascend
from shiftroute.models.column_generation.decomposition import Columns, Duals
from shiftroute.problems.tasks.arrays import InstanceArrays
from shiftroute.search.budget import Budget

# An ascent's first and last step, in units of a role's mean priority, and its momentum.
_CAPACITY_LENGTHS, _CAPACITY_MOMENTUM = (0.02, 0.001), 0.9
_ROUTE_LENGTHS, _ROUTE_MOMENTUM = (0.05, 0.005), 0.5
_CAPACITY_STEPS = 600
_LEAST_ROUTE_STEPS, _ROUTE_STEPS_A_SECOND = 80, 10
# A counted run has no clock to stop it, so it prices no more pairs of a task and a resource than this.
_MOST_PAIRS_COUNTED = 400_000
# Keeps prices that are all but zero from ranking the resources by their noise.
_LEAST_PRICE = 0.05


class LagrangianBounds:
    def __init__(self, heuristic: TasksHeuristic) -> None:
        self._heuristic, self._capacity, self._grain = heuristic, Capacity(heuristic), grain(heuristic.arrays)
        arrays = heuristic.arrays
        self._unit = float(
            arrays.priority[heuristic.possible].sum() / arrays.crew_size[heuristic.possible].sum()
        )
        self._duals = np.zeros(len(self._capacity.rows.least))
        self.prove(-float(arrays.priority[heuristic.possible].sum()), "all priorities")

    def prove(self, cost: float, source: str) -> None:
        """Takes a bound under the arrays' priorities. If all values are multiples of the grain, it rounds."""
        if self._grain:
            cost = self._grain * math.ceil(cost / self._grain - 1e-6 - 1e-9 * abs(cost / self._grain))
        self._heuristic.run.incumbent.prove(cost + self._heuristic.arrays.offset, source)

    def by_capacity(self, budget: Budget) -> None:
        """The minutes' prices then tell the search which resources to spare."""
        start, resources = self._duals.copy(), self._heuristic.arrays.resources
        start[:resources] = -0.5 * self._unit
        steps, report = min(_CAPACITY_STEPS, budget.iterations or _CAPACITY_STEPS), self._report("capacity")
        lengths = self._scaled(_CAPACITY_LENGTHS)
        self._duals = ascend(self._capacity, start, steps, lengths, budget, report, _CAPACITY_MOMENTUM).values
        prices = _LEAST_PRICE * self._unit - self._duals[:resources]
        self._heuristic.scarcity = prices / prices.mean()

    def by_routes(self, budget: Budget) -> None:
        arrays = self._heuristic.arrays
        if budget.iterations is None:
            steps = max(_LEAST_ROUTE_STEPS, int(_ROUTE_STEPS_A_SECOND * min(budget.seconds, 600)))
        else:
            affordable = _MOST_PAIRS_COUNTED // (arrays.tasks * len(arrays.kinds))
            steps = min(budget.iterations, _LEAST_ROUTE_STEPS, affordable)
        if steps and not budget.out_of_time():
            routing, start = Routing(self._heuristic, budget), self._capacity.as_prizes(self._duals)
            lengths, report = self._scaled(_ROUTE_LENGTHS), self._report("routes")
            ascend(routing, start, steps, lengths, budget, report, _ROUTE_MOMENTUM)

    def _scaled(self, lengths: tuple[float, float]) -> tuple[float, float]:
        return lengths[0] * self._unit, lengths[1] * self._unit

    def _report(self, name: str) -> Callable[[Duals, Columns], None]:
        return lambda duals, _: self.prove(duals.bound, f"Lagrangian relaxation by {name}")


def grain(arrays: InstanceArrays) -> float:
    """The greatest common divisor of priorities and fees, if they are whole and nothing else costs, or 0."""
    amounts = np.r_[arrays.priority, arrays.reference.fee[np.isfinite(arrays.reference.fee)]]
    windows = (*arrays.start_windows, *arrays.working_windows)
    if arrays.per_minute or any(window.cost for own in windows for window in own) or (amounts % 1).any():
        return 0.0
    return float(np.gcd.reduce(amounts.astype(np.int64)))
