import json

from tests.support.days import HEADER, ROOT, changed, run
from tests.support.resorts import VALLEY

EXAMPLE = ROOT / "data" / "shuttle-weekend.json"


def valley_file(folder, changes):
    (folder / "valley.json").write_text(
        json.dumps(HEADER | {"problem": "shuttle"} | changed(VALLEY, changes))
    )
    return folder / "valley.json"


def test_the_summary_and_the_result_have_the_three_outputs_and_the_yardstick(tmp_path):
    done = run(
        "solve", EXAMPLE, "--method", "heuristic", "--iterations", 500, "--out", tmp_path / "result.json"
    )
    assert done.returncode == 0
    for expected in ("Worker schedules", "Shift schedules", "Tours", "on board", "Worst   "):
        assert expected in done.stdout
    result = json.loads((tmp_path / "result.json").read_text())
    assert all(result["plan"][output] for output in ("duties", "staffing", "tours"))
    verdict = json.loads(run("check", EXAMPLE, tmp_path / "result.json", "--json").stdout)
    assert verdict["worst"] == result["worst"] > result["objective"] == verdict["objective"]


def test_an_unreachable_shift_is_reported_and_the_rest_is_planned(tmp_path):
    done = run(
        "solve", valley_file(tmp_path, {"places.4.x": 80}), "--method", "heuristic", "--iterations", 50
    )
    assert done.returncode == 0
    assert 'nobody with the skill "lift" can reach "lift" within the hour' in done.stdout


def test_malformed_input_and_an_export_exit_with_2(tmp_path):
    done = run("solve", valley_file(tmp_path, {"shifts.0.end": "14:30"}))
    assert (done.returncode, 'shifts[0] ("stove").end' in done.stderr) == (2, True)
    done = run("solve", EXAMPLE, "--export", tmp_path / "plan.txt")
    assert (done.returncode, "no public format; use --out" in done.stderr) == (2, True)
