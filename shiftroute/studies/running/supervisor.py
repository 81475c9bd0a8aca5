"""Starts one run's process, watches its time and memory, and words however it ends."""

import json
import os
import pickle
import platform
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from typing import IO, Any, cast

import psutil

from shiftroute.api.problem_files import load_source
from shiftroute.formats.jsontext import dump_json
from shiftroute.processes import python_command, python_environment, stop_signals
from shiftroute.studies.records import Document, Outcome, Record, record_of
from shiftroute.studies.running.hardware import hardware
from shiftroute.studies.running.job import Job
from shiftroute.studies.store import parsed_instance

_POLL_SECONDS = 0.2
_SECONDS_TO_START = _SECONDS_TO_COMPILE = 300.0
_LOG_BYTES_KEPT = 4000
_FAILURES = ("crashed", "interrupted", "out_of_memory")
_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")


def execute(job: Job, abandoned: Callable[[], bool] = bool) -> tuple[str, Record]:
    """The text of the run's file, and its record. A failure is a result like any other."""
    load_source(job.configuration.problem_source)  # a Dask worker checks the plan too
    with tempfile.TemporaryFile() as output:
        child = _Child(job, output)
        try:
            outcome, message = child.watch(abandoned)
        finally:
            child.end()
        output.seek(max(0, os.fstat(output.fileno()).st_size - _LOG_BYTES_KEPT))
        printed = output.read().decode(errors="replace")
    facts = {
        "wall_seconds": round(time.monotonic() - child.began, 3),
        "memory_gb": round(child.peak / 2**30, 3),
        "host": platform.node(),
        "hardware": hardware(),
        "versions": child.messages.get("started", {}),
    }
    document = _document(job, outcome, message, facts, child.messages.get("result"))
    text = dump_json(document | ({"output": printed} if printed else {})) + "\n"
    return text, record_of(document, parsed_instance(job.instance), job.configuration.constraints)


def lost(job: Job, message: str) -> tuple[str, Record]:
    """For a run whose supervisor died with it."""
    document = _document(job, "interrupted", message, {}, None)
    return dump_json(document) + "\n", record_of(document, parsed_instance(job.instance))


def _document(job: Job, outcome: Outcome, message: str, facts: Document, result: Document | None) -> Document:
    ended = datetime.now(UTC).isoformat(timespec="seconds")
    run = {"outcome": outcome, "message": message, "ended": ended, "guards": asdict(job.guards)} | facts
    return (result or {}) | {"run": run}


class _Child:
    def __init__(self, job: Job, output: IO[bytes]) -> None:
        self._job, self.began, self.peak = job, time.monotonic(), 0
        self.messages: dict[str, Any] = {}
        self._deadline, self._answered = self.began + _SECONDS_TO_START, threading.Event()
        self._process = subprocess.Popen(
            python_command("-m", "shiftroute.studies.running.child"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=output,
            env=python_environment() | dict.fromkeys(_THREAD_COUNTS, str(job.settings.cores)),
            start_new_session=True,  # keeps the terminal's Ctrl-C from it
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),  # and so on Windows
        )
        self._family = [psutil.Process(self._process.pid)]
        threading.Thread(target=self._converse, daemon=True).start()

    def watch(self, abandoned: Callable[[], bool]) -> tuple[Outcome, str]:
        limit = self._job.guards.memory_limit
        while not self._answered.wait(_POLL_SECONDS) and self._process.poll() is None:
            self._measure()
            if limit and self.peak > limit * 2**30:
                return "out_of_memory", f"it passed the memory_limit of {limit:g} GB, and was ended"
            if time.monotonic() > self._deadline or abandoned():
                return (
                    "overrun",
                    f"it was still running after {time.monotonic() - self.began:.0f} s, and was ended",
                )
        return self._ending()

    def end(self) -> None:
        """Solvers have sessions of their own, so each process is ended by its id."""
        self._measure()
        for process in self._family:
            with suppress(psutil.Error):
                process.kill()
        self._process.wait()
        with suppress(OSError):
            cast(IO[bytes], self._process.stdin).close()

    def _ending(self) -> tuple[Outcome, str]:
        if result := self.messages.get("result"):
            promised = 1.1 * self._job.settings.seconds + 2
            if result["seconds"] > promised:
                return (
                    "late",
                    f"it took {result['seconds']:.1f} s of the {self._job.settings.seconds:g} allowed",
                )
            own = (note for note in result["notes"] if note not in (self._job.notices or ()))
            return "finished", next(own, "") if _in_trouble(result) else ""
        for kind in _FAILURES:
            if kind in self.messages:
                return cast(Outcome, kind), self.messages[kind]
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(5)
        return _silent_ending(self._process.returncode or 0)

    def _measure(self) -> None:
        total = 0
        with suppress(psutil.Error):
            self._family[1:] = self._family[0].children(recursive=True) or self._family[1:]
        for process in self._family:
            with suppress(psutil.Error):
                total += process.memory_info().rss
        self.peak = max(self.peak, total)

    def _converse(self) -> None:
        orders = cast(IO[bytes], self._process.stdin)
        with suppress(OSError, ValueError), cast(IO[bytes], self._process.stdout) as answers:
            pickle.dump(self._job, orders)
            orders.flush()
            for kind, content in map(json.loads, answers):
                self.messages[kind] = content
                if kind == "started":
                    self._deadline = time.monotonic() + self._job.guards.seconds_allowed(self._job.settings)
                elif kind == "compiling":
                    self._deadline += _SECONDS_TO_COMPILE
                else:
                    break
        self._answered.set()


def _in_trouble(result: Document) -> bool:
    return result["plan"] is None or result["stop_reason"] == "error"


def _silent_ending(status: int) -> tuple[Outcome, str]:
    if status == -9:
        return "out_of_memory", "it was killed from outside, which is how the system answers a lack of memory"
    if -status in stop_signals():
        return "interrupted", "a signal from outside stopped it"
    if status < 0:
        return "crashed", f"it died of a signal: {signal.strsignal(-status)}"
    return "crashed", f"it ended with status {status}, and no result"
