"""Lazy imports for the catalog, so that a command loads only the libraries that it uses.

A problem's entry is a plain module, which mypy checks. Here it runs with each import from a lower layer
replaced by a placeholder, and a placeholder is imported when it is first read from an entry.
"""

import builtins
import importlib.util
import pkgutil
from types import ModuleType
from typing import TYPE_CHECKING, Any, TypeVar

Value = TypeVar("Value")


class _Placeholder:
    def __init__(self, module: str, *attributes: str) -> None:
        self._module, self._attributes = module, attributes

    def __getattr__(self, name: str) -> "_Placeholder":
        if name.startswith("_"):
            raise AttributeError(name)
        return _Placeholder(self._module, *self._attributes, name)

    def __call__(self) -> Any:
        __import__(self._module, fromlist=self._attributes[:1])  # which may name a submodule
        return pkgutil.resolve_name(f"{self._module}:{'.'.join(self._attributes)}")


def resolved(value: Value) -> Value:
    return value() if isinstance(value, _Placeholder) else value


class Lazy:
    """Resolves its fields as they are read."""

    if not TYPE_CHECKING:  # or mypy would allow any attribute

        def __getattribute__(self, name: str) -> Any:
            return resolved(super().__getattribute__(name))


def import_lazily(name: str) -> ModuleType:
    spec = importlib.util.find_spec(name)
    assert spec is not None and spec.loader is not None
    module = importlib.util.module_from_spec(spec)
    vars(module)["__builtins__"] = vars(builtins) | {"__import__": _import}
    spec.loader.exec_module(module)
    return module


def _import(name: str, *arguments: Any) -> Any:
    return __import__(name, *arguments) if name.startswith(__package__) else _Placeholder(name)
