"""All that commands print goes through here."""

import io
import json
import logging
import sys
from collections.abc import Iterable
from typing import Any

from shiftroute.reports.layout import harmless


def show(lines: Iterable[str]) -> None:
    print("\n".join(map(harmless, lines)), flush=True)


def show_json(content: Any) -> None:
    print(json.dumps(content, allow_nan=False), flush=True)


def warn(lines: Iterable[str]) -> None:
    print("\n".join(map(harmless, lines)), file=sys.stderr, flush=True)


class _EachMessageOnce(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._seen:
            self._seen.add(message)
            warn([message])


def set_up() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal cannot spell is no error
    log = logging.getLogger("shiftroute")
    log.setLevel(logging.INFO)
    log.addHandler(_EachMessageOnce())
    log.propagate = False
