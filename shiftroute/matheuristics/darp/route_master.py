"""The LP over whole routes, for either way to price them.

Its rows are each stop or request once, and the fleet's driving and duration as a whole. Its one block is the
fleet, so a column is a route once for each vehicle.
"""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np

from shiftroute.heuristics.darp.pricing.time_network import Found, TimeNetwork
from shiftroute.models.column_generation.decomposition import Columns, Duals, Priced, Rows, evaluate
from shiftroute.models.column_generation.generation import generate_columns
from shiftroute.models.column_generation.master import Master
from shiftroute.problems.arrays import Floats
from shiftroute.problems.darp.arrays import SLACK, InstanceArrays
from shiftroute.search.budget import Budget

_ROUTES_A_PRICING = 30
# In units of a row's mean cost: the first box around the duals, and how much a route avoids a stop in use.
_BOX, _AVERSION = 0.1, 0.03
# A row on minutes counts in this share of its limit.
_SHARE_OF_A_LIMIT = 0.1


class Pricer(Protocol):
    network: TimeNetwork
    rows_a_request: int
    error: float

    def price(self, prizes: Floats, found: Found, budget: Budget) -> float | None: ...


class RoutePricing:
    blocks = 1

    def __init__(self, arrays: InstanceArrays, pricer: Pricer, best_cost: float, budget: Budget) -> None:
        """It covers the plans that cost no more than the best, and so have few enough vehicles."""
        self._pricer, self._budget, self._best_cost, limits = pricer, budget, best_cost, arrays.limits
        self._vehicles = min(
            limits.vehicles, best_cost / limits.fixed_cost if limits.fixed_cost else math.inf
        )
        self._limits = np.array([limits.driving, limits.duration if arrays.duration_matters else math.inf])
        self._limits = np.where(np.isfinite(self._limits), self._limits + SLACK, 0.0)
        self._per_limit = (self._limits > 0) / (_SHARE_OF_A_LIMIT * self._limits.clip(1))
        self._count, dear = arrays.requests * pricer.rows_a_request, 1 + best_cost
        declining = np.tile(arrays.penalty / pricer.rows_a_request, pricer.rows_a_request).clip(max=dear)
        once, self._servable = np.ones(self._count), np.tile(arrays.servable, pricer.rows_a_request)
        self._sunk = float(declining[~self._servable].sum())
        self.rows = Rows(
            np.r_[once, -1, -1], np.r_[once, 0, 0], np.r_[declining, 0, 0], np.full(self._count + 2, dear)
        )
        self._rng = np.random.default_rng(0)

    def solve(
        self, start: Floats | None, unit: float, closeness: float, on_bound: Callable[[float], None]
    ) -> Duals | None:
        """Until the bound is within this share of what routes can change. `unit` is a row's usual dual."""
        self._pricer.network.setting["aversion"] = _AVERSION * unit
        if start is None:
            start = np.r_[np.where(self._servable, unit / 2, self.rows.under[: self._count]), 0, 0]
        if not (first := evaluate(self, start)):
            return None
        return generate_columns(
            Master(self.rows, self.blocks, first[1]),
            self,
            first[0],
            self._budget,
            box=_BOX * unit,
            close_enough=lambda bound, value: value - bound <= closeness * abs(value - self._sunk),
            on_bound=on_bound,
        )[1]

    def price(self, duals: Floats) -> Priced | None:
        setting, prizes = self._pricer.network.setting, duals[: self._count]
        setting["per_drive"], setting["per_minute"] = rates = -duals[self._count :] * self._per_limit
        found = Found.empty(_ROUTES_A_PRICING, self._count, self._rng)
        if (least := self._pricer.price(prizes, found, self._budget)) is None:
            return None
        horizon = setting["slots"] * setting["step"]
        added_up = (
            abs(prizes[self._servable]).sum()
            + self._best_cost
            - self._sunk
            + self._vehicles * rates @ (self._limits + horizon)
        )
        lower_bound = self._vehicles * min(0.0, least - rates @ self._limits) - self._pricer.error * added_up
        return Priced(self._columns(found), lower_bound)

    def _columns(self, found: Found) -> Columns:
        """The last is that of vehicles that stay at the depot."""
        totals, complete = found.totals, found.totals["complete"] > 0
        excess = (np.c_[totals["driving"], totals["duration"]] - self._limits) * self._per_limit
        amounts = np.vstack([np.c_[found.visits, excess][complete], np.zeros(self._count + 2)])
        rows = np.argsort(amounts == 0, axis=1, kind="stable")[:, : np.count_nonzero(amounts, axis=1).max()]
        cost, block = np.r_[totals["cost"][complete], 0], np.zeros(len(rows), np.int64)
        return Columns(
            block, self._vehicles * cost, rows, self._vehicles * np.take_along_axis(amounts, rows, 1), block
        )
