"""How kernels are compiled: the project's only use of Numba's decorators."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, types

from shiftroute.heuristics.jit.kernel_cache import KernelCache
from shiftroute.heuristics.jit.linking import LinkOnly, WholeProgram
from shiftroute.problems.schema.bulk import without_collecting
from shiftroute.search.budget import Budget

Function = TypeVar("Function", bound=Callable[..., Any])
# A NumPy structured array. Compiled code reads its fields as attributes, which type checkers cannot follow.
Records = Any

log = logging.getLogger("shiftroute")


def record(ints: str = "", floats: str = "") -> np.dtype:
    """The type of a structured array with these space-separated fields."""
    fields = [(name, "f8") for name in floats.split()] + [(name, "i4") for name in ints.split()]
    return np.dtype(fields, align=True)


def helper(function: Function) -> Function:
    """For code that only compiled code calls. It is inlined and may not allocate, so a call is free."""
    return _internal(function, inline=True)


def routine(function: Function) -> Function:
    """A helper too large to inline: each caller would compile it again, to save one call."""
    return _internal(function, inline=False)


def _internal(function: Function, inline: bool) -> Function:
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    compiled = numba.njit(forceinline=inline, pipeline_class=LinkOnly, **options)(function)
    if not numba.config.DISABLE_JIT:
        # Numba would compile a copy for each literal argument and each width of integer: twice the wait.
        resolve = compiled.get_call_template
        compiled.get_call_template = lambda arguments, keywords: resolve(
            tuple(map(_widest, arguments)), keywords
        )
    return cast(Function, compiled)


def _widest(kind: Any) -> Any:
    kind = types.unliteral(kind)
    return types.int64 if isinstance(kind, types.Integer) and kind.signed else kind


def entry(function: Function) -> Function:
    """For code that Python calls. It is cached on disk, may not allocate, and lets other threads run."""
    options = {"_nrt": False, "nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    compiled = numba.njit(pipeline_class=WholeProgram, **options)(function)
    if not numba.config.DISABLE_JIT:
        compiled._cache = KernelCache(compiled.py_func)
    return cast(Function, compiled)


def compile_first(precompile: Callable[[], None], budget: Budget, announce: bool = True) -> None:
    """Loads or compiles the kernels that `precompile` calls. Compiling is announced, and is off the clock.

    It happens in a thread of its own, because Numba cannot be interrupted safely.
    """
    done: Future[None] = Future()
    announcer, began = _Announcer(), time.monotonic()
    announcer.compiling = not announce

    def work() -> None:
        try:
            # The garbage collector would take an eighth of the time, to save 0.2 GB for a moment.
            with event.install_listener("numba:compile", announcer), without_collecting():
                precompile()
            done.set_result(None)
        except BaseException as error:
            done.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    while not wait([done], timeout=0.05).done:
        if budget.halt.reason:
            raise KeyboardInterrupt
    done.result()
    if announcer.compiling:
        budget.started += time.monotonic() - began


class _Announcer(event.Listener):  # type: ignore[misc]
    compiling = False

    def on_start(self, _: object) -> None:
        if not self.compiling:
            self.compiling = True
            message = "Compiling the search kernels for first use. This is not counted in the time limit."
            log.info(message, extra={"compiling": True})

    def on_end(self, _: object) -> None:
        pass
