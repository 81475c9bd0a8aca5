"""Days, going home, mandatory tasks, deadlines and pauses, on cases that can be worked by hand."""

import pytest

import shiftroute
from shiftroute.errors import InputError
from shiftroute.problems.schema.clock import DAY
from tests.support.depots import jobs_plan, yard
from tests.support.task_days import farms, week

NIGHTS = {"resources.0.windows": [{"time": ["22:00", "02:00+1"]}, {"time": ["02:30+1", "07:00+1"]}]}
BOTH_MANDATORY = {"tasks.0.mandatory": True, "tasks.1.mandatory": True}


def solved(instance, method="auto"):
    return shiftroute.solve(instance, method, iterations=200, threads=1)


def broken(instance, *jobs):
    plan = jobs_plan(*(f"{job} kim:weld" for job in jobs))
    return [each.rule for each in shiftroute.check(instance, plan).violations]


def working_days(instance):
    return [(shift.day, len(shift.windows)) for shift in instance.timetable.shifts]


def test_going_home_rules_out_a_night_at_the_farm():
    assert solved(farms()).objective == 1700 - 2 * 210
    result = solved(farms({"go_home": True}))
    assert (result.status, result.objective) == ("optimal", 0)
    assert "within one working day" in result.reasons[0].message
    assert broken(farms({"go_home": True}), "gate 640", f"silo {DAY + 550}") == ["travel", "travel"]


def test_days_go_home_unless_that_is_switched_off():
    assert solved(week()).objective == 1700 - 2 * 400
    assert solved(week({"go_home": False})).objective == 1700 - 2 * 210


def test_a_night_belongs_to_the_day_on_which_it_starts():
    instance = week(NIGHTS | {"resources.0.leave": ["tue"]})
    assert working_days(instance) == [(0, 2), (2, 2)]
    assert broken(instance, f"gate {2 * DAY + 150}")[0] == "working_windows"
    assert broken(week(NIGHTS | {"tasks.0.skills.weld": 100}), f"gate {DAY + 150}") == []
    two_nights = [*NIGHTS["resources.0.windows"], {"time": ["22:00+1", "06:00+2"]}]
    assert working_days(farms({"go_home": True, "resources.0.windows": two_nights})) == [(0, 2), (1, 1)]


def test_days_are_named_by_weekday_date_or_number_and_the_most_specific_windows_hold():
    assert working_days(week({"resources.0.on": ["mon", 2]})) == [(0, 2), (2, 2)]
    with pytest.raises(InputError, match="2027-03-01"):
        week({"resources.0.leave": ["2027-03-01"]})
    rows = [(None, 600), ("tue", 610), ("wed", 620), ("2027-01-06", 630)]
    instance = week({"resources.0.windows": [{"time": [540, closes], "on": on} for on, closes in rows]})
    assert [shift.span[1] % DAY for shift in instance.timetable.shifts] == [600, 610, 630]


def test_a_task_keeps_to_the_days_of_its_windows():
    on = {
        f"tasks.{n}.windows": [{"time": ["13:00", "14:00"], "on": day}]
        for n, day in enumerate(("wed", "sun"))
    }
    result = solved(week(on))
    assert [(each.task, each.start) for each in result.plan.assignments] == [("gate", 2 * DAY + 780)]
    assert "none of its windows is on a day" in result.notes[0]
    assert broken(week(on), "gate 780", f"silo {DAY + 780}") == ["window", "window"]


def test_everybody_on_leave_gives_an_empty_plan():
    instance = week({"resources.0.leave": [0, 1, 2]})
    assert shiftroute.report(instance, result := solved(instance)).html
    assert (result.status, result.objective) == ("optimal", 0)
    assert "work on none" in week({"resources.0.on": "sat"}).warnings()[0]


@pytest.mark.parametrize(
    ("deadline", "due"),
    [
        ("2027-01-05 16:20", 980),
        ("2027-01-05T16:20:00", 980),
        ("5 Jan 2027, 4:20 pm", 980),
        ("16:20+1", 980),
        ("2027-01-05", DAY),
    ],
)
def test_a_deadline_is_a_date_and_time_a_date_or_a_time(deadline, due):
    instance = week({"tasks.0.deadline": deadline})
    assert instance.timetable.tasks[0].due == DAY + due
    assert (broken(instance, f"gate {DAY + 780}"), broken(instance, f"gate {2 * DAY + 780}")) == (
        [],
        ["deadline"],
    )


def test_a_deadline_that_cannot_be_met_is_the_reason():
    (reason,) = solved(week({"tasks.0.deadline": "2027-01-04 16:00"})).reasons
    assert (reason.subject, reason.rule) == ('task "gate"', "deadline")


def test_a_task_that_may_pause_works_around_lunch_but_not_over_a_night():
    long = {"tasks.0.skills.weld": 280, "tasks.0.may_pause": True}
    assert broken(week(long), "gate 640") == []
    assert broken(week(long | {"tasks.0.deadline": "16:00"}), "gate 640") == ["deadline"]
    assert broken(week(long), "gate 750")[0] == broken(week(long), "gate 1000")[0] == "working_windows"
    assert broken(week(long | {"go_home": False}), "gate 1000") == []
    assert len(solved(week(long)).plan.assignments) == 2
    assert len(solved(week(long | {"tasks.0.may_pause": False})).plan.assignments) == 1


def test_a_crew_pauses_for_any_member_and_the_others_are_paid_meanwhile():
    """The digger rests from 570 to 590, and ana is paid 6 an hour from 600."""
    verdict = shiftroute.check(
        yard({"tasks.0.may_pause": True}), jobs_plan("trench 550 digger:civils ana:fibre")
    )
    assert (verdict.violations, verdict.amounts["resource_windows"]) == ((), pytest.approx((30 + 10) / 10))


def test_a_mandatory_task_is_done_at_a_loss():
    instance = week({"tasks.0.mandatory": True, "tasks.0.priority": 0, "tasks.1": ...})
    assert solved(instance).objective == solved(instance, "heuristic").objective == -400
    assert broken(instance) == ["served"]
    assert shiftroute.explain(instance, jobs_plan()).reasons[0].cause == "search"
    with pytest.raises(shiftroute.InputError, match='mandatory tasks, such as "gate"; use auto'):
        solved(instance, "rvns")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tasks.0.skills.weld": 400}, "can come, finish and get home"),
        ({"tasks.0.skills.weld": 320}, "may not pause"),
        ({"tasks.0.deadline": "2027-01-03"}, "by its deadline, the end of 2027-01-03"),
        ({"tasks.0.deadline": "15:20", "tasks.1.deadline": "15:20"}, 'take 400 minutes of "weld" by 15:20'),
    ],
)
def test_a_quick_proof_names_the_mandatory_task_that_cannot_be_done(changes, words):
    result = shiftroute.solve(week(BOTH_MANDATORY | changes), "heuristic", time_limit=0.01)
    assert (result.status, result.plan) == ("infeasible", None)
    assert any(words in note and '"gate"' in note for note in result.notes)


def test_tasks_that_fit_only_one_at_a_time_are_unknown_to_the_search_and_a_conflict_to_the_rest():
    instance = week(BOTH_MANDATORY | {"tasks.0.deadline": "2027-01-04", "tasks.1.deadline": "2027-01-04"})
    searched, proven = solved(instance, "heuristic"), solved(instance)
    assert (searched.status, proven.status) == ("unknown", "infeasible")
    assert any('found no place in the best attempt: "' in note for note in searched.notes)
    assert sorted(each.rule for each in proven.conflict) == ["deadline", "deadline", "served", "served"]


@pytest.mark.parametrize(
    ("instance", "changes", "words"),
    [
        (farms, {"start": "2027-01-04"}, "start: .*add days"),
        (farms, {"days": 29}, "days: .*29"),
        (farms, {"days": 2}, r"windows\[0\]: opens at 09:00 on day 1.*write one day's windows"),
        (farms, {"resources.0.leave": "tue"}, "leave: .*add days"),
        (farms, {"tasks.0.deadline": "2027-01-05 12:00"}, "deadline: .*add start and days"),
        (week, {"start": None, "resources.0.on": "2027-01-05"}, "on: .*2027-01-05.*add start"),
        (week, {"resources.0.on": [3]}, "on: day 3 is outside the plan; use day 0"),
        (week, {"resources.0.windows": [{"time": [0, "24:00"]}]}, "never home; .*go_home"),
        (
            week,
            {"resources.0.windows": [{"time": [0, 90], "on": 1}] * 2},
            "on day 1 .*before window 0 closes",
        ),
        (
            week,
            {"tasks.0.windows": [{"time": ["08:00+1", "09:00+1"]}]},
            "would repeat .*name the days with on",
        ),
        (week, {"tasks.0.deadline": "soon"}, '"soon" is not a deadline; write'),
        (week, {"tasks.0.deadline": "2027-01-05T12:00Z"}, "is not a deadline; write .*local time"),
        (week, {"tasks.0.deadline": "2027-01-05 25:00"}, "past the end of its day"),
        (week, {"tasks.0.deadline": "05/01/2027 12:00"}, "could be day or month first"),
    ],
)
def test_bad_input_names_its_place_and_a_remedy(instance, changes, words):
    with pytest.raises(shiftroute.InputError, match=words):
        instance(changes)
