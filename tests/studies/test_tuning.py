import csv
import json
import math
import subprocess
import tomllib

import numpy as np
import pytest

import shiftroute
from shiftroute.api.catalog import PROBLEMS
from shiftroute.studies.design import Configuration
from shiftroute.studies.session import Checked
from shiftroute.studies.spec import Tuning
from shiftroute.studies.tuning.proposals import Proposer
from shiftroute.studies.tuning.racing import Races
from shiftroute.studies.tuning.space import space_of
from shiftroute.studies.tuning.tune import export_for_irace
from tests.support.days import SAMPLES, run
from tests.support.studies import calls_in, optional_street, runs_in, write_study


def space(method, problem="homecare", counted=False, given=None, **tuning):
    chosen = Configuration(method, problem, method, given or {}, given=given or {})
    return chosen, space_of(chosen, Tuning(**tuning), counted)


def raced(cost, runs, **tuning):
    default, dimensions = space("heuristic", **tuning)
    calls = []

    def evaluate(entries):
        calls.extend(entries)
        return [cost(each.parameters, block) for each, block in entries]

    races = Races(default, evaluate, 5)
    return races.winner(Proposer(default, dimensions, 0), runs, len(dimensions)), races, calls


def noisy_bowl(parameters, block):
    """Best at a blink of 0.3. Instances differ far more than candidates do."""
    blink = parameters.get("blink", 0.02)
    noise = np.random.default_rng([block, int(1e6 * blink)]).normal(0, 0.002)
    return (1 + 100 * (block % 7)) * (1 + (blink - 0.3) ** 2 + noise)


def test_racing_finds_the_optimum_drops_losers_early_keeps_its_budget_and_repeats():
    winner, races, calls = raced(noisy_bowl, 400, only="blink")
    assert winner.parameters["blink"] == pytest.approx(0.3, abs=0.05)
    assert len(calls) == len(set(calls)) == races.spent <= 400
    assert min(map(len, races.costs.values())) == 5 < len(races.costs[winner])
    assert raced(noisy_bowl, 400, only="blink")[0].parameters == winner.parameters


def test_the_defaults_win_if_all_else_fails():
    winner, _, _ = raced(lambda parameters, block: math.inf if parameters else 1 + block, 80)
    assert winner.parameters == {}


def test_a_conditional_parameter_is_set_only_when_it_matters():
    default, dimensions = space("lns-mip")
    drawn = [each.parameters for each in Proposer(default, dimensions, 0).propose(120)]
    assert {"initial" in each for each in drawn} == {False, True}
    assert {"initial" in each for each in drawn if "round_length" in each} == {False}
    assert not any("repair_nodes" in each for each in drawn)
    names = [each.name for each in space("vns-mip", counted=True, given={"initial": "construction"})[1]]
    assert "repair_nodes" in names
    assert not {"repair_seconds", "round_length", "initial"} & set(names)


@pytest.mark.parametrize(
    ("problem", "method"),
    [(name, m) for name, p in PROBLEMS.items() for m, e in p.methods.items() if e.parameters.model_fields],
)
def test_every_method_with_parameters_can_be_tuned(problem, method):
    assert Proposer(*space(method, problem), 0).propose(1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("methods = ['greedy']", "no parameter to tune"),
        ("time_limit = [1, 2]", "one budget"),
        ("tune.only = ['blnk']", 'did you mean "blink"'),
        ("tune.ranges.blink = {max = 3}", "tune.ranges.blink: 3.0 is not allowed; use 0 to 0.5"),
        ("tune.ranges.blink = {min = 0, log = true}", "cannot start at 0"),
        ("tune.ranges = {blink = {when.repairs = true}, repairs = {when.blink = 0}}", "in a circle"),
        ("methods = [{method = 'auto', parameters.blink = [0, 0.1]}]", "several settings"),
        ("methods = ['mine.py:serve']\ntune.ranges.pause = {min = 0}", "no declared range"),
        ("", "another to test on"),
    ],
)
def test_a_mistake_is_named_before_any_run(tmp_path, text, message):
    with pytest.raises(shiftroute.InputError, match=message):
        shiftroute.tune(write_study(tmp_path, text), tmp_path / "out")
    assert not list(tmp_path.glob("out/results/*"))


@pytest.mark.slow
def test_tune_tests_on_other_instances_resumes_and_feeds_solve_bench_and_irace(tmp_path):
    study, out = (
        write_study(tmp_path, "methods = ['mine.py:serve']\ntune = {runs = 20, first_test = 2}", 3),
        tmp_path / "out",
    )
    (tmp_path / "mine.py").write_text(
        (tmp_path / "mine.py").read_text().replace("served=True", "served=False")
    )
    done = run("tune", study, "--out", out)
    assert (done.returncode, "The winner has served=true" in done.stdout) == (0, True)
    assert tomllib.loads((out / "tuned.toml").read_text())["homecare"]["serve"]["served"] is True
    default, tuned = runs_in(out)
    results = [json.loads(path.read_text()) for path in out.glob("results/*")]
    assert sum(each["instance_hash"] == tuned["instance_hash"] for each in results) == 2 < len(results)
    assert float(tuned["objective"]) < float(default["objective"])
    assert [row["winner"] for row in csv.DictReader((out / "candidates.csv").read_text().splitlines())] == [
        "False",
        "True",
    ]

    calls = len(calls_in(tmp_path))
    assert shiftroute.tune(study, out).summary == done.stdout.strip()
    assert len(calls_in(tmp_path)) == calls

    day = tmp_path / "days" / f"{tuned['instance']}.json"
    chosen = ["--method", f"{tmp_path / 'mine.py'}:serve", "--parameters", out / "tuned.toml"]
    assert json.loads(run("solve", day, *chosen, "--json").stdout)["objective"] == pytest.approx(
        float(tuned["objective"])
    )
    assert run("bench", day, *chosen, "--out", tmp_path / "again").returncode == 0
    assert runs_in(tmp_path / "again")[0]["objective"] == tuned["objective"]

    folder = out / "irace" / "homecare-serve"
    assert (folder / "parameters.txt").read_text() == 'served "--served=" c ("false", "true")\n'
    command = [
        "./target-runner",
        "1",
        "1",
        "77",
        (folder / "held-out.txt").read_text().strip(),
        "--served=true",
    ]
    printed = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    assert float(printed) == pytest.approx(float(tuned["objective"]))


def test_tuning_stops_if_nothing_gives_a_plan(tmp_path):
    text = "methods = ['mine.py:fail']\n[tune]\nfirst_test = 2\nranges.how.values = ['raise', 'exit']"
    with pytest.raises(shiftroute.SolverError, match="no luck"):
        shiftroute.tune(write_study(tmp_path, text, 2), tmp_path / "out")
    assert not (tmp_path / "out" / "tuned.toml").exists()


def test_instances_of_one_seed_stay_on_one_side_of_the_split(tmp_path):
    entries = [
        {"generate": "darp", "size": "tiny", "seeds": 4, "options": {"seats": on}} for on in (True, False)
    ]
    (folder,) = export_for_irace(checked := Checked({"instances": entries}), tmp_path)
    held_out = [case.kin for case in checked.cases if case.hash[:20] in (folder / "held-out.txt").read_text()]
    assert held_out == held_out[:1] * 2


def test_irace_gets_conditions_and_scales(tmp_path):
    assert (
        run(
            "tune", write_study(tmp_path, "methods = ['lns-mip']", 2), "--irace", "--out", tmp_path
        ).returncode
        == 0
    )
    lines = (tmp_path / "irace" / "homecare-lns-mip" / "parameters.txt").read_text().splitlines()
    assert 'round_length "--round_length=" i,log (1, 1000000000) | initial %in% c("heuristic")' in lines
    assert not list(tmp_path.glob("results/*"))


def test_a_stored_parameter_file_chooses_the_method_and_set_overrides_it(tmp_path):
    shiftroute.write(optional_street(10), tmp_path / "day.json")
    stored = ["--parameters", SAMPLES / "study-v1" / "tuned.toml", "--iterations", 1]
    result = json.loads(
        run("solve", tmp_path / "day.json", *stored, "--set", "min_removed=2", "--json").stdout
    )
    assert (result["method"], result["parameters"]["blink"], result["parameters"]["min_removed"]) == (
        "heuristic",
        0.1,
        2,
    )
