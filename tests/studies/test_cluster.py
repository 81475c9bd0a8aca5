"""A real Dask scheduler and two workers, on loopback."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

import shiftroute
from shiftroute.studies.running import cluster
from tests.support.days import PROGRAM, ROOT
from tests.support.studies import calls_in, runs_in, wait_until, write_study

LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.mark.slow
def test_a_study_outlives_a_worker_and_needs_no_shared_files(tmp_path):
    study = write_study(tmp_path, "seeds = 5\nmethods = [{method = 'mine.py:serve', parameters.pause = 0.7}]")
    (elsewhere := tmp_path / "elsewhere").mkdir()
    card = elsewhere / "scheduler.json"
    with ExitStack() as stack:

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        dask = [sys.executable, "-m", "dask"]
        start(*dask, "scheduler", *LOCAL, "--port", "0", "--scheduler-file", card)
        wait_until(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        workers = [start(*dask, "worker", address, *LOCAL, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        client = start(*PROGRAM, "bench", study, "--out", tmp_path / "out", "--scheduler", address)
        wait_until(lambda: calls_in(tmp_path))
        (tmp_path / "mine.py").unlink()
        seed, victim, _ = calls_in(tmp_path)[0]
        next(each for each in workers if each.pid == psutil.Process(victim).ppid()).kill()
        assert client.wait(120) == 0
        own = ROOT / "examples" / "own_problem.toml"
        assert (
            start(*PROGRAM, "bench", own, "--quick", "--out", tmp_path / "own", "--scheduler", address).wait(
                120
            )
            == 0
        )
        (tmp_path / "rules.py").write_text("def fee(instance, model):\n    model.extra_cost = -1e6\n")
        flags = ("--constraints", f"{tmp_path}/rules.py:fee", "--iterations", "50", "--scheduler", address)
        assert start(*PROGRAM, "bench", tmp_path / "days", "--out", tmp_path / "ruled", *flags).wait(120) == 0
    assert [float(row["objective"]) < 0 for row in runs_in(tmp_path / "ruled")] == [True]
    assert [(row["seed"], row["outcome"]) for row in runs_in(tmp_path / "out")] == [
        (str(n), "finished") for n in range(5)
    ]
    assert sorted(call[0] for call in calls_in(tmp_path)) == sorted([seed, *range(5)])
    assert [path.name for path in elsewhere.iterdir()] == ["scheduler.json"]


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(shiftroute.ClusterError, match=address):
            shiftroute.bench(write_study(tmp_path, ""), tmp_path / "out", scheduler=address)
