"""Ruin and recreate for field-service tasks, against the checker and against brute force."""

import pytest

import shiftroute
from shiftroute.api.catalog import PROBLEMS
from shiftroute.heuristics.tasks import sizing
from tests.support.depots import checked_hot_walk, depot_and_optimum, random_depot, yard

WITHOUT_A_MIP = [
    name for name in PROBLEMS["tasks"].methods if name not in ("exact", "lns-mip", "vns-mip", "auto")
]


@pytest.mark.parametrize("seed", range(40))
def test_every_plan_on_a_hot_walk_is_feasible_and_costed_as_the_checker_does(monkeypatch, seed):
    monkeypatch.setattr(sizing, "_ALWAYS_SHORTLISTED", 24 * (seed % 3))
    instance = random_depot(seed, tasks=20, resources=2 + seed % 4, horizon=40)
    checked_hot_walk(instance, seed)


@pytest.mark.slow
def test_the_search_meets_brute_force_on_nearly_every_tiny_day():
    """The last five need a dearer window or a late start. It can miss a shortcut through another task."""
    days = [depot_and_optimum(seed) for seed in [*range(30), 60, 186, 274, 312, 498]]
    gaps = [
        best - shiftroute.solve(day, "heuristic", iterations=2000, threads=1).objective for day, best in days
    ]
    assert min(gaps) > -1e-6
    assert sum(gap < 1e-6 for gap in gaps) >= 34


def test_a_task_at_a_loss_is_done_for_the_sake_of_its_successor():
    result = shiftroute.solve(
        yard({"tasks.0.priority": 0, "tasks.1.priority": 500}), "heuristic", iterations=50
    )
    assert result.objective == pytest.approx(316)


@pytest.mark.parametrize("method", WITHOUT_A_MIP)
def test_every_method_copes_with_every_rule(method):
    for seed in range(15):
        instance = random_depot(seed, tasks=12, resources=3, horizon=25)
        result = shiftroute.solve(instance, method, iterations=2, threads=1)
        assert result.objective > 0
        assert result.objective == pytest.approx(result.trace[-1].objective)


@pytest.mark.parametrize("method", PROBLEMS["tasks"].methods)
def test_a_day_without_tasks_is_worth_nothing(method):
    result = shiftroute.solve(yard({"tasks": []}), method)
    assert (result.status, result.objective, result.gap) == ("optimal", 0, 0)
