import csv
import re
from datetime import time, timedelta

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import shiftroute
from shiftroute.api.catalog import WORKFORCE_PROBLEMS
from tests.support.books import EXAMPLES, edited, faults_of, grids_of, save_folder, saved, workbook_of
from tests.support.days import street

HOMECARE, ROSTER = EXAMPLES["homecare"], EXAMPLES["roster"]
ROADS = street({"travel.minutes": [[0, 1.5, 2], [3, 0, 4.125], [5, 6, 0]]})


def each_cell(grids, pattern, replacement):
    return {
        name: [[re.sub(pattern, replacement, cell) for cell in row] for row in rows]
        for name, rows in grids.items()
    }


def untidy(grids):
    """With a title, a margin, empty rows, remarks, and the columns reversed under headers in capitals."""
    return {
        name.upper().replace(" ", "_").removesuffix("S"): [
            [f"Our {name}, week 3"],
            [],
            ["", *(f" {cell.upper().replace(' ', '_')} " for cell in reversed(header)), "Checked by"],
            *(line for row in rows for line in (["", *reversed(row), "ask Jo"], [""] * 3)),
        ]
        for name, (header, *rows) in grids.items()
        if not name.startswith("travel")
    }


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_an_untidy_book_gives_the_clean_one(tmp_path, problem, caplog):
    grids = untidy(grids_of(EXAMPLES[problem])) | {"holidays": [["Jo", "June"]]}
    assert shiftroute.read(save_folder(grids, tmp_path)) == EXAMPLES[problem]
    assert any('ignored the column E ("Checked by")' in line for line in caplog.messages)
    assert any(line.startswith("warning: holidays.csv: ignored") for line in caplog.messages)


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_a_german_folder_that_does_not_name_its_problem_gives_the_clean_one(tmp_path, problem):
    grids = each_cell(grids_of(EXAMPLES[problem]), r"^(-?\d+)\.(\d+)$", r"\1,\2")
    grids = each_cell(grids, r"^(\d\d):(\d\d)$", r"\1.\2")
    grids = each_cell(grids, r"^(\d{4})-(\d\d)-(\d\d)$", r"\3 Jan \1")
    del grids["settings"][1:4]
    assert shiftroute.read(save_folder(grids, tmp_path, delimiter=";")) == EXAMPLES[problem]


@pytest.mark.parametrize(
    "form",
    [
        {"encoding": "utf-8-sig", "lineterminator": "\n"},
        {"encoding": "utf-16", "delimiter": "\t"},
        {"encoding": "cp1252", "delimiter": ";", "first_line": "sep=;\r\n"},
        {"lineterminator": "\r", "quoting": csv.QUOTE_ALL},
    ],
    ids=str,
)
def test_encodings_and_separators_give_the_same_instance(tmp_path, form):
    grids = each_cell(grids_of(HOMECARE), "Office", "Büro")
    (tmp_path / "~$places.csv").write_bytes(b"\x05lock\0")
    clean = shiftroute.read(save_folder(grids, tmp_path / "clean"))
    assert shiftroute.read(save_folder(grids, tmp_path, **form)) == clean
    assert clean.places[0].id == "Büro"


def test_a_matrix_goes_by_its_labels(tmp_path):
    grids = grids_of(ROADS)
    header, *rows = [[row[0], *reversed(row[1:]), "9"] for row in grids["travel minutes"]]
    grids["travel minutes"] = [["Minutes by car"], ["", *header[1:]], rows[1], rows[2], rows[0]]
    grids = each_cell(each_cell(grids, r"^(\d)\.", r"\1,"), "^0$", "")
    grids["places"] = grids_of(ROADS)["places"]
    assert shiftroute.read(save_folder(grids, tmp_path, delimiter=";")).travel == ROADS.travel


def test_merged_cells_hidden_sheets_and_1904_times_are_read(tmp_path, caplog):
    changes = {"demand!B3": "", "shifts!B2": time(8), "shifts!C2": timedelta(hours=16)}
    workbook = workbook_of(edited(ROSTER, changes | {"settings!B6": ROSTER.horizon.start}))
    workbook.epoch = CALENDAR_MAC_1904
    workbook["demand"].merge_cells("B2:B3")
    workbook["requests"].sheet_state = "hidden"
    assert shiftroute.read(saved(workbook, tmp_path)) == ROSTER
    assert caplog.messages == ['warning: sheet "requests": is hidden, and was read all the same']


def test_a_night_crosses_midnight(tmp_path):
    day = edited(HOMECARE, {"availability!B2": "22:00", "availability!C2": "06:00"})
    assert shiftroute.read(save_folder(day, tmp_path / "day")).workers[0].available == ((1320, 1800),)
    month = edited(ROSTER, {"shifts!B3": "10:00 PM", "shifts!C3": "6:00 AM"})
    assert shiftroute.read(save_folder(month, tmp_path / "month")).shifts[1].length == 480


def test_a_list_may_take_several_columns_and_a_range_of_weekdays(tmp_path):
    changes = {"employees!C1": "Skill 1", "employees!N1": "Skill 2", "employees!N2": "install"}
    month = shiftroute.read(save_folder(edited(ROSTER, changes | {"employees!D2": "Sat-Mon"}), tmp_path))
    assert (month.employees[0].skills, month.employees[0].days_off) == (
        ("repair", "install"),
        ("sat", "sun", "mon"),
    )


def test_faults_of_every_kind_come_in_one_run(tmp_path):
    changes = {
        "visits!B2": "Alder Clsoe",
        "visits!D2": 8.3,
        "visits!F3": -5,
        "visits!A4": "Alder get-up",
        "workers!B2": "",
        "workers!E1": "aeras",
        "places!D3": "#REF!",
        "preferred workers!B2": "nobody",
        "availability!A2": "North erly",
        "settings!B6": "=11*2",
    }
    faults = faults_of(saved(workbook_of(edited(HOMECARE, changes)), tmp_path))
    by_cell = {"!".join(re.match(r'sheet "(.*?)", cell (\w+)', line).groups()): line for line in faults}
    assert by_cell.keys() == changes.keys() and len(faults) == len(changes)
    assert by_cell["visits!B2"].endswith('unknown place "Alder Clsoe"; did you mean "Alder Close"?')
    assert by_cell["visits!A4"].endswith('the id "Alder get-up" is repeated from row 2; rename or remove one')
    assert "formula with no stored value" in by_cell["settings!B6"]


@pytest.mark.parametrize(
    ("problem", "changes", "fault"),
    [
        ("homecare", {"visits!E2": ""}, 'visits.csv, cell E2: "window from" is given without "window to"'),
        (
            "homecare",
            {"visits!D2": "17:00"},
            "visits.csv, cell D2: [1020, 465] (17:00 to 07:45) ends before it",
        ),
        ("homecare", {"visits!B1": "where"}, 'visits.csv: row 1 has no column "place"; add it'),
        ("homecare", {"visits!H1": "Skills"}, 'visits.csv, cell H1: "Skills" is also column G'),
        (
            "homecare",
            {"visits!F2": ""},
            'visits.csv, cell F2: "duration" is missing; give it here, or for every',
        ),
        ("homecare", {"settings!A6": "travel sped"}, 'cell A6: unknown setting "travel sped"; did you mean'),
        ("homecare", {"settings!B3": "2"}, "cell B3: version: shiftroute-instance version 2 is newer"),
        ("homecare", {"Visit!A1": "id"}, "holds the same table as"),
        ("roster", {"settings!B6": "01/04/27"}, 'settings.csv, cell B6: "01/04/27" is not a date'),
        ("roster", {"settings!B7": ""}, 'settings.csv, cell B7: is empty, but "days" needs a whole number'),
        ("roster", {"limits!D4": "lat"}, 'limits.csv, cell D4: unknown shift "lat"; did you mean "late"?'),
        ("roster", {"limits!F4": "-3"}, "limits.csv, cell F4: -3 is too small; use -1 or more"),
        ("roster", {"limits!C3": "Sat"}, 'limits.csv, cell C3: "Sat" repeats row 2; keep one'),
        ("roster", {"limits!B2": "E1"}, "name either a contract or an employee"),
        ("roster", {"demand!C3": "repair"}, "demand.csv, cell A3: repeats the day, shift and skill of row 2"),
        ("darp", {"settings!B6": "garge"}, 'settings.csv, cell B6: unknown place "garge"'),
        ("darp", {"places!B3": "?"}, 'places.csv, cell B3: "?" is not a number'),
        ("shuttle", {"shifts!D2": "2027-03-01"}, 'shifts.csv, cell D2: "2027-03-01" is outside the roster'),
        (
            "shuttle",
            {"availability!B2": "8:30"},
            "availability.csv, cell B2: minute 510 (08:30) is not on the",
        ),
        ("patterns", {"patterns!A20": "Ask Jo"}, '"Ask Jo" has an empty week'),
        ("roster", {"demand!A11": "46412"}, "46412 looks like a date that lost its format"),
        ("homecare", {"visits!B2": "Alder\u00a0Close"}, "whose spaces differ from those of"),
        ("tasks", {"task skills!B2": "coper"}, 'task skills.csv, cell B2: unknown skill "coper"'),
        ("patterns", {"patterns!E4": "lat"}, 'patterns.csv, cell E4: unknown shift "lat"'),
        (
            "patterns",
            {"patterns!B4": "2"},
            'cell B3: the weeks of "alternate-lates" are numbered 0, 2; count',
        ),
    ],
)
def test_a_fault_is_reported_once_at_its_cell(tmp_path, problem, changes, fault):
    (line,) = faults_of(save_folder(edited(EXAMPLES[problem], changes), tmp_path))
    assert fault in line


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"travel minutes!C2": ""}, "cell C2: is empty, but every pair of places needs a number"),
        ({"travel minutes!C2": "-1"}, 'cell C2: "-1" is out of range'),
        ({"travel minutes!C1": "naer"}, 'has no column for the place "near"; add it, or correct C1 ("naer")'),
    ],
)
def test_a_fault_in_a_matrix_is_reported_at_its_cell(tmp_path, changes, fault):
    (line,) = faults_of(save_folder(edited(ROADS, changes), tmp_path))
    assert fault in line


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (
            "availability",
            "availibility",
            'availibility.csv: is not known; name it "availability", or start with',
        ),
        ("places", "# places", 'the sheet "places" is missing or empty; add it, with: id'),
    ],
)
def test_a_misspelt_or_missing_sheet_is_one_fault(tmp_path, old, new, fault):
    grids = grids_of(HOMECARE)
    grids[new] = grids.pop(old)
    (line,) = faults_of(save_folder(grids, tmp_path))
    assert line.startswith(fault)


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("x,1,5,2,5,3,5,3", 'cell H3: "3" is beyond the last column'),
        ('"x,1,2', "row 3: quotes do not pair up"),
    ],
)
def test_a_line_that_has_slipped_is_refused(tmp_path, line, fault):
    places = save_folder(grids_of(EXAMPLES["darp"]), tmp_path) / "places.csv"
    lines = places.read_text().splitlines()
    places.write_text("\n".join([*lines[:2], line, *lines[2:]]))
    assert any(fault in each for each in faults_of(tmp_path))


def test_what_is_no_instance_says_what_would_be(tmp_path):
    assert "folder with no CSV files" in faults_of(tmp_path)[0]
    save_folder({"prices": [["a", "b"]]}, tmp_path)
    assert "do not tell which problem it is" in faults_of(tmp_path)[0]
    assert "name the folder that holds them" in faults_of(tmp_path / "prices.csv")[0]
    assert "is a plan, not an instance" in faults_of(save_folder({"Plan": [["worker"]]}, tmp_path))[0]


def test_a_number_that_is_shown_as_007_is_that_name(tmp_path):
    workbook = workbook_of(edited(ROSTER, {"employees!A3": 7}))
    workbook["employees"]["A3"].number_format = "000"
    assert shiftroute.read(saved(workbook, tmp_path)).employees[1].id == "007"


@pytest.mark.parametrize("header", ["id", "Skill"])
def test_a_title_is_not_taken_for_the_only_header(tmp_path, header):
    grids = grids_of(EXAMPLES["tasks"])
    grids["skills"][:1] = [["Skills"], [header]]
    assert shiftroute.read(save_folder(grids, tmp_path)) == EXAMPLES["tasks"]


def test_a_note_under_a_table_of_bare_ids_gets_a_warning(tmp_path, caplog):
    shiftroute.read(save_folder(edited(EXAMPLES["tasks"], {"skills!A7": "Ask Jo"}), tmp_path))
    assert caplog.messages[0].startswith('warning: skills.csv, cell A7: "Ask Jo" was read as a row')


def test_names_are_still_checked_when_an_id_is_faulty(tmp_path):
    changes = {"skills!A2": "#REF!", "places!A3": "", "tasks!B2": "nowhere"}
    faults = faults_of(save_folder(edited(EXAMPLES["tasks"], changes), tmp_path))
    assert {"skills.csv, cell A2", "places.csv, cell A3", "tasks.csv, cell B2"} <= {
        each.split(":")[0] for each in faults
    }


@pytest.mark.parametrize("prefix", ["week-3-", "Week 3 - "])
def test_exported_sheets_may_start_with_their_books_name(tmp_path, prefix):
    grids = {prefix + name.replace(" ", "-"): rows for name, rows in grids_of(HOMECARE).items()}
    assert shiftroute.read(save_folder(grids, tmp_path)) == HOMECARE


@pytest.mark.parametrize(
    "text", ["2027-01-12 to 2027-01-14", "2027-01-12-2027-01-14", "12.01.2027 \u2013 14.01.2027"]
)
def test_a_holiday_may_be_a_range_of_dates(tmp_path, text):
    roster = shiftroute.read(save_folder(edited(ROSTER, {"employees!D2": f"{text}, Sun-Mon"}), tmp_path))
    assert set(roster.employees[0].days_off) == {"2027-01-12", "2027-01-13", "2027-01-14", "sun", "mon"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2027-01-14 - 2027-01-13", "ends before it starts"),
        ("2027-01-14 - 2072-01-15", "past 1,100 days"),
        ("05/01/2027 - 06/01/2027", "could be day or month first"),
    ],
)
def test_a_range_of_dates_is_not_guessed(tmp_path, text, message):
    fault = faults_of(save_folder(edited(ROSTER, {"employees!D2": text}), tmp_path))[0]
    assert fault.startswith("employees.csv, cell D2: ")
    assert message in fault


def test_lengths_that_look_like_hours_get_a_warning_until_they_have_a_unit(tmp_path, caplog):
    grids = edited(HOMECARE, {"visits!F2": 1.5, "visits!F3": 2, "workers!G2": 8})
    day = shiftroute.read(saved(workbook_of(grids), tmp_path))
    assert (day.visits[0].duration, day.workers[0].max_minutes) == (1.5, 8)
    (warning,) = caplog.messages
    assert 'worker "Nurse" (8), duration of visit "Alder get-up" (1.5), duration of visit "Birch' in warning
    caplog.clear()
    assert shiftroute.read(saved(workbook_of(grids_of(day)), tmp_path)) == day
    assert not caplog.messages
