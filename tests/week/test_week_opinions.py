"""The kernel, the compact model, pricing and conflicts on weeks, against the checker and brute force."""

import numpy as np
import pytest

import shiftroute
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.checker import check
from tests.heuristics.test_homecare_kernel import new_walker
from tests.models.test_homecare_columns import at_most, plannable, tree_bound
from tests.support.weeks import random_week, week_and_optimum
from tests.working_day.test_three_opinions import COMPACT, assert_nothing_beats_a_proof, quick_and_slow

SIZES = [(30, 3, 9), (8, 2, 3), (16, 3, 4)]


@pytest.mark.parametrize("seed", quick_and_slow(24, 300))
def test_every_step_of_a_random_walk_is_judged_and_costed_as_the_checker_does(seed):
    instance = random_week(seed, *SIZES[seed % 3], anything=True)
    arrays = InstanceArrays(instance)
    local_search, fresh = new_walker(arrays, seed), new_walker(arrays)
    local_search.insert(np.arange(arrays.visits))
    for _ in range(15):
        schedule = local_search.current()
        verdict = check(instance, schedule.plan())
        assert verdict.feasible == schedule.feasible, verdict.violations
        assert fresh.load(schedule.routes, dict(enumerate(schedule.starts)), None, schedule.breaks)
        if verdict.feasible:
            assert schedule.cost == pytest.approx(verdict.objective, rel=1e-7, abs=1e-3)
            assert at_most(fresh.best_cost(), schedule.cost + 1e-3)
        local_search.advance(2, 1e4)


@pytest.mark.parametrize("seed", quick_and_slow(5, 120))
def test_exact_proves_the_optimum_auto_meets_it_and_no_bound_passes_it(seed):
    instance, optimum = week_and_optimum(seed)
    for method, given in (("exact", {"parameters": COMPACT}), ("auto", {"iterations": 3000})):
        result = shiftroute.solve(instance, method, threads=1, **given)
        assert result.objective == pytest.approx(optimum, abs=1e-4)
        if method == "exact":
            assert result.status == ("infeasible" if optimum is None else "optimal")
    assert all(at_most(tree_bound(heuristic), optimum) for heuristic, _ in plannable([(instance, optimum)]))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(120))
def test_only_a_week_without_a_plan_has_a_conflict(seed):
    instance, optimum = week_and_optimum(seed)
    explanation = shiftroute.explain(instance, time_limit=10)
    assert explanation.infeasible == (optimum is None)


@pytest.mark.parametrize("seed", quick_and_slow(1, 40))
def test_on_larger_weeks_no_method_beats_a_proof_and_no_bound_passes_it(seed):
    assert_nothing_beats_a_proof(random_week(seed, roles=12, workers=2, days=[4, 8][seed % 2], anything=True))
