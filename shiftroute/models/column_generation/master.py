"""The restricted master LP. It is solved hundreds of times, so it talks to HiGHS directly."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import highspy
import numpy as np

from shiftroute.models.column_generation.decomposition import Columns, Rows
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.search.budget import Budget

_PRIMAL_SIMPLEX, _DUAL_SIMPLEX = 4, 1
_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "threads": 1,
    "simplex_iteration_limit": 500,  # HiGHS cannot hear a halt, so a long solve is taken in pieces
}


class Optimum(NamedTuple):
    value: float
    weights: Floats
    """Of the master's columns."""
    duals: Floats
    block_duals: Floats
    variables: Floats
    """The values of the rows' own."""

    def reduced_costs(self, columns: Columns) -> Floats:
        return columns.priced(self.duals) - self.block_duals[columns.block]


class Master:
    def __init__(self, rows: Rows, blocks: int, columns: Columns) -> None:
        """`columns` must have one for each block."""
        self.rows, self.blocks, self.columns = rows, blocks, columns.none()
        # HiGHS fixes its thread count for good in each thread that calls it, and the caller's is not ours.
        self._highs, self._thread = highspy.Highs(), ThreadPoolExecutor(1)
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        count, ones, none = len(rows.least), np.ones(blocks), np.zeros(0)
        self._highs.addRows(
            count + blocks, np.r_[rows.least, ones], np.r_[rows.most, ones], 0, none, none, none
        )
        self._slacks = 2 * count
        each_row = np.tile(np.arange(count), 2)[:, None]
        self._add(np.r_[rows.under, rows.over], each_row, np.repeat([1.0, -1.0], count)[:, None])
        if own := rows.variables:
            starts, entries = np.searchsorted(own.owners, np.arange(len(own.cost))), len(own.rows)
            self._highs.addCols(
                len(own.cost), own.cost, own.lower, own.upper, entries, starts, own.rows, own.amounts
            )
        self._first_column = self._highs.getNumCol()
        self.add(columns)
        self._strategy = _DUAL_SIMPLEX

    def add(self, columns: Columns) -> None:
        rows = np.column_stack([columns.rows, len(self.rows.least) + columns.block])
        self._add(columns.cost, rows, np.column_stack([columns.amounts, np.ones(len(rows))]))
        self.columns = self.columns.joined(columns)

    def drop(self, unwanted: Flags) -> None:
        places = self._first_column + np.flatnonzero(unwanted)
        self._highs.deleteCols(len(places), places)
        self.columns = self.columns.take(~unwanted)

    def surcharge(self, unwanted: Flags, cost: float) -> None:
        """Unlike dropping them, this keeps the basis. They are dropped later, as idle columns."""
        self.columns = self.columns._replace(cost=self.columns.cost + cost * unwanted)
        places = np.flatnonzero(unwanted)
        self._highs.changeColsCost(len(places), self._first_column + places, self.columns.cost[places])

    def relimit(self, rows: Rows) -> None:
        """The same rows and variables, with other limits."""
        if own := rows.variables:
            count = len(own.cost)
            self._highs.changeColsBounds(count, self._slacks + np.arange(count), own.lower, own.upper)
        for row in np.flatnonzero((rows.least != self.rows.least) | (rows.most != self.rows.most)).tolist():
            self._highs.changeRowBounds(row, rows.least[row], rows.most[row])
        self.rows = rows

    def confine(self, lowest: Floats, highest: Floats) -> None:
        """Keeps the duals in a box, by making it cheaper to miss the rows."""
        costs = np.r_[self.rows.admissible(highest), -self.rows.admissible(lowest)]
        self._highs.changeColsCost(self._slacks, np.arange(self._slacks), costs)

    def solve(self, budget: Budget) -> Optimum | None:
        """None if the time ran out, or HiGHS could not solve it."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        highs.setOptionValue("simplex_strategy", self._strategy)
        self._strategy = _PRIMAL_SIMPLEX  # new columns leave the basis feasible
        status = statuses.kIterationLimit
        while status == statuses.kIterationLimit and not budget.out_of_time():
            self._thread.submit(highs.run).result()
            status = highs.getModelStatus()
        if status != statuses.kOptimal:
            return None
        solution, count = highs.getSolution(), len(self.rows.least)
        _, variables, weights = np.split(np.array(solution.col_value), [self._slacks, self._first_column])
        duals = np.array(solution.row_dual)
        return Optimum(highs.getObjectiveValue(), weights, duals[:count], duals[count:], variables)

    def _add(self, costs: Floats, rows: Ints, amounts: Floats) -> None:
        used, count = amounts != 0, len(costs)
        starts = np.r_[0, np.cumsum(used.sum(axis=1))]
        bounds = np.zeros(count), np.full(count, math.inf)
        self._highs.addCols(count, costs, *bounds, starts[-1], starts[:-1], rows[used], amounts[used])
