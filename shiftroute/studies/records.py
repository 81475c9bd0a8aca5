"""What a study keeps at hand about one run: all that its tables need, and no plan."""

import math
import sys
import threading
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean
from typing import Any, Literal

from shiftroute.api.instances import check, tolerance_of
from shiftroute.api.user_code import Source
from shiftroute.errors import InputError
from shiftroute.notices import silenced
from shiftroute.problems.base import BaseInstance

Outcome = Literal["finished", "late", "crashed", "overrun", "interrupted", "out_of_memory", "invalid"]
Document = dict[str, Any]

# Pyomo is not safe for threads.
_ONE_BLOCK_AT_A_TIME = threading.Lock()
STAGES = 3
_TIME_STEP = 1.02
_POINTS_KEPT_WHOLE = 100
_FROM_THE_RESULT = ("status", "stop_reason", "seconds", "objective", "bound", "gap", "figures")


@dataclass(frozen=True, slots=True)
class Record:
    outcome: Outcome
    message: str
    run: dict[str, Any]
    """Wall time, memory, limits, hardware and versions."""
    status: str = "failed"
    stop_reason: str | None = None
    seconds: float | None = None
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    figures: dict[str, float] = field(default_factory=dict)
    times: Any = ()
    values: Any = ()
    """The objective from each of the `times` on."""
    uses: dict[str, list[int]] = field(default_factory=dict)
    """By operator: its improvements in each stage of the run."""
    gains: dict[str, float] = field(default_factory=dict)
    operators: dict[str, dict[str, float]] = field(default_factory=dict)
    """As in the result. An older one has none."""
    cost_unit: float = 1.0
    """Of the instance's lowest tier, which sets its optimality tolerance."""

    @property
    def failed(self) -> bool:
        return self.outcome not in ("finished", "late")


def record_of(document: Document, instance: BaseInstance, constraints: Source | None = None) -> Record:
    """Checks the stored plan again, apart from the process that made it."""
    run = dict(document["run"])
    outcome, message = run.pop("outcome"), run.pop("message")
    if "plan" not in document:
        return Record(outcome, message, run)
    if fault := _fault_in(document, instance, constraints):
        return Record("invalid", fault, run)
    copied = {key: document[key] for key in _FROM_THE_RESULT}
    if document["fitness"]:
        copied["figures"] = copied["figures"] | {"mean_fitness": fmean(document["fitness"].values())}
    copied["operators"] = document.get("operators", {})
    steps = _improvements(document["trace"])
    uses, gains = _operator_use(document, steps)
    kept = _thinned(steps)
    times, values = [each["time"] for each in kept], [each["objective"] for each in kept]
    copied["cost_unit"] = min(tolerance_of(instance).unit, sys.float_info.max)
    return Record(outcome, message, run, **copied, times=times, values=values, uses=uses, gains=gains)


def _fault_in(document: Document, instance: BaseInstance, constraints: Source | None) -> str | None:
    if document["plan"] is None:
        return None if document["objective"] is None else "it has an objective but no plan"
    try:
        with silenced(), _ONE_BLOCK_AT_A_TIME:
            verdict = check(instance, document["plan"], constraints=constraints and constraints.load())
    except InputError as error:
        return f"its plan cannot be read: {str(error).splitlines()[0]}"
    if not verdict.feasible:
        return f"its plan breaks a rule: {verdict.violations[0].message}"
    if not math.isclose(verdict.objective, document["objective"], rel_tol=1e-9, abs_tol=1e-9):
        return f"it claims {document['objective']!r}, but the checker finds {verdict.objective!r}"
    return None


def _improvements(trace: list[Document]) -> list[Document]:
    """A trace also has an event for each better bound."""
    before = [None, *(event["objective"] for event in trace)]
    return [event for event, last in zip(trace, before, strict=False) if event["objective"] != last]


def _thinned(steps: list[Document]) -> list[Document]:
    """Of a long trace, the last improvement in each 2% of the time so far."""
    if len(steps) <= _POINTS_KEPT_WHOLE:
        return steps
    return list({math.floor(math.log(max(each["time"], 1e-4), _TIME_STEP)): each for each in steps}.values())


def _operator_use(document: Document, steps: list[Document]) -> tuple[dict[str, list[int]], dict[str, float]]:
    """Stages are thirds of the time after the first plan, or of the steps where a method lists its own."""
    if own := document["details"].get("steps"):
        moves = [(each["operator"], at / len(own), each["gain"]) for at, each in enumerate(own)]
    else:
        began = steps[0]["time"] if steps else 0.0
        moves = [
            (
                each["operator"],
                (each["time"] - began) / max(document["seconds"] - began, 1e-9),
                each["objective"] - last["objective"],
            )
            for last, each in pairwise(steps)
        ]
    uses, gains = defaultdict[str, list[int]](lambda: [0] * STAGES), defaultdict[str, float](float)
    for operator, progress, gain in moves:
        uses[operator][min(int(progress * STAGES), STAGES - 1)] += 1
        gains[operator] += abs(gain)
    return dict(uses), dict(gains)
