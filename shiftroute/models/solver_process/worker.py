"""The solver's process: reads pickled jobs from standard input, and writes outcomes to standard output."""

import os
import pickle
import pkgutil
import queue
import signal
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import IO, Any

import highspy  # noqa: F401 (loaded now, so that no job pays for it)

from shiftroute.errors import InputError, SolverError
from shiftroute.models.job import STOP, Hint, Job, Outcome, Report, Task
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

    for module in sys.argv[1:]:
        pkgutil.resolve_name(f"shiftroute.models.{module}")
    while True:
        if isinstance(job := jobs.get(), Job):
            prepare(job)
        began = time.monotonic()
        send(Outcome("running"))
        try:
            outcome = (
                _run_task(job, send, stop.is_set)
                if isinstance(job, Task)
                else run_job(job, send, stop.is_set)
            )
            send(replace(outcome, seconds=time.monotonic() - began))
        except InputError as error:
            send(error)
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
            if isinstance(order := pickle.load(orders), Job | Task):
                jobs.put(latest := order)
            elif isinstance(order, Hint) and isinstance(latest, Job):
                latest.hints.append(order.values)
            elif order == STOP:
                stop.set()
    finally:
        _leave()


def _leave() -> None:
    try:
        clean_up_after(os.getpid())
    finally:
        os._exit(0)


if __name__ == "__main__":
    serve()
