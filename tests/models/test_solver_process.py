"""The solver's process, and what it leaves behind."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from functools import partial

import psutil
import pytest

from shiftroute.models.job import Task
from shiftroute.models.solver_process import client
from shiftroute.search.budget import Budget
from tests.support.solvers import NEEDS_CBC, job_for, market_split
from tests.support.studies import wait_until


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The folder for temporary files, of this process and of new ones."""
    client._close_idle()
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return tmp_path


def running_cbc():
    found = []

    def look():
        with suppress(psutil.Error):
            found.extend(each for each in psutil.Process().children(recursive=True) if each.name() == "cbc")
        return found

    wait_until(look)
    return found[0]


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def once_cbc_runs(action):
    """Returns a list that will hold its process."""
    seen = []
    threading.Thread(target=lambda: (seen.append(running_cbc()), action()), daemon=True).start()
    return seen


def test_standard_input_is_not_the_pipe_on_which_the_process_waits():
    """On Windows, a library that inspects it while loading would hang."""
    code = "import os; assert os.path.samestat(os.fstat(0), os.stat(os.devnull)); raise KeyError('is null')"
    with pytest.raises(client.SolverError, match="is null"):
        client.solve_mip(client.Job(partial(exec, code), "highs"), Budget())


def test_an_interrupt_needs_no_signal_as_windows_has_none(monkeypatch):
    monkeypatch.setattr(
        subprocess.Popen, "send_signal", lambda process, number: number == 9 and os.kill(process.pid, 9)
    )
    monkeypatch.setattr(client, "_GRACE_SECONDS", 60)
    budget = Budget()
    client.run_task(Task("models.solver_process.worker:nothing", (), "highs"), budget, print)
    outcome = client.solve_mip(
        job_for(market_split(), "highs"), budget, lambda _: budget.halt.request("interrupted")
    )
    assert (outcome.status, outcome.seconds > 0) == ("stopped", True)


@NEEDS_CBC
def test_a_run_that_ends_leaves_no_executable_and_no_files(scratch):
    budget = Budget()
    seen = once_cbc_runs(partial(budget.halt.request, "optimal"))
    assert client.solve_mip(job_for(market_split(), "cbc"), budget).status == "stopped"
    wait_until(partial(has_ended, seen[0]))
    assert not list(scratch.iterdir())


@NEEDS_CBC
def test_the_process_and_its_executable_end_when_the_parent_is_gone(scratch):
    command = [sys.executable, "-m", "shiftroute.models.solver_process.worker"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as worker:
        pickle.dump(job_for(market_split(), "cbc"), worker.stdin)
        worker.stdin.flush()
        cbc = running_cbc()
    wait_until(partial(has_ended, cbc))
    assert not list(scratch.iterdir())
