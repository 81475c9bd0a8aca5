"""The bound of the LP relaxation, reached from its dual side so that no model has to be built.

Each cell's supply gets a price, and each capped change a fee. The employees then choose apart from each
other, and so do the cells. Every set of prices gives a bound, and the best one is the LP's value.
"""

import numpy as np

from shiftroute.heuristics.patterns.data import new_sheet
from shiftroute.heuristics.patterns.pricing import buy, sell
from shiftroute.heuristics.patterns.workbench import Workbench
from shiftroute.models.columns.ascent import ascend
from shiftroute.models.columns.decomposition import Columns, Priced, Rows
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.search.budget import Budget

SOURCE = "LP relaxation"
_STEPS, _LENGTHS, _MOMENTUM = 3000, (0.03, 0.0005), 0.8
_SHIFTS_A_BATCH = 20_000_000
_PROHIBITIVE = 1e15
# A fee's unit, as a share of what an employee's line is worth.
_FEE_UNIT = 0.2


def prove_by_prices(bench: Workbench, budget: Budget) -> None:
    market, board = Market(bench, budget), bench.run.board
    steps = min(_STEPS, 25 * budget.iterations) if budget.iterations is not None else _STEPS
    ascend(
        market,
        market.prices_in(bench),
        steps,
        _LENGTHS,
        budget,
        lambda duals, _: board.prove(-bench.tables.fitness(-duals.bound), SOURCE),
        _MOMENTUM,
    )


class Market:
    """The `Pricing`. A cell's dual is its price over its first person's gain. The last two are fees."""

    blocks = 1

    def __init__(self, bench: Workbench, budget: Budget) -> None:
        self._tables = tables = bench.tables
        self._region, self._budget = bench.region, budget
        self._sheet, cover = new_sheet(tables, np.random.default_rng(0)), tables.cover
        self._wanted = cover.gains[cover.first] > 0
        fee_unit = _FEE_UNIT * max(1.0, bench.best.points / tables.staff)
        self._units = np.r_[cover.gains[cover.first][self._wanted], fee_unit, fee_unit]
        cells, self._caps = np.ones(self._wanted.sum()), np.array(tables.caps)
        self.rows = Rows(
            least=np.r_[0 * cells, 0, 0],
            most=np.r_[_PROHIBITIVE * cells, self._caps * fee_unit],
            under=np.r_[cells, 0, 0],
            over=np.r_[0 * cells, _PROHIBITIVE, _PROHIBITIVE],
        )
        profiles = {own: index for index, own in enumerate(dict.fromkeys(tables.listed))}
        self._alike = np.array([profiles[own] for own in tables.listed])
        self._batches = self._in_batches(np.argsort(self._alike, kind="stable"))

    def prices_in(self, bench: Workbench) -> Floats:
        """Midway between what the last person and the next add, in the best plan."""
        supply, cover = bench.walker(np.random.default_rng(0)).sheet.supply.astype(int), self._tables.cover
        midway = (cover.margins(supply) + cover.margins(np.maximum(0, supply - 1))) / 2
        return np.r_[midway[self._wanted], 0, 0] / self._units

    def price(self, duals: Floats) -> Priced | None:
        sheet, prices = self._sheet, duals * self._units
        sheet.margin[self._wanted], sheet.supply[:] = prices[:-2], 0
        fees, bought = (
            np.where(self._caps > 0, -prices[-2:], _PROHIBITIVE),
            np.zeros(self._wanted.shape, np.int64),
        )
        gained = buy(self._region, sheet.margin, bought)
        for batch in self._batches:
            if batch is not self._batches[0] and self._budget.out_of_time():
                return None
            gained += sell(self._region, sheet, batch, self._alike, fees)
        changes = self._tables.changes(np.arange(self._tables.staff), sheet.lines.option.astype(int)).sum(
            axis=1
        )
        activity = self._units * np.r_[(np.cumsum(sheet.supply, axis=0) - bought)[self._wanted], changes]
        none, cost = np.zeros(1, dtype=np.int64), np.array([(duals * activity).sum() - gained])
        return Priced(Columns(none, cost, np.arange(len(duals))[None], activity[None], none), -gained)

    def _in_batches(self, employees: Ints) -> list[Ints]:
        """So that the clock is read often, however long the menus are."""
        tables = self._tables
        work = (
            np.cumsum([len(tables.menus[each]) for each in employees]) * np.diff(tables.options.ends).mean()
        )
        cuts = np.flatnonzero(np.diff(work // _SHIFTS_A_BATCH)) + 1
        return np.split(employees, cuts)
