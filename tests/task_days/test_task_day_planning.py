"""Tasks over several days, as a planner meets them: sheets, pages, calendars, replanning and scenarios."""

from datetime import datetime
from pathlib import Path

import pytest

import shiftroute
from shiftroute.problems.planning.scenarios import Scenario
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.tasks.scenarios import Editor
from shiftroute.problems.tasks.view import view
from tests.support.books import grids_of, save_folder, saved, workbook_of
from tests.support.depots import jobs_plan, yard
from tests.support.task_days import farms, week

EXAMPLE = Path(__file__).parents[2] / "data" / "tasks-week.json"
PLAN = jobs_plan("gate 780 kim:weld", f"silo {DAY + 780} kim:weld")


@pytest.fixture(scope="module")
def example():
    instance = shiftroute.read(EXAMPLE)
    return instance, shiftroute.solve(instance, "heuristic", iterations=300, threads=1)


def replanned(instance, start, **options):
    return shiftroute.solve(instance, start=start, iterations=200, threads=1, **options)


def test_the_instance_and_its_plan_come_back_from_workbooks(example, tmp_path):
    instance, result = example
    assert shiftroute.read(saved(workbook_of(grids_of(instance)), tmp_path)) == instance
    shiftroute.write(result, tmp_path / "plan.xlsx", instance=instance)
    verdict = shiftroute.check(instance, tmp_path / "plan.xlsx")
    assert (verdict.violations, verdict.objective) == ((), pytest.approx(result.objective))


@pytest.mark.parametrize(
    ("cell", "deadline"),
    [
        (datetime(2027, 1, 5, 12), "2027-01-05 12:00"),
        (datetime(2027, 1, 5), "2027-01-05"),
        ("12:00+1", DAY + 720),
    ],
)
def test_a_deadline_is_read_from_a_cell(cell, deadline, tmp_path):
    book = workbook_of(grids := grids_of(week()))
    book["tasks"].cell(2, grids["tasks"][0].index("must end by") + 1, cell)
    assert shiftroute.read(saved(book, tmp_path)).tasks[0].deadline == deadline


def test_an_older_workbook_s_own_columns_stay_ignored(tmp_path):
    grids = grids_of(yard())
    for sheet, columns in {
        "tasks": ["deadline", "mandatory", "may pause"],
        "resources": ["leave", "on"],
    }.items():
        header, *rows = (row[: -len(columns)] for row in grids[sheet])
        grids[sheet] = [header + columns, *(row + ["ask Jo"] * len(columns) for row in rows)]
    save_folder(grids, tmp_path / "book")
    assert shiftroute.read(tmp_path / "book").fingerprint() == yard().fingerprint()


def test_each_day_has_a_timeline_and_a_night_stays_on_its_own(example, tmp_path):
    instance, result = example
    seen = view(instance, result.plan)
    assert [each.day for each in seen.timelines] == ["Mon 4 Jan 2027", "Tue 5 Jan 2027", "Wed 6 Jan 2027"]
    assert [{day: cell.text for day, cell in row.cells.items()} for row in seen.grid.rows][1] == {
        1: "22:00-05:10+1"
    }
    shiftroute.write_calendars(instance, result, tmp_path / "calendars")
    calendar = (tmp_path / "calendars" / "night-engineer.ics").read_text()
    assert "DTSTART:20270105T220000" in calendar
    assert "DTSTART:20270106T023000" in calendar


@pytest.mark.parametrize("instance", [week({"go_home": False}), farms({"go_home": True})])
def test_a_page_is_drawn_of_any_plan(instance):
    plan = jobs_plan("gate -50 kim:weld", f"silo {9 * DAY} kim:weld")
    assert "gate" in shiftroute.report(instance, plan).html
    assert [len(each.lanes) for each in view(instance, PLAN).timelines][:2] == [1, 1]


def test_another_working_day_is_a_change_and_breaks_a_pin():
    on_leave = week({"resources.0.leave": "tue"})
    (change,) = replanned(on_leave, PLAN, change_cost=10).changes
    assert (change.subject, change.after) == ('task "silo"', '"kim" on day 2 (Wed 2027-01-06)')
    result = replanned(on_leave, PLAN, pin=["silo"])
    assert result.status == "infeasible"
    assert "off duty" in result.notes[0]


def test_a_plan_is_matched_by_date_when_the_start_moves_on():
    earlier = replanned(week(), PLAN, pin=["kim"])
    result = replanned(week({"start": "2027-01-05", "tasks.0": ...}), earlier, pin=["silo"])
    assert [(each.task, each.start) for each in result.plan.assignments] == [("silo", 780)]


def test_a_new_mandatory_task_displaces_others_but_not_the_past():
    urgent = {"tasks.1.mandatory": True, "tasks.1.priority": 1, "tasks.1.deadline": "2027-01-04"}
    start = jobs_plan("gate 780 kim:weld")
    assert [each.task for each in replanned(week(urgent), start).plan.assignments] == ["silo", "gate"]
    for now in ("2027-01-04 14:00", "tue"):
        result = replanned(week(urgent), start, pin_before=now)
        assert result.status == "infeasible"
        assert '"silo"' in result.notes[0]


def test_an_absence_takes_days_or_is_from_now_on():
    def days(scenario, *now):
        variant = Editor(week(), *now).variant(Scenario(name="what if", **scenario))
        return [(shift.day, round(shift.span[1] % DAY)) for shift in variant.timetable.shifts]

    assert days({"absent": "kim", "days": "tue"}) == [(0, 1080), (2, 1080)]
    shorter = jobs_plan("gate 780 kim:weld", f"silo {DAY + 520} kim:weld")
    assert days({"absent": "kim"}, shorter, DAY + 600) == [(0, 1080), (1, 880)]
    assert days({"absent": "kim", "days": "tue"}, shorter, DAY + 600) == [(0, 1080), (1, 880), (2, 1080)]
    assert [day for day, _ in days({"extra": {"kim": 1}}, PLAN, 2 * DAY)] == [0, 1, 2, 2]


def test_the_generator_s_new_rules_leave_the_rest_of_a_day_as_it_is():
    rules = dict.fromkeys(("deadlines", "mandatory", "pauses"), True)
    plain, ruled = (shiftroute.generate("tasks", "paper", options=options) for options in ({}, rules))
    assert [each.skills for each in plain.tasks] == [each.skills for each in ruled.tasks]
    assert all(
        any(getattr(each, key) for each in ruled.tasks) for key in ("deadline", "mandatory", "may_pause")
    )
    assert len(shiftroute.generate("tasks", "tiny", options={"days": 7}).timetable.shifts) == 3 * 6
