"""Compiling on a second core. Numba compiles one function at a time, but processes share its cache."""

import atexit
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numba
from numba.core import event

from shiftroute.heuristics.jit.kernel_cache import writable_folder
from shiftroute.processes import python_command, python_environment


@contextmanager
def compiling_in_parallel(precompile: Callable[[], None]) -> Iterator[None]:
    """If anything compiles meanwhile, another process compiles this module-level function's kernels."""
    second = _SecondProcess(
        f"import gc, {precompile.__module__} as home; gc.disable(); home.{precompile.__name__}()"
    )
    with event.install_listener("numba:compile", second):
        yield
    if second.process:
        second.process.wait()


class _SecondProcess(event.Listener):  # type: ignore[misc]
    process: subprocess.Popen[bytes] | None = None

    def __init__(self, code: str) -> None:
        self._code = code

    def on_start(self, _: object) -> None:
        if not self.process and numba.config.NUMBA_DEFAULT_NUM_THREADS > 1 and writable_folder():
            self.process = subprocess.Popen(
                python_command("-c", self._code),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=python_environment(),
            )
            atexit.register(self.process.kill)

    def on_end(self, _: object) -> None:
        pass
