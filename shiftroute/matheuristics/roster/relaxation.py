"""The bound of a whole instance, from the Lagrangian of its lines, and what that says about each cell."""

import math
from collections import deque
from functools import partial
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.heuristics.roster.pricing.corridor import UNLIMITED
from shiftroute.matheuristics.roster.headcount_pricing import HeadcountPricing
from shiftroute.matheuristics.roster.pricing import LinePricing
from shiftroute.models.column_generation.ascent import ascend
from shiftroute.models.column_generation.decomposition import Columns, Duals, Pricing
from shiftroute.models.column_generation.generation import generate_columns
from shiftroute.models.column_generation.master import Master
from shiftroute.problems.arrays import Floats
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.budget import Budget

_LEAST_STEPS, _MOST_STEPS = 100, 1000
# An ascent's first step, in units of cost: from nothing, from former prices, and from the search's.
_COLD, _WARM, _SEARCHED = 0.5, 0.15, 0.02
# In grains: the first step before a master, every ascent's last step, and the master's first box.
_NEARBY, _LAST_STEP, _BOX = 0.2, 0.02, 0.3
_STEPS_NEARBY, _STEPS_KEPT = 30, 8
_CLOSE = 1e-7
_MOST_MASTER_ROWS = 700
_MEMORY = 0.97
_SELDOM = 0.01


class Prices(NamedTuple):
    worth: Floats
    multipliers: Floats


def rounded_up(arrays: InstanceArrays, bound: float) -> float:
    """Never down, though the allowance for noise passes 1 beside a large penalty."""
    allowance = 1e-6 + 1e-9 * abs(bound)
    return float(math.ceil(bound - min(allowance, 0.5))) if arrays.whole_costs else bound


class Relaxation:
    """Each step proves a bound, and leaves better multipliers and LP values for the repairs."""

    def __init__(self, heuristic: RosterHeuristic) -> None:
        self._heuristic, self._arrays, self._incumbent = heuristic, heuristic.arrays, heuristic.run.incumbent
        self._pricer, self._head_duals = heuristic.pricer().for_proofs(), np.zeros(0)
        self._counted: list[list[int]] = [[] for _ in range(self._arrays.staff)]
        self._overruns = np.zeros(self._pricer.data.limits.shape)
        self.prices = Prices(np.zeros(self._arrays.demand.shape), np.zeros(self._pricer.data.limits.shape))
        self.shares = np.zeros(self._arrays.price.shape, dtype=np.float32)
        """By employee, day and shift: the weight that the LP puts on that choice."""
        self.bound = -math.inf
        self._incumbent.prove(0.0, "no cost is negative")

    def disagreement(self, roster: Roster) -> Floats:
        return 1 - np.take_along_axis(self.shares, roster.shifts[:, :, None], axis=2)[:, :, 0].astype(float)

    def ascend_from_search(self, budget: Budget) -> None:
        """The search's multipliers suit paths that keep minutes and weekends, and need only a few steps."""
        if self.bound == -math.inf and (means := self._heuristic.multipliers.means):
            self.prices = Prices(*means)
            self.ascend(budget.capped(_STEPS_NEARBY), exactly=True, first=_SEARCHED)

    def ascend(self, budget: Budget, *, exactly: bool = False, first: float = 0.0) -> None:
        """Minutes and weekends are priced, so that each step is quick, unless they are kept `exactly`."""
        if budget.out_of_time():
            return
        arrays, (lines, pricing, start) = self._arrays, self._pricing(UNLIMITED * exactly, budget)
        first = first or (_COLD if self.bound == -math.inf else _WARM)
        steps = min(max(_LEAST_STEPS, 2 * arrays.staff * arrays.days), _MOST_STEPS)
        steps = int(min(steps, (budget.iterations or 0) if budget.counted else budget.most))
        lengths = first * arrays.unit, _LAST_STEP * arrays.grain
        self._keep(lines, ascend(pricing, start, steps, lengths, budget, partial(self._note_step, lines)))

    def solve_master(self, budget: Budget) -> bool:
        """With minutes and weekends kept. False if the LP is too large to solve again and again."""
        if budget.out_of_time():
            return True
        (lines, pricing, start), grain = self._pricing(UNLIMITED, budget), self._arrays.grain
        if len(start) > _MOST_MASTER_ROWS:
            return False
        # A few short steps around the best prices give the master columns on every side of them.
        recent, lengths = deque[Columns](maxlen=_STEPS_KEPT), (_NEARBY * grain, _LAST_STEP * grain)
        best = ascend(pricing, start, _STEPS_NEARBY, lengths, budget, lambda _, each: recent.append(each))
        self._prove(best.bound, "lagrangian")
        if not recent:
            return True
        master = Master(pricing.rows, pricing.blocks, Columns.joined(*recent))
        optimum, best = generate_columns(
            master,
            pricing,
            best,
            budget,
            box=_BOX * grain,
            close_enough=lambda bound, value: rounded_up(self._arrays, bound) >= value - _CLOSE * abs(value),
            on_bound=lambda bound: self._prove(bound, "column generation"),
        )
        self._keep(lines, best)
        if optimum is not None:
            self.shares = lines.shares(master.columns, optimum.weights).astype(np.float32)
            self._overruns = lines.overruns(master.columns, optimum.weights)
        return True

    def count_more_caps(self) -> bool:
        """Adds to each employee's path search the cap that the LP's lines pass most. False if none."""
        setting = self._pricer.data.setting
        urgency = (self._overruns > _SELDOM) * self._overruns / (1.0 + self._pricer.data.limits["most"])
        urgency[:, [setting["minutes_tally"], setting["weekends_tally"]]] = 0
        for own, counted in zip(urgency, self._counted, strict=True):
            own[counted] = 0
            if own.any():
                counted.append(int(own.argmax()))
        if urgency.any():
            self._pricer = self._pricer.for_proofs(self._counted)
        return bool(urgency.any())

    def _pricing(self, reach: int, budget: Budget) -> tuple[LinePricing, Pricing, Floats]:
        """The lines' pricing, the whole problem's, and the best duals so far in its terms."""
        roster, has_heads = self._heuristic.best, self._arrays.weights.headcount > 0
        free = np.ones(roster.shifts.shape, dtype=bool)
        lines = LinePricing(self._pricer, roster, free, (reach, reach), budget, every_cell=has_heads)
        pricing = HeadcountPricing(lines, self._arrays) if has_heads else lines
        start = np.r_[lines.duals_from(*self.prices), self._head_duals]
        return lines, pricing, np.pad(start, (0, len(pricing.rows.least) - len(start)))

    def _keep(self, lines: LinePricing, duals: Duals) -> None:
        if duals.bound > self.bound:
            self.bound, self.prices = duals.bound, Prices(*lines.prices_from(duals.values))
            self._head_duals = duals.values[len(lines.rows.least) :]

    def _note_step(self, lines: LinePricing, duals: Duals, columns: Columns) -> None:
        """Recent steps' lines, averaged, approach the LP's optimum."""
        self._prove(duals.bound, "lagrangian")
        staff, days = self._arrays.staff, self._arrays.days
        self.shares *= _MEMORY
        self.shares[np.arange(staff)[:, None], np.arange(days), columns.content[:staff, 0]] += 1 - _MEMORY
        overruns = lines.overruns(columns, np.ones(len(columns.cost)))
        self._overruns += (1 - _MEMORY) * (overruns - self._overruns)

    def _prove(self, bound: float, source: str) -> None:
        if math.isfinite(bound):
            self._incumbent.prove(rounded_up(self._arrays, bound), source)
