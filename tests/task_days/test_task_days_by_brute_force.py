"""Days, going home, mandatory tasks, deadlines and pauses: every method and bound against brute force."""

import random

import pytest

import shiftroute
from shiftroute.api.replanning import Replanning, judge, reference_of
from shiftroute.problems.schema.clock import DAY, format_clock
from shiftroute.problems.tasks.reasons import shortfalls
from tests.models.test_tasks_model import modelled_optimum, relaxed_bound
from tests.problems.test_reasons import verified
from tests.support.depots import checked_hot_walk
from tests.support.insertions import Tasks
from tests.support.task_days import RULES, days_and_plans, random_days, starts_of


def seeds(quick, slow):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(quick, slow))]


@pytest.mark.parametrize("seed", seeds(8, 120))
def test_exact_auto_and_the_model_meet_brute_force_and_no_bound_passes_it(seed):
    instance, plans = days_and_plans(seed)
    exact = shiftroute.solve(instance, "exact", iterations=1000, parameters={"initial": "construction"})
    auto = shiftroute.solve(instance, iterations=300, threads=1)
    if not plans:
        assert (exact.status, auto.status) == ("infeasible", "infeasible")
        assert "served" in {each.rule for each in exact.conflict}
        return
    optimum = max(verdict.objective for _, verdict in plans)
    for result in (exact, auto):
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))
    assert modelled_optimum(instance) == pytest.approx(optimum, abs=1e-3)
    assert relaxed_bound(instance) >= optimum - 1e-6


@pytest.mark.parametrize("seed", seeds(6, 80))
def test_every_plan_on_a_hot_walk_is_valid_and_costed_as_the_checker_does(seed):
    rules = [rule for rule in RULES if rule != "mandatory" and (seed % 4 or rule != "go_home")]
    instance = random_days(seed, rules, tasks=20, resources=2 + seed % 4, horizon=30)
    assert relaxed_bound(instance) >= checked_hot_walk(instance, seed) - 1e-6


@pytest.mark.parametrize("seed", seeds(7, 120))
def test_replanning_meets_brute_force(seed):
    """The earlier plan knew neither deadlines nor mandatory tasks."""
    (instance, plans), rng = days_and_plans(seed), random.Random(seed)
    free = tuple(task.model_copy(update={"deadline": None, "mandatory": False}) for task in instance.tasks)
    start = shiftroute.solve(instance.model_copy(update={"tasks": free}), "heuristic", iterations=1).plan
    ties = {
        "pin": [each.task for each in start.assignments if rng.random() < 0.4],
        "change_cost": rng.choice([0, 7]),
    }
    if seed % 2:
        day, time = divmod(now := rng.choice(starts_of(seed)), DAY)
        ties["pin_before"] = f"{day} {format_clock(time)}" if instance.days and day < 2 else format_clock(now)
    reference = reference_of(instance, start, Replanning(**ties), "exact")
    verdicts = [judge(instance, reference, plan) for plan, _ in plans]
    best = max((each.objective for each in verdicts if each.feasible), default=None)
    result = shiftroute.solve(instance, "exact", iterations=1000, start=start, **ties)
    expected = ("infeasible", None) if best is None else ("optimal", pytest.approx(best, abs=1e-2))
    assert (result.status, result.objective) == expected


class TasksOnDays(Tasks):
    def __init__(self, seed):
        self.starts = starts_of(seed)


@pytest.mark.parametrize("seed", seeds(8, 120))
def test_reasons_agree_with_every_insertion(seed):
    (instance, plans), problem = days_and_plans(seed), TasksOnDays(seed)
    for plan, _ in random.Random(seed).sample(plans, min(4, len(plans))):
        for pair in zip(problem.work(instance, plan), shortfalls(instance, plan), strict=True):
            verified(problem, instance, plan, None, *pair)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("method", ["lns-mip", "vns-mip", "rvns", "hyper-greedy", "genetic"])
def test_the_other_methods_keep_the_rules(method, seed):
    rules = [rule for rule in RULES if rule != "mandatory" and (seed % 4 or rule != "go_home")]
    instance = random_days(seed, rules, tasks=10, resources=3, horizon=20)
    result = shiftroute.solve(instance, method, iterations=4, threads=1)
    assert result.objective == pytest.approx(result.trace[-1].objective)
