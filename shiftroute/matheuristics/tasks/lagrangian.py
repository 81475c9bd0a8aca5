"""What the Lagrangian relaxations share, and the one by capacity, as `Pricing` for the shared ascent.

A task is done if its priority beats its price, and a row for each precedence ties it to the others.
All blocks come back as one column, as the ascent needs only their sum.
"""

import numpy as np

from shiftroute.heuristics.tasks.heuristic import TasksHeuristic
from shiftroute.heuristics.tasks.pricing.crew_pricing import CrewPrices, cheapest_crews
from shiftroute.models.column_generation.decomposition import Columns, Priced, Rows
from shiftroute.problems.arrays import Floats, row_blocks, totals
from shiftroute.problems.tasks.parts import MAX_CREW

_NO_LIMIT = 1e15


class Relaxation:
    blocks = 1

    def __init__(self, heuristic: TasksHeuristic, own_rows: int, equations: int = 0) -> None:
        """A row says that what tasks use is at most what is supplied, so a dual is a price, negated.

        The first so many are `equations`.
        """
        self._arrays, self._possible, self._own_rows = heuristic.arrays, heuristic.possible, own_rows
        # Rows count in tasks' worth of minutes, so that all duals are about the size of a priority.
        self._unit = max(1.0, float(heuristic.arrays.shortest[heuristic.possible].mean()))
        links = [(task, other) for task, own in enumerate(heuristic.arrays.predecessors) for other in own]
        self._later, self._earlier = np.array(links, dtype=np.int64).reshape(-1, 2).T
        nothing = np.zeros(own_rows + len(links))
        self.rows = Rows(
            nothing,
            nothing,
            np.where(np.arange(len(nothing)) < equations, _NO_LIMIT, 0.0),
            nothing + _NO_LIMIT,
        )

    def _chosen(self, costs: Floats, duals: Floats) -> tuple[Floats, float]:
        """Which tasks are required, or worth doing at these costs, and what that gains."""
        gains = self._arrays.priority - costs + self._paid_by_precedences(duals)
        done = self._possible & ((gains > 0) | self._arrays.required)
        return done.astype(float), float(gains[done].sum())

    def _paid_by_precedences(self, duals: Floats) -> Floats:
        multipliers, tasks = -duals[self._own_rows :], self._arrays.tasks
        return totals(self._earlier, multipliers, tasks) - totals(self._later, multipliers, tasks)

    def _priced(self, excess: Floats, done: Floats, gain: float, duals: Floats) -> Priced:
        activity = np.r_[excess, done[self._later] - done[self._earlier]]
        block, rows = np.zeros(1, dtype=np.int64), np.arange(len(activity))
        return Priced(
            Columns(block, np.array([duals @ activity - gain]), rows[None], activity[None], block), -gain
        )


class Capacity(Relaxation):
    """A row for each resource's minutes. Crews and durations are exact, and travel is the least possible."""

    def __init__(self, heuristic: TasksHeuristic) -> None:
        super().__init__(heuristic, heuristic.arrays.resources)
        arrays, self._data = heuristic.arrays, heuristic.data
        self._crew_prices = CrewPrices(
            ranking=arrays.ranking,
            approach=self._approach(),
            frontier=np.zeros((len(arrays.ranking), arrays.resources + 1), dtype=np.int64),
            steps=np.zeros(MAX_CREW, dtype=np.int64),
            crews=np.zeros(len(arrays.skill), dtype=np.int64),
            minutes=np.zeros(arrays.tasks),
        )
        self._fixed = (
            heuristic.data.tasks["least_fee"]
            + arrays.per_minute * arrays.crew_size * self._crew_prices.approach
        )
        windows = [(number, *own) for number, hours in enumerate(arrays.working_windows) for own in hours]
        owner, opens, closes, self._rates = np.array(windows).T
        self._owner, self._lengths = owner.astype(np.int64), closes - opens

    def price(self, duals: Floats) -> Priced:
        arrays, crew_prices, prices = self._arrays, self._crew_prices, self._minute_prices(duals)
        costs = self._fixed + np.add.reduceat(self._role_costs(prices), arrays.first_role)
        done, gain = self._chosen(costs, duals)
        used = totals(crew_prices.crews, (done * crew_prices.minutes)[arrays.task_of], arrays.resources)
        margins = np.maximum(0, prices[self._owner] - self._rates)
        supplied = totals(self._owner, self._lengths * (margins > 0), arrays.resources)
        return self._priced(
            (used - supplied) / self._unit, done, gain + float(margins @ self._lengths), duals
        )

    def _minute_prices(self, duals: Floats) -> Floats:
        return -duals[: self._own_rows] / self._unit

    def as_prizes(self, duals: Floats) -> tuple[Floats, Floats]:
        """Duals of roles and of precedences: a task pays what its cheapest crew costs, up to its priority."""
        arrays, tasks = self._arrays, self._arrays.task_of
        pay = self._role_costs(self._minute_prices(duals)) + (self._fixed / arrays.crew_size)[tasks]
        affordable = arrays.priority / np.maximum(np.add.reduceat(pay, arrays.first_role), 1e-9)
        return -pay * np.minimum(1, affordable)[tasks], duals[self._own_rows :]

    def _role_costs(self, prices: Floats) -> Floats:
        cheapest_crews(self._data, self._crew_prices, prices)
        return prices[self._crew_prices.crews] * self._crew_prices.minutes[self._arrays.task_of]

    def _approach(self) -> Floats:
        arrays, rows = self._arrays, []
        origins = np.r_[arrays.place, arrays.home]
        for block in row_blocks(arrays.tasks, len(origins)):
            minutes = arrays.roads.minutes(origins, arrays.place[block])
            minutes[block, np.arange(len(block))] = np.inf
            rows.append(minutes.min(axis=0))
        # A task with no leg into it is never done, so any finite time is valid for it.
        return np.nan_to_num(np.concatenate(rows), posinf=arrays.roads.slowest) * arrays.slowness.min()
