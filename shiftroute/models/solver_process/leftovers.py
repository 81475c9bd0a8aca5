"""What a solver's process would leave behind if it were killed: a running executable, and its files."""

import os
import shutil
import tempfile
import threading
from contextlib import suppress
from pathlib import Path

import psutil

_SECONDS_TO_DIE = 0.2

_creating = threading.Lock()


def scratch_folder() -> tempfile.TemporaryDirectory[str]:
    with _creating:
        return tempfile.TemporaryDirectory(prefix=_prefix(os.getpid()), ignore_cleanup_errors=True)


def clean_up_after(pid: int) -> None:
    """Kills the process's descendants, and removes its scratch folders and theirs. It is about to end."""
    descendants: list[psutil.Process] = []
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        if pid == os.getpid():
            _creating.acquire()  # for good, or the solving thread could make another folder
        else:
            process.suspend()  # or it could start another
        descendants = process.children(recursive=True)
    for each in descendants:
        with suppress(psutil.Error):
            each.kill()
    if psutil.WINDOWS:  # where an open file cannot be removed
        psutil.wait_procs(descendants, _SECONDS_TO_DIE)
    # In a virtual environment on Windows, Python itself is the child of a launcher.
    for owner in (pid, *(each.pid for each in descendants)):
        with suppress(OSError):
            for folder in Path(tempfile.gettempdir()).glob(f"{_prefix(owner)}*"):
                shutil.rmtree(folder, ignore_errors=True)


def _prefix(pid: int) -> str:
    return f"shiftroute-solver-{pid}-"
