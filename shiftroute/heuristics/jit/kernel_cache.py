"""Compiled kernels on disk, in place of Numba's own cache.

A kernel has one file for each signature and machine, with a short name, as Windows allows a path only 260
characters. The file starts with a checksum of its content and of the kernel's fingerprint. So a file that is
damaged or out of date is never unpickled, nor handed to LLVM, which would abort: it is compiled again.
"""

import hashlib
import logging
import pickle
import secrets
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize

from shiftroute.folders import cache_folder
from shiftroute.heuristics.jit.fingerprints import describe_type, fingerprint
from shiftroute.version import __version__

_HERE = Path(__file__).parent
_CHECKSUM_BYTES = hashlib.sha256().digest_size

log = logging.getLogger("shiftroute")


class KernelCache(caching.NullCache):  # type: ignore[misc]
    """What a Numba dispatcher asks before it compiles, and tells afterwards."""

    def __init__(self, kernel: FunctionType) -> None:
        self._kernel = kernel

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._file_name(signature, context.codegen())
        for folder in _folders():
            with suppress(OSError):
                stored = (folder / name).read_bytes()
                checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if checksum == self._checksum(content):
                    return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses, which mean nothing to another process
            return
        content = serialize.dumps(compiled._reduce())
        if not _store(self._file_name(signature, compiled.codegen), self._checksum(content) + content):
            _tell_of_no_cache()

    def _file_name(self, signature: Any, generator: Any) -> str:
        kernel = self._kernel.__module__, self._kernel.__qualname__, list(map(describe_type, signature))
        machine = generator.magic_tuple(), sys.implementation.cache_tag, numba.__version__, np.__version__
        options = bool(numba.config.BOUNDSCHECK), int(numba.config.OPT)
        return hashlib.sha256(repr((kernel, machine, options)).encode()).hexdigest()[:16] + ".nbc"

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(_pipeline_fingerprint() + fingerprint(self._kernel) + content).digest()


@cache
def _pipeline_fingerprint() -> bytes:
    """These two files decide how every kernel is compiled."""
    return b"".join((_HERE / name).read_bytes() for name in ("compiling.py", "linking.py"))


def writable_folder() -> Path | None:
    return _store("probe", b"writable")


def _folders() -> Iterator[Path]:
    """In the package, or else in the user's cache."""
    name = f"kernels-{__version__}"
    yield _HERE / "__pycache__" / name
    with suppress(RuntimeError):  # no home folder
        yield cache_folder() / name


def _store(name: str, content: bytes) -> Path | None:
    """Writes into the first folder that takes it, in one step, as other processes may be reading."""
    for folder in _folders():
        draft = folder / f"{secrets.token_hex(8)}.tmp"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(content)
            draft.replace(folder / name)
        except OSError:
            with suppress(OSError):
                draft.unlink()
        else:
            return folder
    return None


@cache
def _tell_of_no_cache() -> None:
    log.info(
        "The compiled kernels cannot be saved, so the next run will compile them again. "
        "Set SHIFTROUTE_CACHE to a folder that can be written, on a disk with room."
    )
