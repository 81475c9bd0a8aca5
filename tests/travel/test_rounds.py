"""Addresses and notes, each worker's printed page, and GeoJSON."""

import json

import openpyxl
import pytest

import shiftroute
from tests.support.books import EXAMPLES, grids_of, saved, workbook_of
from tests.support.days import run
from tests.support.towns import town

PLAIN = town(workers=[{"id": name, "start": "p0", "skills": [name]} for name in ("aide", "idle", "nurse")])
VISITS = [
    {"id": "wash", "place": "p1", "start": "08:00", "duration": 30, "skills": ["aide"], "notes": "=1+1"},
    {"id": "dose", "place": "p2", "start": "09:00", "duration": 15, "skills": ["nurse"]},
    {"id": "scan", "place": "p1", "start": "10:00", "duration": 15, "skills": ["doctor"]},
]
PLACES = [each.model_dump() for each in PLAIN.places]
PLACES[1] |= {"address": "1 Elm Row", "notes": "side door"}
DAY = town(workers=PLAIN.workers, visits=VISITS, places=PLACES)


@pytest.fixture(scope="module")
def result():
    return shiftroute.solve(DAY, method="heuristic", iterations=20)


@pytest.mark.parametrize("name", ["day.json", "day.xlsx", "day"])
def test_addresses_and_notes_are_kept_and_are_no_part_of_the_hash(name, tmp_path):
    shiftroute.write(DAY, tmp_path / name)
    assert shiftroute.read(tmp_path / name) == DAY
    bare = town(workers=PLAIN.workers, visits=[each | {"notes": ""} for each in VISITS])
    assert bare != DAY
    assert bare.fingerprint() == DAY.fingerprint()


def test_columns_of_text_that_used_to_be_ignored_are_never_a_fault(tmp_path):
    header = ["id", "lat", "lon", "Address 1", "Address 2", "Postcode", "Notes", "Note", "Adress", "# notes"]
    rows = [[f"p{n}", 50, 8 + n / 100, 12, "Elm Row", "#N/A", "x" * 3000, "y", "z", "own"] for n in range(3)]
    instance = shiftroute.read(saved(workbook_of(grids_of(town()) | {"places": [header, *rows]}), tmp_path))
    assert (instance.places[0].address, instance.places[0].notes) == ("12, Elm Row", "x" * 2000)
    assert instance.fingerprint() == town().fingerprint()


def test_each_worker_has_a_page_with_addresses_and_notes(result, tmp_path):
    shiftroute.write(result, tmp_path / "plan.xlsx", instance=DAY)
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["By worker"]
    assert [cell.value for cell in sheet[4][-2:]] == ["1 Elm Row", "=1+1\nside door"]
    assert sheet[4][-1].data_type == "s"
    assert [sheet.cell(each.id + 1, 1).value for each in sheet.row_breaks.brk] == ["nurse", "idle"]
    assert not (sheet.sheet_properties.pageSetUpPr and sheet.sheet_properties.pageSetUpPr.fitToPage)


def test_rounds_stops_and_what_is_left_out_are_features(result, tmp_path):
    shiftroute.write(result, tmp_path / "rounds.geojson", instance=DAY)
    features = json.loads((tmp_path / "rounds.geojson").read_text())["features"]
    assert [each["properties"]["kind"] for each in features] == ["round", "work"] * 2 + ["uncovered"]
    assert features[0]["geometry"] == {"type": "LineString", "coordinates": [[8, 50], [8.01, 50], [8, 50]]}
    wanted = {"worker": "aide", "order": 1, "what": "wash", "start": "08:00", "address": "1 Elm Row"}
    assert features[1]["properties"].items() >= wanted.items()


@pytest.mark.parametrize("problem", ["homecare", "darp", "tasks", "shuttle"])
def test_every_routing_problem_exports_its_rounds(problem, tmp_path):
    fields = EXAMPLES[problem].model_dump(exclude_defaults=True)
    for place in (each for each in fields["places"] if "x" in each):
        place |= {"lon": place.pop("x") / 111, "lat": place.pop("y") / 111}
    day, plan, first, second = (tmp_path / each for each in ("a.json", "b.json", "a.geojson", "b.geojson"))
    shiftroute.write(type(EXAMPLES[problem])(**fields), day)
    run("solve", day, "--method", "heuristic", "--iterations", 20, "--out", plan, "--export", first)
    run("report", day, plan, "--out", second)
    assert '"kind": "round"' in first.read_text()
    assert first.read_text() == second.read_text()


@pytest.mark.parametrize(("problem", "words"), [("darp", "no lat and lon"), ("roster", "no rounds")])
def test_a_map_that_cannot_be_drawn_is_refused_before_the_search(problem, words, tmp_path):
    shiftroute.write(shiftroute.generate(problem, size="tiny"), tmp_path / "day.json")
    done = run("solve", tmp_path / "day.json", "--export", tmp_path / "rounds.geojson")
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr
