"""Finds another place for work that could not be written where it was meant to go."""

import secrets
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from shiftroute.cli import output
from shiftroute.errors import InputError
from shiftroute.folders import cache_folder

Writer = Callable[[Path], None]


def rescue(what: str, write: Writer, meant: Path | None, suffix: str) -> bool:
    """Tries beside the path that was meant, and then in folders that may be on other disks. Says where."""
    for path in _other_places(meant, suffix):
        try:
            write(path)
        except Exception:  # the first failure is the one to report
            if not meant or path.parent != meant.parent:
                with suppress(OSError):
                    path.parent.rmdir()
        else:
            output.warn([f"Saved {what} as {path} instead."])
            return True
    return False


def _other_places(meant: Path | None, suffix: str) -> Iterator[Path]:
    stem = meant.stem[:40] if meant else "result"
    with suppress(OSError):
        if meant and not meant.is_char_device() and not meant.is_fifo():
            yield meant.with_name(f"{stem}-saved-{secrets.token_hex(3)}{suffix}")
    for parent in (tempfile.gettempdir, cache_folder):
        with suppress(OSError, RuntimeError):  # no such folder can be written, or there is no home
            Path(parent()).mkdir(parents=True, exist_ok=True)
            # Only its owner can read a new temporary folder, and a plan may name patients.
            yield Path(tempfile.mkdtemp(prefix="shiftroute-", dir=parent())) / f"{stem}{suffix}"


class Failures:
    """Writes that failed, to be raised once the others have had their turn."""

    def __init__(self) -> None:
        self._errors: list[Exception] = []

    def attempt(self, write: Writer, path: Path) -> bool:
        try:
            write(path)
        except Exception as error:
            self._errors.append(error)
            return False
        return True

    def raise_any(self) -> None:
        for error in self._errors:
            if not isinstance(error, InputError):
                raise error
        if self._errors:
            raise InputError("\n".join(map(str, self._errors)))
