"""Rostering as blocks and rows: a block for each employee, whose columns are their lines.

The rows are the cover of each cell, and each limit on a tally that the path search does not keep.
"""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.roster.kernels.data import NO_CAP
from shiftroute.heuristics.roster.pricing.corridor import UNLIMITED
from shiftroute.heuristics.roster.pricing.lines import Found, PricingRequest, Scope
from shiftroute.heuristics.roster.pricing.pricer import Pricer
from shiftroute.heuristics.roster.pricing.tally_ranges import tally_ranges
from shiftroute.models.column_generation.decomposition import Columns, Priced, Rows, Variables
from shiftroute.models.column_generation.side_rows import SideMaster
from shiftroute.models.roster.subproblem import SubproblemSolution
from shiftroute.problems.arrays import Flags, Floats, Ints, totals
from shiftroute.problems.roster.roster import Roster
from shiftroute.search.budget import Budget

_NO_ROW = -1


class Prices(NamedTuple):
    worth: Floats
    multipliers: Floats
    side: Floats
    """By side row."""


class LinePricing:
    """Prices the free cells of a roster. With all of them free, and no corridor, its bound is valid."""

    def __init__(
        self,
        pricer: Pricer,
        roster: Roster,
        free: Flags,
        reach: tuple[int, int],
        budget: Budget,
        *,
        every_cell: bool = False,
        side: SideMaster | None = None,
    ) -> None:
        self._pricer = pricer.with_own_prices() if side else pricer
        self._roster = roster
        self._budget = budget
        self.employees = np.flatnonzero(free.any(axis=1))
        self.blocks, free_days = len(self.employees), np.flatnonzero(free.any(axis=0))
        self.scope = Scope(int(free_days[0]), int(free_days[-1]) + 1, *reach)
        self._days = np.arange(self.scope.first, self.scope.end)
        self._guides = self._latest = roster.shifts[self.employees]
        others = np.arange(roster.arrays.choices) != self._guides[:, self._days, None]
        self.closed = others & ~free[self.employees][:, self._days, None]
        """By block, day of the scope and shift."""
        cover, tallies = self._cover_rows(every_cell), self._tally_rows(roster.arrays.hard_cost)
        self._side, self.first_side_row = side, len(cover.least) + len(tallies.least)
        self.rows = cover.joined(tallies, *[side.rows] if side else [])

    def _cover_rows(self, every_cell: bool) -> Rows:
        """A cell where nobody more is wanted needs no row: each person there just pays for over-cover."""
        arrays, in_scope = self._roster.arrays, np.zeros(self._roster.shifts.shape, dtype=bool)
        in_scope[np.ix_(self.employees, self._days)] = True
        supply = self._roster.without(in_scope).supply()
        wanted, has_hard_cover = arrays.demand - supply, arrays.has_hard_cover and not every_cell
        in_days = np.isin(np.arange(arrays.days), self._days)[:, None, None]
        self.cells = ((wanted > 0) | every_cell | np.isfinite(arrays.most)) & in_days
        self.cells[:, 0] = False
        self._cell_row = np.where(self.cells, np.cumsum(self.cells).reshape(wanted.shape) - 1, _NO_ROW)
        self._cell_cost = arrays.over * (in_days & ~self.cells)
        rows = Rows(wanted[self.cells], wanted[self.cells], arrays.under[self.cells], arrays.over[self.cells])
        self._plain_cover, self._leeway = rows, (np.zeros(0), np.zeros(0))
        if not has_hard_cover:
            return rows
        below = np.where(arrays.least > supply, arrays.demand - arrays.least, np.inf)
        self._leeway = below[self.cells], (arrays.most - arrays.demand)[self.cells]
        return _with_hard_limits(rows, *self._leeway, arrays.hard_cost)

    def _tally_rows(self, penalty: float) -> Rows:
        data = self._pricer.data
        limits = data.limits[self.employees]
        lowest, highest = tally_ranges(self._roster.arrays, self.employees, self._guides, self._days)
        # A row has one weight on each side, so a soft limit takes the place of a hard one.
        is_soft = limits["under"] > 0, limits["over"] > 0
        least = np.where(is_soft[0], limits["low"], limits["least"])
        most = np.where(is_soft[1], limits["high"], limits["most"])
        crossed = (least > most) & (is_soft[0] | is_soft[1])
        has_least, has_most = (least > lowest) & ~crossed, most < np.minimum(highest, NO_CAP)
        self.tallies, least = has_least | has_most, np.where(crossed, 0, least)
        if self.scope.reach:
            self.tallies[:, data.setting["weekends_tally"]] = False
            self.tallies[:, data.setting["minutes_tally"]] &= (
                data.employees["rounds_minutes"][self.employees] > 0
            )
        self._soft = limits if data.employees["has_soft_totals"].any() and self.scope.reach else None
        numbers = np.cumsum(self.tallies).reshape(self.tallies.shape) - 1 + self.cells.sum()
        self._in_use = np.flatnonzero(self.tallies.any(axis=0))
        self._tally_row = np.where(self.tallies, numbers, _NO_ROW)[:, self._in_use]
        self._step = limits["step"]
        least, most = (np.minimum(each, np.maximum(highest, least)) for each in (least, most))
        under, over = (
            np.where(soft, limits[weight] * self._step, penalty)
            for soft, weight in zip(is_soft, ("under", "over"), strict=True)
        )
        columns = (least / self._step, most / self._step, under * has_least, over * has_most)
        return Rows(*(each[self.tallies] for each in columns))

    def duals_from(self, prices: Prices) -> Floats:
        of_tallies = -(prices.multipliers[self.employees] * self._step)[self.tallies]
        of_side = prices.side[self._side.numbers] if self._side else np.zeros(0)
        return self.rows.admissible(np.r_[prices.worth[self.cells], of_tallies, of_side])

    def prices_from(self, duals: Floats) -> Prices:
        worth = -self._cell_cost
        multipliers = np.zeros(self.tallies.shape)
        cells = np.count_nonzero(self.cells)
        worth[self.cells] = duals[:cells]
        multipliers[self.tallies] = -duals[cells : cells + np.count_nonzero(self.tallies)]
        side = np.zeros(len(self._roster.arrays.side.defines) if self._roster.arrays.side else 0)
        if self._side:
            side[self._side.numbers] = duals[self.first_side_row : len(self.rows.least)]
        return Prices(worth, multipliers / self._step, side)

    def price(self, duals: Floats) -> Priced | None:
        return self.price_lines(self.prices_from(duals))

    def price_lines(self, prices: Prices) -> Priced | None:
        wanted = PricingRequest(self.employees, self._latest, self.closed, prices.multipliers)
        self._charge(prices.side)
        if (found := self._pricer.cheapest(wanted, prices.worth, self.scope, self._budget)) is None:
            return None
        if self.scope.reach == UNLIMITED and self._pricer.data.setting["prunes"]:
            self._latest = found.shifts  # they give a better cutoff than the roster's
        return Priced(self._columns(found).take(found.lower_bound < math.inf), float(found.lower_bound.sum()))

    def _charge(self, side_duals: Floats | None) -> None:
        if side := self._side:
            self._charged = side.cost if side_duals is None else side.prices(side_duals[side.numbers])
            own = self._roster.arrays.price.ravel()[side.decisions]
            self._pricer.data.price.ravel()[side.decisions] = own + self._charged

    def value_of(self, present: Columns) -> float:
        """The master's objective for the roster's own lines."""
        activity, cost = present.activity(len(self.rows.least)), 0.0
        if self._side:
            cost, own = self._side.at_start()
            activity[self.first_side_row :] += own
        cover, rows = self._plain_cover, self.rows
        if len(self._leeway[0]):  # the rows' variables take up the leeway, at the cells' own weights
            below, above = self._leeway
            spare = (activity[: len(below)] - cover.least).clip(-below, above)
            activity[: len(below)] -= spare
            cost += cover.penalty(cover.least + spare)
        return float(present.cost.sum() + rows.penalty(activity) + cost)

    def present_lines(self) -> Columns:
        """The roster's own lines, with each employee's first skill outside the scope, as pricing has it."""
        closed = np.arange(self.closed.shape[2]) != self._guides[:, self._days, None]
        wanted = PricingRequest(self.employees, self._guides, closed, np.zeros(self.tallies.shape))
        self._charge(None)
        found = self._pricer.cheapest(
            wanted, np.zeros(self.cells.shape), self.scope._replace(reach=0), Budget()
        )
        assert found is not None, "an unlimited budget cannot run out"
        skills = self._roster.skills[self.employees][:, self._days]
        costs, at_work = self._roster.arrays.skill_cost[self.employees], self._guides[:, self._days] > 0
        for sign, each in ((-1, found.skills[:, self._days]), (1, skills)):
            found.cost[:] += sign * np.where(at_work, np.take_along_axis(costs, each, axis=1), 0).sum(axis=1)
        found.skills[:, self._days] = skills
        return self._columns(found)

    def _columns(self, found: Found) -> Columns:
        shifts, skills = found.shifts[:, self._days], found.skills[:, self._days]
        rows = np.hstack([self._cell_row[self._days, shifts, skills], self._tally_row])
        amounts = np.hstack([np.ones(shifts.shape), (found.tallies / self._step)[:, self._in_use]])
        cost = found.cost + self._cell_cost[self._days, shifts, skills].sum(axis=1)
        if (soft := self._soft) is not None:
            missed = soft["under"] * (soft["low"] - found.tallies).clip(0)
            missed += soft["over"] * (found.tallies - soft["high"]).clip(0)
            cost += (missed * ~self.tallies).sum(axis=1)
        used = rows != _NO_ROW
        columns = Columns(
            np.arange(self.blocks), cost, rows * used, amounts * used, np.stack([shifts, skills], 1)
        )
        if (side := self._side) is None:
            return columns
        arrays = self._roster.arrays
        taken = side.positions(
            np.ravel_multi_index((self.employees[:, None], self._days, shifts), arrays.price.shape)
        )
        return side.extended(
            columns._replace(cost=cost - side.surcharges(taken, self._charged)), taken, self.first_side_row
        )

    def answer(self, columns: Columns) -> SubproblemSolution:
        employees = self.employees[columns.block]
        shifts, skills = self._roster.shifts[employees], self._roster.skills[employees]
        shifts[:, self._days], skills[:, self._days] = columns.content[:, 0], columns.content[:, 1]
        return SubproblemSolution(employees.tolist(), shifts, skills)

    def overruns(self, columns: Columns, weights: Floats) -> Floats:
        """By block and tally: the weight of the columns that pass its cap."""
        used, first = (weights > 0) & (columns.block < self.blocks), len(self._days)
        own = slice(first, first + len(self._in_use))
        rows, amounts = columns.rows[used, own], columns.amounts[used, own]
        by_row = totals(rows, (amounts > self.rows.most[rows]) * weights[used, None], len(self.rows.most))
        overruns = np.zeros(self.tallies.shape)
        overruns[self.tallies] = by_row[np.count_nonzero(self.cells) : self.first_side_row]
        return overruns

    def shares(self, columns: Columns, weights: Floats) -> Floats:
        """By block, day of the scope and shift: the weight of the columns that make that choice."""
        used = np.flatnonzero((weights > 0) & (columns.block < self.blocks))
        cells: Ints = columns.block[used, None] * len(self._days) + np.arange(len(self._days))
        choices = cells * self.closed.shape[2] + columns.content[used, 0]
        shares = totals(choices, np.repeat(weights[used], len(self._days)), self.closed.size)
        return shares.reshape(self.closed.shape)


def _with_hard_limits(rows: Rows, below: Floats, above: Floats, hard_cost: float) -> Rows:
    """A variable takes up the leeway to a limit, at the row's weight. Past it, the row costs `hard_cost`."""
    short, spare = (np.flatnonzero(np.isfinite(each) & (each > 0)) for each in (below, above))
    count, signs = len(short) + len(spare), np.repeat([1.0, -1.0], [len(short), len(spare)])
    costs, upper = np.r_[rows.under[short], rows.over[spare]], np.r_[below[short], above[spare]]
    return rows._replace(
        under=np.where(np.isfinite(below), hard_cost, rows.under),
        over=np.where(np.isfinite(above), hard_cost, rows.over),
        variables=Variables(costs, np.zeros(count), upper, np.r_[short, spare], np.arange(count), signs),
    )
