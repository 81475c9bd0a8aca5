"""Turns a finished run into its result, and lets no plan out that the checker has not passed."""

import math
import platform
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import metadata
from typing import Any

from shiftroute.api.settings import Settings
from shiftroute.api.user_code import name_of
from shiftroute.errors import InternalError
from shiftroute.problems.base import BasePlan
from shiftroute.problems.verdict import Verdict
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.plugins import Plugins
from shiftroute.search.result import USERS_BOUND, Result, Sense, Status, oriented, relative_gap
from shiftroute.search.run import Run
from shiftroute.search.tolerance import Tolerance
from shiftroute.version import __version__

_PRINTS_AS_ZERO = 5e-5
_NOT_OUR_BOUND = "the bound is the method's own claim, and so are the gap and any status optimal"


@dataclass(frozen=True)
class Asked:
    """What a result says of the question that it answers."""

    problem: str
    sense: Sense
    fingerprint: Callable[[], str]
    method: str
    parameters: dict[str, Any]
    settings: Settings


def result_of(run: Run[Any], asked: Asked, judge: Callable[[Any], Verdict]) -> Result:
    """`judge` is the checker, which shares no code with the search."""
    incumbent, settings, sense, stop_reason = (
        run.incumbent,
        asked.settings,
        asked.sense,
        _stop_reason(run.budget),
    )
    plan, verdict = _checked_best(incumbent, judge)
    objective = None if verdict is None else verdict.objective
    proven = None if incumbent.proven_infeasible else oriented(incumbent.bound, sense)
    if proven is not None and objective is not None:
        proven = bound_beside(proven, objective, sense, incumbent.tolerance)
    status = _status(incumbent, proven, objective)
    limits = {
        "time_limit": settings.seconds if math.isfinite(settings.seconds) else None,
        "threads": run.threads,
    }
    return Result(
        problem=asked.problem,
        method=asked.method,
        seed=settings.seed,
        sense=sense,
        status=status,
        stop_reason="finished" if stop_reason == "optimal" != status else stop_reason,
        objective=objective,
        bound=proven,
        bound_source=None if proven is None else incumbent.bound_source,
        gap=relative_gap(objective, proven),
        terms=verdict.terms if verdict else {},
        amounts=verdict.amounts if verdict else {},
        fitness=verdict.fitness if verdict else {},
        worst=verdict.worst if verdict else None,
        figures=verdict.figures if verdict else {},
        operators=incumbent.tally.by_operator(),
        details=incumbent.details,
        notes=[
            *incumbent.notes,
            *[_NOT_OUR_BOUND] * (proven is not None and str(incumbent.bound_source).startswith(USERS_BOUND)),
            *_remarks_on(run, status),
            *_narrow_miss(incumbent.tolerance, proven, objective),
            *(incumbent.solution.remarks() if incumbent.solution else []),
        ],
        settings=settings.model_dump(exclude={"seed"}) | limits | _names_of(run.plugins),
        parameters=asked.parameters,
        versions=versions(),
        instance_hash=asked.fingerprint(),
        trace=incumbent.trace,
        plan=plan,
        seconds=round(run.budget.elapsed(), 3),
    )


def bound_beside(proven: float, objective: float, sense: Sense, tolerance: Tolerance) -> float:
    sign = 1 if sense == "min" else -1
    return 0.0 + sign * tolerance.reconciled(sign * proven, sign * objective)


def _remarks_on(run: Run[Any], status: Status) -> Iterator[str]:
    called = {part for name in run.incumbent.tally.by_operator() for part in name.split("+")}
    for name, _ in (*run.plugins.destroy, *run.plugins.repair):
        if name not in called:
            yield f"{name} was never called, as the run ended first"
    if run.solver == "cp-sat" and status in ("feasible", "unknown"):
        yield "CP-SAT proves a bound only where all variables and numbers are whole; try highs for that"


def _narrow_miss(tolerance: Tolerance, proven: float | None, objective: float | None) -> Iterator[str]:
    """Why a gap that prints as 0 is no proof."""
    if proven is None or objective is None or tolerance.closes(proven, objective):
        return
    if (room := abs(objective - proven)) > _PRINTS_AS_ZERO * abs(objective):
        return
    if not tolerance.resolves(objective):
        yield (
            f"the least cost, {tolerance.unit:.3g}, is lost in rounding beside {objective:.3g}, so no plan "
            "can be proven optimal; bring the weights closer together"
        )
    else:
        yield f"the optimum may be up to {room:.3g} better, which counts in the lowest tier of costs"


def _checked_best(
    incumbent: Incumbent[Any], judge: Callable[[Any], Verdict]
) -> tuple[BasePlan | None, Verdict | None]:
    if incumbent.solution is None or not incumbent.solution.feasible:
        return None, None
    plan = incumbent.solution.plan()
    verdict = judge(plan)
    if not verdict.feasible:
        raise InternalError(
            f"the search made a plan that the checker rejects: {verdict.violations[0].message}"
        )
    return plan, verdict


def _names_of(plugins: Plugins) -> dict[str, Any]:
    destroy = [name for name, _ in plugins.destroy] + ["built-in"] * plugins.built_in
    repair = [name for name, _ in plugins.repair] + ["built-in"] * plugins.mip_repair
    names = {
        "destroy": plugins.destroy and destroy,
        "repair": plugins.repair and repair,
        "accept": plugins.accept and name_of(plugins.accept),
    }
    return {key: name for key, name in names.items() if name}


def _status(incumbent: Incumbent[Any], proven: float | None, objective: float | None) -> Status:
    if incumbent.objective is None:
        return "infeasible" if incumbent.proven_infeasible else "unknown"
    return "optimal" if incumbent.tolerance.closes(proven, objective) else "feasible"


def _stop_reason(budget: Budget) -> str:
    if budget.halt.reason:
        return budget.halt.reason
    # A solver keeps its own clock, and may stop a moment before ours does.
    if budget.elapsed() >= 0.9 * budget.seconds:
        return "time_limit"
    return "iterations" if budget.counted else "finished"


def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "numba", "pyomo", "highspy", "ortools")}
    return {"shiftroute": __version__, "python": platform.python_version(), **libraries}
