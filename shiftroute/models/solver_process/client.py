"""The one interface to solvers.

Models are built and solved in a child process. A solver can overrun its limit, ignore Ctrl-C, hold the
interpreter or take over the terminal; a process can always be ended, and two can solve at once.
"""

import atexit
import contextlib
import math
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import IO, Any, cast

from shiftroute.errors import InputError, SolverError
from shiftroute.models.job import STOP, Answer, ArrayModel, Build, Hint, Job, Outcome, Task
from shiftroute.models.solver_process.leftovers import clean_up_after
from shiftroute.problems.arrays import Floats
from shiftroute.problems.mip.program import smallest_program
from shiftroute.processes import python_command, python_environment
from shiftroute.search.budget import Budget
from shiftroute.search.protocols import MipLimits

# How long a solver gets to hand over its best plan, once it is asked to stop.
_GRACE_SECONDS = 0.7
_POLL_SECONDS = 0.05
_LINGER_SECONDS = 0.1

# Is asked many times a second for a new solution to give to the solver.
Hints = Callable[[], Floats | None]

_idle: list["_SolverProcess"] = []


def solve_mip(
    job: Job[Answer],
    budget: Budget,
    callback: Callable[[Outcome[Answer]], None] = lambda _: None,
    hints: Hints = lambda: None,
) -> Outcome[Answer]:
    """Solves within the budget's time. `callback` gets every outcome, the last one included."""
    return _submit(replace(job, seed=budget.seed), budget, callback, hints)


def run_task(task: Task, budget: Budget, on_answer: Callable[[Any], None]) -> None:
    _submit(task, budget, lambda outcome: None if outcome.answer is None else on_answer(outcome.answer))


def _submit(
    job: Job[Answer] | Task,
    budget: Budget,
    callback: Callable[[Outcome[Answer]], None],
    hints: Hints = lambda: None,
) -> Outcome[Answer]:
    if budget.out_of_time():
        return Outcome("stopped")
    process = _take_process()
    try:
        outcome = process.solve(
            replace(job, deadline=budget.started + budget.seconds), budget, callback, hints
        )
    except BaseException:
        process.kill()
        raise
    if process.reusable:
        _idle.append(process)
    else:
        process.kill()
    return outcome


def solve_repair(build: Build[Answer], limits: MipLimits, **job: Any) -> tuple[Answer | None, float]:
    """One of many small solves. Also returns the share of its limit that it took."""
    outcome = solve_mip(repair_job(build, limits, **job), limits.budget)
    return outcome.answer, share_used(outcome, limits)


def repair_job(build: Build[Answer], limits: MipLimits, **job: Any) -> Job[Answer]:
    limit = {"nodes": limits.nodes} if limits.budget.counted else {"seconds": limits.seconds}
    must_differ = limits.move is not None and limits.move.kind == "differ"
    fields = {
        "purpose": "repair",
        "options": limits.options,
        "move": limits.move,
        "may_be_infeasible": must_differ,
    }
    return Job(build, limits.solver, **fields | limit | job)


def require_known_options(limits: MipLimits) -> None:
    """Has the solver refuse a user's option now, before there is a plan to lose."""
    if limits.options:
        solve_repair(
            ArrayModel[Floats](smallest_program()), limits._replace(budget=Budget(halt=limits.budget.halt))
        )


def share_used(outcome: Outcome[Any], limits: MipLimits) -> float:
    if outcome.status == "stopped":
        return 1.0
    return outcome.nodes / limits.nodes if limits.budget.counted else outcome.seconds / limits.seconds


def prestart(count: int, for_pyomo: bool = True) -> None:
    """Starts processes now, so that they import their libraries while the caller does something else."""
    modules = ["solver_process.interfaces.highs", *["general.formulation"] * for_pyomo]
    _idle.extend([_SolverProcess(*modules) for _ in range(count - len(_idle))])


def await_solver(solver: str, budget: Budget) -> None:
    """Waits for a process to start, the first second of it off the clock.

    A very short run would otherwise end each process before it was ready, and so would the next.
    """
    began = time.monotonic()
    run_task(
        Task("models.solver_process.worker:nothing", (), solver), Budget(halt=budget.halt), lambda _: None
    )
    budget.started += min(1.0, time.monotonic() - began)


def _take_process() -> "_SolverProcess":
    while True:
        try:
            process = _idle.pop()
        except IndexError:
            return _SolverProcess()
        if process.reusable:
            return process
        process.kill()


@atexit.register
def _close_idle() -> None:
    while _idle:
        _idle.pop().kill()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)  # they answer to the parent alone


class _SolverProcess:
    def __init__(self, *modules: str) -> None:
        # Its own session, or on Windows its own group, keeps the terminal's Ctrl-C from it.
        self._process = subprocess.Popen(
            python_command("-m", "shiftroute.models.solver_process.worker", *modules),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=python_environment(),
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._orders = queue.SimpleQueue[Any]()
        self._outcomes = queue.SimpleQueue[Any]()
        self._asked_to_stop_at = math.inf
        # A large job takes seconds to send, and the caller's thread must keep watch.
        for task in (self._send, self._listen):
            threading.Thread(target=task, daemon=True).start()

    @property
    def reusable(self) -> bool:
        return self._asked_to_stop_at == math.inf and self._process.poll() is None

    def solve(
        self,
        job: Job[Answer] | Task,
        budget: Budget,
        callback: Callable[[Outcome[Answer]], None],
        hints: Hints,
    ) -> Outcome[Answer]:
        self._orders.put(job)
        give_up_at = math.inf
        while self._may_wait(budget, give_up_at):
            if (hint := hints()) is not None:
                self._orders.put(Hint(hint))
            try:
                outcome = self._outcomes.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(outcome, SolverError | InputError):
                if self._asked_to_stop_at < math.inf:
                    break
                raise outcome
            callback(outcome)
            if outcome.status != "running":
                return cast(Outcome[Answer], outcome)
            give_up_at = min(give_up_at, time.monotonic() + job.seconds + _GRACE_SECONDS)
        if not self._finishes_at_once():
            self._asked_to_stop_at = time.monotonic()
        return Outcome("stopped")

    def _finishes_at_once(self) -> bool:
        """A solver whose last report closed the gap is about to finish, and a new process takes a second."""
        ends_at = time.monotonic() + _LINGER_SECONDS
        with contextlib.suppress(queue.Empty):
            while (left := ends_at - time.monotonic()) > 0:
                if isinstance(outcome := self._outcomes.get(timeout=left), Exception):
                    break
                if outcome.status != "running":
                    return True
        return False

    def _may_wait(self, budget: Budget, give_up_at: float) -> bool:
        if budget.halt.reason == "interrupted":
            self._interrupt()
        elif budget.halt.reason:
            return False
        over_at = min(budget.started + budget.seconds, self._asked_to_stop_at)
        return time.monotonic() < min(give_up_at, over_at + _GRACE_SECONDS)

    def kill(self) -> None:
        if self._process.poll() is None:
            try:
                clean_up_after(self._process.pid)
            finally:
                self._process.kill()
        self._process.wait()
        self._orders.put(None)

    def _interrupt(self) -> None:
        if self._asked_to_stop_at == math.inf:
            self._asked_to_stop_at = time.monotonic()
            self._orders.put(STOP)
            if sys.platform != "win32":  # some solvers heed only the signal
                self._process.send_signal(signal.SIGINT)

    def _send(self) -> None:
        # Either the process was ended, or the listener reports its death.
        with contextlib.suppress(OSError), cast(IO[bytes], self._process.stdin) as stream:
            while (order := self._orders.get()) is not None:
                pickle.dump(order, stream)
                stream.flush()

    def _listen(self) -> None:
        with cast(IO[bytes], self._process.stdout) as stream:
            try:
                while True:
                    self._outcomes.put(pickle.load(stream))
            except (EOFError, OSError, pickle.UnpicklingError):
                self._outcomes.put(SolverError("the solver's process died, perhaps for want of memory"))
