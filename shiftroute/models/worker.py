"""The solver's process: reads pickled jobs from standard input, and writes outcomes to standard output."""

import os
import pickle
import pkgutil
import queue
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import highspy  # noqa: F401 (loaded now, so that no job pays for it)

from shiftroute.errors import SolverError
from shiftroute.models.job import Errand, Job, Outcome
from shiftroute.models.solvers import Report, run_job


def serve() -> None:
    # Solvers print, so the channel gets a descriptor of its own.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    jobs, stop = queue.SimpleQueue[Job[Any] | Errand](), threading.Event()
    signal.signal(signal.SIGINT, lambda *_: stop.set())
    threading.Thread(target=_receive, args=(jobs,), daemon=True).start()

    def send(message: object) -> None:
        pickle.dump(message, channel)
        channel.flush()

    while True:
        job, began = jobs.get(), time.monotonic()
        send(Outcome("running"))
        try:
            outcome = (
                _run_errand(job, send, stop.is_set)
                if isinstance(job, Errand)
                else run_job(job, send, stop.is_set)
            )
            send(replace(outcome, seconds=time.monotonic() - began))
        except Exception as error:
            send(SolverError(f"{job.solver} failed: {type(error).__name__}: {error}"))


def _run_errand(errand: Errand, report: Report, should_stop: Callable[[], bool]) -> Outcome[Any]:
    deadline = min(time.monotonic() + errand.seconds, errand.deadline)
    pkgutil.resolve_name(f"shiftroute.{errand.function}")(
        *errand.arguments, deadline, lambda answer: report(Outcome("running", answer)), should_stop
    )
    return Outcome("stopped")


def nothing(*_: object) -> None:
    """An errand that shows the process to be ready."""


def _receive(jobs: queue.SimpleQueue[Job[Any] | Errand]) -> None:
    """Ends the process, even in mid-solve, as soon as its parent is gone."""
    try:
        with os.fdopen(os.dup(0), "rb") as stream:
            while True:
                jobs.put(pickle.load(stream))
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
