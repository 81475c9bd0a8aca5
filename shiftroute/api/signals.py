"""Turns Ctrl-C, SIGTERM and SIGHUP into a request to stop, for the length of a run."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from shiftroute.processes import stop_signals
from shiftroute.search.budget import Halt


@contextmanager
def halting_on_signals(halt: Halt) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():  # only that one may set handlers
        yield
        return
    numbers = stop_signals()
    previous = [signal.signal(number, lambda *_: halt.request("interrupted")) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, previous, strict=True):
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
