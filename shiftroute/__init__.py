"""Schedule, roster and route a workforce, with checked plans and proven gaps.

Names load on first use, so that importing the package costs nothing.
"""

import pkgutil
from typing import TYPE_CHECKING, Any

from shiftroute.errors import InputError, SolverError
from shiftroute.version import __version__

if TYPE_CHECKING:
    from shiftroute.api.files import read, read_plan, write
    from shiftroute.api.instances import build_model, check, generate
    from shiftroute.api.solving import bound, solve
    from shiftroute.problems.verdict import Verdict
    from shiftroute.search.result import Bound, Interrupted, Result

__all__ = [
    "Bound",
    "InputError",
    "Interrupted",
    "Result",
    "SolverError",
    "Verdict",
    "__version__",
    "bound",
    "build_model",
    "check",
    "generate",
    "read",
    "read_plan",
    "solve",
    "write",
]

_MODULES = {
    "api.files": ("read", "read_plan", "write"),
    "api.instances": ("build_model", "check", "generate"),
    "api.solving": ("bound", "solve"),
    "problems.verdict": ("Verdict",),
    "search.result": ("Bound", "Interrupted", "Result"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return pkgutil.resolve_name(f"{__name__}.{module}:{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
