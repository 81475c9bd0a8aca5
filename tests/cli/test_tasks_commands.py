import json

from tests.support.days import HEADER, ROOT, changed, run
from tests.support.depots import YARD

EXAMPLE = ROOT / "data" / "tasks-day.json"


def test_the_summary_has_each_round_and_what_was_left_out(tmp_path):
    done = run(
        "solve", EXAMPLE, "--method", "heuristic", "--iterations", 2000, "--out", tmp_path / "out.json"
    )
    assert done.returncode == 0
    for expected in ("Resource hoist", "with splicer", "Not scheduled", "farm-line", "Value"):
        assert expected in done.stdout
    result = json.loads((tmp_path / "out.json").read_text())
    verdict = json.loads(run("check", EXAMPLE, tmp_path / "out.json", "--json").stdout)
    assert (verdict["objective"], verdict["terms"]) == (result["objective"], result["terms"])


def test_a_cycle_exits_with_2_and_is_named(tmp_path):
    content = HEADER | {"problem": "tasks"} | changed(YARD, {"tasks.0.predecessors": ["splice"]})
    (tmp_path / "yard.json").write_text(json.dumps(content))
    done = run("solve", tmp_path / "yard.json")
    assert (done.returncode, '"trench" after "splice" after "trench"' in done.stderr) == (2, True)
