"""History from an earlier roster, leave in the workbook, and each person's calendar."""

import json
from datetime import datetime

import openpyxl
import pytest
from icalendar import Calendar
from typer.testing import CliRunner

import shiftroute
from shiftroute.cli.main import app
from tests.support.books import EXAMPLES
from tests.support.typed_wards import FREE, roster, typed, wanting, ward

RULES = (
    {"rule": "run", "name": "blocks", "shifts": ["N"], "min": 2, "max": 3},
    {"rule": "rest", "shifts": ["N"], "min": 2, "unit": "days"},
    {"rule": "fair", "name": "nights", "shifts": ["N"], "weight": 0.01},
)
LEAVE = [{"employee": "B", "first": "2027-03-02", "last": "2027-03-03"}]


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)))


@pytest.fixture
def weeks(tmp_path):
    """In the first week A can only work the last three nights. The second week wants one more."""
    asked = [{"employee": "A", "day": day, "shift": "N", "wants": "on", "weight": 9} for day in (4, 5, 6)]
    off = [{"employee": "B", "day": day, "wants": "off"} for day in range(7)]
    off += [{"employee": "A", "day": day, "wants": "off"} for day in range(4)]
    first = ward(7, *RULES, names="AB", leave=LEAVE, requests=asked + off)
    second = ward(7, *RULES, names="AB", start="2027-03-08", demand=wanting("NN") + wanting("EEE"))
    for name, instance in (("first", first), ("second", second)):
        shiftroute.write(instance, tmp_path / f"{name}.json")
    return tmp_path


@pytest.mark.parametrize("earlier", ["plan.json", "plan.xlsx"])
def test_the_next_roster_goes_on_from_a_result_or_a_workbook(weeks, earlier):
    assert run("solve", weeks / "first.json", "--iterations", 200, "--out", weeks / earlier).exit_code == 0
    second = shiftroute.with_history(shiftroute.read(weeks / "second.json"), weeks / earlier)
    assert [(row.employee, row.day) for row in second.history if row.shift] == [
        ("A", f"2027-03-0{day}") for day in (5, 6, 7)
    ]
    assert [(row.employee, row.first, row.label) for row in second.leave] == [
        ("B", f"2027-03-0{day}", "AL") for day in (2, 3)
    ]
    assert {row.employee: row.amount for row in second.balances} == {"A": 1.25, "B": -1.25}
    out = weeks / "next.json"
    done = run(
        "solve", weeks / "second.json", "--history", weeks / earlier, "--iterations", 300, "--out", out
    )
    assert done.exit_code == 0
    assert typed(second, shiftroute.read_plan(out, second))[0][:3] == "..E"


def test_check_finds_a_breach_across_the_border(weeks):
    run("solve", weeks / "first.json", "--iterations", 200, "--out", weeks / "plan.json")
    (plan := weeks / "mine.json").write_text(roster("NN.....").model_dump_json())
    assert run("check", weeks / "second.json", plan).exit_code == 0
    checked = run("check", weeks / "second.json", plan, "--history", weeks / "plan.json")
    assert checked.exit_code == 1
    assert "blocks" in checked.output


@pytest.mark.parametrize(
    ("start", "words"),
    [("2027-03-10", "nothing for 2027-03-08 to 2027-03-09"), ("2027-03-01", "not before"), (None, "a start")],
)
def test_a_history_that_does_not_reach_the_roster_is_refused(weeks, start, words):
    earlier = shiftroute.solve(shiftroute.read(weeks / "first.json"), iterations=50, threads=1)
    with pytest.raises(shiftroute.InputError, match=words):
        shiftroute.with_history(ward(7, names="AB", start=start), earlier)


def test_leave_shows_on_the_page_and_reads_back_from_the_workbook(weeks):
    book, page = weeks / "plan.xlsx", weeks / "plan.html"
    solved = run("solve", weeks / "first.json", "--iterations", 200, "--out", book, "--report", page)
    assert all("AL" in text for text in (solved.output, page.read_text()))
    workbook = openpyxl.load_workbook(book)
    sheet = workbook["Plan"]
    labelled = [cell for row in sheet.iter_rows() for cell in row if cell.value == "AL"]
    assert len(labelled) == 2
    assert run("check", weeks / "first.json", book).exit_code == 0
    sheet.cell(labelled[0].row, labelled[0].column + 3).value = "AL"
    workbook.save(book)
    refused = run("check", weeks / "first.json", book)
    assert refused.exit_code == 2
    assert "has no leave then" in refused.output


def test_the_summary_leads_with_cover_and_wishes_and_gives_hours(tmp_path):
    requests = [{"employee": "A", "day": 0, "wants": "off", "weight": 0.5}]
    fields = {"limits": {"minutes_a_week": "30:00"}, "demand": wanting("E....NN"), "requests": requests}
    shiftroute.write(ward(7, weights=FREE | {"over_cover": 1}, **fields), tmp_path / "ward.json")
    lines = run("solve", tmp_path / "ward.json", "--iterations", 100).output.splitlines()
    starts = [line.split()[0] for line in lines if line.strip()]
    assert starts.index("Cover") < starts.index("Wishes") < starts.index("Gap")
    assert ["A", "3", "2", "1", "28", "30", "-2"] in [line.split() for line in lines]


def events_in(path):
    return {str(each["uid"]): each for each in Calendar.from_ical(path.read_bytes()).events}


def test_a_new_plan_changes_a_calendars_events_in_place(tmp_path):
    instance = ward(4)
    shiftroute.write_calendars(instance, roster("EEN."), tmp_path)
    before = events_in(tmp_path / "A.ics")
    shiftroute.write_calendars(instance, roster("EL.."), tmp_path)
    after = events_in(tmp_path / "A.ics")
    assert list(after) == list(before)
    assert [(each["summary"], each["status"], each["sequence"]) for each in after.values()] == [
        ("E", "CONFIRMED", 0),
        ("L", "CONFIRMED", 1),
        ("N", "CANCELLED", 1),
    ]
    night = list(before.values())[-1]
    assert (night.start, night.end) == (datetime(2027, 3, 3, 21), datetime(2027, 3, 4, 7))


def test_names_stay_text_and_inside_the_folder(tmp_path):
    names = ["../up", "=1+1", "Ann", "ann"]
    shiftroute.write_calendars(ward(1, names=names), roster(*"EEEE", names=names), tmp_path / "own")
    assert [each.name for each in tmp_path.iterdir()] == ["own"]
    assert len({each.name.casefold() for each in (tmp_path / "own").iterdir()}) == 8
    sheets = [openpyxl.load_workbook(each).active for each in (tmp_path / "own").glob("*.xlsx")]
    assert {cell.data_type for sheet in sheets for row in sheet.iter_rows() for cell in row}.isdisjoint("f")


def test_a_calendar_from_elsewhere_is_not_overwritten(tmp_path):
    (tmp_path / "A.ics").write_text("mine")
    with pytest.raises(shiftroute.InputError, match="would overwrite"):
        shiftroute.write_calendars(ward(1), roster("E"), tmp_path)
    assert (tmp_path / "A.ics").read_text() == "mine"


@pytest.mark.parametrize("problem", ["roster", "patterns", "shuttle"])
def test_every_problem_with_dates_has_calendars(problem, tmp_path):
    shiftroute.write(EXAMPLES[problem], path := tmp_path / "instance.json")
    path.write_text(json.dumps({"start": "2027-01-04"} | json.loads(path.read_text())))
    done = run("solve", path, "--method", "heuristic", "--iterations", 50, "--calendars", tmp_path / "own")
    assert done.exit_code == 0
    events = [event for each in (tmp_path / "own").glob("*.ics") for event in events_in(each).values()]
    assert len({str(each["uid"]) for each in events}) == len(events) > 5
    assert all(each.start < each.end for each in events)


def test_an_absence_in_a_scenario_is_sick_leave(tmp_path):
    instance = ward(7, *RULES, names="AB", limits={"shifts_a_week": 5}, demand=wanting("EEEEE"))
    shiftroute.write(instance, tmp_path / "ward.json")
    (tmp_path / "if.toml").write_text('[[scenario]]\nname = "ill"\nabsent = ["A"]\ndays = [0, 1, 2, 3]\n')
    done = run("what-if", tmp_path / "ward.json", tmp_path / "if.toml", "--iterations", 100)
    assert done.exit_code == 0
    assert "ill" in done.output
    assert "infeasible" not in done.output


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.json"])
def test_a_replan_that_fails_leaves_the_plan_that_it_would_replace(name, tmp_path):
    demand, plan = [{"day": 0, "shift": "E", "people": 1, "min": 1}], tmp_path / name
    shiftroute.write(ward(7, demand=demand), tmp_path / "a.json")
    shiftroute.write(ward(7, demand=demand, leave=[{"employee": "A", "first": 0}]), tmp_path / "b.json")
    assert run("solve", tmp_path / "a.json", "--iterations", 50, "--out", plan).exit_code == 0
    before = plan.read_bytes()
    done = run("solve", tmp_path / "b.json", "--iterations", 50, "--start", plan, "--out", plan)
    assert (done.exit_code, plan.read_bytes()) == (1, before)
    assert "left as it was" in " ".join(done.output.split())


def test_leave_in_a_roster_without_the_fair_rule_puts_nobody_behind():
    leave = [{"employee": "B", "first": "2027-03-01", "last": "2027-03-07"}]
    earlier = shiftroute.solve(ward(7, names="AB", leave=leave, demand=wanting("N" * 7)), iterations=50)
    later = shiftroute.with_history(ward(7, RULES[2], names="AB", start="2027-03-08"), earlier)
    assert (len(earlier.plan.assignments), later.balances) == (7, ())
