"""The Lagrangian relaxation by routes. Each resource takes its best route, and these rows tie them together.

- A role is taken if its task is done.
- Mates agree on the level of the duration, and on the start.
- A resource's true minutes fit its windows, which makes up for most of what rounding to slots gives away.
- A task has started by some time only if its predecessors have ended.
"""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records
from shiftroute.heuristics.tasks.heuristic import TasksHeuristic
from shiftroute.heuristics.tasks.pricing.route_data import LEVELS, Prices
from shiftroute.heuristics.tasks.pricing.route_pricer import Resolution, RoutePricer
from shiftroute.matheuristics.tasks.lagrangian import Relaxation
from shiftroute.models.column_generation.decomposition import Priced
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.search.budget import Budget

# A step's length for each kind of row: roles, levels, starts, minutes, and precedences in time and at all.
_STEPS = (1.0, 0.2, 0.1, 0.25, 0.1, 1.0)
_NOISE = 0.6


class Completions(NamedTuple):
    """What follows the first tasks of a plan gains at most its credit, and each resource's completion."""

    table: Records
    first_slots: Ints
    step: float
    first_credit: float
    credits: Floats
    """By task: what doing it adds to the credit."""


class Routing(Relaxation):
    def __init__(self, heuristic: TasksHeuristic, mean_prize: float) -> None:
        from scipy import sparse

        arrays = heuristic.arrays
        self._pricer = RoutePricer(arrays, heuristic.possible, _NOISE * mean_prize)
        roles, knots, links = len(arrays.skill), self._pricer.knots, sum(map(len, arrays.predecessors))
        self._shapes = [(roles,), (roles, LEVELS), (roles, knots), (arrays.resources,), (links, knots)]
        self._ends = np.cumsum([math.prod(shape) for shape in self._shapes])
        super().__init__(heuristic, self._ends[-1], equations=self._ends[2])
        self.scale = np.repeat(_STEPS, np.diff([0, *self._ends, len(self.rows.least)]))
        members = sparse.csr_array((np.ones(roles), (arrays.task_of, np.arange(roles))))
        shares = sparse.diags_array(1 / arrays.crew_size).tocsr()
        self._against_mates = (sparse.eye_array(roles) - members.T @ shares @ members).tocsr()
        self._waiting, self._awaited = (shares @ members)[self._later], shares[self._earlier]
        self._proves, self._budget = False, Budget()

    def resolve(self, resolution: Resolution, budget: Budget) -> None:
        self._proves, self._budget = not resolution.shortlist, budget
        self._pricer.resolve(resolution)

    def first_duals(self, of_roles: Floats, of_precedences: Floats) -> Floats:
        return np.r_[of_roles, np.zeros(self._own_rows - len(of_roles)), of_precedences]

    def price(self, duals: Floats) -> Priced | None:
        if (found := self._pricer.price(self._prices(duals), self._budget)) is None:
            return None
        done, gain = self._chosen(self._pay(duals), duals)
        priced = self._priced(self._excess(found[1], done), done, gain + found[0], duals)
        return priced if self._proves else priced._replace(lower_bound=-math.inf)

    def seconds_to_price(self, duals: Floats) -> float:
        return self._pricer.seconds_to_price(self._prices(duals), self._budget)

    def completions(self, duals: Floats) -> Completions:
        """A task that is done is credited with the most that its rows could pay, at any start."""
        arrays, prices, paid = self._arrays, self._prices(duals), self._paid_by_precedences(duals)
        done, gain = self._chosen(self._pay(duals), duals)
        for_timing = prices.by_end[:, 0] * arrays.crew_size
        credits = paid + for_timing - done * (arrays.priority - self._pay(duals) + paid)
        return Completions(*self._pricer.completions(prices), gain, credits)

    def _pay(self, duals: Floats) -> Floats:
        """By task: the prizes of its roles."""
        return -np.add.reduceat(duals[: self._ends[0]], self._arrays.first_role)

    def _prices(self, duals: Floats) -> Prices:
        parts = zip(np.split(-duals, self._ends), self._shapes, strict=False)
        of_roles, of_levels, of_starts, of_minutes, of_links = (part.reshape(shape) for part, shape in parts)
        by_then = of_links[:, ::-1].cumsum(axis=1)[:, ::-1]
        return Prices(
            by_level=of_roles[:, None] + self._against_mates @ _from_each_on(of_levels),
            by_start=self._against_mates @ _from_each_on(of_starts) - self._waiting.T @ by_then,
            by_end=self._awaited.T @ by_then,
            by_minute=of_minutes / self._unit,
        )

    def _excess(self, use: Prices, done: Floats) -> Floats:
        excesses = (
            done[self._arrays.task_of] - use.by_level.sum(axis=1),
            -_sums_from_each_on(self._against_mates @ use.by_level),
            -_sums_from_each_on(self._against_mates @ use.by_start),
            use.by_minute / self._unit,
            (self._waiting @ use.by_start - self._awaited @ use.by_end).cumsum(axis=1),
        )
        return np.concatenate(excesses, axis=None)


def _from_each_on(multipliers: Floats) -> Floats:
    """Prices, where a row counts all from its own column on. Their mean is taken off, as a role has a row."""
    prices = multipliers.cumsum(axis=1)
    return prices - prices.mean(axis=1, keepdims=True)


def _sums_from_each_on(use: Floats) -> Floats:
    """The transpose of `_from_each_on`."""
    return (use - use.mean(axis=1, keepdims=True))[:, ::-1].cumsum(axis=1)[:, ::-1]
