"""The bound of a whole instance, from the Lagrangian of its lines, and what that says about each cell."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.roster.corridor import UNLIMITED
from shiftroute.heuristics.roster.workbench import Workbench
from shiftroute.matheuristics.roster.headcount_pricing import HeadcountPricing
from shiftroute.matheuristics.roster.pricing import LinePricing
from shiftroute.models.columns.ascent import ascend
from shiftroute.models.columns.decomposition import Columns, Duals
from shiftroute.models.columns.generation import generate_columns
from shiftroute.models.columns.master import Master
from shiftroute.problems.arrays import Floats
from shiftroute.problems.roster.roster import Roster
from shiftroute.problems.roster.tables import Tables
from shiftroute.search.budget import Budget

_STEPS = 1000
# In units of cost: the ascent's first and last step, from nothing and from a former ascent's duals.
_COLD, _WARM = (0.5, 2e-4), (0.1, 2e-4)
_BOX = 0.003
_SHARE_MEMORY = 0.97
_STEPS_KEPT = 8
_MOST_MASTER_ROWS = 700


class Prices(NamedTuple):
    worth: Floats
    tolls: Floats


def rounded_up(tables: Tables, bound: float) -> float:
    return float(math.ceil(bound - 1e-6 - 1e-9 * abs(bound))) if tables.whole_costs else bound


def hard_cost(tables: Tables) -> float:
    """What passing a tally's limit by one costs in a master: more than any one shift can gain."""
    return 20 * float(
        max((tables.under + tables.over).max(), tables.unit, *tables.weights.model_dump().values())
    )


class Relaxation:
    """Each step proves a bound on the scoreboard, and leaves better prices and shares for the repairs."""

    def __init__(self, bench: Workbench) -> None:
        self._bench, self._tables, self._board = bench, bench.tables, bench.run.board
        self._walker = bench.walker().relaxed()
        self._free = np.ones(bench.best.shifts.shape, dtype=bool)
        self.prices = Prices(np.zeros(self._tables.demand.shape), np.zeros(self._walker.tolls.shape))
        self.shares = np.zeros(self._tables.price.shape, dtype=np.float32)
        """By employee, day and shift: the weight that the LP puts on that choice."""
        self._counted: list[list[int]] = [[] for _ in range(self._tables.staff)]
        self.bound = -math.inf
        self._board.prove(0.0, "no cost is negative")

    def disagreement(self, roster: Roster) -> Floats:
        return 1 - np.take_along_axis(self.shares, roster.shifts[:, :, None], axis=2)[:, :, 0].astype(float)

    def ascend(self, budget: Budget, steps: int = _STEPS) -> None:
        """With minutes and weekends priced, not kept, so that each step is quick."""
        lines = self._lines(0, budget)
        pricing = (
            HeadcountPricing(lines, self._bench.best, hard_cost(self._tables)) if self._has_heads else lines
        )
        start, (first, last) = np.zeros(len(pricing.rows.least)), _COLD
        if self.bound > -math.inf and not self._has_heads:
            start, (first, last) = lines.duals_from(*self.prices), _WARM
        steps = min(steps, budget.iterations or 0) if budget.counted else steps
        lengths = first * self._tables.unit, last * self._tables.unit
        best = ascend(pricing, start, steps, lengths, budget, self._note_step)
        if best.bound > self.bound:
            self.bound, self.prices = best.bound, Prices(*lines.prices_from(best.values))

    def count_more_caps(self) -> bool:
        """Moves each employee's dearest cap from the rows into the path search. False if none is worth it."""
        limits, setting = self._walker.ward.limits, self._walker.ward.setting
        worth = np.maximum(0, self.prices.tolls) / (1.0 + limits["most"])
        worth[:, [setting["minutes_tally"], setting["weekends_tally"]]] = 0
        added = False
        for own, counted in zip(worth, self._counted, strict=True):
            own[counted] = 0
            if own.max() > 1e-3 * self._tables.unit:
                counted.append(int(own.argmax()))
                added = True
        if added:
            self._walker = self._walker.relaxed(self._counted)
        return added

    def solve_master(self, budget: Budget) -> None:
        """With minutes and weekends kept, if the LP is small enough to solve again and again."""
        lines, recent = self._lines(UNLIMITED, budget), deque[Columns](maxlen=_STEPS_KEPT)
        if self._has_heads or len(lines.rows.least) > _MOST_MASTER_ROWS:
            return
        unit = self._tables.unit
        best = ascend(
            lines,
            lines.duals_from(*self.prices),
            30,
            (2e-3 * unit, 2e-4 * unit),
            budget,
            lambda _, each: recent.append(each),
        )
        if not recent:
            return
        self._prove(best.bound, "lagrangian")
        master = Master(lines.rows, lines.blocks, lines.present_lines().joined(*recent))
        optimum, best = generate_columns(
            master,
            lines,
            best,
            budget,
            box=_BOX * unit,
            close_enough=lambda bound, value: rounded_up(self._tables, bound) >= value - 1e-6,
            on_bound=lambda bound: self._prove(bound, "column generation"),
        )
        if optimum is not None:
            self.shares = lines.shares(master.columns, optimum.weights).astype(np.float32)
            self.bound, self.prices = max(self.bound, best.bound), Prices(*lines.prices_from(best.values))

    @property
    def _has_heads(self) -> bool:
        return self._tables.weights.headcount > 0

    def _lines(self, reach: int, budget: Budget) -> LinePricing:
        cost = hard_cost(self._tables)
        return LinePricing(
            self._walker, self._bench.best, self._free, (reach, reach), cost, budget, self._has_heads
        )

    def _note_step(self, duals: Duals, columns: Columns) -> None:
        self._prove(duals.bound, "lagrangian")
        staff, days = self._free.shape
        self.shares *= _SHARE_MEMORY
        self.shares[np.arange(staff)[:, None], np.arange(days), columns.content[:staff, 0]] += (
            1 - _SHARE_MEMORY
        )

    def _prove(self, bound: float, source: str) -> None:
        if math.isfinite(bound):
            self._board.prove(rounded_up(self._tables, bound), source)
