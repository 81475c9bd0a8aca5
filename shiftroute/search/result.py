"""What a run returns."""

from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

from shiftroute.problems.base import BasePlan
from shiftroute.problems.explanation.reasons import Reason
from shiftroute.problems.planning.reference_plan import Change
from shiftroute.problems.verdict import Violation
from shiftroute.search.tally import OperatorUse

RESULT_FORMAT = "shiftroute-result"
RESULT_VERSION = 1
# How the source of a bound starts, if a user's method gave it.
USERS_BOUND = "user: "
_LISTS_OF_RECORDS = ("trace", "changes", "reasons", "conflict")
# The settings that change the problem. A result has them only if they were given.
_TIES = ("pin", "pin_before", "change_cost")

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Sense = Literal["min", "max"]


def oriented(value: float | None, sense: Sense) -> float | None:
    """From the cost that search minimises to the problem's own objective, and back, as a plain float."""
    return None if value is None else float(value if sense == "min" else 0.0 - value)


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    if objective is None or bound is None:
        return None
    if abs(objective - bound) <= 1e-9:
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else None


@dataclass(frozen=True)
class Event:
    """The state of a run just after a better plan or a better bound, and the operator that found it."""

    time: float
    objective: float | None
    bound: float | None
    operator: str

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True)
class Result:
    """A checked plan, if one was found, with what was proven about it. Fields match the result file."""

    problem: str
    method: str
    seed: int
    seconds: float
    sense: Sense
    status: Status
    stop_reason: str
    objective: float | None
    bound: float | None
    bound_source: str | None
    gap: float | None
    terms: dict[str, float]
    notes: list[str]
    settings: dict[str, Any] = field(repr=False)
    parameters: dict[str, Any] = field(repr=False)
    versions: dict[str, str] = field(repr=False)
    instance_hash: str = field(repr=False)
    trace: list[Event] = field(repr=False)
    plan: BasePlan | None = field(repr=False)
    fitness: dict[str, float] = field(repr=False, default_factory=dict)
    worst: float | None = field(repr=False, default=None)
    details: dict[str, Any] = field(repr=False, default_factory=dict)
    figures: dict[str, float] = field(repr=False, default_factory=dict)
    changes: list[Change] = field(repr=False, default_factory=list)
    reasons: list[Reason] = field(repr=False, default_factory=list)
    conflict: list[Violation] = field(repr=False, default_factory=list)
    amounts: dict[str, float] = field(repr=False, default_factory=dict)
    dates: dict[str, str] | None = field(repr=False, default=None)
    operators: dict[str, OperatorUse] = field(repr=False, default_factory=dict)

    def bounds_instance(self, fingerprint: str) -> bool:
        """Whether its bound holds for an instance. One proven under pins or a change cost does not.

        Args:
            fingerprint: That instance's.
        """
        return self.instance_hash == fingerprint and self.settings.keys().isdisjoint(_TIES)

    def to_dict(self) -> dict[str, Any]:
        """The content of a result file."""
        return {
            "format": RESULT_FORMAT,
            "version": RESULT_VERSION,
            **{each.name: getattr(self, each.name) for each in fields(self)},
            **{key: [dict(vars(each)) for each in getattr(self, key)] for key in _LISTS_OF_RECORDS},
            "operators": {name: asdict(use) for name, use in self.operators.items()},
            "plan": self.plan and self.plan.model_dump(mode="json"),
        }


@dataclass(frozen=True)
class Bound:
    """A proven bound. `objective` and `gap` are those of the plan that was given, if any."""

    problem: str
    sense: Sense
    seconds: float
    infeasible: bool
    bound: float | None
    bound_source: str | None
    objective: float | None
    gap: float | None
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """As `bound --json` prints it."""
        return asdict(self)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, SIGTERM or SIGHUP ended a run. `result` holds what it had found: for what-if, the outcomes."""

    def __init__(self, result: Result | Bound | list[Any]) -> None:
        super().__init__("interrupted")
        self.result = result
