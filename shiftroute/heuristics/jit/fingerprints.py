"""A hash of everything that Numba compiles into a kernel: its code, its callees' and the globals they read.

Numba freezes a global's value into the machine code, and its own cache looks only at the kernel's file.
"""

import hashlib
from collections.abc import Iterator
from enum import EnumMeta
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.extending import is_jitted


def fingerprint(kernel: FunctionType) -> bytes:
    """It is the same in every process, and whatever else in the files changes."""
    digest, functions = hashlib.sha256(), [kernel]
    for function in functions:
        inputs = list(_inputs(function))
        digest.update(_describe((function.__code__, function.__defaults__, *inputs)).encode())
        for _, value in inputs:
            if (source := _source(value)) and source not in functions:
                functions.append(source)
    return digest.digest()


def _source(value: Any) -> FunctionType | None:
    """The Python function behind a compiled one, or behind an intrinsic."""
    return value.py_func if is_jitted(value) else getattr(value, "_defn", None)


def _inputs(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """The names that the function may read, with their values. Its package's modules are looked into."""
    cells = (cell.cell_contents for cell in function.__closure__ or ())
    yield from zip(function.__code__.co_freevars, cells, strict=True)
    names, package = sorted(set(_names(function.__code__))), function.__module__.partition(".")[0]
    namespaces = [function.__globals__]
    for namespace in namespaces:
        for name in filter(namespace.__contains__, names):
            yield name, (value := namespace[name])
            is_ours = isinstance(value, ModuleType) and value.__name__.partition(".")[0] == package
            if is_ours and not any(vars(value) is other for other in namespaces):
                namespaces.append(vars(value))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _describe(value: Any) -> str:
    """Like `repr`, but whole, and without addresses, line numbers or the order of a set."""
    if isinstance(value, str | bytes | int | float | complex | np.generic | np.dtype | None):
        return repr(value)
    if isinstance(value, tuple):
        return f"{getattr(value, '_fields', '')}({','.join(map(_describe, value))})"
    if isinstance(value, frozenset):
        return str(sorted(map(_describe, value)))
    if isinstance(value, CodeType):
        return _describe((value.co_code, value.co_consts, value.co_names, value.co_varnames))
    if isinstance(value, np.ndarray):
        return _describe((value.dtype, value.shape, repr(value.tolist())))
    if is_jitted(value):
        return f"{_name(value.py_func)}{sorted(value.targetoptions.items())}"
    if isinstance(value, EnumMeta):
        return repr(value.__members__)
    if isinstance(value, type) and hasattr(value, "_fields"):
        return f"{_name(value)}{value._fields}{getattr(value, '_field_defaults', '')}"
    return _name(value) if hasattr(value, "__name__") else repr(getattr(value, "value", type(value)))


def _name(value: Any) -> str:
    return f"{getattr(value, '__module__', '')}.{value.__name__}"


def describe_type(kind: Any) -> str:
    """A Numba type's name, with the fields of its named tuples, which the name leaves out."""
    if not hasattr(kind, "types"):
        return str(kind)
    members = ",".join(map(describe_type, kind.types))
    return f"{_describe(getattr(kind, 'instance_class', None))}({members})"
