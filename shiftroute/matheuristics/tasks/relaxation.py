"""The bounds that need no MIP: by resources' minutes at any size, and by their routes where time allows."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.tasks.heuristic import TasksHeuristic
from shiftroute.heuristics.tasks.pricing.route_pricer import Resolution
from shiftroute.matheuristics.tasks.lagrangian import Capacity
from shiftroute.matheuristics.tasks.routing import Completions, Routing
from shiftroute.models.column_generation.ascent import ascend
from shiftroute.models.column_generation.decomposition import Columns, Duals, evaluate
from shiftroute.problems.arrays import Floats
from shiftroute.problems.tasks.arrays import InstanceArrays
from shiftroute.search.budget import Budget

# An ascent's first and last step, in units of a role's mean priority, and its momentum.
_CAPACITY_LENGTHS, _CAPACITY_MOMENTUM, _CAPACITY_STEPS = (0.02, 0.001), 0.9, 600
_ROUTE_MOMENTUM, _STEPS_A_ROLE = 0.8, 10
# A counted run has no clock to stop it, so it prices no more pairs of a task and a resource than this.
_MOST_PAIRS_COUNTED = 4_000_000
# Keeps prices that are all but zero from ranking the resources by their noise.
_LEAST_PRICE = 0.05
# The slots in a shift for a proof, of which it takes the most that fit this share of the time.
_PROOF_SLOTS, _SHARE_TO_PROVE = (2500, 800, 330, 130), 0.06
_SAFETY, _SHARE_TO_START = 1.25, 0.25
# A proof gets at most this share of the time left, and can be hurried by about this factor.
_MOST_RESERVED, _MOST_HURRY = 0.6, 3


class _Stage(NamedTuple):
    resolution: Resolution
    lengths: tuple[float, float]
    steps: int


_COARSE = _Stage(Resolution(130, 60, 12), (0.04, 0.008), 400)
_FINE = _Stage(Resolution(330, 150, 20), (0.006, 0.0007), 1000)
# In place of that, where a proof can only afford the fewest slots.
_COARSE_AGAIN = _Stage(_COARSE.resolution, (0.025, 0.008), 500)
_COARSE_LAST = _Stage(_COARSE.resolution, (0.008, 0.002), 500)


class LagrangianBounds:
    def __init__(self, heuristic: TasksHeuristic) -> None:
        self._heuristic, self._capacity, self.grain = heuristic, Capacity(heuristic), grain(heuristic.arrays)
        arrays = heuristic.arrays
        self._unit = float(
            arrays.priority[heuristic.possible].sum() / arrays.crew_size[heuristic.possible].sum()
        )
        self._duals = np.zeros(len(self._capacity.rows.least))
        self.prove(-float(arrays.priority[heuristic.possible].sum()), "all priorities")

    def prove(self, cost: float, source: str) -> None:
        """Takes a bound under the arrays' priorities. If all values are multiples of the grain, it rounds."""
        if cost == -math.inf:
            return
        if self.grain:
            cost = self.grain * math.ceil(cost / self.grain - 1e-6 - 1e-9 * abs(cost / self.grain))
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
        """A step may price only a shortlist of tasks, which proves nothing. A full pricing ends a stage."""
        arrays = self._heuristic.arrays
        steps = min(budget.iterations or 0, _MOST_PAIRS_COUNTED // (arrays.tasks * len(arrays.kinds)))
        if budget.out_of_time() or (budget.counted and not steps):
            return
        each = math.ceil(steps / 2)
        self._ascend(_COARSE, budget.phase(_SHARE_TO_START, iterations=each))
        slots, seconds = (_FINE.resolution.slots, 0.0) if budget.counted else self._affordable_proof(budget)
        if seconds > _MOST_HURRY * budget.seconds_left():
            return
        if slots > _PROOF_SLOTS[-1]:
            self._price_fully(_COARSE.resolution.slots, budget)
            last = _FINE
        else:  # a proof gets far quicker as the multipliers settle, so its time is judged again
            self._ascend(_COARSE_AGAIN, budget.phase(_SHARE_TO_START))
            (slots, seconds), last = self._affordable_proof(budget), _COARSE_LAST
        reserve = min(_SAFETY * seconds, _MOST_RESERVED * budget.seconds_left())
        self._ascend(last, budget.phase(at_most=budget.seconds_left() - reserve, iterations=each))
        self._price_fully(slots, budget)

    def _price_fully(self, slots: int, budget: Budget) -> None:
        self._routing.resolve(Resolution(slots), budget)
        if found := evaluate(self._routing, self._route_duals):
            self._report("routes")(*found)

    def completions(self) -> Completions:
        slots = max(_PROOF_SLOTS[0] // self._heuristic.arrays.resources, _PROOF_SLOTS[-1])
        self._routing.resolve(Resolution(slots), Budget())
        return self._routing.completions(self._route_duals)

    @cached_property
    def _routing(self) -> Routing:
        return Routing(self._heuristic, self._unit)

    @cached_property
    def _route_duals(self) -> Floats:
        return self._routing.first_duals(*self._capacity.as_prizes(self._duals))

    def _affordable_proof(self, budget: Budget) -> tuple[int, float]:
        """Its slots, and its seconds at most."""
        self._routing.resolve(Resolution(coarsest := _PROOF_SLOTS[-1]), budget)
        a_slot = self._routing.seconds_to_price(self._route_duals) / coarsest
        fitting = (each for each in _PROOF_SLOTS if each * a_slot <= _SHARE_TO_PROVE * budget.seconds_left())
        return (slots := next(fitting, coarsest)), slots * a_slot

    def _ascend(self, stage: _Stage, budget: Budget) -> None:
        if budget.out_of_time():
            return
        steps = min(
            stage.steps, _STEPS_A_ROLE * len(self._heuristic.arrays.skill), budget.iterations or stage.steps
        )
        routing, is_short = self._routing, self._heuristic.arrays.tasks <= stage.resolution.shortlist
        routing.resolve(Resolution(stage.resolution.slots) if is_short else stage.resolution, budget)
        lengths, report = self._scaled(stage.lengths), self._report("routes")
        best = ascend(
            routing, self._route_duals, steps, lengths, budget, report, _ROUTE_MOMENTUM, routing.scale
        )
        self._route_duals = best.values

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
