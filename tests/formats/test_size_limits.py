"""Input past a limit of size is refused before its rows are read: their own faults go unreported."""

import zipfile

import pytest

import shiftroute
from shiftroute.problems.schema.validation import validate
from tests.support.books import EXAMPLES, faults_of, grids_of, save_folder, saved, workbook_of

FAULTY = {"no such key": 1}
FULL_WEEK = ["day"] * 7


@pytest.mark.parametrize(
    ("problem", "changes", "limit"),
    [
        ("roster", {"demand": [FAULTY] * 1_000_001}, "the limit is 1,000,000"),
        ("roster", {"requests": [FAULTY] * 1_000_001}, "the limit is 1,000,000"),
        ("roster", {"demand": [FAULTY] * 6000}, "shifts and skills is 144"),
        ("roster", {"days": 1100, "shifts": [FAULTY] * 4, "employees": [FAULTY] * 5000}, "is 22,000,000"),
        ("homecare", {"visits": [{"roles": [FAULTY] * 12}] * 2500}, "has 30,000 roles"),
        ("patterns", {"demand": [FAULTY] * 1_000_000}, "hours and skills is 2,592"),
        ("patterns", {"weeks": 53, "demand": [{"day": 0, "people": 9000}] * 6000}, "the limit is 10,000,000"),
        (
            "patterns",
            {"weeks": 53, "patterns": [{"weeks": [FULL_WEEK] * 104}] * 20_000},
            "limit of 20,000,000",
        ),
        (
            "patterns",
            {
                "patterns": [{"id": "p", "weeks": [[]] * 100}],
                "employees": [{"preferred_patterns": ["p"] * 1000}] * 10_000,
            },
            "the limit is 20,000,000",
        ),
    ],
)
def test_json_is_refused_by_its_counts(problem, changes, limit):
    instance = EXAMPLES[problem]
    with pytest.raises(shiftroute.InputError) as raised:
        validate(type(instance), instance.model_dump(mode="json") | changes)
    (fault,) = str(raised.value).splitlines()
    assert limit in fault


@pytest.mark.parametrize(
    ("problem", "sheet", "count", "same_owner", "limit"),
    [
        ("homecare", "workers", 5001, False, "has too many rows (5,001); the limit is 5,000"),
        ("homecare", "roles", 25_001, False, "the limit is 25,000"),
        ("homecare", "availability", 6000, True, '"0" has too many rows (6,000); the limit is 100'),
        ("roster", "demand", 6000, False, "shifts and skills is 144"),
        ("darp", "requests", 5001, False, "the limit is 5,000"),
        ("shuttle", "shifts", 20_001, False, "the limit is 20,000"),
        ("tasks", "task skills", 6000, True, "the limit is 6"),
        ("patterns", "patterns", 20_001, False, "the limit is 20,000"),
        ("patterns", "patterns", 6000, True, "the limit is 104"),
    ],
)
def test_a_table_is_refused_by_its_rows(tmp_path, problem, sheet, count, same_owner, limit):
    grids = grids_of(EXAMPLES[problem])
    grids[sheet][1:] = [[0 if same_owner else at, "#REF!"] for at in range(count)]
    (fault,) = faults_of(save_folder(grids, tmp_path))
    assert fault.startswith(f"{sheet}.csv: ") and limit in fault


@pytest.mark.parametrize("problem", ["homecare", "roster"])
def test_a_long_sheet_is_refused_before_it_is_loaded_unless_it_is_not_read(tmp_path, problem):
    grids = grids_of(EXAMPLES[problem])
    book = saved(
        workbook_of({"visits": [["id"]]} | {k: v for k, v in grids.items() if k != "visits"}), tmp_path
    )
    rows = (b"<row><c><v>1</v></c></row>" + b" " * 60) * 50_002
    with zipfile.ZipFile(book) as short, zipfile.ZipFile(tmp_path / "long.xlsx", "w") as long:
        for name in short.namelist():
            more = rows * name.endswith("/sheet2.xml")
            long.writestr(name, short.read(name).replace(b"</sheetData>", more + b"</sheetData>"))
    if problem == "roster":
        assert shiftroute.read(tmp_path / "long.xlsx") == EXAMPLES["roster"]
    else:
        assert "too many rows (over 50,000); the limit is 25,000" in faults_of(tmp_path / "long.xlsx")[0]


def test_a_pool_of_patterns_is_refused_as_soon_as_it_is_too_large(tmp_path, monkeypatch):
    monkeypatch.setattr("shiftroute.problems.patterns.sizes.MAX_UNROLLED", 10)
    grids = grids_of(EXAMPLES["patterns"])
    grids["patterns"][-1][2] = "#REF!"
    (fault,) = faults_of(save_folder(grids, tmp_path))
    assert fault.startswith("patterns.csv: ") and "pass the limit of 10;" in fault
