import json
import os
import subprocess
import sys

import pytest

from tests.support.days import DEMO, SAMPLES, STREET_ROUNDS, plan_of, run, street_file


def test_help_imports_no_heavy_library():
    code = (
        "import sys, shiftroute.cli.main; print({'numpy', 'numba', 'pyomo', 'pydantic'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
    assert "solve" in run("--help").stdout


def test_the_demo_prints_rounds_costs_bound_and_gap():
    done = run("solve", DEMO, "--time-limit", 100)
    assert done.returncode == 0
    for expected in (
        "Nurse: ",
        "08:00-08:15  Cedar insulin",
        "preferred_workers",
        "Status  optimal",
        "Bound",
        "Gap     0.00%",
    ):
        assert expected in done.stdout


def test_generate_solve_check_and_bound_fit_together(tmp_path):
    day, out = tmp_path / "day.json", tmp_path / "result.json"
    assert (
        run(
            "generate", "homecare", "--size", "tiny", "--seed", 4, "--set", "window=60", "--out", day
        ).returncode
        == 0
    )
    result = json.loads(run("solve", day, "--json", "--out", out).stdout)
    assert result == json.loads(out.read_text())
    assert (result["format"], result["version"], result["status"], result["sense"]) == (
        "shiftroute-result",
        1,
        "optimal",
        "min",
    )
    assert set(result["plan"]["routes"][0]) == {"worker", "stops"}
    verdict = json.loads(run("check", day, out, "--json").stdout)
    assert (verdict["feasible"], verdict["terms"], verdict["violations"]) == (True, result["terms"], [])
    proof = json.loads(run("bound", day, "--plan", out, "--json").stdout)
    assert proof["bound"] == pytest.approx(result["objective"])
    assert proof["gap"] <= 1e-6


@pytest.mark.slow
def test_a_counted_run_repeats_across_processes(tmp_path):
    run("generate", "homecare", "--set", "window=90", "--out", tmp_path / "day.json")
    command = (
        "solve",
        tmp_path / "day.json",
        "--method",
        "vns-mip",
        "--set",
        "initial=construction",
        "--iterations",
        6,
        "--threads",
        1,
        "--json",
    )
    first, second = (json.loads(run(*command).stdout) for _ in range(2))
    assert (first["plan"], first["stop_reason"]) == (second["plan"], "iterations")


@pytest.mark.slow
def test_export_writes_a_solution_that_check_and_start_read(tmp_path):
    day, solution = SAMPLES / "hhcrsp.txt", tmp_path / "solution.json"
    run("solve", day, "--export", solution)
    assert "The plan is valid." in run("check", day, solution).stdout
    assert (
        json.loads(run("solve", day, "--start", solution, "--json").stdout)["trace"][0]["operator"] == "start"
    )


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_converted_model_has_the_optimum_and_none_of_the_user_s_text(tmp_path, suffix):
    import highspy

    model = tmp_path / f"day.{suffix}"
    done = run("convert", street_file(tmp_path, {"visits.0.id": "secret\nend", "name": "secret"}), model)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 1)
    highs.readModel(str(model))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(120)
    assert "secret" not in model.read_text()


@pytest.mark.slow
def test_convert_to_json_keeps_the_optimum(tmp_path):
    run("convert", SAMPLES / "hhcrsp.txt", tmp_path / "own.json")
    assert json.loads(run("solve", tmp_path / "own.json", "--json").stdout)["objective"] == pytest.approx(
        17.5
    )


def test_methods_lists_methods_and_parameters():
    listing = run("methods", "homecare").stdout
    assert all(word in listing for word in ("auto", "exact", "heuristic", "lns-mip", "vns-mip", "blink = "))


def test_a_broken_rule_and_an_unsatisfiable_day_exit_with_1(tmp_path):
    plan = tmp_path / "plan.json"
    plan.write_text(plan_of(STREET_ROUNDS | {"aide": []}).model_dump_json())
    for command in (("check", street_file(tmp_path), plan), ("bound", street_file(tmp_path), "--plan", plan)):
        done = run(*command)
        assert (done.returncode, "whole_visit" in done.stdout) == (1, True)
    for command in ("solve", "bound"):
        done = run(command, street_file(tmp_path, {"rules.unassigned": "hard", "workers.0.skills": []}))
        assert (done.returncode, 'visit "lift" cannot be served' in done.stdout) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.json"], "missing.json: no such file"),
        (["solve", "."], "is a folder with no CSV files"),
        (["solve", "street.json", "--out", "street.json"], "would overwrite"),
        (["solve", "street.json", "--out", "link.json"], "would overwrite"),
        (["solve", "street.json", "--out", "a.json", "--export", "a.json"], "would overwrite"),
        (["solve", "street.json", "--out", "nowhere/result.json"], "there is no folder"),
        (["solve", "street.json", "--set", "blink"], "write KEY=VALUE"),
        (["solve", "street.json", "--time-limit", "soon"], "--time-limit"),
        (["solve", "street.json", "--format", "hhcrsp-text"], "nbNodes is missing"),
        (["solve", "street.json", "--solver", "glpk"], "to install it: conda install -c conda-forge glpk"),
        (["check", "street.json", "street.json"], "is an instance, not a plan"),
        (["convert", "street.json", "street.pdf"], "use .json, .xlsx, .lp, .mps"),
        (["generate", "homecare", "--size", "large", "--out", "a.json"], 'unknown size "large"'),
        (["bench", "mankowsky", "--out", "out"], 'did you mean "mankowska"'),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_bad_usage_exits_with_2_and_changes_no_file(tmp_path, arguments, message):
    (tmp_path / "link.json").symlink_to(street_file(tmp_path))
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = run(*arguments, cwd=tmp_path, env=os.environ | {"PATH": str(tmp_path)})
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_check_names_the_late_and_the_missing_visits_of_a_valid_plan(tmp_path):
    (tmp_path / "plan.json").write_text(plan_of({"aide": [("wash", "1", 95)]}).model_dump_json())
    report = run("check", street_file(tmp_path), tmp_path / "plan.json").stdout
    assert all(part in report for part in ("5.0 min late", "Unassigned: lift", "The plan is valid."))


def test_a_name_cannot_drive_the_terminal(tmp_path):
    done = run("solve", street_file(tmp_path, {"workers.0.id": "\x1b[2J[bold]x\nGap 0"}))
    assert r"\x1b[2J[bold]x\nGap 0: " in done.stdout
    assert "\x1b" not in done.stdout
