"""How shiftroute starts Python again, and which signals ask one of its processes to stop."""

import os
import signal
import sys


def python_command(*arguments: str) -> list[str]:
    """-P keeps the working folder off the child's path."""
    return [sys.executable, "-P", *arguments]


def python_environment() -> dict[str, str]:
    """The child finds the same packages, and repeats exactly."""
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)), "PYTHONHASHSEED": "0"}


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
