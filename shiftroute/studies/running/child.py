"""A run's process: takes a pickled job on standard input, and answers in lines of JSON."""

import gc
import importlib
import json
import logging
import os
import pickle
import threading
import traceback
from collections.abc import Callable
from typing import IO, Any

from shiftroute.api.files import instance_from_text
from shiftroute.api.results import versions
from shiftroute.api.solving import Request, run_method
from shiftroute.errors import InputError
from shiftroute.processes import interrupt_on_stop_signals, take_standard_streams
from shiftroute.studies.design import loaded
from shiftroute.studies.running.job import Job

Send = Callable[[str, Any], None]


def serve() -> None:
    gc.set_threshold(100_000)
    interrupt_on_stop_signals()
    orders, channel = take_standard_streams()

    def send(kind: str, content: Any) -> None:
        channel.write(json.dumps([kind, content], allow_nan=False).encode() + b"\n")
        channel.flush()

    job = pickle.load(orders)
    threading.Thread(target=_end_with_parent, args=(orders,), daemon=True).start()
    try:
        send("result", _run(job, send))
    except KeyboardInterrupt:
        send("interrupted", "a signal from outside stopped it")
    except MemoryError:
        send("out_of_memory", "it was refused more memory")
    except Exception as error:
        traceback.print_exc()
        send("crashed", str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}")
    threading.Event().wait()  # for the parent, which measures the process and then ends it


def _run(job: Job, send: Send) -> dict[str, Any]:
    """The time limit includes reading the instance and loading kernels, but not Python's imports."""
    chosen, log = job.configuration, logging.getLogger("shiftroute")
    log.setLevel(logging.INFO)
    log.addHandler(_Compiling(send))
    chosen.runnable().load()
    destroy, accept = list(map(loaded, chosen.destroy)), chosen.accept.load() if chosen.accept else None
    repair = list(map(loaded, chosen.repair))
    constraints = chosen.constraints and chosen.constraints.load()
    if constraints:
        importlib.import_module("shiftroute.api.constraints")
    send("started", versions())
    request = Request(
        job.settings,
        loaded(chosen.method),
        chosen.parameters,
        destroy=destroy,
        accept=accept,
        repair=repair,
        constraints=constraints,
    )
    instance = instance_from_text(job.instance)
    result = run_method(instance if job.notices is None else instance.with_notices(job.notices), request)
    if result.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return result.to_dict()


class _Compiling(logging.Handler):
    def __init__(self, send: Send) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        if getattr(record, "compiling", False):
            self._send("compiling", None)


def _end_with_parent(orders: IO[bytes]) -> None:
    orders.read()
    os._exit(1)


if __name__ == "__main__":
    serve()
