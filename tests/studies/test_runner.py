"""Real processes, which crash, hang, and are killed."""

import json
import shutil
import signal
import subprocess

import psutil
import pytest

import shiftroute
from shiftroute.api.settings import available_cores
from tests.support.days import PROGRAM, SAMPLES, run
from tests.support.studies import calls_in, optional_street, runs_in, wait_until, write_study


@pytest.mark.slow
def test_each_kind_of_failure_is_a_row_that_no_mean_hides(tmp_path):
    study = write_study(
        tmp_path,
        """
        time_limit = 1
        grace = 2
        memory_limit = 0.4
        [[methods]]
        method = "mine.py:serve"
        [[methods]]
        method = "mine.py:fail"
        parameters.how = ["raise", "exit", "SIGSEGV", "SIGKILL", "grow", "hang", "cheat", "nothing"]
        """,
    )
    done = run("bench", study, "--out", tmp_path / "out")
    rows = {row["parameter.how"]: row for row in runs_in(tmp_path / "out")}
    assert {how: row["outcome"] for how, row in rows.items()} == {
        "": "finished",
        "raise": "crashed",
        "exit": "crashed",
        "SIGSEGV": "crashed",
        "SIGKILL": "out_of_memory",
        "grow": "out_of_memory",
        "hang": "overrun",
        "cheat": "invalid",
        "nothing": "finished",
    }
    assert [how for how, row in rows.items() if row["objective"]] == [""]
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "8 of 9 runs gave no valid plan" in done.stdout
    kept = json.loads((tmp_path / "out" / rows["raise"]["result"]).read_text())
    assert "last words" in kept["output"]
    assert 'raise RuntimeError("<b>' in kept["output"]
    assert "&lt;b&gt;no luck" in (tmp_path / "out" / "report.html").read_text()


def test_a_run_records_its_plan_instance_versions_and_hardware(tmp_path):
    findings = shiftroute.bench(
        write_study(tmp_path, "iterations = 5\nmethods = ['heuristic']"), tmp_path / "out"
    )
    (row,), instance = findings.runs, optional_street(10)
    alone = shiftroute.solve(instance, "heuristic", iterations=5, threads=1)
    assert shiftroute.read_plan(tmp_path / "out" / row["result"], instance) == alone.plan
    assert (row["objective"], row["instance_hash"]) == (alone.objective, instance.fingerprint())
    assert f"shiftroute {shiftroute.__version__}" in row["versions"]
    assert f"{available_cores()} cores" in row["hardware"]


@pytest.mark.slow
def test_after_a_kill_no_finished_run_is_lost_or_repeated_and_none_lives_on(tmp_path):
    text = "seeds = 5\nmethods = [{method = 'mine.py:serve', parameters = {pause = 0.4}}]"
    command = ["bench", write_study(tmp_path, text), "--out", tmp_path / "out"]
    with subprocess.Popen([*PROGRAM, *command], stderr=subprocess.DEVNULL) as process:
        wait_until(
            lambda: len(calls_in(tmp_path)) > available_cores() or len(calls_in(tmp_path, "ended")) > 2
        )
        children = psutil.Process(process.pid).children()
        process.kill()
    wait_until(lambda: not any(map(_is_alive, children)))
    finished = [json.loads(path.read_text())["seed"] for path in (tmp_path / "out").glob("results/[!.]*")]
    with (tmp_path / "out" / "index.jsonl").open("a") as index:
        index.write('\n{"version":1,"key":"cut sho')
    before = len(calls_in(tmp_path))
    done = run(*command)
    assert finished
    assert sorted(finished + [seed for seed, _, _ in calls_in(tmp_path)[before:]]) == list(range(5))
    assert (done.returncode, len(runs_in(tmp_path / "out"))) == (0, 5)


def _is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.slow
def test_a_change_reruns_only_what_it_touches(tmp_path):
    def new_runs(parameters):
        text = f"methods = [{{method = 'mine.py:serve', parameters = {{{parameters}}}}}]"
        (tmp_path / "study.toml").write_text("instances = [{files = 'days'}]\n" + text)
        before = len(calls_in(tmp_path))
        shiftroute.bench(tmp_path / "study.toml", tmp_path / "out")
        return len(calls_in(tmp_path)) - before

    write_study(tmp_path, "", days=2)
    assert new_runs("") == 2
    assert new_runs("spare = [0, 1]") == 2
    (tmp_path / "days" / "day0.json").rename(tmp_path / "days" / "renamed.json")
    shiftroute.write(optional_street(17), tmp_path / "days" / "day1.json")
    assert new_runs("spare = 0") == 1
    assert [row["instance"] for row in runs_in(tmp_path / "out")] == ["day1", "renamed"]
    (tmp_path / "mine.py").write_text((tmp_path / "mine.py").read_text() + "# edited")
    assert new_runs("spare = 0") == 2


def test_an_altered_result_is_caught_and_repeated_on_request(tmp_path):
    study, out = write_study(tmp_path, "methods = ['mine.py:serve']"), tmp_path / "out"
    path = out / shiftroute.bench(study, out).runs[0]["result"]
    path.write_text(path.read_text().replace('"start": 60', '"start": 1'))
    assert shiftroute.bench(study, out).runs[0]["outcome"] == "invalid"
    assert shiftroute.bench(study, out, retry=True).runs[0]["outcome"] == "finished"
    path.write_text(path.read_text().replace('"version": 1', '"version": 2'))
    with pytest.raises(shiftroute.InputError, match="upgrade shiftroute"):
        shiftroute.bench(study, out)


def test_an_interrupted_run_is_repeated_and_a_glob_skips_the_output(tmp_path):
    study = write_study(tmp_path, "methods = [{method = 'mine.py:fail', parameters.how = 'SIGTERM'}]")
    study.write_text(study.read_text().replace("days/*", "**/*"))
    (first,), (again,) = (shiftroute.bench(study, tmp_path / "out").runs for _ in range(2))
    assert (first["outcome"], len(calls_in(tmp_path, "signalled"))) == ("interrupted", 2)
    assert again["result"] == first["result"]


@pytest.mark.slow
def test_runs_that_need_all_cores_never_overlap(tmp_path):
    text = "seeds = 2\nmethods = [{method = 'mine.py:serve', parameters.pause = 0.5}]"
    text += f"\nthreads = {available_cores()}"
    shiftroute.bench(write_study(tmp_path, text), tmp_path / "out", jobs=8)
    assert calls_in(tmp_path, "ended")[0][2] < calls_in(tmp_path)[1][2]


@pytest.mark.slow
def test_a_busy_folder_is_refused_and_ctrl_c_keeps_the_finished_runs(tmp_path):
    study = write_study(tmp_path, "methods = [{method = 'mine.py:serve', parameters.pause = [0, 100]}]")
    command = [*PROGRAM, "bench", study, "--out", tmp_path / "out", "--jobs", "1"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        wait_until(lambda: len(calls_in(tmp_path)) == 2)
        with pytest.raises(shiftroute.InputError, match="another study is running"):
            shiftroute.bench(study, tmp_path / "out")
        process.send_signal(signal.SIGINT)
        progress = process.communicate(timeout=60)[1]
    assert (process.returncode, len(runs_in(tmp_path / "out"))) == (130, 1)
    assert " left)" in progress
    assert not psutil.pid_exists(calls_in(tmp_path)[1][1])


@pytest.mark.slow
def test_a_folder_is_solved_as_a_batch_but_never_overwritten(tmp_path):
    write_study(tmp_path, "", days=2)
    days, method = tmp_path / "days", ["--method", f"{tmp_path / 'mine.py'}:serve"]
    assert run("bench", days, *method, "--out", tmp_path / "out").returncode == 0
    for name in ("day0.json", "day1.json"):
        assert shiftroute.check(shiftroute.read(days / name), tmp_path / "out" / name).feasible
    refused = run("bench", days, *method, "--out", days)
    assert (refused.returncode, "would overwrite" in refused.stderr) == (2, True)


def test_a_stored_study_opens_without_a_run(tmp_path):
    folder = shutil.copytree(SAMPLES / "study-v1", tmp_path / "copy")
    stored = {path: path.read_bytes() for path in folder.glob("out/results/*")}
    findings = shiftroute.bench(folder / "study.toml", folder / "out")
    assert {path: path.read_bytes() for path in folder.glob("out/results/*")} == stored
    assert [row["outcome"] for row in findings.runs] == ["finished"] * len(stored)
