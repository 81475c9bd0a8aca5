import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.homecare.kernels import data
from shiftroute.heuristics.homecare.local_search import HomecareSearch
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.problems.homecare.arrays import InstanceArrays
from tests.support.brute_force import day_and_optimum
from tests.support.days import street
from tests.support.random_days import random_day


def new_walker(arrays, seed=0):
    return HomecareSearch(
        arrays, data.new_data(arrays), RuinParameters(max_removed=4), np.random.default_rng(seed)
    )


def assert_checker_agrees(schedule):
    verdict = shiftroute.check(schedule.arrays.instance, schedule.plan())
    assert {violation.rule for violation in verdict.violations} <= {"unassigned"}
    penalty = schedule.arrays.prohibitive * len(verdict.violations)
    assert schedule.cost == pytest.approx(verdict.objective + penalty, rel=1e-9, abs=1e-5)


@pytest.mark.parametrize("seed", range(120))
def test_every_step_of_a_random_walk_is_valid_costed_right_and_as_early_as_can_be(seed):
    arrays = InstanceArrays(random_day(seed, roles=12, workers=4))
    local_search, fresh = new_walker(arrays, seed), new_walker(arrays)
    local_search.insert(np.arange(arrays.visits))
    for _ in range(30):
        local_search.advance(1, 1e4)
        schedule = local_search.current()
        assert_checker_agrees(schedule)
        fresh.restart(schedule)
        assert fresh.current().routes == schedule.routes
        if not any(arrays.hours):
            served = schedule.served()
            assert fresh.current().starts[served] == pytest.approx(schedule.starts[served])


@pytest.mark.parametrize("seed", range(20))
def test_distances_computed_on_the_fly_agree_with_the_checker(monkeypatch, seed):
    monkeypatch.setattr("shiftroute.heuristics.travel._MOST_PLACES_TABULATED", 0)
    local_search = new_walker(InstanceArrays(random_day(seed, roles=8, workers=3)))
    local_search.advance(200, 10.0)
    assert_checker_agrees(local_search.best())


@pytest.mark.slow
def test_the_heuristic_alone_finds_nearly_every_tiny_optimum():
    misses = 0
    for seed in range(100):
        instance, optimum = day_and_optimum(seed)
        found = shiftroute.solve(instance, "heuristic", iterations=2000, threads=1).objective
        misses += found != pytest.approx(optimum)
    assert misses <= 2


def test_routes_that_wait_for_each_other_in_a_ring_are_refused():
    pair = {"place": "near", "duration": 10, "roles": [{}, {}]}
    local_search = new_walker(InstanceArrays(street({"visits": [pair | {"id": "a"}, pair | {"id": "b"}]})))
    starts = dict.fromkeys(range(4), 0.0)
    assert local_search.load({0: [0, 2], 1: [1, 3]}, starts)
    assert not local_search.load({0: [0, 2], 1: [3, 1]}, starts)


def test_a_visit_waits_for_its_worker_s_hours_when_that_is_cheaper():
    instance = street({"visits.1": ..., "workers.1": ..., "workers.0.available": [[0, 70], [85, 200]]})
    result = shiftroute.solve(instance, "heuristic", iterations=50, threads=1)
    assert [stop.start for stop in result.plan.routes[0].stops] == [85]


def test_two_carers_can_visit_two_patients_in_opposite_orders(mankowska):
    """B6's best plans need it."""
    result = shiftroute.solve(
        shiftroute.read(mankowska["B6"]["path"]), "heuristic", iterations=100_000, threads=1
    )
    assert result.objective == pytest.approx(float(mankowska["B6"]["best_known"]), abs=0.01)
