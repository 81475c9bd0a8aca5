"""Headers of several rows are read, and rows that are no records get a warning."""

from datetime import datetime

import pytest

import shiftroute
from tests.support.books import EXAMPLES, edited, faults_of, grids_of, save_folder, saved, workbook_of
from tests.support.days import street


def stacked(problem, sheet, titles):
    """`titles` gives the cells, from the top, of some columns. The others keep their title in the top row."""
    grids = grids_of(EXAMPLES[problem])
    header, *rows = grids[sheet]
    assert titles.keys() <= set(header)
    height = max(map(len, titles.values()))
    columns = [[*titles.get(name, [name]), *[""] * height][:height] for name in header]
    return grids | {sheet: [*map(list, zip(*columns, strict=True)), *rows]}


def calls(*titles):
    """For both ends of a ride: the cells under "pickup" or "delivery", which stands only over the first."""
    keys = ("place", "window from", "window to", "service", "waiting cost")
    return {
        f"{end} {key}": [end * (key == "place"), *title]
        for end in ("pickup", "delivery")
        for key, title in zip(keys, titles, strict=True)
    }


@pytest.mark.parametrize(
    ("problem", "sheet", "titles"),
    [
        ("homecare", "visits", {"window from": ["window", "from"], "window to": ["", "to"]}),
        ("homecare", "visits", {"window from": ["Time window", "start"], "window to": ["", "end"]}),
        ("homecare", "visits", {"window from": ["Time", "earliest"], "window to": ["Time", "latest"]}),
        ("homecare", "places", {"lat": ["Coordinates", "lat"], "lon": ["", "lon"]}),
        (
            "homecare",
            "roles",
            {
                "lag from": ["lag", "min"],
                "lag to": ["", "max"],
                "window from": ["window", "from"],
                "window to": ["", "to"],
            },
        ),
        ("darp", "requests", calls(["place"], ["from"], ["to"], ["service"], ["waiting cost"])),
        ("darp", "requests", calls(["place"], ["window", "from"], ["", "to"], ["service"], ["waiting cost"])),
        ("shuttle", "workers", {"min hours": ["hours", "min"], "max hours": ["", "max"]}),
        ("roster", "contracts", {"min work run": ["work run", "min"], "max work run": ["", "max"]}),
        ("tasks", "task windows", {"from": ["window", "from"], "to": ["", "to"]}),
        ("patterns", "demand", {"start": ["time", "start"], "end": ["", "end"]}),
    ],
)
def test_a_header_of_several_rows_is_read(tmp_path, problem, sheet, titles):
    grids = stacked(problem, sheet, titles)
    low = [
        [cell or above for cell, above in zip(row, grids[sheet][0], strict=True)] for row in grids[sheet][1:2]
    ]
    for name, rows in {
        "top": grids[sheet],
        "merged down": [grids[sheet][0], *low, *grids[sheet][2:]],
    }.items():
        instance = shiftroute.read(save_folder(grids | {sheet: [["Week 3"], *rows]}, tmp_path / name))
        assert (instance, instance.notices) == (EXAMPLES[problem], [])


def test_a_merged_title_over_a_full_header_is_read_also_where_it_repeats(tmp_path):
    grids = grids_of(EXAMPLES["homecare"])
    header = [["", "", "", "window"], [name.removeprefix("window ") for name in grids["visits"][0]]]
    rows = grids["visits"][1:]
    book = workbook_of(grids | {"visits": [*header, *rows[:5], *header, *rows[5:]]})
    book["visits"].merge_cells("D1:E1")
    book["visits"].merge_cells("D8:E8")
    instance = shiftroute.read(saved(book, tmp_path))
    assert (instance, instance.notices) == (EXAMPLES["homecare"], [])


def test_a_list_may_go_on_under_one_title(tmp_path):
    titles = {"window from": ["window", "from"], "window to": ["", "to"], "skills": ["skills", "1"]}
    grids = stacked("homecare", "visits", titles)
    for row, more in zip(grids["visits"], ["", "2", "hoist", *[""] * 99], strict=False):
        row.insert(7, more)
    visits = shiftroute.read(save_folder(grids, tmp_path)).visits
    assert [visit.skills for visit in visits[:3]] == [("hoist",), (), ("nursing",)]


def ward_notices(tmp_path, employees, header=("id", "contract")):
    grids = {
        "settings": [["setting", "value"], ["problem", "roster"], ["days", 7]],
        "shifts": [["id", "minutes"], ["day", 480]],
        "contracts": [["id", "max minutes"], ["full", 2400]],
        "employees": [header, *(row.split(",") for row in employees.split(";"))],
        "demand": [["shift", "people"], ["day", 1]],
        "requests": [["employee", "day", "wants"], ["Relief team", 0, "on"]] if "Relief" in employees else [],
    }
    return shiftroute.read(save_folder(grids, tmp_path)).notices


@pytest.mark.parametrize(
    ("employees", "cells"),
    [
        ("North team;Ann,full;South team;Bob,full", ['A2: "North team"', 'A4 ("South team")']),
        ("North;Ann,full;Bob,full;South;Cy,full;Di,full", ['A2: "North"', 'A5 ("South")']),
        ("E1,full;E2,full;Nights;E3,full", ['A4: "Nights"']),
        ("Ann,full;Bob,full;;Nights;Cy,full", ['A5: "Nights"']),
        ("Ward 3;Ann;Bob;Nights:;Cy", ['A2: "Ward 3"', 'A5 ("Nights:")']),
        ("Ann;Bob;Subtotal;Cy;Total", ['A4: "Subtotal"', 'A6 ("Total")']),
        ("Ann;North total;Bob", ['A3: "North total"']),
    ],
)
def test_headings_and_totals_get_one_warning_with_their_cells(tmp_path, employees, cells):
    (warning,) = ward_notices(tmp_path, employees)
    assert all(cell in warning for cell in cells), warning


@pytest.mark.parametrize(
    "employees",
    [
        "Ann;Bob,full;Cy;Di,full",
        "Ann;Bob,full;Cy,full;Di,full",
        "Ann Ward;Bob;Cy",
        "Staff 1;Staff 2;Staff 3",
        "E1,full;E2;E3,full;E4,full",
        "Relief team;Ann,full;Bob,full",
        "Ann,full;;Bob;;Cy,full",
    ],
)
def test_records_with_only_an_id_get_no_warning(tmp_path, employees):
    assert ward_notices(tmp_path, employees) == []


def test_a_heading_that_cannot_be_a_record_is_named_beside_its_faults(tmp_path, caplog):
    grids = grids_of(EXAMPLES["darp"])
    grids["requests"].insert(1, ["Morning rides"])
    grids["requests"].insert(4, ["Afternoon rides"])
    assert "is empty" in faults_of(save_folder(grids, tmp_path))[0]
    assert '"Morning rides" was read as a row' in caplog.text


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({"workers!E3": "all"}, '"all" in areas of worker "North early"'),
        ({"visits!G3": "-"}, '"-" in skills of visit "Birch get-up"'),
        ({"workers!G2": 37.5}, "(37.5)"),
    ],
)
def test_a_slip_in_a_cell_gets_its_warning_in_a_workbook_and_in_a_folder(tmp_path, changes, doubt):
    grids = edited(EXAMPLES["homecare"], changes)
    for path in (saved(workbook_of(grids), tmp_path), save_folder(grids, tmp_path / "day")):
        (warning,) = shiftroute.read(path).notices
        assert doubt in warning


@pytest.mark.parametrize("value", [1_799_654_400, "2027-01-11T08:00:00", datetime(2027, 1, 11, 8)])
def test_a_timestamp_in_a_cell_is_refused_with_its_cause(tmp_path, value):
    (fault,) = faults_of(saved(workbook_of(edited(EXAMPLES["homecare"], {"visits!C4": value})), tmp_path))
    assert fault.startswith('sheet "visits", cell C4: ') and "from midnight" in fault


def test_clock_times_without_a_colon_get_one_warning(tmp_path):
    grids = grids_of(street({"visits.0.window": [800, 830], "visits.1.window": [900, 1000]}))
    grids["visits"][1][3:5], grids["visits"][2][3:5] = [800, 830], [900, 1000]
    (warning,) = shiftroute.read(save_folder(grids, tmp_path)).notices
    assert "write a colon" in warning


def test_a_caption_does_not_rename_the_columns_under_it(tmp_path):
    grids = grids_of(EXAMPLES["shuttle"])
    header = [name.replace("max hours", "hours") for name in grids["workers"][0]]
    grids["workers"][:1] = [["Max staffing"], header]
    instance = shiftroute.read(save_folder(grids, tmp_path))
    assert instance.workers[0].max_hours is None
    assert "ignored the column" in instance.notices[0]
