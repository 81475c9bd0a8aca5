"""From a workbook to a plan, and to a new plan once somebody is ill."""

import openpyxl
import pytest

import shiftroute
from tests.support.days import run, street, street_file


def test_a_plan_is_drawn_pinned_up_and_replanned_after_an_absence(tmp_path):
    day, plan, page = (tmp_path / name for name in ("day.xlsx", "plan.xlsx", "plan.html"))
    shiftroute.write(street(), day)
    assert run("solve", day, "--out", plan, "--report", page).returncode == 0
    assert shiftroute.check(street(), plan).objective == 120
    assert "<svg" in page.read_text()

    book = openpyxl.load_workbook(day)
    book["workers"].delete_rows(3)
    book.save(day)
    done = run("solve", day, "--start", plan, "--pin", "wash", "--change-cost", 5, "--out", plan)
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert done.returncode == 0
    assert 'visit "lift", role "2" "aide" -> dropped' in lines
    assert "changes 2.000 10.000" in lines
    assert any(line.startswith("Bound") and "for the pinned problem" in line for line in lines)
    assert any(line.startswith('visit "lift": ') for line in lines)
    assert shiftroute.read_plan(plan, shiftroute.read(day)).unassigned == ("lift",)


def test_a_page_under_another_extension_is_refused_before_solving(tmp_path):
    done = run("solve", street_file(tmp_path), "--report", tmp_path / "plan.pdf")
    assert (done.returncode, done.stdout) == (2, "")
    assert 'cannot write a page as ".pdf"' in done.stderr


def test_a_result_is_written_as_a_workbook_only_with_its_instance(tmp_path):
    result, path = shiftroute.solve(street(), "heuristic", iterations=10), tmp_path / "plan.xlsx"
    with pytest.raises(shiftroute.InputError, match="needs its instance"):
        shiftroute.write(result, path)
    shiftroute.write(result, path, instance=street())
    assert shiftroute.read_plan(path, street()) == result.plan


def test_a_negative_zero_hashes_as_the_zero_that_a_file_holds():
    assert street({"places.0.x": -0.0}).fingerprint() == street({"places.0.x": 0}).fingerprint()
