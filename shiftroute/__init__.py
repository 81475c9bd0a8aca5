"""Schedule, roster and route a workforce, with checked plans and proven gaps.

Names load on first use, so that importing the package costs nothing.
"""

import pkgutil
from typing import TYPE_CHECKING, Any

from shiftroute.errors import ClusterError, InputError, SolverError
from shiftroute.version import __version__

if TYPE_CHECKING:
    from shiftroute.api.comparison import Outcome
    from shiftroute.api.explaining import Explanation, explain
    from shiftroute.api.files import read, write
    from shiftroute.api.instances import build_model, check, generate
    from shiftroute.api.offers import Offer, Offers, offer
    from shiftroute.api.own_method import Context
    from shiftroute.api.own_model import solve_model
    from shiftroute.api.own_problem import define_problem
    from shiftroute.api.periods import with_history, write_calendars
    from shiftroute.api.plan_files import read_plan
    from shiftroute.api.solving import bound, solve
    from shiftroute.api.travel import with_travel
    from shiftroute.api.what_if import what_if
    from shiftroute.models.job import Formulation
    from shiftroute.models.side.helpers import any_of, maximum, minimum, soft_limit, spread
    from shiftroute.problems.base import BaseInstance, BasePlan
    from shiftroute.problems.verdict import Verdict, Violation
    from shiftroute.reports.plan.page import Report, report
    from shiftroute.search.result import Bound, Interrupted, Result
    from shiftroute.studies.bench import bench
    from shiftroute.studies.report.findings import Findings
    from shiftroute.studies.tuning.tune import tune

__all__ = [
    "BaseInstance",
    "BasePlan",
    "Bound",
    "ClusterError",
    "Context",
    "Explanation",
    "Findings",
    "Formulation",
    "InputError",
    "Interrupted",
    "Offer",
    "Offers",
    "Outcome",
    "Report",
    "Result",
    "SolverError",
    "Verdict",
    "Violation",
    "__version__",
    "any_of",
    "bench",
    "bound",
    "build_model",
    "check",
    "define_problem",
    "explain",
    "generate",
    "maximum",
    "minimum",
    "offer",
    "read",
    "read_plan",
    "report",
    "soft_limit",
    "solve",
    "solve_model",
    "spread",
    "tune",
    "what_if",
    "with_history",
    "with_travel",
    "write",
    "write_calendars",
]

_MODULES = {
    "api.comparison": ("Outcome",),
    "api.explaining": ("Explanation", "explain"),
    "api.files": ("read", "write"),
    "api.periods": ("with_history", "write_calendars"),
    "api.plan_files": ("read_plan",),
    "api.instances": ("build_model", "check", "generate"),
    "api.offers": ("Offer", "Offers", "offer"),
    "api.own_method": ("Context",),
    "api.own_model": ("solve_model",),
    "api.solving": ("bound", "solve"),
    "api.travel": ("with_travel",),
    "api.what_if": ("what_if",),
    "problems.verdict": ("Verdict", "Violation"),
    "problems.base": ("BaseInstance", "BasePlan"),
    "api.own_problem": ("define_problem",),
    "models.job": ("Formulation",),
    "models.side.helpers": ("any_of", "maximum", "minimum", "soft_limit", "spread"),
    "reports.plan.page": ("Report", "report"),
    "search.result": ("Bound", "Interrupted", "Result"),
    "studies.bench": ("bench",),
    "studies.report.findings": ("Findings",),
    "studies.tuning.tune": ("tune",),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return pkgutil.resolve_name(f"{__name__}.{module}:{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
