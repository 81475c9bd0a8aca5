"""Warnings and notes for the user. Each is logged, and reaches the notes of the result that it bears on."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

WARNING = "warning: "

_log = logging.getLogger("shiftroute")
_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)
_silenced: ContextVar[bool] = ContextVar("silenced", default=False)


def warn(message: str) -> None:
    """For something valid that is probably not what the user meant."""
    _give(logging.WARNING, WARNING + message)


def note(message: str) -> None:
    """For a choice that was made on the user's behalf."""
    _give(logging.INFO, message)


def _give(level: int, notice: str) -> None:
    if _silenced.get():
        return
    _log.log(level, "%s", notice)
    if (collected := _collected.get()) is not None and notice not in collected:
        collected.append(notice)


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Yields a list that receives the notices which this thread gives inside the block."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def silenced() -> Iterator[None]:
    token = _silenced.set(True)
    try:
        yield
    finally:
        _silenced.reset(token)
