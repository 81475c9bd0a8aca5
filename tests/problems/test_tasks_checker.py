"""The rules and costs of field-service tasks, worked out by hand, and what an instance refuses."""

import pytest

import shiftroute
from tests.support.depots import SPLICE, TRENCH, jobs_plan, yard


def verdict_on(*jobs, changes=None):
    return shiftroute.check(yard(changes), jobs_plan(*jobs))


def test_the_value_is_priority_less_four_window_costs_less_two_travel_minutes():
    # Ana drives 40 minutes and the digger 40. She is in overtime for 10 minutes of work and 20 of driving.
    verdict = verdict_on(TRENCH, SPLICE)
    assert verdict.feasible
    assert verdict.amounts == {"priority": 500, "task_windows": 5, "resource_windows": 3, "travel": 80}
    assert verdict.objective == 500 - 4 * (5 + 3) - 2 * 80


def test_waiting_is_free_and_a_drive_takes_the_cheapest_minutes():
    verdict = verdict_on(TRENCH, "splice 620 ana:fibre")
    assert (verdict.amounts["task_windows"], verdict.amounts["resource_windows"]) == (0, 6)


def test_a_drive_may_pause_over_a_break():
    assert verdict_on("trench 510 digger:civils ana:fibre").feasible


def test_the_cheapest_of_overlapping_windows_applies():
    overlapping = {"tasks.1.windows.1": {"time": [560, 660], "cost": 2}}
    assert verdict_on(TRENCH, SPLICE, changes=overlapping).amounts["task_windows"] == 2


def test_a_predecessor_that_takes_no_time_still_has_to_come_first():
    instant = {"tasks.0.skills": {"fibre": 0}, "tasks.1.skills": {"fibre": 0}, "tasks.1.place": "mast"}
    jobs = ["trench 500 ana:fibre", "splice 500 ana:fibre"]
    assert verdict_on(*jobs, changes=instant).feasible
    assert [each.rule for each in verdict_on(*jobs[::-1], changes=instant).violations] == ["precedence"]


def test_a_day_whose_priorities_do_not_pay_for_travel_says_so():
    result = shiftroute.solve(yard({"tasks.0.priority": 3, "tasks.1.priority": 2}))
    assert (result.status, result.objective) == ("optimal", 0)
    assert "travel, at 2 a minute" in result.notes[0]


def test_the_empty_plan_is_feasible_and_worth_nothing():
    assert (verdict_on().feasible, verdict_on().objective) == (True, 0)


@pytest.mark.parametrize(
    ("jobs", "rule", "words"),
    [
        ([TRENCH, "trench 620 digger:civils ana:fibre"], "once", "scheduled 2 times"),
        (["trench 500 digger:civils"], "crew", 'has 0 of its crew for "fibre"'),
        (["trench 500 ana:civils digger:fibre"], "crew", "which it lacks"),
        (["trench 600 digger:civils digger:fibre"], "crew", "a resource of its own"),
        ([TRENCH, "splice 600 ana:fibre"], "window", "must start in"),
        ([SPLICE], "precedence", "which is not scheduled"),
        (
            ["trench 600 digger:civils ana:fibre", "splice 500 ana:fibre"],
            "precedence",
            'before "trench" ends',
        ),
        (["trench 520 digger:civils ana:fibre"], "working_windows", 'resource "digger"'),
        (["trench 495 digger:civils ana:fibre"], "travel", "takes 20 working minutes, and it has 15"),
        (["trench 650 digger:civils ana:fibre"], "travel", "to home"),
        # Ana's own part takes 20 minutes, but she stays for all 60.
        ([TRENCH, "splice 565 ana:fibre"], "travel", "takes 10 working minutes, and it has 5"),
    ],
)
def test_a_broken_rule_is_named(jobs, rule, words):
    assert any(each.rule == rule and words in each.message for each in verdict_on(*jobs).violations)


@pytest.mark.parametrize("job", ["trnch 500 ana:fibre", "trench 500 anna:fibre", "trench 500 ana:fiber"])
def test_an_unknown_name_in_a_plan_is_an_input_error(job):
    with pytest.raises(shiftroute.InputError, match=r"assignments\[0\].*did you mean"):
        verdict_on(job)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"tasks.0.predecessors": ["splice"]}, 'cycle: "trench" after "splice" after "trench"'),
        ({"tasks.0.predecessors": ["trench"]}, 'cycle: "trench" after "trench"'),
        ({"tasks.1.predecessors": ["trnch"]}, 'unknown task "trnch"; did you mean "trench"'),
        ({"resources.0.skills.fibre": 0}, 'resources[0] ("ana").skills.fibre: 0 is too small'),
        ({"resources.1.speed": 0}, 'resources[1] ("digger").speed: 0 is too small'),
        ({"resources.0.skills": {"fiber": 1}}, 'resources[0] ("ana").skills: unknown skill "fiber"'),
        ({"tasks.1.skills": {"power": 5}}, 'tasks[1] ("splice").skills: unknown skill "power"'),
        ({"resources.0.windows.1.time": [590, 700]}, "before window 0 closes"),
        ({"tasks.1.windows": [[480, 575]]}, 'is not a window; write {"time"'),
        ({"weights": {"priority": 1e-4}, "tasks.1.priority": 0.5}, "times weights.priority is 5e-05"),
        ({"tasks.1.id": "trench"}, 'the id "trench" is repeated'),
    ],
)
def test_a_fault_in_an_instance_is_named_with_its_place(changes, message):
    with pytest.raises(shiftroute.InputError) as raised:
        yard(changes)
    assert message in str(raised.value)


def test_a_task_that_nobody_can_do_is_noted_and_so_is_the_one_that_waits_for_it():
    result = shiftroute.solve(yard({"resources.1.skills": {"fibre": 1}}))
    assert (result.status, result.objective) == ("optimal", 0)
    assert ['"civils"' in note for note in result.notes] == [True, False]
