"""The bound of a whole instance, from the Lagrangian of its lines, and what that says about each cell."""

import math
from collections import deque
from functools import partial

import numpy as np

from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.heuristics.roster.pricing.corridor import UNLIMITED
from shiftroute.matheuristics.roster.branching import LineBranching
from shiftroute.matheuristics.roster.headcount_pricing import HeadcountPricing
from shiftroute.matheuristics.roster.pricing import LinePricing, Prices
from shiftroute.matheuristics.roster.tree import RosterTree, rounded_up
from shiftroute.models.column_generation.ascent import ascend
from shiftroute.models.column_generation.decomposition import Columns, Duals, Pricing
from shiftroute.models.column_generation.generation import generate_columns
from shiftroute.models.column_generation.master import Master
from shiftroute.models.column_generation.side_rows import SideMaster, most_binding
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.roster.roster import Roster
from shiftroute.problems.side.restriction import whole_block
from shiftroute.search.budget import Budget

_LEAST_STEPS, _MOST_STEPS = 100, 1000
# An ascent's first step, in units of cost: from nothing, from former prices, and from the search's.
_COLD, _WARM, _SEARCHED = 0.5, 0.15, 0.02
# In grains: the first step before a master, every ascent's last step, and the master's first box.
_NEARBY, _LAST_STEP, _BOX = 0.2, 0.02, 0.3
# Under general rules: the first and last step in typical costs, and what changes the first.
_WITH_TOTALS, _FROM_NOTHING, _AGAIN, _MOMENTUM = (0.06, 0.001), 5, 0.15, 0.9
_SIDE_STEP = 0.3
_STEPS_NEARBY, _STEPS_KEPT = 30, 8
_CLOSE = 1e-7
_MOST_MASTER_ROWS, _MOST_SIDE_ROWS = 700, 400
_MEMORY = 0.97
_SELDOM = 0.01


class Relaxation:
    """Each step proves a bound, and leaves better multipliers and LP values for the repairs."""

    def __init__(self, heuristic: RosterHeuristic) -> None:
        self._heuristic, self._arrays, self._incumbent = heuristic, heuristic.arrays, heuristic.run.incumbent
        self._pricer, self._head_duals = heuristic.pricer().for_proofs(), np.zeros(0)
        self._counted: list[list[int]] = [[] for _ in range(self._arrays.staff)]
        self._overruns = np.zeros(self._pricer.data.limits.shape)
        side = self._arrays.side
        self._block = side and whole_block(side)
        self.prices = Prices(
            np.zeros(self._arrays.demand.shape),
            np.zeros(self._pricer.data.limits.shape),
            np.zeros(len(side.defines) if side else 0),
        )
        self.shares = np.zeros(self._arrays.price.shape, dtype=np.float32)
        """By employee, day and shift: the weight that the LP puts on that choice."""
        self.bound = -math.inf
        self._kept: Flags | None = None
        self._root: Columns | None = None
        """The columns of the last master, if it was solved."""
        self._root_rows: Flags | None = None
        """That master's side rows."""
        least = side.least_cost if side else 0.0
        self._incumbent.prove(least, "the least extra cost" if least else "no cost is negative")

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
        on_step, scale = partial(self._note_step, lines), self._step_scale(lines, len(start))
        self._keep(lines, ascend(pricing, start, steps, lengths, budget, on_step, scale=scale))

    def ascend_with_totals(self, budget: Budget, typical_cost: float) -> None:
        """For general rules, where relaxing soft totals costs much, and pruning makes keeping them quick."""
        if budget.out_of_time():
            return
        means, is_first = self._heuristic.multipliers.means, self.bound == -math.inf
        self.prices = Prices(*means) if means and is_first else self.prices
        lines, pricing, start = self._pricing(UNLIMITED, budget)
        first = (
            _WITH_TOTALS[0] * (1 if means or not is_first else _FROM_NOTHING) * (1 if is_first else _AGAIN)
        )
        steps = min(max(_LEAST_STEPS, self._arrays.staff * self._arrays.days // 3), 2 * _MOST_STEPS)
        steps = int(min(steps, (budget.iterations or 0) if budget.counted else budget.most))
        lengths = (first * typical_cost, _WITH_TOTALS[1] * typical_cost)
        scale = self._step_scale(lines, len(start))
        self._keep(
            lines,
            ascend(pricing, start, steps, lengths, budget, partial(self._note_step, lines), _MOMENTUM, scale),
        )

    def _step_scale(self, lines: LinePricing, count: int) -> Floats:
        """Most side rows are slack, and long steps on thousands of them would only add noise."""
        scale = np.ones(count)
        scale[lines.first_side_row : len(lines.rows.least)] = _SIDE_STEP
        return scale

    def solve_master(self, budget: Budget) -> bool:
        """With minutes and weekends kept. False if the LP is too large to solve again and again."""
        if budget.out_of_time():
            return True
        self._root, self._root_rows = None, self._side_rows_to_keep()
        (lines, pricing, start) = self._pricing(UNLIMITED, budget, self._root_rows)
        grain = self._arrays.grain
        if len(start) - len(lines.rows.least) + lines.first_side_row > _MOST_MASTER_ROWS:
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
        self._root = master.columns if optimum and pricing is lines and not budget.out_of_time() else None
        if optimum is not None:
            self.shares = lines.shares(master.columns, optimum.weights).astype(np.float32)
            self._overruns = lines.overruns(master.columns, optimum.weights)
        return True

    def branch(self, budget: Budget) -> None:
        """Only from a master that has been solved in time."""
        if self._root is not None and self._heuristic.best.feasible and not budget.out_of_time():
            lines, _, start = self._pricing(UNLIMITED, budget, self._root_rows)
            RosterTree(self._heuristic, lines).prove(Duals(start, self.bound), self._root, budget)

    def _side_rows_to_keep(self) -> Flags | None:
        if (side := self._arrays.side) is None:
            return None
        self._kept = most_binding(
            side, self.prices.side, self.shares.ravel()[side.decisions].astype(float), _MOST_SIDE_ROWS
        )
        return self._kept

    def misses_side_rows(self) -> bool:
        """Whether the next master would have some that the last one lacked."""
        former, wanted = self._kept, self._side_rows_to_keep()
        return former is not None and wanted is not None and bool((wanted & ~former).any())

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

    def _pricing(
        self, reach: int, budget: Budget, side_rows: Flags | None = None
    ) -> tuple[LineBranching, Pricing, Floats]:
        """The lines' pricing, the whole problem's, and the best duals so far in its terms."""
        roster, has_heads = self._heuristic.best, self._arrays.weights.headcount > 0
        free = np.ones(roster.shifts.shape, dtype=bool)
        side = self._block and SideMaster(
            self._block, self._arrays.price.size, self._arrays.hard_cost, side_rows
        )
        lines = LineBranching(
            self._pricer, roster, free, (reach, reach), budget, every_cell=has_heads, side=side
        )
        pricing = HeadcountPricing(lines, self._arrays) if has_heads else lines
        start = np.r_[lines.duals_from(self.prices), self._head_duals]
        return lines, pricing, np.pad(start, (0, len(pricing.rows.least) - len(start)))

    def _keep(self, lines: LinePricing, duals: Duals) -> None:
        if duals.bound > self.bound:
            self.bound, self.prices = duals.bound, lines.prices_from(duals.values)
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
