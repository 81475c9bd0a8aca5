"""All that commands print goes through here."""

import json
import logging
import sys
from collections.abc import Iterable
from contextlib import AbstractContextManager, redirect_stdout
from typing import Any

from shiftroute.cli.streams import failure_of, forgiving
from shiftroute.errors import cause_of
from shiftroute.reports.layout import harmless


def show(lines: Iterable[str]) -> None:
    print("\n".join(map(harmless, lines)), flush=True)


def show_json(content: Any) -> None:
    show_json_text(json.dumps(content, allow_nan=False))


def show_json_text(text: str) -> None:
    print(text, flush=True)


def warn(lines: Iterable[str]) -> None:
    print("\n".join(map(harmless, lines)), file=sys.stderr, flush=True)


def has_arrived() -> bool:
    """Whether all that was shown reached standard output."""
    return failure_of(sys.stdout) is None


def tell_of_lost_output() -> None:
    if error := failure_of(sys.stdout):
        remedy = "make room, or send it somewhere else"
        warn([f"error: standard output could not be written ({cause_of(error)}); {remedy}"])


class _EachMessageOnce(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._seen:
            self._seen.add(message)
            warn([message])


def set_up() -> None:
    sys.stdout, sys.stderr = forgiving(sys.stdout), forgiving(sys.stderr)
    log = logging.getLogger("shiftroute")
    log.setLevel(logging.INFO)
    log.addHandler(_EachMessageOnce())
    log.propagate = False


def printing_aside() -> AbstractContextManager[object]:
    """A user's function may print, and standard output may have to be JSON."""
    return redirect_stdout(sys.stderr)
