import json
import logging
import signal
from dataclasses import replace
from functools import cache

import pytest

import shiftroute
from shiftroute.api.catalog import PROBLEMS, WORKFORCE_PROBLEMS
from shiftroute.api.comparison import compared
from shiftroute.api.replanning import Replanning, bookings_of, judge, reference_of
from shiftroute.problems.patterns.demand import people_wanted
from shiftroute.problems.planning.scenarios import Scenario, scaled
from shiftroute.reports.what_if import comparison_lines
from tests.support.days import ROOT, SAMPLES, run, street, street_file
from tests.support.wards import grid, ward

STAFF = {
    "homecare": "workers",
    "roster": "employees",
    "shuttle": "workers",
    "tasks": "resources",
    "patterns": "employees",
}
QUICK = {"method": "heuristic", "iterations": 30, "threads": 1}


@cache
def solved(problem):
    instance = shiftroute.generate(problem, "small", seed=1)
    return instance, shiftroute.solve(instance, **QUICK).plan


def variant(instance, plan=None, now=float("-inf"), **edits):
    return (
        PROBLEMS[instance.problem].planning.editor(instance, plan, now).variant(Scenario(name="it", **edits))
    )


def busiest(instance, plan):
    kind = STAFF[instance.problem].removesuffix("s")
    names = [each.names[kind] for each in bookings_of(instance, plan).values() if kind in each.names]
    return max(dict.fromkeys(names), key=names.count)


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_every_kind_of_scenario_is_solved_for_every_problem(problem):
    instance, plan = solved(problem)
    who = busiest(instance, plan) if problem in STAFF else "vehicle"
    if problem == "darp":
        instance = variant(instance, set={"fleet": {"vehicles": len(plan.routes) + 2}})
    weight = next(iter(type(instance.weights).model_fields))
    scenarios = [
        {"name": "absent", "absent": who},
        {"name": "extra", "extra": {who: 2}, "weights": {weight: 3}},
        {"name": "less", "demand": 0.8},
        {"name": "more", "demand": 1.1},
    ]
    base, absent, extra, *others = shiftroute.what_if(
        instance, scenarios, start=plan, change_cost=1e-3, **QUICK
    )
    for each in (base, absent, extra, *others):
        assert shiftroute.check(each.instance, each.result).feasible
    assert getattr(extra.instance.weights, weight) == 3
    if problem in STAFF:
        assert [each.id for each in getattr(extra.instance, STAFF[problem])[-2:]] == [
            f"{who} +1",
            f"{who} +2",
        ]
        assert all(
            who not in each.names.values()
            for each in bookings_of(absent.instance, absent.result.plan).values()
        )
    else:
        assert extra.instance.fleet.vehicles == absent.instance.fleet.vehicles + 3


@pytest.mark.parametrize(
    ("problem", "when"), [("homecare", 720), ("tasks", 720), ("roster", 3), ("shuttle", 3)]
)
def test_somebody_who_falls_ill_keeps_what_is_done_and_gets_nothing_more(problem, when):
    instance, plan = solved(problem)
    who = busiest(instance, plan)
    _, ill = shiftroute.what_if(
        instance, [{"name": "ill", "absent": who}], start=plan, pin_before=when, **QUICK
    )
    reference = reference_of(ill.instance, plan, Replanning(pin_before=when), "auto")
    assert judge(ill.instance, reference, ill.result.plan).feasible
    own = [each for each in bookings_of(instance, ill.result.plan).values() if who in each.names.values()]
    assert any(each.start < reference.now for each in own)
    assert {each.value for each in own if each.start >= reference.now and each.counts} <= {"rest", "off"}


def test_missed_shifts_count_towards_a_contract_and_broken_runs_are_waived():
    rules = {"shifts_a_week": 5, "min_minutes": 4800, "min_weekdays": {"tue": 2}, "min_shifts": {"day": 10}}
    instance = ward(rules | {"min_work_run": 3, "min_rest_run": 2, "max_rest_run": 2})
    plan, ill = grid(ann="DDDDD.. DDDDD.."), grid(ann="DDDDD.. D.DDD..")
    changed = variant(instance, plan, absent="ann", days=8)
    assert shiftroute.check(changed, ill).feasible
    assert {each.rule for each in shiftroute.check(changed, plan).violations} == {"days_off", "shifts_a_week"}
    assert changed.employees[0].max_rest_run == 2


def test_somebody_hired_midway_owes_no_shifts_for_the_days_that_are_past():
    plan, scenario = grid(ann="DDDDD.. DDDDD.."), {"name": "hired", "extra": {"ann": 1}}
    _, hired = shiftroute.what_if(ward({"shifts_a_week": 5}), [scenario], start=plan, pin_before=9, **QUICK)
    days = [each.day for each in hired.result.plan.assignments if each.employee == "ann +1"]
    assert len(days) == 3
    assert min(days) >= 9


def test_a_small_rise_in_many_small_demands_is_not_lost_to_rounding():
    assert scaled([1] * 10, 1.2) == [1, 1, 2, 1, 1, 1, 1, 2, 1, 1]
    rows = [{"shift": "day", "people": 1}, {"shift": "day", "day": "sun", "people": 4}]
    assert sum(row.people for row in variant(ward(demand=rows), demand=1.5).demand) == 30


@pytest.mark.parametrize(
    ("problem", "work"), [("homecare", "visits"), ("darp", "requests"), ("tasks", "tasks")]
)
def test_work_that_has_begun_is_neither_cancelled_nor_repeated(problem, work):
    instance, plan = solved(problem)
    booked = bookings_of(instance, plan)
    now = sorted(each.start for each in booked.values())[len(booked) // 2]
    begun = {key[0] for key, each in booked.items() if each.start < now - 1e-3}
    none, twice = (
        {each.id for each in getattr(variant(instance, plan, now, demand=f), work)} for f in (0, 2)
    )
    assert begun <= none < {each.id for each in getattr(instance, work)} < twice
    assert not twice & {f"{name} +1" for name in begun}


def test_days_that_are_past_keep_their_demand():
    rows = variant(ward(demand=[{"shift": "day", "people": 1}]), now=3 * 1440, demand=2).demand
    assert [row.people for row in rows[:5]] == [1, 1, 1, 2, 2]
    week = shiftroute.read(ROOT / "data" / "shuttle-weekend.json")
    doubled = [shift.min_hours * (1 + (shift.day == "sun")) for shift in week.shifts]
    assert [shift.min_hours for shift in variant(week, now=1440, demand=2).shifts] == doubled
    region = shiftroute.read(ROOT / "data" / "patterns-region.json")
    old, new = (people_wanted(r.demand, r.horizon) for r in (region, variant(region, now=9 * 1440, demand=2)))
    assert new == {cell: people * (1 + (cell[0] >= 9 * 24)) for cell, people in old.items()}


def test_a_contract_treats_a_repeated_visit_as_its_original():
    day = variant(street(), set={"contracts": [{"id": "own", "allows": ["lift"], "fees": {"lift": 7}}]})
    (contract,) = variant(day, demand=2).contracts
    assert (set(contract.allows), contract.fees) == ({"lift", "lift +1"}, {"lift": 7, "lift +1": 7})


def test_the_skill_of_somebody_absent_is_the_reason_and_no_contract_is():
    day = shiftroute.read(ROOT / "data" / "homecare-day.json")
    _, ill = shiftroute.what_if(day, [{"name": "ill", "absent": "Nurse"}], **QUICK)
    reasons = {each.subject: (each.cause, each.message) for each in ill.result.reasons}
    assert reasons['visit "Juniper wound"'] == ("skill", 'no worker has "nursing"')


def test_a_pin_lapses_in_a_scenario_that_removes_what_it_names():
    scenarios, old = [{"name": "ill", "absent": "ann"}], grid(ann="DDDDD..", bob="..LLLLL")
    outcomes = shiftroute.what_if(ward(), scenarios, start=old, pin=["ann", "bob"], **QUICK)
    assert set(outcomes[1].result.plan.assignments) == {a for a in old.assignments if a.employee == "bob"}
    assert "Bounds and findings are for the pinned problem." in comparison_lines(outcomes)
    with pytest.raises(shiftroute.InputError, match=r'has nothing for "anne".*did you mean "ann"'):
        shiftroute.what_if(ward(), scenarios, pin="anne", **QUICK)


def test_a_dotted_key_from_python_is_read_as_toml_reads_it():
    changed = variant(street(), set={"travel.speed": 61, "workers.aide.max_minutes": 5})
    assert changed.travel.speed == 61
    assert {each.id: each.max_minutes for each in changed.workers}["aide"] == 5


def test_ctrl_c_between_two_runs_loses_no_outcome(caplog):
    def interrupt(record):
        if record.args == ('"second"',):
            signal.raise_signal(signal.SIGINT)
        return True

    caplog.set_level(logging.INFO, "shiftroute")
    logging.getLogger("shiftroute").addFilter(interrupt)
    try:
        with pytest.raises(KeyboardInterrupt) as stopped:
            shiftroute.what_if(street(), [{"name": name} for name in ("first", "second", "third")], **QUICK)
    finally:
        logging.getLogger("shiftroute").removeFilter(interrupt)
    assert [each.name for each in stopped.value.result] == ["base", "first", "second"]
    assert stopped.value.result[1].result.objective == 120


def test_a_scenario_keeps_the_derived_weights_of_the_base():
    base, more = shiftroute.what_if(street(), [{"name": "x", "set": {"travel": {"speed": 61}}}], **QUICK)
    assert more.instance.weights.unassigned is not None
    assert shiftroute.check(more.instance, base.result).objective == base.result.objective


@pytest.mark.parametrize(
    ("sense", "base", "other", "finding", "least", "most"),
    [
        ("min", (100, 90), (120, 105), "worse", 5, 30),
        ("min", (100, 90), (120, 95), "unproven", -5, 30),
        ("min", (100, 90), (85, 70), "better", -30, -5),
        ("min", (100, 90), (85, None), "better", None, -5),
        ("min", (100, None), (85, None), "unproven", None, None),
        ("min", (100, 100), (100, 100), "equal", 0, 0),
        ("max", (100, 110), (120, 130), "better", 10, 30),
        ("max", (100, 110), (80, 95), "worse", -30, -5),
        ("max", (100, 110), (80, 105), "unproven", -30, 5),
    ],
)
def test_a_difference_is_proven_only_where_the_ranges_of_the_optima_are_apart(
    sense, base, other, finding, least, most
):
    def result(objective, bound):
        status = "optimal" if objective == bound else "feasible"
        return replace(any_result(), sense=sense, objective=objective, bound=bound, status=status)

    outcome = compared("it", street(), result(*other), result(*base))
    assert (outcome.finding, outcome.least, outcome.most) == (finding, least, most)


@cache
def any_result():
    return shiftroute.solve(street(), **QUICK)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ('absent = "nures"', 'scenario "x": absent: unknown worker "nures"; did you mean "nurse"'),
        ('absnet = "nurse"', 'unknown key "absnet"; did you mean "absent"'),
        ('absent = "nurse"\ndays = 2', "a homecare absence is for the whole plan"),
        ("days = 2", "say who with absent"),
        ('teach = { aide = "juggling" }', 'teach: unknown skill "juggling"'),
        ("extra = { aide = 0 }", "extra.aide: 0 is too small"),
        ("demand = 110", "110 is too large; use 10 or less"),
        ("weights = { unasigned = 1 }", 'did you mean "unassigned"'),
        ("set.workers.nobody.max_minutes = 1", 'set.workers: unknown id "nobody"'),
        ("set.workers.aide = 1", "1 is not a table of keys"),
        ("set.travel.speed = -1", "travel.speed: -1 is too small"),
        ('[[scenario]]\nname = "x"', '"x" is repeated'),
    ],
)
def test_a_mistake_in_any_scenario_is_named_before_any_run(tmp_path, scenario, message):
    path = tmp_path / "what.toml"
    path.write_text(f'[[scenario]]\nname = "fine"\n[[scenario]]\nname = "x"\n{scenario}\n')
    with pytest.raises(shiftroute.InputError, match=r"what\.toml: ") as error:
        shiftroute.what_if(street(), path, progress=pytest.fail)
    assert message in str(error.value)


def test_the_command_compares_scenarios_and_writes_each_plan(tmp_path):
    done = run("what-if", street_file(tmp_path), SAMPLES / "scenarios-v1.toml", "--out", tmp_path / "out")
    rows = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert done.returncode == 0
    assert rows[1].startswith("base 120.000 120.000")
    assert rows[2].startswith("../No aide") and rows[2].endswith("worse, proven")
    assert rows[3].endswith("no plan exists, proven")
    stored = shiftroute.read(tmp_path / "out" / "1-no-aide.json")
    result = json.loads((tmp_path / "out" / "1-no-aide.result.json").read_text())
    assert shiftroute.check(stored, result).objective == result["objective"] > 120


def test_the_example_scenarios_fit_the_example_day():
    day = shiftroute.read(ROOT / "data" / "homecare-day.json")
    outcomes = shiftroute.what_if(day, ROOT / "data" / "homecare-what-if.toml", **QUICK)
    assert outcomes[1].difference > 0


def test_pins_lapse_with_a_warning_where_the_base_has_no_plan(caplog):
    short = street(
        {
            "workers": [{"id": "nurse", "start": "office", "skills": ["nursing"]}],
            "rules": {"unassigned": "hard"},
        }
    )
    base, more = shiftroute.what_if(short, [{"name": "more", "extra": {"nurse": 1}}], pin="nurse", **QUICK)
    assert (base.result.status, more.finding) == ("infeasible", "better")
    assert "solved without pins" in caplog.text
