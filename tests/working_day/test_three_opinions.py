"""The kernel, the compact model and pricing, against the checker and brute force."""

import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.homecare.pricing import resolution
from shiftroute.problems.homecare.arrays import InstanceArrays
from tests.heuristics.test_homecare_kernel import assert_checker_agrees, new_walker
from tests.models.test_homecare_columns import at_most, plannable, tree_bound
from tests.support.days import constructed, street
from tests.support.working_days import random_working_day, working_day_and_optimum

COMPACT = {"formulation": "compact", "initial": "construction"}


def quick_and_slow(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


@pytest.mark.parametrize("seed", range(120))
def test_every_step_of_a_random_walk_is_valid_costed_right_and_loads_again(seed):
    arrays = InstanceArrays(random_working_day(seed, *[(12, 4), (4, 2), (7, 2)][seed % 3]))
    local_search, fresh = new_walker(arrays, seed), new_walker(arrays)
    local_search.insert(np.arange(arrays.visits))
    for _ in range(20):
        assert_checker_agrees(schedule := local_search.current())
        assert fresh.load(schedule.routes, dict(enumerate(schedule.starts)), None, schedule.breaks)
        assert at_most(fresh.best_cost(), schedule.cost)
        local_search.advance(1, 1e4)


@pytest.mark.parametrize("seed", quick_and_slow(8, 120))
def test_the_compact_model_proves_the_optimum_and_the_tree_never_passes_it(seed, monkeypatch):
    instance, optimum = working_day_and_optimum(seed)
    result = shiftroute.solve(instance, "exact", threads=1, parameters=COMPACT)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    assert result.objective == pytest.approx(optimum, abs=1e-4)
    for exact_at_first in (20, 0):
        monkeypatch.setattr(resolution, "_MOST_ROLES_EXACT_AT_FIRST", exact_at_first)
        assert all(
            at_most(tree_bound(heuristic), optimum) for heuristic, _ in plannable([(instance, optimum)])
        )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_on_larger_days_no_method_beats_a_proof_and_no_bound_passes_it(seed):
    assert_nothing_beats_a_proof(random_working_day(seed, roles=6, workers=2))


def assert_nothing_beats_a_proof(instance):
    exact = shiftroute.solve(instance, "exact", threads=1, parameters=COMPACT)
    assert exact.status in ("optimal", "infeasible")
    for method, iterations in (("heuristic", 2000), ("lns-mip", 8)):
        found = shiftroute.solve(instance, method, iterations=iterations, threads=1).objective
        assert found is None or at_most(exact.objective, found)
    assert all(at_most(tree_bound(each), exact.objective) for each, _ in plannable([(instance, None)]))


@pytest.mark.parametrize("windows", [[[60, 90]], [[0, 10], [150, 160]]])
@pytest.mark.parametrize("cost", ["overtime", "waiting", "idle", "worst_idle"])
def test_the_tree_alone_proves_the_costs_that_pricing_has_exactly(cost, windows):
    day = {
        "start": "office",
        "skills": ["nursing"],
        "shift": [0, 150],
        "max_overtime": 99,
        "fixed_start": True,
    }
    changes = {
        "workers": [day | {"id": "a"}, day | {"id": "b", "skills": []}],
        "visits.0.window": ...,
        "visits.0.windows": windows,
    }
    instance = street(changes | {"weights": {"overtime": 0, cost: 0.5}})
    exact = shiftroute.solve(instance, "exact", threads=1, parameters=COMPACT)
    assert exact.terms[cost] > 0
    assert tree_bound(constructed(instance)) == pytest.approx(exact.objective, abs=1e-3)


def test_a_weight_on_idle_time_is_harmless_without_shifts():
    plans = (
        shiftroute.solve(street({"weights.worst_idle": each}), iterations=500, threads=1) for each in (0, 1)
    )
    assert [each.objective for each in plans] == [120, 120]


@pytest.mark.parametrize("method", ["heuristic", "auto"])
def test_idle_time_saved_never_pays_for_a_leg_with_no_route(method):
    changes = {
        "travel": {"minutes": [[0, 10, None], [10, 0, None], [30, 20, 0]]},
        "workers.1": ...,
        "workers.0.shift": [0, 600],
        "visits.1.roles": ...,
        "visits.1.duration": 200,
        "weights": {"unassigned": 200, "worst_idle": 50},
    }
    assert shiftroute.solve(street(changes), method, iterations=300, threads=1).plan.unassigned == ("lift",)


def test_a_round_starts_later_to_save_waiting_but_no_later_than_lateness_allows():
    changes = {
        "visits.0.window": [0, 60],
        "visits.1.window": [100, 200],
        "workers.1.shift": [0, 160],
        "workers.1.max_overtime": 99,
        "visits.0.skills": ["nursing"],
        "weights": {"waiting": 1, "total_lateness": 5},
    }
    plan = shiftroute.solve(street(changes), "heuristic", iterations=100, threads=1).plan
    assert [[stop.start for stop in route.stops] for route in plan.routes] == [[60, 100], [100]]


def test_a_generated_day_has_every_rule_and_gets_a_plan_with_breaks():
    instance = shiftroute.generate("homecare", "paper", seed=0, options={"working_day": True, "window": 60})
    result = shiftroute.solve(instance, "heuristic", iterations=2000, threads=1)
    assert {"overtime", "waiting", "idle", "worst_idle", "imbalance", "missed_breaks"} <= result.terms.keys()
    assert all([instance.gaps, instance.refusals, any(visit.windows for visit in instance.visits)])
    assert sum(len(route.breaks) for route in result.plan.routes) > 20
