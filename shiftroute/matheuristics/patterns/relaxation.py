"""The bound of the LP relaxation, reached from its dual side so that no model has to be built.

Each cell's supply gets a price, and each capped change a fee. The employees then choose apart from each
other, and so do the cells. Every set of prices gives a bound, and the best one is the LP's value.
"""

import numpy as np

from shiftroute.heuristics.patterns.heuristic import Workbench
from shiftroute.heuristics.patterns.kernels.data import new_sheet
from shiftroute.heuristics.patterns.pricing import OFFER, buy, make_offers, sell
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.matheuristics.patterns.fees import under_caps
from shiftroute.models.column_generation.ascent import ascend
from shiftroute.models.column_generation.decomposition import Columns, Priced, Rows
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.search.budget import Budget

SOURCE = "LP relaxation"
_STEPS, _LENGTHS, _MOMENTUM = 1000, (0.03, 0.0003), 0.8
_SHIFTS_A_BATCH = 20_000_000
_ANY_SURPLUS = 1e15


def prove_by_prices(bench: Workbench, budget: Budget) -> None:
    market, board = Market(bench, budget), bench.run.board
    steps = min(_STEPS, 25 * budget.iterations) if budget.iterations is not None else _STEPS
    ascend(
        market,
        market.prices_in(bench.best),
        steps,
        _LENGTHS,
        budget,
        lambda duals, _: board.prove(-bench.tables.fitness(-duals.bound), SOURCE),
        _MOMENTUM,
    )


class Market:
    """The `Pricing`. A cell's dual is its price, as a share of its first person's gain."""

    blocks = 1

    def __init__(self, bench: Workbench, budget: Budget) -> None:
        self._tables = tables = bench.tables
        self._region, self._budget = bench.region, budget
        self._sheet, first_gains = new_sheet(tables, np.random.default_rng(0)), tables.cover.margins(0)
        self._wanted = first_gains > 0
        self._units = first_gains[self._wanted]
        ones = np.ones(len(self._units))
        self.rows = Rows(least=0 * ones, most=_ANY_SURPLUS * ones, under=ones, over=0 * ones)
        self._alike = np.array(tables.profiles)
        self._batches = self._in_batches(np.argsort(self._alike, kind="stable"))

    def prices_in(self, solution: Solution) -> Floats:
        """Midway between what the last person and the next one add."""
        supply = self._tables.supply(solution.lines.option.astype(int), solution.lines.skills)
        both = self._tables.cover.margins(supply) + self._tables.cover.margins(np.maximum(0, supply - 1))
        return both[self._wanted] / (2 * self._units)

    def price(self, duals: Floats) -> Priced | None:
        region, sheet, staff = self._region, self._sheet, self._tables.staff
        sheet.margin[self._wanted] = duals * self._units
        offers = np.zeros((staff, 4), dtype=OFFER)
        for batch in self._batches:
            if batch is not self._batches[0] and self._budget.out_of_time():
                return None
            make_offers(region, sheet, batch, self._alike, offers)
        earned, kinds = under_caps(offers["worth"], self._tables.caps)
        sold, bought = np.zeros((2, *self._wanted.shape), dtype=np.int64)
        sell(region, sheet, offers["option"][np.arange(staff), kinds].astype(np.int64), sold)
        gained = earned + buy(region, sheet.margin, bought)
        activity = self._units * (sold - bought)[self._wanted]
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
