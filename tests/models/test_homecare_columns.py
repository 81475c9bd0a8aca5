"""Home-care bounds by column generation, against brute force and the compact model."""

import math
from functools import partial

import numpy as np
import pytest

import shiftroute
from shiftroute.heuristics.homecare.pricing import pricer
from shiftroute.matheuristics.homecare.column_generation.diving import dive_for_plan
from shiftroute.matheuristics.homecare.column_generation.relaxation import Relaxation
from shiftroute.matheuristics.homecare.column_generation.tree import explore
from shiftroute.models.column_generation.decomposition import evaluate
from shiftroute.models.column_generation.tree import branch_and_price
from shiftroute.search.budget import Budget
from tests.support.brute_force import day_and_optimum
from tests.support.days import constructed, street
from tests.support.random_days import random_day


def plannable(days):
    benches = ((constructed(instance), optimum) for instance, optimum in days)
    return [(heuristic, optimum) for heuristic, optimum in benches if heuristic.best.feasible]


def tiny_days(fixed=False):
    return plannable(day_and_optimum(seed, fixed) for seed in range(60 if fixed else 150))


def tree_bound(heuristic):
    """Takes no plan from the tree, so that no cutoff can hide a bound that is too high."""
    relaxation, bounds = Relaxation(heuristic), [-math.inf]
    relaxation.offer = lambda *_: None
    root = relaxation.ascend(relaxation.root(), 10, Budget(), bounds.append)
    budget = Budget(iterations=3000)
    branch_and_price(root, root.duals.bound, partial(explore, relaxation, budget), budget, bounds.append)
    return max(bounds)


def at_most(bound, optimum):
    return bound <= optimum + 1e-6 * max(1, optimum)


@pytest.mark.slow
@pytest.mark.parametrize("fixed", [False, True])
def test_the_tree_never_passes_the_optimum_and_nearly_always_meets_it(fixed):
    found = [(tree_bound(heuristic), optimum) for heuristic, optimum in tiny_days(fixed)]
    assert all(at_most(bound, optimum) for bound, optimum in found)
    assert np.mean([at_most(optimum, bound) for bound, optimum in found]) > 0.95


@pytest.mark.slow
@pytest.mark.parametrize(("limit", "value"), [("MEMORY", 1), ("MOST_LABELS", 5)])
def test_a_short_memory_or_a_full_workspace_only_weakens_the_bound(monkeypatch, limit, value):
    monkeypatch.setattr(pricer, limit, value)
    for heuristic, optimum in tiny_days()[:40]:
        assert at_most(tree_bound(heuristic), optimum)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_the_tree_never_passes_the_compact_models_optimum(seed):
    instance = random_day(seed, roles=7, workers=3)
    optional = tuple(visit.model_copy(update={"mandatory": False}) for visit in instance.visits)
    instance = instance.model_copy(update={"visits": optional})
    exact = shiftroute.solve(instance, "exact", threads=1, parameters={"formulation": "compact"})
    assert exact.status == "optimal"
    assert at_most(tree_bound(constructed(instance)), exact.objective)


def test_at_any_duals_the_floor_is_met_by_its_columns_and_is_a_bound():
    rng = np.random.default_rng(0)
    for heuristic, optimum in tiny_days():
        relaxation = Relaxation(heuristic)
        pricing = relaxation.pricing(relaxation.root(), Budget())
        for scale in (0.1, 3):
            duals, columns = evaluate(
                pricing, rng.normal(0.5, 1, len(pricing.rows.least)) * scale * relaxation.unit
            )
            met = pricing.rows.value(duals.values) + columns.priced(duals.values).sum()
            assert duals.bound == pytest.approx(met, abs=1e-6)
            assert at_most(duals.bound, optimum)


def test_a_crowd_of_visits_that_take_no_time_ends_with_a_valid_bound():
    crowd = [{"id": str(index), "place": "near", "start": 60, "duration": 0} for index in range(10)]
    instance = street({"visits": crowd, "rules.lateness": "hard"})
    result = shiftroute.solve(
        instance, "exact", iterations=6, threads=1, parameters={"formulation": "columns"}
    )
    assert result.bound <= result.objective == 20


def test_identical_workers_are_priced_once():
    twins = [{"id": name, "start": "office", "skills": ["nursing"]} for name in "abc"]
    heuristic = constructed(street({"workers": [*twins, {"id": "aide", "start": "office"}]}))
    assert Relaxation(heuristic).pricer.teams == [[0, 1, 2], [3]]
    assert tree_bound(heuristic) == pytest.approx(120)


def test_a_dive_improves_a_construction_to_near_the_bound():
    heuristic = constructed(shiftroute.generate("homecare", "small", seed=2))
    relaxation, first = Relaxation(heuristic), heuristic.best.cost
    root, _ = relaxation.solve(relaxation.root(), Budget(), lambda _: None)
    dive_for_plan(relaxation, root, Budget())
    assert heuristic.best.cost < min(first, 1.02 * root.duals.bound)
    assert shiftroute.check(heuristic.arrays.instance, heuristic.best.plan()).objective == pytest.approx(
        heuristic.best.cost
    )


@pytest.mark.slow
def test_branch_and_price_alone_proves_a_published_optimum(mankowska):
    instance = shiftroute.read(mankowska["B1"]["path"])
    result = shiftroute.solve(instance, "exact", time_limit=200, parameters={"formulation": "columns"})
    assert (result.status, result.objective) == ("optimal", pytest.approx(428.097, abs=0.001))


def test_duals_that_dwarf_the_optimum_do_not_round_the_bound_past_it():
    rng = np.random.default_rng(0)
    relaxation = Relaxation(
        constructed(street({"visits.1": ..., "weights.unassigned": 1e12, "workers.1": ...}))
    )
    pricing = relaxation.pricing(relaxation.root(), Budget())
    for _ in range(50):
        duals = np.zeros(len(pricing.rows.least))
        duals[0] = rng.uniform(1e11, 1e12)
        assert 19.9 < evaluate(pricing, duals)[0].bound < 20
