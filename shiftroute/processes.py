"""How shiftroute starts Python again and talks to it, and which signals ask one of its processes to stop."""

import os
import signal
import sys
from pathlib import Path
from typing import IO

_STD_INPUT_HANDLE = -10


def python_command(*arguments: str) -> list[str]:
    """-P keeps the working folder off the child's path."""
    return [sys.executable, "-P", *arguments]


def python_environment() -> dict[str, str]:
    """The child finds the same packages, and repeats exactly."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "PYTHONHASHSEED": "0"}


def take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Moves standard input and output to descriptors of their own, and returns those.

    Whatever prints then goes to standard error, and whatever reads gets nothing. On Windows, any use of a
    pipe waits for a read that is pending on it. SciPy's libraries inspect standard input as they load, and
    would hang while a thread waits there for the parent (NumPy's issue 24290).
    """
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    if sys.platform == "win32":  # dup2 does this only in a console program
        import ctypes
        import msvcrt

        ctypes.windll.kernel32.SetStdHandle(_STD_INPUT_HANDLE, ctypes.c_void_p(msvcrt.get_osfhandle(0)))
    return incoming, outgoing


def stop_signals() -> list[signal.Signals]:
    """SIGHUP is one, unless it is ignored, as under nohup, or the calling program has its own use for it."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) in (signal.SIG_DFL, _hang_up):
        numbers.append(signal.SIGHUP)
    return numbers


def interrupt_on_stop_signals() -> None:
    """Makes each raise KeyboardInterrupt, as Ctrl-C does."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform != "win32" and signal.SIGHUP in stop_signals():
        signal.signal(signal.SIGHUP, _hang_up)


def _hang_up(number: int, _: object) -> None:
    """The terminal and the shell each send one, and the second must not cut the clearing up short."""
    signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt
