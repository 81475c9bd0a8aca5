import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.shuttle.kernels.data import estimated_fares
from shiftroute.heuristics.shuttle.kernels.fares import new_fares
from shiftroute.heuristics.shuttle.kernels.penalties import duty_penalties
from shiftroute.heuristics.shuttle.kernels.states import AN_HOUR, ARRIVAL, DEPARTURE_HOUR, ROAMING
from shiftroute.heuristics.shuttle.pricing import cheapest_weeks, new_path_tables
from shiftroute.models.shuttle.tour_bounds import roaming
from shiftroute.problems.shuttle import Plan
from shiftroute.problems.shuttle.arrays import TRAVEL
from shiftroute.problems.shuttle.naming import indexed_days
from tests.support.resorts import heuristic_of, random_resort, resort_and_optimum, valid_duties


def priced(heuristic, grid, prices):
    """A duty's cost under the prices, spell by spell."""
    arrays, row, cost = heuristic.arrays, grid[0], 0.0
    for hour in np.flatnonzero(row >= 0):
        first = last = hour
        while row[first - 1] == row[hour]:
            first -= 1
        while row[last + 1] == row[hour]:
            last += 1
        cell, length = arrays.first_cells[row[hour]], last - first + 1
        cost += prices[AN_HOUR, cell + hour]
        cost += (row[first - 1] == TRAVEL) * prices[ARRIVAL : ARRIVAL + 2, cell + first] @ [1 / length, 1]
        cost += (row[last + 1] == TRAVEL) * prices[DEPARTURE_HOUR - 1 :, cell + last] @ [1 / length, 1]
    return cost + arrays.hours_penalties((row >= 0).sum())[0] + duty_penalties(heuristic.data, grid)[0]


@pytest.mark.parametrize("seed", range(12))
def test_pricing_finds_the_cheapest_of_all_duties(seed):
    instance = random_resort(seed, workers=1, hours=6, shifts=4)
    unlimited = tuple(shift.model_copy(update={"max_hours": None}) for shift in instance.shifts)
    heuristic = heuristic_of(instance := instance.model_copy(update={"shifts": unlimited}))
    arrays, sheets, rng = heuristic.arrays, new_path_tables(heuristic.arrays), np.random.default_rng(seed)
    grids = [
        indexed_days(arrays, Plan(duties=[each]))[0][0]
        for each in valid_duties(instance, instance.workers[0])
    ]
    fares, found = new_fares(np.where(estimated_fares(arrays) < np.inf, 0.0, np.inf)), heuristic.empty.grids
    roaming_fares = new_fares(roaming(arrays, fares.guesses))
    for _ in range(10):
        prices = sheets.prices.cells
        prices[:], sheets.usage[:] = rng.uniform(0, 25, prices.shape), 0
        prices[AN_HOUR] = rng.uniform(-250, 100, prices.shape[1])
        cost = cheapest_weeks(heuristic.data, fares, np.zeros(1), sheets, 24, found, 0, 1)
        assert cost == pytest.approx(min(priced(heuristic, grid, prices) for grid in grids))
        assert cost == pytest.approx(priced(heuristic, found[0], prices))
        assert cost - (sheets.usage * prices).sum() == pytest.approx(priced(heuristic, found[0], 0 * prices))
        assert (
            cheapest_weeks(heuristic.data, roaming_fares, np.zeros(1), sheets, ROAMING, found, 0, 1)
            <= cost + 1e-9
        )


@pytest.mark.parametrize("seed", range(12))
def test_a_hot_walk_keeps_every_rule_and_its_running_cost(seed):
    instance = random_resort(seed, workers=8, hours=10, shifts=16, days=3)
    heuristic = heuristic_of(instance, threads=1 + seed % 2)
    local_search = heuristic.local_search(heuristic.run.rng, heuristic.empty)
    for _ in range(4):
        local_search.advance(400, 40.0)
        verdict = shiftroute.check(instance, local_search.best().plan())
        assert verdict.violations == ()
        assert local_search.best_cost() == pytest.approx(verdict.objective) == local_search.best().cost


def test_roaming_pricing_costs_what_it_traces():
    """Its pruning of departures is exact, or the week that it traces would cost other than it says."""
    heuristic = heuristic_of(shiftroute.generate("shuttle", "paper"))
    arrays, sheets, grids = heuristic.arrays, new_path_tables(heuristic.arrays), heuristic.empty.grids
    free = np.where(estimated_fares(arrays) < np.inf, 0.0, np.inf)
    sheets.prices.cells[:] = np.random.default_rng(0).uniform(0, 20, sheets.prices.cells.shape)
    sheets.prices.cells[AN_HOUR] -= 60
    cost = cheapest_weeks(
        heuristic.data, new_fares(roaming(arrays, free)), np.zeros(76), sheets, ROAMING, grids, 0, 76
    )
    own = sum(duty_penalties(heuristic.data, grid).sum() for grid in grids)
    own += arrays.hours_penalties((grids >= 0).sum(axis=(0, 2))).sum()
    assert cost == pytest.approx(own + (sheets.usage * sheets.prices.cells).sum())


def test_the_search_alone_nearly_always_comes_within_a_hundredth_of_brute_force():
    misses = []
    for seed in range(14):
        instance, optimum = resort_and_optimum(seed)
        result = shiftroute.solve(instance, "heuristic", iterations=2000, threads=1)
        assert optimum - 1e-6 <= result.objective <= 1.04 * optimum, seed
        misses += [seed] * (result.objective > 1.01 * optimum)
    assert misses in ([], [12]), "only seed 12 has a local optimum that more iterations do not escape"
