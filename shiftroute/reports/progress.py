"""Progress on standard error: a live line on a terminal, and plain lines elsewhere."""

import sys
import threading
import time
from types import TracebackType
from typing import Self

from rich.console import Console
from rich.live import Live
from rich.text import Text

from shiftroute.reports.layout import number, percent
from shiftroute.search.result import Event

_SECONDS_BETWEEN_LINES = 2.0


class ProgressDisplay:
    """Call it with each event. It keeps the clock running between them."""

    def __init__(self) -> None:
        self._latest: tuple[Event, float] | None = None
        self._finished = threading.Event()
        self._printer = threading.Thread(target=self._print_lines, daemon=True)
        self._live = Live(
            console=Console(stderr=True), get_renderable=lambda: Text(self._line()), transient=True
        )
        self._on_terminal = sys.stderr.isatty()

    def __call__(self, event: Event) -> None:
        self._latest = (event, time.monotonic())

    def __enter__(self) -> Self:
        if self._on_terminal:
            self._live.start()
        else:
            self._printer.start()
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self._finished.set()
        if self._on_terminal:
            self._live.stop()
        else:
            self._printer.join()

    def _print_lines(self) -> None:
        while not self._finished.wait(_SECONDS_BETWEEN_LINES):
            if self._latest:
                print(self._line(), file=sys.stderr, flush=True)

    def _line(self) -> str:
        if self._latest is None:
            return "starting"
        event, received = self._latest
        seconds = event.time + time.monotonic() - received
        proof = f"bound {number(event.bound)}  gap {percent(event.gap)}"
        return f"{seconds:6.1f} s  best {number(event.objective)}  {proof}"
