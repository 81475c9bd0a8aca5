"""What every output must show alike: durations, warnings, and plans that use a leg with no route."""

import json
import random
import re

import openpyxl
import pytest

import shiftroute
from shiftroute.api.accounts import account_of
from shiftroute.api.files import instance_from_text
from shiftroute.api.plan_files import write_account
from shiftroute.formats.sheets.opening import open_book
from shiftroute.problems import homecare, tasks
from shiftroute.problems.schema.clock import format_clock, parse_clock
from shiftroute.reports.terminal import plan_lines
from tests.support.pictures import PROBLEMS, instance_path, sample, stored_plan

PLACES = [{"id": "here", "x": 0, "y": 0}]


def one_visit(start):
    visit = {"id": "wash", "place": "here", "window": ["08:00", "10:00"], "duration": 45}
    instance = homecare.Instance(places=PLACES, workers=[{"id": "Ana", "start": "here"}], visits=[visit])
    return instance, homecare.Plan(routes=[{"worker": "Ana", "stops": [{"visit": "wash", "start": start}]}])


def one_task(start):
    resource = {"id": "Ana", "home": "here", "skills": {"fibre": 1}, "windows": [{"time": [480, 720]}]}
    task = {"id": "splice", "place": "here", "priority": 5, "skills": {"fibre": 45}}
    instance = tasks.Instance(places=PLACES, skills=["fibre"], resources=[resource], tasks=[task])
    job = {"task": "splice", "start": start, "crew": [{"resource": "Ana", "skill": "fibre"}]}
    return instance, tasks.Plan(assignments=[job])


def texts_of(path, name):
    [sheet] = open_book(path).named(name)
    return [[cell.text for cell in sheet.filled(row)] for row in sheet.filled_rows()]


def test_two_times_keep_the_whole_minutes_between_them():
    rng = random.Random(0)
    for _ in range(2_000):
        start = rng.randrange(4_000) / rng.choice([1, 2, 4, 10]) + rng.choice([0, 0, -1e-13, 1e-7, -1e-7])
        minutes = rng.randrange(1, 600)
        assert parse_clock(format_clock(start + minutes)) - parse_clock(format_clock(start)) == minutes


@pytest.mark.parametrize(("start", "shown"), [(527.5, ("08:48", "09:33")), (526.5, ("08:47", "09:32"))])
@pytest.mark.parametrize("case", [one_visit, one_task])
def test_45_minutes_are_45_minutes_in_every_output(case, start, shown, tmp_path):
    instance, plan = case(start)
    assert "-".join(shown) in "\n".join(plan_lines(instance, plan))
    assert "-".join(shown) in shiftroute.report(instance, plan).html
    write_account(account_of(instance, plan), path := tmp_path / "plan.xlsx")
    assert texts_of(path, "By day")[-1][1:3] == list(shown)
    assert texts_of(path, "Plan")[-1][1] == shown[0]
    assert shiftroute.read_plan(path, instance) == plan


@pytest.mark.parametrize(
    ("exact", "typed", "read"), [(526.5, "08:46", 526.5), (527.5, "08:47", 527), (527.5, "08:49", 529)]
)
def test_an_older_workbook_keeps_its_half_minute_and_an_edit_wins(exact, typed, read, tmp_path):
    instance, plan = one_visit(exact)
    write_account(account_of(instance, plan), path := tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(path)
    book["Plan"]["B3"] = typed
    book.save(path)
    assert shiftroute.read_plan(path, instance).routes[0].stops[0].start == read


@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_instances_warnings_lead_the_outputs_of_a_bare_plan(problem, tmp_path):
    instance, plan = stored_plan(problem)
    instance.with_notices(["a plain note", "warning: these look like <hours>"])
    page = shiftroute.report(instance, plan).html
    assert page.index('role="alert">warning: these look like &lt;hours&gt;') < page.index("a plain note")
    assert page.index("a plain note") < page.index("<svg")
    write_account(account_of(instance, plan), path := tmp_path / "plan.xlsx")
    assert [sheet.name for sheet in open_book(path).sheets[:2]] == ["Plan", "Warnings"]
    assert texts_of(path, "Warnings")[2:] == [["warning: these look like <hours>"]]
    assert texts_of(path, "Plan")[0][0].startswith('1 warning: see the sheet "Warnings"')
    assert shiftroute.read_plan(path, instance) == plan


def test_a_results_warning_is_shown_once_and_however_many_notes_come_first():
    instance, result = sample("homecare")
    instance.with_notices(["warning: twice"])
    notes = [*(f"note {number}" for number in range(50)), "warning: twice", "warning: of the run"]
    page = shiftroute.report(instance, result | {"notes": notes}).html
    assert re.findall(r'role="alert">([^<]*)', page) == ["warning: twice", "warning: of the run"]


@pytest.mark.parametrize("problem", ["homecare", "darp", "shuttle", "tasks"])
def test_a_plan_over_legs_with_no_route_is_drawn_with_finite_numbers(problem, tmp_path):
    fields, (_, plan) = json.loads(instance_path(problem).read_text()), stored_plan(problem)
    places = range(len(fields["places"]))
    fields["travel"] = {"minutes": [[0 if row == column else None for column in places] for row in places]}
    instance = instance_from_text(json.dumps(fields))
    write_account(account_of(instance, plan), path := tmp_path / "plan.xlsx")
    sheets = str([sheet.rows for sheet in open_book(path).sheets])
    page, terminal = shiftroute.report(instance, plan).html, "\n".join(plan_lines(instance, plan))
    assert "there is no route" in page
    assert "there is no route" in sheets
    assert not re.search(r"(?i)\b(inf|nan|infinity)\b", " ".join([page, sheets, terminal]))
