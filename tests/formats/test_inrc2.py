"""INRC-II's files: our own small ones, and the public rosters."""

import csv

import pytest
from typer.testing import CliRunner

import shiftroute
from shiftroute.cli.main import app
from tests.support.typed_wards import roster

FILES = {
    "Sc-n002w1.txt": """SCENARIO = n002w1

WEEKS = 1

SKILLS = 1
Nurse

SHIFT_TYPES = 2
E (2,3)
N (2,4)

FORBIDDEN_SHIFT_TYPES_SUCCESSIONS
E 0
N 1 E

CONTRACTS = 1
Full (4,5) (2,5) (2,3) 1 1

NURSES = 2
A Full 1 Nurse
B Full 1 Nurse
""",
    "H0-n002w1-0.txt": """HISTORY
0 n002w1

NURSE_HISTORY
A 0 0 N 1 4 0
B 0 0 None 0 0 3
""",
    "WD-n002w1-0.txt": """WEEK_DATA
n002w1

REQUIREMENTS
E Nurse (1,1) (0,1) (0,1) (0,1) (0,0) (0,0) (0,0)
N Nurse (0,0) (0,0) (0,0) (0,0) (0,1) (0,1) (0,1)

SHIFT_OFF_REQUESTS = 1
B Any Tue
""",
}
NAMES = {"under_cover": "optimal_cover", "off_requests": "preferences"}


def written(folder, change=lambda text: text):
    for name, text in FILES.items():
        (folder / name).write_bytes(change(text).encode())
    return folder / "n002w1_0_0"


def test_a_week_costs_what_the_competitions_rules_say(tmp_path):
    verdict = shiftroute.check(shiftroute.read(written(tmp_path)), roster("....NN.", "EEEE..."))
    assert verdict.feasible
    assert {name: cost for name, cost in verdict.terms.items() if cost} == {
        "under_cover": 30,
        "off_requests": 10,
        "same_shift_runs": 15 + 15,
        "rest_runs": 30,
        "complete_weekends": 30,
        "total_assignments": 40,
    }


def test_the_minimum_cover_and_the_historys_last_shift_are_hard(tmp_path):
    instance = shiftroute.read(written(tmp_path))
    assert [each.rule for each in shiftroute.check(instance, roster()).violations] == ["min_cover"]
    assert [each.rule for each in shiftroute.check(instance, roster("E")).violations] == ["successions"]


@pytest.mark.parametrize(
    "change",
    [
        lambda text: "\ufeff" + text.replace("\n", "\r\n"),
        lambda text: "Our ward\n\n" + text.replace(" ", "\t").replace(",", ", "),
        lambda text: text.replace("\n\n", "\n").replace("Tue", "tuesday"),
    ],
)
def test_files_read_however_they_were_saved(change, tmp_path):
    clean = shiftroute.read(written(tmp_path))
    assert shiftroute.read(written(tmp_path, change)) == clean


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("NURSES = 2", "NURSES = 3", r"Sc-n002w1.txt.*says 3, but has 2"),
        ("B Any", "C Any", r'WD-n002w1-0.txt.*line 9.*"C"'),
        ("A 0 0 N 1 4", "A 0 0 N 5 4", r"H0-n002w1-0.txt.*line 5.*do not fit"),
    ],
)
def test_a_fault_names_its_file_and_line(old, new, words, tmp_path):
    with pytest.raises(shiftroute.InputError, match=words):
        shiftroute.read(written(tmp_path, lambda text: text.replace(old, new)))


def test_an_exported_solution_checks_at_the_cost_that_was_found(tmp_path):
    path, folder, out = str(written(tmp_path)), tmp_path / "solution", tmp_path / "result.json"
    arguments = ["solve", path, "--iterations", "200", "--export", str(folder), "--out", str(out)]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    assert (folder / "sol-week0.txt").read_text().startswith("SOLUTION\n0 n002w1\n")
    instance = shiftroute.read(path)
    assert shiftroute.check(instance, folder).terms == shiftroute.check(instance, out).terms


def test_each_stored_roster_scores_its_listed_cost_rule_by_rule(benchmarks):
    folder = benchmarks / "inrc2"
    rows = list(csv.DictReader((folder / "reference.csv").read_text().splitlines()))
    assert len(rows) == 32
    for row in rows:
        instance = shiftroute.read(folder / "instances" / row["folder"] / row["instance"])
        verdict = shiftroute.check(instance, folder / "solutions" / row["instance"])
        terms = {NAMES.get(name, name): cost for name, cost in verdict.terms.items() if cost}
        assert (verdict.feasible, verdict.objective) == (True, float(row["best_known"]))
        assert terms == {name: float(row[name]) for name in terms}
