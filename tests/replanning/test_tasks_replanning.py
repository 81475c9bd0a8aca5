"""Hints, pins and change costs for field-service tasks."""

import random
from functools import cache

import numpy as np
import pytest

import shiftroute
from shiftroute.api.replanning import Replanning, bookings_of, judge, reference_of
from shiftroute.matheuristics.tasks.enumeration_presolve import EnumerationPresolve
from shiftroute.problems.tasks import Plan
from tests.support.depots import SPLICE, TRENCH, depot_and_plans, heuristic_for, jobs_plan, random_depot, yard
from tests.support.ties import assert_replans, tied_optimum

COLD = {"initial": "construction"}
SPARE = {"id": "bo", "home": "yard", "skills": {"fibre": 2}, "windows": [{"time": [480, 720]}]}


@cache
def listed(seed):
    instance, plans = depot_and_plans(seed)
    return [(verdict, bookings_of(instance, plan)) for plan, verdict in plans]


def outdated(plan, rng):
    """As if it had been made for another day: a resource has left, or a start no longer suits."""
    content = plan.model_dump()
    for job in content["assignments"]:
        job["start"] += rng.choice([0] * 8 + [-1, 2])
        for member in job["crew"]:
            member["resource"] = rng.choice([member["resource"]] * 10 + ["gone", "r0"])
    return Plan(**content)


def random_ties(instance, plan, rng, horizon):
    names = sorted({name for each in bookings_of(instance, plan).values() for name in each.names.values()})
    return {
        "pin": rng.sample(names, min(len(names), rng.choice([0, 1, 1]))),
        "pin_before": rng.choice([None, None, rng.randrange(horizon // 2)]),
        "change_cost": rng.choice([0, 1, 2.5, 7, 100]),
    }


def random_case(seed, draw):
    (instance, plans), rng = depot_and_plans(seed), random.Random(f"{seed} {draw}")
    start = outdated(rng.choice(plans)[0], rng)
    ties = random_ties(instance, start, rng, 12)
    return instance, tied_optimum(instance, listed(seed), start, ties), {"start": start, **ties}


@pytest.mark.parametrize("seed", range(12))
def test_exact_meets_brute_force_and_the_search_never_beats_it(seed):
    for draw in range(3):
        instance, optimum, ties = random_case(seed, draw)
        assert_replans(instance, "exact", optimum, 1e-4, iterations=100, parameters=COLD, **ties)
        assert_replans(instance, "heuristic", optimum, 1e-4, iterations=200, **ties)


@pytest.mark.parametrize("method", ["auto", "lns-mip", "vns-mip"])
def test_the_methods_with_a_mip_keep_pins_and_count_changes_without_enumeration(monkeypatch, method):
    monkeypatch.setattr(EnumerationPresolve, "suits", lambda _: False)
    settings = {"iterations": 100} if method == "auto" else {"iterations": 2, "parameters": COLD}
    for seed in range(8):
        instance, optimum, ties = random_case(seed, method)
        assert_replans(instance, method, optimum, 1e-4, **settings, **ties)


@pytest.mark.parametrize("seed", range(15))
def test_a_hot_walk_keeps_the_pins_of_our_own_plan_and_costs_as_the_judge_does(seed):
    instance, rng = random_depot(seed, tasks=20, resources=2 + seed % 4, horizon=40), random.Random(seed)
    start = shiftroute.solve(instance, "heuristic", iterations=50, threads=1).plan
    reference = reference_of(instance, start, Replanning(**random_ties(instance, start, rng, 40)), "auto")
    local_search = heuristic_for(instance, reference).local_search(np.random.default_rng(seed))
    for _ in range(5):
        local_search.advance(40, 100.0)
        verdict = judge(instance, reference, local_search.current().plan())
        assert (verdict.violations, verdict.objective) == (
            (),
            pytest.approx(-local_search.current().cost, abs=1e-5),
        )


def crews(result):
    return {job.task: {member.resource for member in job.crew} for job in result.plan.assignments}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"resources.0": SPARE}, {"trench": {"digger", "bo"}, "splice": {"bo"}}),
        ({"resources.0.windows": [{"time": [480, 585]}]}, {"trench": {"digger", "ana"}}),
        ({"tasks.1": ...}, {"trench": {"digger", "ana"}}),
        ({"tasks.1.id": "new"}, {"trench": {"digger", "ana"}, "new": {"ana"}}),
        ({"tasks.1.windows": [{"time": [630, 640]}]}, {"trench": {"digger", "ana"}, "splice": {"ana"}}),
    ],
)
def test_a_hint_survives_a_changed_day(changes, expected):
    result = shiftroute.solve(
        yard(changes), "heuristic", iterations=1, threads=1, start=jobs_plan(TRENCH, SPLICE)
    )
    assert (crews(result), result.trace[-1].operator) == (expected, "start")


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"resources.0": SPARE}, 'task "splice" is pinned to "ana", which is gone'),
        ({"resources.0.skills": {"civils": 1}}, "which does not work with that skill"),
        ({"resources.0.windows": [{"time": [480, 585]}]}, '"ana" does not work throughout task "splice"'),
        ({"places.2.x": 40}, '"ana" cannot get from task "trench" to task "splice"'),
        (
            {"tasks.1.windows": [{"time": [630, 640]}]},
            'task "splice" has to be done, and the pins leave it no time',
        ),
    ],
)
def test_pins_that_cannot_hold_are_named(changes, reason):
    result = shiftroute.solve(
        yard(changes), "heuristic", iterations=1, start=jobs_plan(TRENCH, SPLICE), pin="ana"
    )
    assert result.status == "infeasible"
    assert any(reason in note for note in result.notes)


def test_starts_that_were_rounded_past_their_limits_can_be_pinned():
    instance = yard({"tasks.0.skills.civils": 60.0004})
    start = jobs_plan("trench 499.9996 digger:civils ana:fibre", "splice 569.9996 ana:fibre")
    result = shiftroute.solve(instance, "exact", start=start, pin_before="12:00", change_cost=1)
    assert (result.status, result.changes, len(result.plan.assignments)) == ("optimal", [], 2)


def test_a_day_that_is_over_needs_no_search():
    result = shiftroute.solve(yard(), "heuristic", start=jobs_plan(TRENCH, SPLICE), pin_before="23:00")
    assert (result.stop_reason, result.plan) == (
        "optimal",
        jobs_plan("trench 500 ana:fibre digger:civils", SPLICE),
    )


def test_an_absence_moves_few_of_the_others():
    day = shiftroute.generate("tasks", "small", seed=1)
    old = shiftroute.solve(day, "heuristic", iterations=3000, threads=1).plan
    absent = old.assignments[0].crew[0].resource
    today = day.model_copy(update={"resources": tuple(each for each in day.resources if each.id != absent)})

    def moved(change_cost):
        result = shiftroute.solve(
            today, "heuristic", iterations=3000, threads=1, start=old, change_cost=change_cost
        )
        return sum(absent not in change.before for change in result.changes)

    assert 3 * moved(200) < moved(0)
