"""Planners do not read standard error, so a warning is in every output."""

import html
import json

import openpyxl

import shiftroute
from tests.support.days import run, street_file


def assert_near_the_top(page, doubt):
    text = html.unescape(page.read_text())
    assert 0 < text.find(doubt) < text.find("<svg")


def test_a_warning_reaches_the_result_the_page_and_the_workbook(tmp_path):
    day = street_file(tmp_path, {"workers.1.areas": ["all"]})
    (doubt,) = shiftroute.read(day).warnings()
    result, page, bare = (tmp_path / name for name in ("result.json", "page.html", "plan.json"))
    done = run(
        "solve",
        day,
        "--method",
        "heuristic",
        "--iterations",
        1,
        "--threads",
        1,
        "--out",
        result,
        "--report",
        page,
    )
    assert f"warning: {doubt}" in done.stderr.splitlines()
    stored = json.loads(result.read_text())
    assert stored["notes"].count(f"warning: {doubt}") == 1
    assert_near_the_top(page, doubt)

    bare.write_text(json.dumps(stored["plan"]))
    result.write_text(json.dumps(stored | {"notes": []}))
    for plan in (bare, result):
        shiftroute.report(shiftroute.read(day), plan).save(page)
        assert_near_the_top(page, doubt)
    assert run("report", day, bare, "--out", tmp_path / "plan.xlsx").returncode == 0
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    for sheet in ("Warnings", "Summary"):
        assert sum(doubt in str(cell) for row in book[sheet].values for cell in row) == 1
