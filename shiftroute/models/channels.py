"""A child process's private line to its parent."""

import os
import sys
from pathlib import Path
from typing import IO

_STD_INPUT_HANDLE = -10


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
