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
from typing import IO, Any

import highspy  # noqa: F401 (loaded now, so that no job pays for it)

from shiftroute.errors import SolverError
from shiftroute.models.job import STOP, Job, Outcome, Report, Task
from shiftroute.models.solver_process.leftovers import clean_up_after
from shiftroute.models.solver_process.solvers import prepare, run_job
from shiftroute.processes import take_standard_streams


def serve() -> None:
    orders, channel = take_standard_streams()
    jobs, stop = queue.SimpleQueue[Job[Any] | Task](), threading.Event()
    signal.signal(signal.SIGINT, lambda *_: stop.set())
    threading.Thread(target=_receive, args=(orders, jobs, stop), daemon=True).start()

    def send(message: object) -> None:
        try:
            pickle.dump(message, channel)
            channel.flush()
        except OSError:  # the parent is gone
            _leave()

    while True:
        job = jobs.get()
        prepare(job.solver)
        began = time.monotonic()
        send(Outcome("running"))
        try:
            outcome = (
                _run_task(job, send, stop.is_set)
                if isinstance(job, Task)
                else run_job(job, send, stop.is_set)
            )
            send(replace(outcome, seconds=time.monotonic() - began))
        except Exception as error:
            send(SolverError(f"{job.solver} failed: {type(error).__name__}: {error}"))


def _run_task(task: Task, report: Report, should_stop: Callable[[], bool]) -> Outcome[Any]:
    deadline = min(time.monotonic() + task.seconds, task.deadline)
    pkgutil.resolve_name(f"shiftroute.{task.function}")(
        *task.arguments, deadline, lambda answer: report(Outcome("running", answer)), should_stop
    )
    return Outcome("stopped")


def nothing(*_: object) -> None:
    """A task that shows the process to be ready."""


def _receive(orders: IO[bytes], jobs: queue.SimpleQueue[Job[Any] | Task], stop: threading.Event) -> None:
    """Ends the process, even in mid-solve, as soon as its parent is gone."""
    try:
        while True:
            if (order := pickle.load(orders)) == STOP:
                stop.set()
            else:
                jobs.put(order)
    finally:
        _leave()


def _leave() -> None:
    try:
        clean_up_after(os.getpid())
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
