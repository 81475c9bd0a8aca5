"""A scenario's result beside the base's, and what the two bounds prove about their difference."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

from shiftroute.api.instances import tolerance_of
from shiftroute.problems.base import BaseInstance
from shiftroute.search.result import Result
from shiftroute.search.tolerance import Tolerance

Finding = Literal["base", "better", "worse", "equal", "infeasible", "unproven"]


@dataclass(frozen=True)
class Outcome:
    """One run of a what-if, beside the base. A difference is the scenario's objective less the base's."""

    name: str
    finding: Finding
    difference: float | None
    """Between the two plans that were found."""
    least: float | None
    """The difference between the two optima is proven to be at least this, and at `most` that."""
    most: float | None
    instance: BaseInstance = field(repr=False)
    result: Result = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """As `what-if --json` prints it."""
        own = {key: getattr(self, key) for key in ("name", "finding", "difference", "least", "most")}
        keys = ("status", "objective", "bound", "gap", "terms", "notes")
        return own | {key: getattr(self.result, key) for key in keys} | {"changes": len(self.result.changes)}


def compared(name: str, instance: BaseInstance, result: Result, base: Result) -> Outcome:
    if result is base:
        return Outcome(name, "base", None, None, None, instance, result)
    (low, high), (base_low, base_high) = _optimum_within(result), _optimum_within(base)
    least, most = low - base_high, high - base_low
    difference = (
        None if result.objective is None or base.objective is None else result.objective - base.objective
    )
    finite = [each if math.isfinite(each) else None for each in (least, most)]
    tolerance = tolerance_of(instance, result.settings.get("change_cost", 0.0))
    finding = _finding(result, base, least, most, tolerance)
    return Outcome(name, finding, difference, finite[0], finite[1], instance, result)


def _optimum_within(result: Result) -> tuple[float, float]:
    low, high = (result.bound, result.objective)[:: 1 if result.sense == "min" else -1]
    return -math.inf if low is None else low, math.inf if high is None else high


def _finding(result: Result, base: Result, least: float, most: float, tolerance: Tolerance) -> Finding:
    if result.status == "infeasible":
        return "infeasible"
    if base.status == "infeasible" and result.objective is not None:
        return "better"
    noise = tolerance.at(max(abs(each.objective or 0) for each in (result, base)))
    if least > noise or most < -noise:
        return "worse" if (least > noise) == (result.sense == "min") else "better"
    return "equal" if result.status == base.status == "optimal" else "unproven"
