"""The real program, with a full disk, a closed pipe or a terminal that goes away."""

import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

import shiftroute
from tests.support.days import PROGRAM, street_file

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs Linux")

METHOD = """
import time
from pathlib import Path

def idle(instance, context):
    print("a method may print")
    context.offer({"routes": [], "unassigned": [visit.id for visit in instance.visits]})

def wait(instance, context):
    idle(instance, context)
    Path("waiting").touch()
    for _ in context.steps():
        if Path("enough").exists():
            return
        time.sleep(0.02)
"""
SOLVE = ["solve", "street.json", "--threads", "1", "--method"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    street_file(tmp_path)
    Path("mine.py").write_text(METHOD)


def run_with(redirection, *words, **options):
    command = ["sh", "-c", f'exec "$@" {redirection}', "sh", *PROGRAM, *words]
    return subprocess.run(command, stderr=subprocess.PIPE, text=True, timeout=200, **options)


def is_the_plan(path):
    return shiftroute.check(shiftroute.read("street.json"), path).feasible


def is_one_error(done, cause):
    last = done.stderr.splitlines()[-1]
    is_clear = last.startswith(f"error: standard output could not be written ({cause}")
    return done.returncode == 2 and is_clear and "Traceback" not in done.stderr


@pytest.mark.parametrize("words", ["--help", "solve --help", "--version", "schema darp"])
def test_a_full_disk_gives_a_clear_error(words):
    assert is_one_error(run_with(">/dev/full", *words.split()), "no space left")


def test_a_closed_pipe_or_descriptor_gives_a_clear_error():
    reader, writer = os.pipe()
    os.close(reader)
    assert is_one_error(run_with("", "--help", stdout=writer), "broken pipe")
    os.close(writer)
    assert is_one_error(run_with(">&-", "--version"), "it is closed")


@pytest.mark.parametrize(("redirection", "status"), [(">/dev/full", 2), ("2>/dev/full", 0), ("2>&-", 0)])
def test_the_result_is_still_written(redirection, status):
    done = run_with(redirection, *SOLVE, "mine.py:idle", "--out", "result.json")
    assert (done.returncode, is_the_plan("result.json")) == (status, True)


def test_a_plan_that_could_only_be_printed_is_saved():
    done = run_with(">/dev/full", *SOLVE, "mine.py:idle", "--json")
    assert is_one_error(done, "no space left")
    assert is_the_plan(re.search(r"Saved the result as (.*) instead", done.stderr)[1])


def test_a_usage_error_keeps_its_status_when_it_cannot_be_shown():
    assert run_with("2>/dev/full", "solve").returncode == 2


def wait_for(name, process):
    while not Path(name).exists():
        assert process.poll() is None
        time.sleep(0.02)


def hang_up(prefix, words):
    """Runs the program on a terminal of its own, and closes that during the solve. Returns the status."""
    outer, inner = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), inner)
    with subprocess.Popen(["setsid", "--ctty", *prefix, *PROGRAM, *words], **streams) as process:
        try:
            os.close(inner)
            wait_for("waiting", process)
            os.close(outer)
            if prefix:
                process.send_signal(signal.SIGHUP)
                Path("enough").touch()
            return process.wait(60)
        finally:
            process.kill()


@pytest.fixture
def not_under_nohup():
    previous = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    yield
    signal.signal(signal.SIGHUP, previous)


@pytest.mark.parametrize(("prefix", "status"), [([], 130), (["nohup"], 0)])
def test_a_hang_up_keeps_the_plan_and_stops_the_run_unless_it_is_ignored(not_under_nohup, prefix, status):
    assert hang_up(prefix, [*SOLVE, "mine.py:wait", "--time-limit", "3600", "--out", "r.json"]) == status
    assert (json.loads(Path("r.json").read_text())["stop_reason"] == "interrupted") == (status == 130)
    assert is_the_plan("r.json")


def test_a_hang_up_ends_a_study_in_order(not_under_nohup):
    words = ["bench", "street.json", "--method", "mine.py:wait", "--time-limit", "3600", "--out", "out"]
    assert hang_up([], words) == 130
