"""The bound of the LP relaxation, reached from its dual side so that no model has to be built.

Each cell's supply gets a price, and each capped change a fee. The employees then choose apart from each
other, and so do the cells. Every set of prices gives a bound, and the best one is the LP's value.
"""

import numpy as np

from shiftroute.heuristics.patterns.heuristic import PatternsHeuristic
from shiftroute.heuristics.patterns.kernels.data import new_state
from shiftroute.heuristics.patterns.pricing import OFFER, add_supply, best_demand, make_offers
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


def prove_by_prices(heuristic: PatternsHeuristic, budget: Budget) -> None:
    subproblem, incumbent = LagrangianSubproblem(heuristic, budget), heuristic.run.incumbent
    steps = min(_STEPS, 25 * budget.iterations) if budget.iterations is not None else _STEPS
    ascend(
        subproblem,
        subproblem.prices_in(heuristic.best),
        steps,
        _LENGTHS,
        budget,
        lambda duals, _: incumbent.prove(-heuristic.arrays.fitness(-duals.bound), SOURCE),
        _MOMENTUM,
    )


class LagrangianSubproblem:
    """The `Pricing`. A cell's dual is its price, as a share of its first person's gain."""

    blocks = 1

    def __init__(self, heuristic: PatternsHeuristic, budget: Budget) -> None:
        self._arrays = arrays = heuristic.arrays
        self._data, self._budget = heuristic.data, budget
        self._state, first_gains = new_state(arrays, np.random.default_rng(0)), arrays.cover.margins(0)
        self._wanted = first_gains > 0
        self._units = first_gains[self._wanted]
        ones = np.ones(len(self._units))
        self.rows = Rows(least=0 * ones, most=_ANY_SURPLUS * ones, under=ones, over=0 * ones)
        self._alike = np.array(arrays.profiles)
        self._batches = self._in_batches(np.argsort(self._alike, kind="stable"))

    def prices_in(self, solution: Solution) -> Floats:
        """Midway between what the last person and the next one add."""
        supply = self._arrays.supply(solution.lines.option.astype(int), solution.lines.skills)
        both = self._arrays.cover.margins(supply) + self._arrays.cover.margins(np.maximum(0, supply - 1))
        return both[self._wanted] / (2 * self._units)

    def price(self, duals: Floats) -> Priced | None:
        data, state, staff = self._data, self._state, self._arrays.staff
        state.margin[self._wanted] = duals * self._units
        offers = np.zeros((staff, 4), dtype=OFFER)
        for batch in self._batches:
            if batch is not self._batches[0] and self._budget.out_of_time():
                return None
            make_offers(data, state, batch, self._alike, offers)
        earned, kinds = under_caps(offers["worth"], self._arrays.caps)
        supplied, demanded = np.zeros((2, *self._wanted.shape), dtype=np.int64)
        add_supply(data, state, offers["option"][np.arange(staff), kinds].astype(np.int64), supplied)
        gained = earned + best_demand(data, state.margin, demanded)
        activity = self._units * (supplied - demanded)[self._wanted]
        none, cost = np.zeros(1, dtype=np.int64), np.array([(duals * activity).sum() - gained])
        return Priced(Columns(none, cost, np.arange(len(duals))[None], activity[None], none), -gained)

    def _in_batches(self, employees: Ints) -> list[Ints]:
        """So that the clock is read often, however long the menus are."""
        arrays = self._arrays
        work = (
            np.cumsum([len(arrays.menus[each]) for each in employees]) * np.diff(arrays.options.ends).mean()
        )
        cuts = np.flatnonzero(np.diff(work // _SHIFTS_A_BATCH)) + 1
        return np.split(employees, cuts)
