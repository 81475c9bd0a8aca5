"""Pins and change costs against brute force, and hints for instances that have changed."""

import random
import re
from itertools import product

import pytest

import shiftroute
from shiftroute.api.replanning import Replanning, judge, reference_of
from shiftroute.problems import homecare, roster
from tests.support.bounds import assert_bounded
from tests.support.brute_force import candidate_plans, day_and_optimum
from tests.support.days import STREET_ROUNDS, plan_of, street
from tests.support.wards import grid, valid_lines, ward, ward_and_optimum

SEEDS = 14


def random_ties(rng, names, moments):
    return {
        "pin": rng.sample(names, rng.choice([0, 0, 1]) if names else 0),
        "pin_before": rng.choice([None, rng.choice(moments)]),
        "change_cost": rng.choice([0, 0.5, 7, 300]),
    }


def assert_solved_as_by_brute_force(instance, old, ties, plans_for, methods):
    reference = reference_of(instance, old, Replanning(**ties), "auto")
    verdicts = (judge(instance, reference, plan) for plan in plans_for(reference))
    optimum = min(verdict.objective for verdict in verdicts if verdict.feasible)
    for method in methods:
        limits = {"time_limit": 100} if method == "exact" else {"iterations": 6}
        result = shiftroute.solve(instance, method, start=old, threads=1, **limits, **ties)
        assert result.trace[-1].objective == pytest.approx(result.objective, rel=1e-6, abs=1e-6)
        assert result.terms.get("changes", 0) == ties["change_cost"] * len(result.changes)
        assert_bounded(result, optimum)
        assert optimum <= result.objective + 1e-4
        if method == "exact":
            assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))


def methods_for(seed):
    return ["exact", ("heuristic", "lns-mip", "auto", "vns-mip")[seed % 4]]


@pytest.mark.parametrize("seed", range(SEEDS))
def test_home_care_is_replanned_at_the_least_cost_that_keeps_the_pins(seed):
    rng, (instance, _) = random.Random(seed), day_and_optimum(seed)
    valid = [plan for plan in candidate_plans(instance) if shiftroute.check(instance, plan).feasible]
    if not valid:
        assert shiftroute.solve(instance, "exact", start=plan_of({}), change_cost=1).status == "infeasible"
        return
    old = rng.choice(valid)
    stops = [stop for route in old.routes for stop in route.stops]
    names = [stop.visit for stop in stops] + [route.worker for route in old.routes if route.stops]
    ties = random_ties(rng, names, [stop.start + 1 for stop in stops] or [30])

    def plans_for(reference):
        releases = {key: reference.bookings[key].start for key in reference.pinned}
        return candidate_plans(instance, lambda key: releases.get(key, reference.now))

    assert_solved_as_by_brute_force(instance, old, ties, plans_for, methods_for(seed))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_roster_is_replanned_at_the_least_cost_that_keeps_the_pins(seed):
    rng, (instance, optimum) = random.Random(seed), ward_and_optimum(seed)
    if optimum is None:
        assert shiftroute.solve(instance, "exact", start=grid(), change_cost=1).status == "infeasible"
        return
    lines = product(*(valid_lines(instance, number) for number in range(2)))
    plans = [roster.Plan.model_construct(assignments=first + second) for first, second in lines]
    names = [f"{each.id}{day}" for each in instance.employees for day in ("", "@0", f"@{instance.days - 1}")]
    ties = random_ties(rng, names, range(instance.days))
    assert_solved_as_by_brute_force(instance, rng.choice(plans), ties, lambda _: plans, methods_for(seed))


def workers_of(result):
    return {(s.visit, s.role): route.worker for route in result.plan.routes for s in route.stops}


def test_the_visits_of_a_worker_who_has_left_go_to_others_and_are_listed_as_changes(caplog):
    old = plan_of({"nurse": STREET_ROUNDS["nurse"], "temp": STREET_ROUNDS["aide"]})
    result = shiftroute.solve(street(), "exact", start=old, change_cost=5)
    assert (result.status, result.objective) == ("optimal", 125)
    assert result.to_dict()["changes"] == [
        {"subject": 'visit "lift", role "2"', "before": '"temp"', "after": '"aide"'}
    ]
    assert 'unknown worker "temp"' in caplog.text


def test_a_pin_on_a_worker_who_has_left_is_named_as_the_reason_for_no_plan():
    old = plan_of({"nurse": STREET_ROUNDS["nurse"], "temp": STREET_ROUNDS["aide"]})
    result = shiftroute.solve(street(), start=old, pin="lift")
    assert result.status == "infeasible"
    assert 'visit "lift", role "2" is pinned to "temp", whom the instance lacks' in result.notes[0]


def test_a_hint_keeps_the_visits_that_still_fit_where_they_were():
    instance = shiftroute.generate("homecare", "small", seed=2)
    old = shiftroute.solve(instance, "heuristic", iterations=200, threads=1)
    busiest = max(old.plan.routes, key=lambda route: len(route.stops))
    first, second = (stop.visit for stop in busiest.stops[:2])
    start = next(visit.start for visit in instance.visits if visit.id == first)
    visits = [
        each.model_copy(update={"start": start}) if each.id == second else each for each in instance.visits
    ]
    changed = instance.model_copy(update={"visits": tuple(visits)})
    assert not shiftroute.check(changed, old).feasible
    new = shiftroute.solve(changed, "heuristic", iterations=1, threads=1, start=old, change_cost=1e6)
    moved = {visit for (visit, _), _ in workers_of(old).items() - workers_of(new).items()}
    assert moved in ({first}, {second})


def test_pinned_times_that_were_rounded_still_hold():
    instance = shiftroute.generate("homecare", "small", options={"window": 120})
    old = shiftroute.solve(instance, "heuristic", iterations=100, threads=1).plan.model_dump()
    for route in old["routes"]:
        for stop in route["stops"]:
            stop["start"] = round(stop["start"], 3)
    result = shiftroute.solve(instance, "heuristic", iterations=20, threads=1, start=old, pin_before="13:00")
    assert result.plan is not None


def late_call(**ties):
    """A visit that was wanted by 09:00 is added to an empty plan."""
    instance = homecare.Instance(
        places=[{"id": "here", "x": 0, "y": 0}],
        workers=[{"id": "ann", "start": "here"}],
        visits=[{"id": "call", "place": "here", "window": ["08:00", "09:00"], "duration": 10}],
        rules={"lateness": "hard"},
    )
    return instance, shiftroute.solve(instance, "heuristic", iterations=2, start=plan_of({}), **ties)


def test_a_window_that_closed_before_the_replanning_is_named_as_such():
    _, result = late_call(pin_before="10:30")
    assert result.notes == [
        'visit "call" cannot be served: it had to start by 09:00, and nothing new may start before 10:30'
    ]


def test_explain_does_not_blame_the_search_for_what_the_pins_of_its_run_forbade(tmp_path):
    instance, result = late_call(pin_before="10:30", change_cost=1)
    shiftroute.write(result, path := tmp_path / "result.json")
    for given, cause in ((result, "pins"), (path, "pins"), (result.plan, "search")):
        assert [each.cause for each in shiftroute.explain(instance, given).reasons] == [cause]
    assert "change cost" in shiftroute.explain(instance, path).notes[0]


def test_a_pinned_visit_that_the_search_cannot_keep_is_named():
    visits = [
        {"id": name, "place": "here", "window": [0, 99], "duration": 30} for name in ("first", "second")
    ]
    instance = homecare.Instance(
        places=[{"id": "here", "x": 0, "y": 0}], workers=[{"id": "ann", "start": "here"}], visits=visits
    )
    stops = [{"visit": "first", "role": "1", "start": 0}, {"visit": "second", "role": "1", "start": 20}]
    old = {"routes": [{"worker": "ann", "stops": stops}]}
    result = shiftroute.solve(instance, "heuristic", iterations=2, start=old, pin="ann")
    assert result.plan is None
    assert re.match(r'the best attempt left out "(first|second)",', result.notes[0])


def test_an_hour_given_as_a_number_gets_a_warning(caplog):
    instance, result = late_call()
    reference_of(instance, result, Replanning(pin_before=10), "auto")
    assert 'For an hour, write "10:00"' in caplog.text


def test_a_roster_is_repaired_around_a_new_day_off():
    old = grid(ann="DDDDD..", bob="..LLLLL")
    result = shiftroute.solve(ward({"days_off": [1]}), "exact", start=old, change_cost=1000)
    assert [(each.subject, each.before, each.after) for each in result.changes] == [
        ('"ann" on day 1 (Tue)', '"day"', "rest")
    ]


def test_a_pinned_shift_on_a_new_day_off_is_named_as_the_reason_for_no_roster():
    result = shiftroute.solve(ward({"days_off": [1]}), start=grid(ann="DDDDD.."), pin_before=3)
    assert result.status == "infeasible"
    assert '"ann" on day 1 (Tue) is pinned to "day"' in result.notes[0]
