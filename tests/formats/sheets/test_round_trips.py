import csv
import json

import openpyxl
import pytest

import shiftroute
from shiftroute.api.catalog import WORKFORCE_PROBLEMS
from shiftroute.api.files import instance_from_text
from shiftroute.formats.native import instance_text
from shiftroute.formats.sheets.grid import stem
from tests.support.books import EXAMPLES, layout_of
from tests.support.days import SAMPLES, changed
from tests.support.depots import random_depot
from tests.support.random_days import random_day
from tests.support.regions import random_region
from tests.support.resorts import random_resort
from tests.support.rides import random_rides
from tests.support.wards import random_ward

AWKWARD_NAMES = [
    *(
        "=SUM(A1)",
        "+1",
        "-",
        "@home",
        "'tis",
        "'=1",
        '="007"',
        "#N/A",
        "007",
        "1e5",
        "TRUE",
        "1.10",
        "(none)",
    ),
    *("a, b", "a;b|c", '"Oaks"', 'say "x", y', "two\nlines", "cr\r\nlf", "tab\there", "<r>&</r>", "_x000D_"),
    *("id", "03/04/2027", "08:30", "sep=;", "Zoë 山田 🚐", "nul\0\x01"),
]


def varied(problem, changes):
    return instance_from_text(json.dumps(changed(json.loads(instance_text(EXAMPLES[problem])), changes)))


def assert_survives(instance, folder):
    for path in (folder / "book.xlsx", folder / "tables"):
        shiftroute.write(instance, path)
        again = shiftroute.read(path)
        assert again == instance
        assert again.fingerprint() == instance.fingerprint()


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_the_examples_survive(tmp_path, problem):
    assert_survives(EXAMPLES[problem], tmp_path)


@pytest.mark.parametrize(
    "make", [random_day, random_ward, random_rides, random_resort, random_depot, random_region]
)
def test_random_instances_with_every_rule_survive(tmp_path, make):
    for seed in range(6):
        assert_survives(make(seed), tmp_path)


@pytest.mark.parametrize("name", ["cordeau.txt", "curtois.txt", "hhcrsp.json", "hhcrsp.txt", "toptw.txt"])
def test_public_formats_survive(tmp_path, name):
    assert_survives(shiftroute.read(SAMPLES / name, resources=2 if name == "toptw.txt" else None), tmp_path)


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_a_tiny_instance_has_the_same_exact_model_and_so_the_same_optimum(tmp_path, problem):
    tiny = shiftroute.generate(problem, "tiny")
    assert_survives(tiny, tmp_path)
    models = set()
    for instance in (tiny, shiftroute.read(tmp_path / "book.xlsx"), shiftroute.read(tmp_path / "tables")):
        shiftroute.write(instance, tmp_path / "model.lp")
        models.add((tmp_path / "model.lp").read_text())
    assert len(models) == 1


def awkward_day():
    names, size = AWKWARD_NAMES, len(AWKWARD_NAMES)
    return varied(
        "homecare",
        {
            "name": names[0],
            "places": [{"id": name} for name in names],
            "travel": {
                "minutes": [[(row + 1.234) * column / 7 for column in range(size)] for row in range(size)]
            },
            "workers": [
                {"id": name, "start": name, "skills": [name], "preferred_areas": {name: 1}} for name in names
            ],
            "visits": [{"id": name, "place": name, "duration": 5, "skills": names} for name in names],
            "contracts": [{"id": name, "fees": {name: 1.234}} for name in names],
        },
    )


def test_awkward_names_survive(tmp_path):
    assert_survives(awkward_day(), tmp_path)


def test_no_name_becomes_a_formula(tmp_path):
    for path in ("book.xlsx", "tables"):
        shiftroute.write(awkward_day(), tmp_path / path)
    cells = [
        cell for sheet in openpyxl.load_workbook(tmp_path / "book.xlsx") for row in sheet for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=SUM(A1)"} == {"s"}
    with (tmp_path / "tables" / "places.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row[0] for row in csv.reader(file)][1:5] == ["'=SUM(A1)", "'+1", "'-", "'@home"]


@pytest.mark.parametrize(
    ("problem", "changes"),
    [
        ("homecare", {"workers.0.available": [], "workers.0.areas": [], "contracts.0.allows": []}),
        ("homecare", {"places.0.lat": 0.1 + 0.2, "places.1.lon": -1e-300, "weights": {"unassigned": 1e12}}),
        ("homecare", {"workers.0.available": [[0, 8.3], [12.25, 1440], [1320, 1800], [1e5 / 3, 1e6]]}),
        ("homecare", {"visits.0.duration": 0.5, "visits.1.duration": 1.25, "workers.0.max_minutes": 1.234}),
        ("homecare", {"visits.0.roles": [{}], "visits.1.roles": [{}, {"lag": [-0.5, 0]}]}),
        ("homecare", {"workers.0.skills": [f"{'s' * 150}{number}" for number in range(300)]}),
        (
            "roster",
            {
                "contracts.0.max_weekday_shifts": {"sat": {}, "sun": {"day": -1}},
                "contracts.0.max_minutes": -1,
            },
        ),
        (
            "roster",
            {"employees.0.days_off": [3, "sun", "2027-01-05"], "employees.1.days_off": [3], "demand": []},
        ),
        ("shuttle", {"workers.0.available": [], "workers.1.skills": [], "workers.2.available.0.days": []}),
        ("tasks", {"resources.0.skills": {}, "tasks": []}),
        (
            "patterns",
            {"demand.0.people": [1.234, 2], "demand.1.people": [1.234], "rules.preferred_only": False},
        ),
    ],
)
def test_awkward_values_survive(tmp_path, problem, changes):
    assert_survives(varied(problem, changes), tmp_path)


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_the_guide_explains_every_column_and_no_two_can_be_confused(problem):
    parts = layout_of(problem).parts
    assert len({stem(part.name) for part in parts}) == len(parts)
    for part in parts:
        assert part.meaning
        assert all(column.meaning and "[" not in column.meaning for column in part.columns), part.name
        assert len({stem(column.header) for column in part.columns}) == len(part.columns)


def test_a_template_has_clock_times_a_frozen_bold_header_and_a_guide(tmp_path):
    shiftroute.write(EXAMPLES["roster"], tmp_path / "book.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "book.xlsx")
    shifts = workbook["shifts"]
    assert (shifts["B1"].value, str(shifts["B2"].value)) == ("start", "8:00:00")
    assert shifts["A1"].font.bold and shifts.freeze_panes == "B2"
    assert ("requests", "weight", "a number", "no", 1, "The cost of not granting it.") in workbook[
        "guide"
    ].values


@pytest.mark.parametrize("problem", WORKFORCE_PROBLEMS)
def test_workbooks_of_version_1_keep_opening(problem):
    stored = shiftroute.read(SAMPLES / f"{problem}-instance-v1.xlsx")
    assert stored == shiftroute.read(SAMPLES / f"{problem}-instance-v1.json")


@pytest.mark.parametrize("name", ["patterns-region.xls", "patterns-region.ods"])
def test_what_libreoffice_saved_opens_under_any_name(tmp_path, name):
    (tmp_path / "region.txt").write_bytes((SAMPLES / name).read_bytes())
    assert shiftroute.read(tmp_path / "region.txt") == EXAMPLES["patterns"]
