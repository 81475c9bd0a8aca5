import json

import pytest

from tests.support.days import HEADER, ROOT, SAMPLES, run
from tests.support.wards import ward_fields

EXAMPLE = ROOT / "data" / "roster-month.json"


def test_the_summary_has_the_grid_its_cover_and_each_fitness():
    done = run("solve", EXAMPLE, "--method", "heuristic", "--iterations", 600)
    assert done.returncode == 0
    rows = {line.split()[0]: line.split()[1:] for line in reversed(done.stdout.splitlines()) if line}
    assert len(rows["E4"]) == 28
    assert set(rows["E4"]) == {"D", "."}
    for expected in ("Mo Tu We", "(D on)", "Shifts: D = day, L = late", "Fitness", "weekday_spread"):
        assert expected in done.stdout


@pytest.mark.slow
def test_an_exported_roster_is_checked_bounded_and_started_from(tmp_path):
    instance, roster = SAMPLES / "curtois.txt", tmp_path / "best.roster"
    result = json.loads(run("solve", instance, "--json", "--export", roster).stdout)
    assert result["status"] == "optimal"
    assert set(result["plan"]["assignments"][0]) == {"employee", "day", "shift", "skill"}
    verdict = json.loads(run("check", instance, roster, "--json").stdout)
    assert (verdict["objective"], verdict["fitness"]) == (result["objective"], result["fitness"])
    assert json.loads(run("bound", instance, "--plan", roster, "--json").stdout)["gap"] == 0
    again = json.loads(run("solve", instance, "--method", "greedy", "--start", roster, "--json").stdout)
    assert again["objective"] == result["objective"]


def test_contradictory_rules_exit_with_1_and_malformed_text_with_2(tmp_path):
    fields = HEADER | {"problem": "roster"} | ward_fields({"min_minutes": 900, "max_minutes": 800})
    (tmp_path / "ward.json").write_text(json.dumps(fields))
    done = run("solve", tmp_path / "ward.json")
    assert done.returncode == 1
    assert 'employee "ann": min_minutes (900) is above max_minutes (800)' in done.stdout
    (tmp_path / "ward.txt").write_bytes((SAMPLES / "curtois.txt").read_bytes().replace(b"600", b"6OO"))
    done = run("solve", tmp_path / "ward.txt")
    assert done.returncode == 2
    assert "ward.txt: line 8, SECTION_SHIFTS" in done.stderr


def test_methods_lists_every_problem_with_its_optional_parameters():
    done = run("methods")
    assert done.returncode == 0
    assert all(words in done.stdout for words in ("homecare methods", "greedy", "target_fitness = unset"))
