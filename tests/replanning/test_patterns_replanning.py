"""Hints, pins and change costs for roster patterns."""

import random
from functools import cache

import numpy as np
import pytest

import shiftroute
from shiftroute.api.replanning import Replanning, bookings_of, judge, reference_of
from shiftroute.problems.patterns import Plan
from tests.support.regions import OFF, heuristic_of, plan_of, plans_of_random_region, random_region, valley
from tests.support.ties import assert_replans, tied_optimum

COLD = {"initial": "construction"}
ANN, BOB = (
    ("rota", 2, (0, "late", "fibre"), (1, "late", "power"), (13, "night", "copper")),
    ("rota", 0, (6, "night", "copper")),
)
CY = {"id": "cy", "pattern": "mondays", "preferred_patterns": ["rota"], "skills": ["power", "copper"]}


@cache
def listed(seed):
    return [
        (verdict, bookings_of(random_region(seed), plan)) for plan, verdict in plans_of_random_region(seed)
    ]


def outdated(plan, rng):
    """As if it had been made before somebody joined, or a pattern or a skill was given up."""
    lines = [line for line in plan.model_dump()["assignments"] if rng.random() < 0.85]
    for line in lines:
        line["pattern"] = rng.choice([line["pattern"]] * 10 + ["gone", "p0"])
        for duty in line["duties"]:
            duty["skill"] = rng.choice([duty["skill"]] * 15 + ["gone"])
    return Plan(assignments=lines)


def random_case(seed, draw):
    instance, rng = random_region(seed), random.Random(f"{seed} {draw}")
    start = outdated(rng.choice(plans_of_random_region(seed))[0], rng)
    pins = [each.id + day for each in instance.employees for day in ("", "@0", "@6", "@6")]
    ties = {
        "pin": rng.sample(pins, rng.randint(0, 2)),
        "pin_before": rng.choice([None, None, None, 0, 3]),
        "change_cost": rng.choice([0, 0.0003, 0.003, 0.03]),
    }
    return instance, tied_optimum(instance, listed(seed), start, ties), {"start": start, **ties}


@pytest.mark.parametrize("seed", range(10))
def test_exact_meets_brute_force_and_the_search_never_beats_it(seed):
    for draw in range(3):
        instance, optimum, ties = random_case(seed, draw)
        assert_replans(instance, "exact", optimum, 1e-6, iterations=4, parameters=COLD, **ties)
        assert_replans(instance, "heuristic", optimum, 1e-9, iterations=200, **ties)


@pytest.mark.parametrize("method", ["auto", "lns-mip", "vns-mip"])
def test_the_methods_with_a_mip_keep_pins_and_count_changes(method):
    settings = {"iterations": 10} if method == "auto" else {"iterations": 3, "parameters": COLD}
    for seed in range(5):
        instance, optimum, ties = random_case(seed, method)
        assert_replans(instance, method, optimum, 1e-6, **settings, **ties)


def test_a_hot_walk_keeps_pinned_days_within_the_caps_and_costs_as_the_judge_does():
    instance = shiftroute.generate(
        "patterns", "small", options={"max_pattern_changes": 4, "max_week_changes": 5}
    )
    start = shiftroute.solve(instance, "heuristic", iterations=500, threads=1).plan
    ties = Replanning(
        pin=[f"{each.id}@{day}" for each in instance.employees for day in (1, 12)], change_cost=1e-5
    )
    reference, local_search = (
        reference_of(instance, start, ties, "auto"),
        heuristic_of(instance, start, ties).local_search(np.random.default_rng(0)),
    )
    for _ in range(10):
        local_search.advance(200, 20.0)
        verdict = judge(instance, reference, local_search.current().plan())
        assert (verdict.violations, verdict.objective) == (
            (),
            pytest.approx(-local_search.current().cost, abs=1e-9),
        )
    assert verdict.amounts["changes"] > 0


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"employees.1": ...}, {"ann": ANN}),
        ({"employees.1": CY}, {"ann": ANN, "cy": ("mondays", 0, (0, "day", "power"), (7, "day", "power"))}),
        ({"patterns.1.weeks.2": ["late", *OFF[1:]]}, {"ann": ANN[:3] + ANN[4:], "bob": BOB}),
        (
            {"rules": {"max_week_changes": 0}},
            {"ann": ("mondays", 0, (0, "day", "copper"), (7, "day", "copper")), "bob": BOB},
        ),
    ],
)
def test_a_hint_survives_a_changed_region(changes, expected):
    heuristic = heuristic_of(valley(changes), plan_of(ann=ANN, bob=BOB), Replanning(change_cost=1))
    assert heuristic.best.plan() == plan_of(**expected)


def test_somebody_new_has_worked_their_current_line_so_far_and_is_free_from_then_on():
    instance = valley({"employees.1": CY, "demand.0.day": "mon", "weights": {"demand": 100}})
    result = shiftroute.solve(instance, start=plan_of(ann=ANN, bob=BOB), pin_before=3, change_cost=1)
    new = plan_of(cy=("mondays", 0, (0, "day", "power"), (7, "day", "copper")))
    assert (result.status, result.changes, result.plan.assignments[1:]) == ("optimal", [], new.assignments)


@pytest.mark.parametrize(
    ("changes", "pin", "reason"),
    [
        ({"employees.0.preferred_patterns": []}, "ann", '"rota" from week 2, which they do not prefer'),
        (
            {"employees.0.preferred_patterns": []},
            "ann@1",
            'no pattern that "ann" may have works their pinned',
        ),
        ({"patterns.1.weeks": [OFF]}, "ann@1", 'day 1 (Tue), shift "late" is pinned to "power"'),
        ({"rules": {"max_pattern_changes": 0}}, "ann@1", "than max_pattern_changes allows"),
    ],
)
def test_pins_that_cannot_hold_are_named(changes, pin, reason):
    result = shiftroute.solve(valley(changes), "heuristic", start=plan_of(ann=ANN, bob=BOB), pin=pin)
    assert result.status == "infeasible"
    assert any(reason in note for note in result.notes)
