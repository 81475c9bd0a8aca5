"""Column generation on a problem of its own: each block picks one of a few listed columns."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import highspy
import numpy as np
import pytest
from scipy.optimize import linprog

from shiftroute.models.column_generation.ascent import ascend
from shiftroute.models.column_generation.decomposition import Columns, Duals, Priced, Rows
from shiftroute.models.column_generation.diving import dive
from shiftroute.models.column_generation.generation import generate_columns
from shiftroute.models.column_generation.master import Master
from shiftroute.search.budget import Budget

ROWS, CHOICES = 6, 8
seeds = pytest.mark.parametrize("seed", range(10))


class Menu:
    blocks = 3

    def __init__(self, seed):
        rng, count = np.random.default_rng(seed), self.blocks * CHOICES
        least = rng.integers(0, 3, ROWS).astype(float)
        self.rows = Rows(
            least, least + rng.integers(0, 2, ROWS), rng.uniform(3, 9, ROWS), rng.uniform(0, 4, ROWS)
        )
        uses, rows = rng.integers(0, 2, (count, ROWS)).astype(float), np.tile(np.arange(ROWS), (count, 1))
        self.all = Columns(
            np.arange(count) // CHOICES, rng.uniform(0, 3, count), rows, uses, np.arange(count)
        )
        self._open = np.ones(count, dtype=bool)

    def price(self, duals):
        costs = np.where(self._open, self.all.priced(duals), np.inf).reshape(self.blocks, CHOICES)
        return Priced(
            self.all.take(costs.argmin(axis=1) + CHOICES * np.arange(self.blocks)), costs.min(1).sum()
        )

    def decide(self, columns, weights):
        chosen = np.where(weights < 1 - 1e-6, weights, 0).argmax()
        self._open &= (self.all.block != columns.block[chosen]) | (
            self.all.content == columns.content[chosen]
        )
        return ~self._open[columns.content]

    def master(self):
        return Master(self.rows, self.blocks, self.all.take(CHOICES * np.arange(self.blocks)))

    def cost(self, columns):
        return columns.cost.sum() + self.rows.penalty(columns.activity(ROWS))

    def lp_optimum(self):
        rows = np.hstack([self.all.amounts.T, np.eye(ROWS), -np.eye(ROWS)])
        one_each = np.hstack(
            [self.all.block == np.arange(self.blocks)[:, None], np.zeros((self.blocks, 2 * ROWS))]
        )
        costs, limits = (
            np.r_[self.all.cost, self.rows.under, self.rows.over],
            np.r_[self.rows.most, -self.rows.least],
        )
        return linprog(costs, np.vstack([rows, -rows]), limits, one_each, np.ones(self.blocks)).fun


@seeds
@pytest.mark.parametrize("box", [math.inf, 0.05])
def test_the_loop_reaches_the_lp_optimum_and_every_bound_on_the_way_is_valid(seed, box):
    menu, bounds = Menu(seed), []
    start = Duals(np.zeros(ROWS), -math.inf)
    optimum, best = generate_columns(menu.master(), menu, start, Budget(), box=box, on_bound=bounds.append)
    assert [optimum.value, best.bound] == pytest.approx([menu.lp_optimum()] * 2, abs=1e-4)
    assert max(bounds) <= menu.lp_optimum() + 1e-9


@seeds
def test_the_ascent_comes_close_to_the_lp_optimum_from_below(seed):
    menu = Menu(seed)
    best = ascend(menu, np.zeros(ROWS), 600, (3, 1e-3), Budget(), lambda *_: None)
    assert menu.lp_optimum() - 0.1 < best.bound <= menu.lp_optimum() + 1e-9


@seeds
def test_a_dive_ends_with_a_column_for_each_block_unless_the_cutoff_is_out_of_reach(seed):
    menu = Menu(seed)
    plans = product(*np.arange(menu.blocks * CHOICES).reshape(menu.blocks, CHOICES))
    costs = [menu.cost(menu.all.take(list(plan))) for plan in plans]
    assert (
        dive(menu.master(), menu, np.zeros(ROWS), Budget(), rounds=(50, 5), cutoff=menu.lp_optimum() - 0.1)
        is None
    )
    columns = dive(menu.master(), menu, np.zeros(ROWS), Budget(), rounds=(50, 5))
    assert sorted(columns.block) == [0, 1, 2]
    assert menu.cost(columns) <= np.quantile(costs, 0.05)


def test_the_master_neither_minds_nor_sets_the_thread_count_of_its_callers_highs():
    def own_solve(threads):
        highs = highspy.Highs()
        highs.setOptionValue("threads", threads)
        return highs.run() == highspy.HighsStatus.kOk

    def around_a_master():
        return Menu(0).master().solve(Budget()), own_solve(2), Menu(0).master().solve(Budget())

    with ThreadPoolExecutor(1) as fresh_thread:
        assert all(fresh_thread.submit(around_a_master).result())
