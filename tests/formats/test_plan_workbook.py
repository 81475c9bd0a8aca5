import csv
import json
from dataclasses import replace
from datetime import date, time

import openpyxl
import pytest

import shiftroute
from shiftroute import InputError
from shiftroute.api.accounts import account_of
from shiftroute.api.plan_files import read_earlier_plan, write_account, write_workbook
from shiftroute.formats.sheets.opening import open_book
from tests.support.days import SAMPLES, run
from tests.support.pictures import NAMES, PROBLEMS, instance_path, sample, stored_plan


@pytest.fixture
def edited(tmp_path):
    """Writes a problem's sample plan, and types into cells of the sheet that is read."""

    def edit(problem, then=None, **cells):
        instance, plan = stored_plan(problem)
        write_account(account_of(instance, plan), path := tmp_path / "plan.xlsx")
        book = openpyxl.load_workbook(path)
        for address, value in cells.items():
            book["Plan"][address] = value
        if then:
            then(book)
        book.save(path)
        return path, instance

    return edit


def faults_of(path, instance):
    with pytest.raises(InputError) as error:
        shiftroute.read_plan(path, instance)
    return [line.removeprefix(f'{path}: sheet "Plan", cell ') for line in str(error.value).splitlines()]


def saved_as_csv(book, name, path, encoding="utf-8", delimiter=","):
    [sheet] = open_book(book).named(name)
    rows = [[sheet.cell(row, at).text for at in range(len(values))] for row, values in enumerate(sheet.rows)]
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


@pytest.mark.parametrize("name", ["=SUM(A1)", "007", '<r>Zoë, "Z" (b)</r>'])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_a_plan_comes_back_exactly_and_its_names_stay_text(problem, name, tmp_path):
    instance, result = sample(problem, **{NAMES[problem]: name})
    account, path = account_of(instance, result), tmp_path / "plan.xlsx"
    write_workbook(instance, replace(account.result, plan=account.checked.plan), path)
    assert shiftroute.read_plan(path, instance) == read_earlier_plan(path, instance) == account.checked.plan
    book = openpyxl.load_workbook(path)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert [sheet.title for sheet in book if not sheet.protection.sheet] == ["Plan"] == [book.active.title]
    assert {"By day", "Cover", "Cost", "Summary"} < set(book.sheetnames)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_version_1_still_opens_also_saved_as_csv(problem, tmp_path):
    (instance, plan), book = stored_plan(problem), SAMPLES / f"{problem}-plan-v1.xlsx"
    assert shiftroute.read_plan(book, instance) == plan
    assert (
        shiftroute.read_plan(saved_as_csv(book, "Plan", tmp_path / "a.csv", "utf-16", ";"), instance) == plan
    )
    with pytest.raises(InputError, match='only for show; save the sheet "Plan"'):
        shiftroute.read_plan(saved_as_csv(book, "By day", tmp_path / "b.csv"), instance)


def test_odd_names_of_shifts_and_skills_come_back(tmp_path):
    instance, result = sample("roster", late="day (a, b)", install="a, b")
    write_account(account := account_of(instance, result), tmp_path / "plan.xlsx")
    assert shiftroute.read_plan(tmp_path / "plan.xlsx", instance) == account.checked.plan


def test_a_visit_moves_by_one_cell_and_takes_its_place_by_time(edited):
    plan = shiftroute.read_plan(*edited("homecare", A7="north EARLY", A8=None, B10="8:20 AM"))
    nurse, north = ([(stop.visit, stop.start) for stop in route.stops] for route in plan.routes[:2])
    assert north[1:4] == [("Birch get-up", 500), ("Juniper wound", 640.1351516039259), ("Birch lunch", 720)]
    assert (len(nurse), plan.unassigned) == (4, ("Ivy catheter",))


def test_a_task_is_taken_up_in_its_empty_row_and_a_crew_has_one_start(edited):
    plan = shiftroute.read_plan(*edited("tasks", A11="r2", B11=time(7, 30), B6=None))
    starts = {each.task: each.start for each in plan.assignments}
    assert (starts["t3"], starts["t1"]) == (450, 578.5863555393081)
    assert faults_of(*edited("tasks", B6="10:00")) == [
        'B6: "10:00" is not when "t1" starts in cell B5; give its whole crew one start'
    ]


def test_a_vehicle_keeps_its_number_and_without_times_goes_by_row(edited):
    path, instance = edited("darp", A3=4, A5=4, B3=None, B5=None)
    plan = shiftroute.read_plan(path, instance)
    assert [len(route.stops) for route in plan.routes] == [6, 12, 0, 2]
    assert [(stop.action, stop.time) for stop in plan.routes[3].stops] == [
        ("pickup", None),
        ("delivery", None),
    ]


def test_a_rosters_grid_takes_shifts_skills_rest_and_real_dates(edited):
    plan = shiftroute.read_plan(
        *edited("roster", B3="LATE(Install)", C3="off", E3=" day ", B2=date(2027, 1, 4))
    )
    assert [(each.day, each.shift, each.skill) for each in plan.assignments[:3]] == [
        (0, "late", "install"),
        (2, "late", "repair"),
        (3, "day", "repair"),
    ]


def test_another_pattern_brings_its_own_shifts(edited):
    path, instance = edited("patterns", B6="p4", C6=1)
    plan = shiftroute.read_plan(path, instance)
    assert [each.day for each in plan.assignments[3].duties] == [d.day for d in plan.assignments[1].duties]
    assert "duties" not in {each.rule for each in shiftroute.check(instance, plan).violations}


def test_staffing_follows_an_edited_duty(edited):
    path, instance = edited("shuttle", F4="11:00", D5="11:00")
    lunch = next(each for each in shiftroute.read_plan(path, instance).staffing if each.shift == "lunch-sat")
    assert "Anna" in next(hour.workers for hour in lunch.hours if hour.start == 660)


@pytest.mark.parametrize(
    ("problem", "cells"),
    [
        (
            "homecare",
            {"A3": ("Nurs", 'mean "Nurse"'), "B4": ("soon", "not a time"), "E5": (None, "bath, dressing")},
        ),
        (
            "roster",
            {"C2": ("Wed 5 Jan 2027", "Tuesday"), "B3": ("lat", '"late"'), "A4": ("E1", "also in row 3")},
        ),
        ("darp", {"A3": (0, "use 1 to"), "B4": (None, "or for none"), "E5": ("drop", "pickup, delivery")}),
        (
            "shuttle",
            {"B3": ("9 Feb 2027", "outside"), "D4": ("9:30", "on the hour"), "G6": ("x", "delete it")},
        ),
        ("tasks", {"B3": ("1e400 min", "not a time"), "D4": ("t88", '"t8"'), "E5": (None, "is missing")}),
        (
            "patterns",
            {"C3": (77, "outside the pattern"), "B4": (None, "is missing"), "D5": ("fiber", '"fibre"')},
        ),
    ],
)
def test_all_faults_come_at_once_with_cell_and_remedy(problem, cells, edited):
    faults = faults_of(*edited(problem, **{address: value for address, (value, _) in cells.items()}))
    assert [fault.partition(":")[0] for fault in faults] == list(cells)
    assert all(expected in fault for fault, (_, expected) in zip(faults, cells.values(), strict=True))


@pytest.mark.parametrize("problem", PROBLEMS)
def test_only_an_earlier_plan_may_name_what_is_gone(problem):
    instance, _ = sample(problem, **{NAMES[problem]: "somebody else"})
    book = SAMPLES / f"{problem}-plan-v1.xlsx"
    assert all(f'"{NAMES[problem]}"' in fault for fault in faults_of(book, instance))
    assert f'"{NAMES[problem]}"' in read_earlier_plan(book, instance).model_dump_json()


def test_a_lost_day_a_lost_sheet_and_a_newer_version_are_refused(edited):
    def newer(book):
        book["Summary"].cell(book["Summary"].max_row, 2, "shiftroute-plan 2")

    assert (
        "no column for Tue 5 Jan" in faults_of(*edited("roster", lambda book: book["Plan"].delete_cols(3)))[0]
    )
    assert (
        'needs one sheet called "Plan"'
        in faults_of(*edited("darp", lambda book: book.remove(book["Plan"])))[0]
    )
    assert "upgrade" in faults_of(*edited("darp", newer))[0]


def test_a_result_without_a_plan_gives_a_workbook_that_says_why(tmp_path):
    instance, result = sample("darp")
    conflict = [{"rule": "seats", "message": "too few"}]
    result |= {"plan": None, "objective": None, "status": "infeasible", "conflict": conflict}
    write_workbook(instance, account_of(instance, result).result, tmp_path / "plan.xlsx")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert (book["Rules that conflict"]["B3"].value, book["Summary"]["B3"].value) == ("too few", "infeasible")


def test_check_and_report_read_an_edit_and_warn_of_a_copied_sheet(edited, tmp_path):
    path, _ = edited("homecare", lambda book: book.copy_worksheet(book["Plan"]), A3="Agency")
    done = run("check", instance_path("homecare"), path, "--json")
    assert (done.returncode, json.loads(done.stdout)["violations"][0]["rule"]) == (1, "skills")
    assert 'sheet "Plan Copy": is ignored' in done.stderr
    assert run("report", instance_path("homecare"), path, "--out", tmp_path / "new.xlsx").returncode == 0
    book = openpyxl.load_workbook(tmp_path / "new.xlsx")
    assert ("Agency", "Cedar insulin") in {(row[0], row[3]) for row in book["By worker"].values}
    assert book["Broken rules"]["A3"].value == "skills"


def test_a_plan_replaces_an_edited_plan_but_no_instance(edited, tmp_path):
    path, instance = edited("darp", A3=2)
    account = account_of(instance, stored_plan("darp")[1])
    write_account(account, path)
    assert shiftroute.read_plan(path, instance) == account.checked.plan
    with pytest.raises(InputError, match="a workbook that is no instance"):
        shiftroute.write(instance, path)
    shiftroute.write(instance, day := tmp_path / "day.xlsx")
    with pytest.raises(InputError, match="a workbook that is no plan"):
        write_account(account, day)


def test_a_lost_row_of_a_roster_gets_a_warning(edited, caplog):
    path, instance = edited("roster", lambda book: book["Plan"].delete_rows(3))
    name = instance.employees[0].id
    assert name not in {each.employee for each in shiftroute.read_plan(path, instance).assignments}
    assert caplog.messages == [f'warning: sheet "Plan": has no row for "{name}", which is read as no shifts']
