"""What each general rule charges, worked out by hand."""

import re

import pyomo.environ as pyo
import pytest

import shiftroute
from shiftroute.problems.base import warnings_of
from shiftroute.problems.roster.terms import terms_of
from tests.support.typed_wards import roster, typed, wanting, ward
from tests.support.wards import random_plan

NIGHTS = {"rule": "run", "shifts": ["N"], "min": 2, "max": 4}
REST = {"rule": "rest", "shifts": ["N"], "min": 46, "unit": "hours"}
HOURS = {"rule": "count", "max": 48, "unit": "hours", "window": 7}
WEEKENDS = {"rule": "count", "max": 1, "unit": "weekends", "window": 2}


@pytest.mark.parametrize(
    ("rule", "past", "line", "missed"),
    [
        (NIGHTS, "", ".NN.NNNN.", 0),
        (NIGHTS, "", ".N.NNNNNN.", 3),
        (NIGHTS, ".N", "N...", 0),
        (NIGHTS, ".N", "....", 1),
        (NIGHTS, ".NNN", "NN..", 1),
        (NIGHTS, "N.N.NNNNNN", "....", 0),
        ({"rule": "run", "shifts": ["off"], "min": 2}, "", "E.E..E", 1),
        (REST, "", "NN..E", 0),
        (REST, "", "NN.E.", 1),
        (REST, "", "NN.N.", 1),
        (REST, "N", ".L..", 1),
        (REST | {"min": 3, "unit": "days"}, "", "N..EN...E", 1),
        ({"rule": "gap", "shifts": ["L"], "min": 5}, "", "LEE.L.....L", 2),
        ({"rule": "gap", "shifts": ["L"], "min": 5}, "L..", "..L", 1),
        (HOURS, "", "EEEEEE.EEEEEE.", 0),
        (HOURS, "", "NNNNN...", 2),
        (HOURS, "NNNN", "N......", 2),
        ({"rule": "count", "shifts": ["N"], "min": 3}, "NNN", "N.E", 2),
        ({"rule": "count", "max": 3, "per": "week"}, "", "....EEEEEEE...", 1),
        ({"rule": "count", "days": ["sun"], "max": 1}, "", "......E......L", 1),
        (WEEKENDS, "", ".....EE............E.", 0),
        (WEEKENDS, "......E", ".....E........", 1),
        ({"rule": "pattern", "pattern": "N, off, E"}, "N", ".EN.EN.L", 2),
        ({"rule": "pattern", "pattern": "E or L, not off", "days": ["tue"]}, "", "ELN.EEE", 1),
        ({"rule": "all_or_none"}, "", ".....EL......E", 1),
        ({"rule": "one_shift_type"}, "", "E.EL..LE.....E", 1),
    ],
)
def test_a_rule_about_a_line_costs_what_it_misses_or_is_broken(rule, past, line, missed):
    soft, hard = (
        shiftroute.check(ward(len(line), rule | {"name": "mine"} | weight, past=[past]), roster(line))
        for weight in ({"weight": 3}, {})
    )
    assert (soft.feasible, soft.amounts["mine"], soft.objective) == (True, missed, 3 * missed)
    assert {each.rule for each in hard.violations} == ({"mine"} if missed else set())


@pytest.mark.parametrize(
    ("rule", "lines", "missed"),
    [
        ({"rule": "cover", "employees": ["A", "B"], "shifts": ["E"], "min": 1}, ["E..", "EE.", "EEE"], 1),
        ({"rule": "cover", "max": 1}, ["E..", "EE.", "EEE"], 3),
        ({"rule": "apart", "employees": ["A", "B"]}, ["EEN", "ELN", "EEE"], 2),
        ({"rule": "together", "employees": ["A"], "partners": ["B", "C"]}, ["EEE.", "EL.E", ".E.."], 1),
        ({"rule": "fair", "shifts": ["N"], "max": 0}, ["NNNN", "N...", "...N"], 4),
        ({"rule": "fair", "shifts": ["N"]}, ["NNNN", "N...", "...N"], 1),
    ],
)
def test_a_rule_about_a_team_costs_what_it_misses_or_is_broken(rule, lines, missed):
    soft, hard = (
        shiftroute.check(ward(len(lines[0]), rule | weight, names="ABC"), roster(*lines))
        for weight in ({"weight": 3}, {})
    )
    assert (soft.feasible, soft.objective) == (True, pytest.approx(3 * missed))
    assert {each.rule for each in hard.violations} == {rule["rule"]}


def test_shares_follow_contracts_and_make_up_for_a_balance():
    people = [{"id": "A", "minutes_a_week": "40:00"}, {"id": "B", "minutes_a_week": "20:00"}]
    fields = {"employees": people, "demand": [row | {"min": 1, "max": 1} for row in wanting("NNNNNN")]}
    rule = {"rule": "fair", "shifts": ["N"], "max": 0, "weight": 1}
    for balances, nights in (([], [4, 2]), ([{"employee": "A", "rule": "fair", "amount": 3}], [3, 3])):
        instance = ward(6, rule, balances=balances, **fields)
        result = shiftroute.solve(instance, iterations=200, threads=1)
        assert [line.count("N") for line in typed(instance, result.plan)] == nights


def test_a_senior_counts_as_a_nurse_too():
    people = [{"id": "A", "skills": ["nurse"]}, {"id": "B", "skills": ["nurse", "senior"]}]
    instance = ward(
        1,
        {"rule": "cover", "skills": ["senior"], "shifts": ["E"], "min": 1},
        skills=[{"id": "nurse"}, {"id": "senior"}],
        employees=people,
        demand=[{"shift": "E", "skill": "nurse", "people": 1, "max": 1}],
        requests=[{"employee": "B", "day": 0, "wants": "off"}],
        weights={"over_cover": 1},
    )
    result = shiftroute.solve(instance, iterations=100, threads=1)
    assert (typed(instance, result.plan), result.objective, result.status) == ([".", "E"], 1, "optimal")


@pytest.mark.parametrize(
    "limit",
    [
        {"min_work_run": 3},
        {"max_work_run": 2},
        {"min_rest_run": 2},
        {"max_rest_run": 3},
        {"max_weekends": 1},
        {"min_minutes": 4000},
        {"max_minutes": 4000},
        {"max_minutes_a_week": 2000},
        {"shifts_a_week": [2, -1, 1]},
        {"min_shifts": {"N": 3}},
        {"max_shifts": {"N": 2}},
        {"min_weekdays": {"mon": 2}},
        {"max_weekdays": {"mon": 1}},
        {"min_weekday_shifts": {"tue": {"E": 1}}},
        {"max_weekday_shifts": {"tue": {"E": 1}}},
    ],
    ids=lambda limit: next(iter(limit)),
)
def test_a_soft_limit_costs_something_just_where_the_hard_one_is_broken(limit):
    fields = {"limits": limit, "start": "2027-03-03", "shifts": [{"id": s, "minutes": 480} for s in "EN"]}
    hard, soft = ward(16, **fields), ward(16, {"rule": next(iter(limit)), "weight": 1}, **fields)
    plans = [random_plan(hard, seed, share) for seed in range(30) for share in (0.1, 0.3, 0.5, 0.9)]
    kept = [shiftroute.check(hard, plan).feasible for plan in plans]
    assert [shiftroute.check(soft, plan).objective == 0 for plan in plans] == kept
    assert len(set(kept)) == 2


def test_six_sick_days_count_towards_the_weeks_shifts_and_hours():
    limits = {"shifts_a_week": 5, "min_minutes": "80:00", "max_minutes": "80:00", "min_work_run": 3}
    sick = [{"employee": "A", "first": "2027-03-03", "last": "2027-03-08", "label": "sick", "sick": True}]
    instance = ward(14, limits=limits, leave=sick, demand=wanting("E" * 14))
    result = shiftroute.solve(instance, iterations=200, threads=1)
    [line] = typed(instance, result.plan)
    assert (line[2:8], line.count("E"), result.status) == ("......", 5, "optimal")


def test_a_night_does_not_run_into_a_day_off():
    fields = {
        "employees": [{"id": "A", "days_off": [1]}, {"id": "B"}],
        "demand": wanting("N") + wanting("E"),
        "requests": [{"employee": "A", "day": 0, "shift": "N", "wants": "on"}],
    }
    for rules, lines, cost in (([], "NE", 0), ([{"rule": "pattern", "pattern": "N, leave"}], "EN", 1)):
        result = shiftroute.solve(instance := ward(3, *rules, **fields), iterations=100, threads=1)
        assert ("".join(line[0] for line in typed(instance, result.plan)), result.objective) == (lines, cost)


@pytest.mark.parametrize("past", ["NNNNNNNN", "N.ENLN.N", "EEEEEEEE", "........"])
@pytest.mark.parametrize("leave", [[], [{"employee": "A", "first": 0, "last": 2}]])
def test_a_rule_broken_in_the_past_makes_nothing_infeasible(past, leave):
    limits = {"max_work_run": 4, "max_rest_run": 4, "min_work_run": 2}
    instance = ward(7, NIGHTS, REST, HOURS, past=[past], limits=limits, leave=leave, min_rest="11:00")
    assert shiftroute.solve(instance, iterations=50, threads=1).status == "optimal"


def test_a_conflict_names_the_users_rules():
    rules = [NIGHTS | {"name": "blocks"}, {"rule": "count", "name": "one night", "shifts": ["N"], "max": 1}]
    instance = ward(5, *rules, REST, demand=[{"day": 2, "shift": "N", "people": 1, "min": 1}])
    result = shiftroute.solve(instance, time_limit=30, threads=1)
    assert result.status == "infeasible"
    assert all(name in str(result.conflict) for name in ("blocks", "one night", "min_cover"))
    assert "rest" not in str(result.conflict)


def test_constraints_in_pyomo_hold_beside_the_rules():
    def never_b_at_night(instance, model):
        model.no = pyo.Constraint(
            expr=sum(model.assigned["B", day, "N"] for day in range(instance.days)) <= 0
        )

    fair = {"rule": "fair", "shifts": ["N"], "max": 0, "weight": 0.1}
    instance = ward(4, fair, {"rule": "apart"}, names="AB", demand=wanting("NNNN"))
    result = shiftroute.solve(instance, iterations=300, threads=1, constraints=never_b_at_night)
    assert typed(instance, result.plan)[0] == "NNNN"
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.4))


@pytest.mark.parametrize("method", ["auto", "heuristic", "exact", "lns-mip", "vns-mip", "vns"])
def test_every_method_keeps_the_rules(method):
    rules = NIGHTS, REST, HOURS, {"rule": "fair", "shifts": ["N"], "weight": 0.2}
    instance = ward(
        10, *rules, names="ABCD", past=["..N", "NN."], demand=wanting("N" * 10) + wanting("E" * 10)
    )
    result = shiftroute.solve(
        instance, method, iterations=8 if "mip" in method else 5000 if method == "vns" else 300, threads=1
    )
    assert shiftroute.check(instance, result.plan).feasible
    assert typed(instance, result.plan)[0][0] == "N"


@pytest.mark.parametrize("first", range(-3, 8))
@pytest.mark.parametrize("weeks", [1, 2])
def test_a_week_of_leave_counts_as_a_week_from_any_weekday(first, weeks):
    leave = [{"employee": "A", "first": first, "last": first + 7 * weeks - 1}]
    instance = ward(21, limits={"minutes_a_week": 2250}, leave=leave, past=["......."])
    assert sum(terms_of(instance)[0].fixed.credit.values()) == 2250 * weeks


@pytest.mark.parametrize(
    ("first", "line", "is_valid"),
    [(4, "EEEE...", True), (0, "...EE..", True), (0, "...EEE.", False), (2, "EE...E.", False)],
)
@pytest.mark.parametrize(
    ("rules", "limits"),
    [([HOURS | {"max": 40}], {}), ([], {"shifts_a_week": 5}), ([], {"max_minutes": 2400})],
)
def test_sickness_lowers_a_maximum_but_not_below_what_came_before_it(first, line, is_valid, rules, limits):
    sick = [{"employee": "A", "first": first, "last": first + 2, "sick": True}]
    shifts = [{"id": "E", "minutes": 480}]
    instance = ward(7, *rules, limits=limits, leave=sick, shifts=shifts)
    assert shiftroute.check(instance, roster(line)).feasible == is_valid


@pytest.mark.parametrize(("line", "is_valid"), [(".N.....", True), ("...N...", False), ("...NN..", True)])
def test_sickness_excuses_the_short_run_before_it_and_not_the_one_after(line, is_valid):
    instance = ward(7, NIGHTS, leave=[{"employee": "A", "first": 2, "sick": True}])
    assert shiftroute.check(instance, roster(line)).feasible == is_valid


def test_a_day_with_too_few_of_a_group_is_named():
    seniors = {"rule": "cover", "name": "senior", "employees": ["A", "B", "C"], "min": 1}
    result = shiftroute.solve(ward(7, seniors, names="ABCD", leave=[{"employee": "B", "first": 3}]))
    assert result.status == "infeasible"
    assert re.search(
        r'"senior" needs 3 of its people on .*2027-03-04.*, but only 2 can', " ".join(result.notes)
    )


@pytest.mark.parametrize(("first", "warns"), [("2026-03-03", True), ("2027-12-20", False), (2, False)])
def test_leave_in_the_wrong_year_is_warned_of(first, warns):
    instance = ward(7, leave=[{"employee": "A", "first": first}])
    assert any("correct the year" in each for each in warnings_of(instance)) == warns


def leave_of(first, last=None, **more):
    return [{"employee": "A", "first": first, "last": last, **more}]


@pytest.mark.parametrize(
    ("rules", "fields"),
    [
        ([{"rule": "pattern", "pattern": "N, leave"}], {"past": ["NN"], "leave": leave_of(0)}),
        ([NIGHTS, {"rule": "apart"}], {"names": "AB", "past": [".N", ".N"]}),
        (
            [],
            {
                "limits": {"min_shifts": {"E": 3}, "min_weekdays": {"sat": 1}},
                "leave": leave_of(0, 5, sick=True),
            },
        ),
        ([{"rule": "count", "shifts": ["N"], "min": 2, "per": "week"}], {"leave": leave_of(0, 5, sick=True)}),
        ([{"rule": "count", "shifts": list("ELN"), "min": 30, "unit": "hours"}], {"leave": leave_of(0, 6)}),
        (
            [],
            {
                "limits": {"shifts_a_week": 4, "min_minutes": 2250, "minutes_a_week": 2250},
                "leave": leave_of(0, 6),
            },
        ),
        ([{"rule": "fair"}], {"names": "AB", "balances": [{"employee": "A", "rule": "fair", "amount": 30}]}),
    ],
)
def test_what_cannot_be_helped_makes_nothing_infeasible(rules, fields):
    assert shiftroute.solve(ward(7, *rules, **fields), iterations=100, threads=1).status == "optimal"


def test_of_two_weights_for_a_limit_the_one_for_fewer_people_holds():
    rules = [
        {"rule": "max_work_run", "employees": ["A"], "weight": 50},
        {"rule": "max_work_run", "weight": 1},
    ]
    instance = ward(3, *rules, names="AB", limits={"max_work_run": 2})
    assert shiftroute.check(instance, roster("EEE", "EEE")).objective == 51


def test_a_daily_rest_as_a_rule_is_warned_of():
    assert "min_rest" in ward(7, {"rule": "rest", "min": 11, "unit": "hours"}).warnings()[0]
    assert not ward(7, REST).warnings()


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ([{"rule": "pattern", "pattern": "any, any"}], "matches every roster"),
        ([{"rule": "apart"}, {"rule": "together", "employees": ["A"], "partners": ["B"]}], "must stay apart"),
        ([{"rule": "run", "shifts": ["N"], "min": 7}], "above the max_work_run"),
    ],
)
def test_rules_that_leave_no_way_to_work_are_refused(rules, words):
    with pytest.raises(ValueError, match=words):
        ward(14, *rules, names="AB", limits={"max_work_run": 6})


@pytest.mark.parametrize(("line", "is_valid"), [("....EEE", False), ("E.E...E", True)])
def test_leave_just_after_the_roster_counts_in_a_rolling_window(line, is_valid):
    instance = ward(7, HOURS, leave=leave_of(7, 11))
    assert shiftroute.check(instance, roster(line)).feasible == is_valid
