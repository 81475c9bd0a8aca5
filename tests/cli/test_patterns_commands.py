import json
import subprocess
import sys

import pytest

from tests.support.days import HEADER, ROOT, changed, run
from tests.support.regions import VALLEY

EXAMPLE = ROOT / "data" / "patterns-region.json"


def test_the_summary_lists_who_changes_and_demand_before_and_after(tmp_path):
    done = run(
        "solve", EXAMPLE, "--method", "heuristic", "--iterations", 2000, "--out", tmp_path / "out.json"
    )
    result = json.loads((tmp_path / "out.json").read_text())
    now = {each["id"]: each for each in json.loads(EXAMPLE.read_text())["employees"]}
    moved = [
        each for each in result["plan"]["assignments"] if each["pattern"] != now[each["employee"]]["pattern"]
    ]
    assert len(moved) == result["figures"]["pattern_changes"] > 0
    assert all(f"{now[each['employee']]['pattern']} -> {each['pattern']}" in done.stdout for each in moved)
    unmet = next(line for line in done.stdout.splitlines() if line.startswith("Demand hours unmet"))
    assert unmet.split()[3:5] == [
        f"{result['figures'][key]:,.0f}" for key in ("current_unmet_hours", "unmet_hours")
    ]
    assert f"Value   {result['objective']:.6f}" in done.stdout
    verdict = json.loads(run("check", EXAMPLE, tmp_path / "out.json", "--json").stdout)
    assert (verdict["terms"], verdict["figures"]) == (result["terms"], result["figures"])


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"employees.0.pattern": "none"}, 'employees[0] ("ann").pattern'),
        ({"employees.0.start_week": 1}, 'employees[0] ("ann").start_week'),
        ({"patterns.1.weeks.1.2": ["day", "late"]}, 'patterns[1] ("rota").weeks[1][2]'),
    ],
)
def test_a_bad_instance_exits_with_2_and_its_place(tmp_path, changes, place):
    (tmp_path / "valley.json").write_text(
        json.dumps(HEADER | {"problem": "patterns"} | changed(VALLEY, changes))
    )
    done = run("solve", tmp_path / "valley.json")
    assert (done.returncode, place in done.stderr) == (2, True)


def test_methods_lists_each_configurations_own_default():
    listing = run("methods", "patterns").stdout
    assert "cooling_rate = 0.045  (0.0001 to 0.5; ersr-vns)" in listing
    assert "cooling_rate = 0.004  (0.0001 to 0.5; annealing)" in listing


@pytest.mark.slow
def test_the_sweep_example_shows_what_each_cap_buys():
    command = [
        sys.executable,
        ROOT / "examples" / "sweep_changes.py",
        EXAMPLE,
        "--caps",
        "2",
        "0",
        "--time-limit",
        "1",
    ]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    rows = [line.split() for line in lines[1:]]
    assert [row[0] for row in rows] == ["current", "0", "2", "none"]
    assert [int(row[1]) for row in rows[:3]] == [0, 0, 2]
    values = [float(row[5]) for row in rows]
    assert values == sorted(values)
