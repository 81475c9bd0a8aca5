import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.homecare.kernels import data
from shiftroute.heuristics.homecare.local_search import Walker
from shiftroute.heuristics.homecare.parameters import RuinParameters
from shiftroute.problems.homecare.arrays import Tables
from tests.support.brute_force import day_and_optimum
from tests.support.days import street
from tests.support.random_days import random_day


def new_walker(tables, seed=0):
    return Walker(tables, data.new_day(tables), RuinParameters(max_removed=4), np.random.default_rng(seed))


def assert_checker_agrees(schedule):
    verdict = shiftroute.check(schedule.tables.instance, schedule.plan())
    assert {violation.rule for violation in verdict.violations} <= {"unassigned"}
    penalty = schedule.tables.prohibitive * len(verdict.violations)
    assert schedule.cost == pytest.approx(verdict.objective + penalty, rel=1e-9, abs=1e-5)


@pytest.mark.parametrize("seed", range(120))
def test_every_step_of_a_random_walk_is_valid_costed_right_and_as_early_as_can_be(seed):
    tables = Tables(random_day(seed, roles=12, workers=4))
    walker, fresh = new_walker(tables, seed), new_walker(tables)
    walker.insert(np.arange(tables.visits))
    for _ in range(30):
        walker.advance(1, 1e4)
        schedule = walker.current()
        assert_checker_agrees(schedule)
        fresh.restart(schedule)
        assert fresh.current().routes == schedule.routes
        if not any(tables.hours):
            served = schedule.served()
            assert fresh.current().starts[served] == pytest.approx(schedule.starts[served])


@pytest.mark.parametrize("seed", range(20))
def test_distances_computed_on_the_fly_agree_with_the_checker(monkeypatch, seed):
    monkeypatch.setattr("shiftroute.heuristics.travel._MOST_PLACES_TABULATED", 0)
    walker = new_walker(Tables(random_day(seed, roles=8, workers=3)))
    walker.advance(200, 10.0)
    assert_checker_agrees(walker.best())


def test_the_heuristic_alone_finds_nearly_every_tiny_optimum():
    misses = 0
    for seed in range(100):
        instance, optimum = day_and_optimum(seed)
        found = shiftroute.solve(instance, "heuristic", iterations=2000, threads=1).objective
        misses += found != pytest.approx(optimum)
    assert misses <= 2


def test_routes_that_wait_for_each_other_in_a_ring_are_refused():
    pair = {"place": "near", "duration": 10, "roles": [{}, {}]}
    walker = new_walker(Tables(street({"visits": [pair | {"id": "a"}, pair | {"id": "b"}]})))
    starts = dict.fromkeys(range(4), 0.0)
    assert walker.load({0: [0, 2], 1: [1, 3]}, starts)
    assert not walker.load({0: [0, 2], 1: [3, 1]}, starts)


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
