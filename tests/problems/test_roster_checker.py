"""Each rule of rostering, on lines worked out by hand."""

import pytest

import shiftroute
from shiftroute.problems.roster import Assignment, Plan
from tests.support.wards import NO_PATTERN_COSTS, grid, ward


def broken(instance, line):
    return [violation.rule for violation in shiftroute.check(instance, grid(ann=line)).violations]


@pytest.mark.parametrize(
    ("rules", "keeps", "breaks", "name"),
    [
        ({"days_off": [1, "sun"]}, "D.DDDD. DDDDDD.", "....... ......D", "days_off"),
        ({"max_weekdays": {"Saturday": 1}}, ".....D. D......", ".....D. .....L.", "max_weekdays"),
        ({"min_weekdays": {"mon": 2}}, "D...... L......", "D...... .D.....", "min_weekdays"),
        ({"max_shifts": {"late": 1, "day": -1}}, "DDDDDDL", "L.L", "max_shifts"),
        ({"min_shifts": {"late": 2}}, "L.L", "DDL", "min_shifts"),
        ({"max_weekday_shifts": {"tue": {"late": 0}}}, "LDL", ".L", "max_weekday_shifts"),
        ({"min_weekday_shifts": {"tue": {"late": 1}}}, ".L", "LDL", "min_weekday_shifts"),
        ({"shifts_a_week": 2}, "D.L.... .....DD", "D.L.... ....DDD", "shifts_a_week"),
        ({"shifts_a_week": [1, 2]}, "D...... DD.....", "D...... D......", "shifts_a_week"),
        ({"max_minutes": 1020}, "DL", "LL", "max_minutes"),
        ({"min_minutes": 1020}, "DL", "DD", "min_minutes"),
        ({"max_minutes_a_week": 960}, ".....DD DD", "....DDD", "max_minutes_a_week"),
        ({"max_work_run": 2}, "DD.DD", "DDD", "max_work_run"),
        ({"min_work_run": 2}, "D.DD... ......D", ".D", "min_work_run"),
        ({"min_rest_run": 2}, ".D..D.. .....D.", "D.D", "min_rest_run"),
        ({"max_rest_run": 6}, "......D ......D", "....... D.....D", "max_rest_run"),
        ({"max_weekends": 1}, ".....DD DDDDD..", "......D .....D.", "max_weekends"),
    ],
)
def test_a_hard_rule_passes_one_line_and_names_itself_on_another(rules, keeps, breaks, name):
    assert broken(ward(rules), keeps) == []
    assert broken(ward(rules), breaks) == [name]


def test_nobody_works_two_shifts_on_a_day():
    plan = Plan(assignments=grid(ann="D").assignments + grid(ann="L").assignments)
    assert [each.rule for each in shiftroute.check(ward(), plan).violations] == ["one_shift_a_day"]


def test_clock_times_and_the_least_rest_forbid_successions():
    assert broken(ward(min_rest="09:00"), "LD") == []
    assert broken(ward(min_rest="09:01"), "LD") == ["successions"]
    overlapping = [
        {"id": "day", "start": "05:00", "end": "13:00"},
        {"id": "late", "start": "22:00", "end": "06:00"},
    ]
    assert broken(ward(shifts=overlapping), "DLL.LD") == ["successions"]


def test_an_employee_overrides_their_contract_rule_by_rule():
    contracts = [{"id": "full", "max_shifts": {"day": 1, "late": 1}, "max_work_run": 1}]
    instance = ward({"contract": "full", "max_shifts": {"day": -1}, "max_work_run": -1}, contracts=contracts)
    assert broken(instance, "DDDL") == []
    assert broken(instance, "LL") == ["max_shifts"]


def test_a_week_that_the_horizon_cuts_short_may_have_its_other_shifts_outside():
    from_friday = ward({"shifts_a_week": 5}, start="2027-01-08", days=10)
    assert broken(from_friday, "D.. DDDDD..") == []
    assert broken(from_friday, "... DDDDD..") == ["shifts_a_week"]


def test_cover_is_weighted_by_priority_and_a_shift_pays_for_its_rank():
    instance = ward(
        {"skills": ["gas", "water"]},
        skills=[{"id": "gas"}, {"id": "water", "priority": 3}],
        demand=[{"day": 0, "shift": "day", "skill": "water", "people": 3}],
        weights=NO_PATTERN_COSTS | {"under_cover": 10, "over_cover": 2, "skill_rank": 0.5},
    )
    on_water = Assignment(employee="ann", day=0, shift="day", skill="water")
    verdict = shiftroute.check(instance, Plan(assignments=[on_water, *grid(bob="D").assignments]))
    assert [verdict.terms[rule] for rule in ("under_cover", "over_cover", "skill_rank")] == [60, 2, 0.5]
    assert verdict.fitness["cover"] == pytest.approx(1 - 62.5 / 90)


def test_a_skill_that_the_employee_lacks_is_a_broken_rule():
    instance = ward({"skills": ["gas"]}, skills=[{"id": "gas"}, {"id": "water"}])
    plan = Plan(assignments=[Assignment(employee="ann", day=0, shift="day", skill="water")])
    assert [each.rule for each in shiftroute.check(instance, plan).violations] == ["skills"]


def test_a_date_overrides_a_weekday_which_overrides_every_day():
    rows = [{"day": "11 Jan 2027", "people": 100}, {"day": "Mondays", "people": 10}, {"people": 1}]
    instance = ward(start="2027-01-04", demand=[row | {"shift": "day"} for row in rows])
    assert shiftroute.check(instance, grid()).objective == 100 + 10 + 12


def test_requests_pay_when_they_are_not_granted():
    requests = [
        {"day": 0, "shift": "late", "wants": "on", "weight": 1},
        {"day": 0, "wants": "on", "weight": 2},
        {"day": 1, "shift": "late", "wants": "off", "weight": 4},
        {"day": "tue", "wants": "off", "weight": 8},
    ]
    instance = ward(requests=[each | {"employee": "ann"} for each in requests])
    terms = shiftroute.check(instance, grid(ann="DD..... .L")).terms
    assert (terms["on_requests"], terms["off_requests"]) == (1, 16)


@pytest.mark.parametrize(
    ("rule", "instance", "line", "penalty", "scale"),
    [
        ("split_rest", ward(), "DDD.DD. .DD..DD", 1, 4),
        ("split_rest", ward(start="2027-01-05"), "DDDDDD DDD.DD. D", 1, 2),
        ("shift_spread", ward({"max_shifts": {"day": 9, "late": 3}}), "L.LL", 4, 11),
        ("shift_spread", ward({"max_shifts": {"late": 3, "day": 3}}), "D..DLL", 1, 11),
        ("weekday_spread", ward({"max_weekdays": {"mon": 2}}, days=35), "....... D...... D", 1, 4),
        ("headcount", ward(days=28, headcount_tolerance=0.25), "D", 1, 28),
        ("headcount", ward(days=28, headcount_tolerance=0.2), "D", 4, 28),
    ],
)
def test_a_soft_rule_has_this_penalty_and_scale(rule, instance, line, penalty, scale):
    verdict = shiftroute.check(instance, grid(ann=line))
    assert (verdict.amounts[rule], verdict.fitness[rule]) == (penalty, pytest.approx(1 - penalty / scale))


@pytest.mark.parametrize(
    "rules", [{"max_shifts": {"day": 15}}, {"max_weekdays": {"mon": 1, "tue": 3, "wed": 0}}]
)
def test_spreading_is_skipped_without_a_cap_or_a_window_of_two(rules):
    fitness = shiftroute.check(ward(rules, days=28), grid(ann="DDDDDDD" * 4)).fitness
    assert fitness["shift_spread"] == fitness["weekday_spread"] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"min_minutes": 900, "max_minutes": 800}, "min_minutes (900) is above max_minutes (800)"),
        ({"min_shifts": {"late": 3}, "max_shifts": {"late": 2}}, 'above max_shifts (2) for "late" shifts'),
        ({"min_weekdays": {"sat": 2}, "days_off": [5]}, "min_weekdays asks for 2 shifts on Saturdays"),
        ({"shifts_a_week": 5, "days_off": [7, 8, 9]}, "shifts_a_week asks for 5 shifts in the week of day 7"),
        ({"shifts_a_week": 5, "max_shifts": {"day": 5, "late": 4}}, "but max_shifts allows at most 9"),
        ({"shifts_a_week": 1, "min_minutes": 1100}, "min_minutes needs at least 3 shifts, but shifts_a_week"),
        (
            {"min_minutes": 2000, "days_off": list(range(11))},
            "min_minutes needs at least 4 shifts, but days_off",
        ),
        (
            {"min_work_run": 4, "max_work_run": 3, "shifts_a_week": 4},
            "min_work_run (4) is above max_work_run",
        ),
        ({"min_weekday_shifts": {"fri": {"late": 2}}, "max_shifts": {"late": 1}}, "but max_shifts allows 1"),
        (
            {"min_weekday_shifts": {"fri": {"late": 1, "day": 1}}, "max_weekdays": {"fri": 1}},
            "2 shifts on Fri",
        ),
        ({"min_weekdays": {"sat": 2}, "max_weekends": 1}, "but max_weekends is 1"),
        ({"min_minutes": 2000, "max_minutes_a_week": 40}, "above 2 weeks of max_minutes_a_week (40)"),
        ({"shifts_a_week": 3, "max_minutes_a_week": 1400}, "but max_minutes_a_week allows at most 4"),
        ({"shifts_a_week": 6, "max_work_run": 2}, "no line keeps all the rules"),
        ({"shifts_a_week": 6, "max_weekends": 1}, "no line keeps all the rules"),
    ],
)
@pytest.mark.parametrize("method", ["auto", "greedy"])
def test_contradictory_rules_are_named_with_their_employee(rules, words, method):
    result = shiftroute.solve(ward(rules), method)
    assert (result.status, result.plan) == ("infeasible", None)
    assert any(words in note and '"ann"' in note for note in result.notes), result.notes


def test_the_mip_rules_out_a_line_that_no_count_or_path_does():
    instance = ward({"min_weekdays": {"mon": 2, "tue": 2}, "max_work_run": 1})
    assert shiftroute.solve(instance).status == "infeasible"
    unproven = shiftroute.solve(instance, "heuristic", iterations=5)
    assert unproven.status == "unknown"
    assert 'employee "ann"' in unproven.notes[-2]


@pytest.mark.parametrize(
    ("assignment", "message"),
    [
        ({"employee": "anne"}, 'did you mean "ann"'),
        ({"day": 14}, "use 0 to 13"),
        ({"skill": "x"}, "unknown skill"),
    ],
)
def test_a_plan_with_an_unknown_name_or_day_is_malformed(assignment, message):
    with pytest.raises(shiftroute.InputError, match=message):
        shiftroute.check(
            ward(), {"assignments": [{"employee": "ann", "day": 0, "shift": "day"} | assignment]}
        )
