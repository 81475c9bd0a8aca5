"""Rules, leave and history as the rows of sheets."""

from datetime import timedelta

import pytest

import shiftroute
from tests.support.books import faults_of, grids_of, save_folder, saved, workbook_of
from tests.support.days import ROOT
from tests.support.typed_wards import ward
from tests.support.ward_rules import ruled_ward

BASE = ward(14, names="ABC", contracts=[{"id": "bank"}])


def book_with(folder, **sheets):
    return saved(workbook_of(grids_of(BASE) | sheets), folder)


@pytest.mark.parametrize("seed", [None, *range(8)])
@pytest.mark.parametrize("name", ["ward.xlsx", "ward.json"])
def test_a_ward_comes_back_whole(seed, name, tmp_path):
    instance = shiftroute.read(ROOT / "data" / "ward.json") if seed is None else ruled_ward(seed, staff=3)
    shiftroute.write(instance, tmp_path / name)
    assert shiftroute.read(tmp_path / name) == instance


def test_rules_read_as_people_type_them(tmp_path):
    rules = [
        ["Rule", "Employees", "Shifts", "Days", "Min", "Max", "Unit", "Pattern", "Weight"],
        ["Run", "A; B", "N", "", 2, 4, "", "", "hard"],
        [],
        ["All or none", "", "", "Sat, Sun", "", "", "", "", 5],
        ["pattern", "", "", "", "", "", "", "N, off, off, E", ""],
        ["REST", "", "N", "", 46, "", "Hours", "", ""],
    ]
    history = [["Employee", "Day", "Shift"], ["A", "28 Feb 2027", "N"], ["B", -1, "off"]]
    sheets = grids_of(BASE) | {"rules": rules, "history": history}
    for path in (saved(workbook_of(sheets), tmp_path), save_folder(sheets, tmp_path / "csv", delimiter=";")):
        instance = shiftroute.read(path)
        assert [rule.model_dump(exclude_defaults=True) for rule in instance.rules] == [
            {"rule": "run", "employees": ("A", "B"), "shifts": ("N",), "min": 2, "max": 4},
            {"rule": "all_or_none", "days": ("sat", "sun"), "weight": 5},
            {"rule": "pattern", "pattern": ("N", "off", "off", "E")},
            {"rule": "rest", "shifts": ("N",), "min": 46, "unit": "hours"},
        ]
        assert [row.day for row in instance.history] == ["2027-02-28", -1]


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        ({"rule": "run", "employees": "Z", "max": 3}, "B2", '"Z"'),
        ({"rule": "run", "contracts": "bank", "max": 3}, "B2", "leaves nobody"),
        ({"rule": "run", "min": 4, "max": 3}, "B2", "above the max"),
        ({"rule": "count", "min": 8, "per": "week"}, "B2", "cannot be reached"),
        ({"rule": "count", "max": 48, "window": 7}, "B2", "give the unit"),
        ({"rule": "apart", "employees": "A"}, "B2", "two or more"),
        ({"rule": "together", "employees": "A", "partners": "A"}, "C2", "own partner"),
        ({"rule": "cover", "min": 4}, "B2", "more than the 3"),
        ({"rule": "pattern", "pattern": "N, of, E"}, "B2", '"of"'),
        ({"rule": "apart", "window": 3}, "B2", "means nothing"),
        ({"rule": "max_weekends", "weight": 3}, "A2", "give their contract that limit"),
        ({"rule": "blocks"}, "A2", '"blocks"'),
    ],
)
def test_a_rule_for_nobody_or_against_itself_is_refused_at_its_cell(row, cell, words, tmp_path):
    [fault] = faults_of(book_with(tmp_path, rules=[list(row), list(row.values())]))
    assert all(each in fault for each in ("rules", cell, words))


@pytest.mark.parametrize(
    ("sheet", "rows", "cell", "words"),
    [
        ("leave", [["employee", "first", "last"], ["A", "2027-03-05", "2027-03-02"]], "C2", "before"),
        ("leave", [["employee", "first", "last"], ["A", 1, 4], ["A", 3, 5]], "B3", "of row 2 again"),
        ("leave", [["employee", "first", "label"], ["A", 1, "n"]], "C2", "is a shift"),
        ("history", [["employee", "day", "shift"], ["A", "2027-03-01", "N"]], "B2", "not just before"),
        ("balances", [["employee", "rule", "amount"], ["A", "nights", 2]], "B2", "fair rule"),
    ],
)
def test_leave_and_history_that_cannot_be_are_refused_at_their_cell(sheet, rows, cell, words, tmp_path):
    [fault] = faults_of(book_with(tmp_path, **{sheet: rows}))
    assert all(each in fault for each in (sheet, cell, words))


@pytest.mark.parametrize("second", [["run", "N", 5, "", ""], ["run", "N", "", 1, ""]])
def test_two_hard_rows_that_contradict_each_other_are_refused(second, tmp_path):
    rules = [["rule", "shifts", "min", "max", "weight"], ["run", "N", 2, 4, ""]]
    [fault] = faults_of(book_with(tmp_path, rules=[*rules, second]))
    assert ("C3" if second[2] else "D3") in fault
    assert "of row 2" in fault
    assert len(shiftroute.read(book_with(tmp_path, rules=[*rules, [*second[:-1], 3]])).rules) == 2


@pytest.mark.parametrize("hours", [37.5, "37:30", timedelta(hours=37.5)])
def test_hours_may_be_typed_with_their_minutes(hours, tmp_path):
    rules = [["rule", "max", "unit", "per"], ["count", hours, "hours", "week"]]
    assert shiftroute.read(book_with(tmp_path, rules=rules)).rules[0].max == 37.5
