"""Runs a method, and lets no plan out that the checker has not passed."""

import logging
import math
import platform
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib import metadata
from typing import Any

import numpy as np

from shiftroute.api.catalog import find_method, load, problem_of
from shiftroute.api.instances import AnyPlan, as_plan, check
from shiftroute.api.settings import Settings
from shiftroute.api.signals import halting_on_signals
from shiftroute.errors import InputError, InternalError, SolverError
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.validation import validate
from shiftroute.problems.verdict import Verdict
from shiftroute.search.budget import Budget, Halt
from shiftroute.search.result import (
    OPTIMAL_GAP,
    Bound,
    Event,
    Interrupted,
    Result,
    Sense,
    Status,
    oriented,
    relative_gap,
)
from shiftroute.search.run import Run
from shiftroute.search.scoreboard import Scoreboard, reconciled
from shiftroute.version import __version__

log = logging.getLogger("shiftroute")

Progress = Callable[[Event], None]


@dataclass(frozen=True)
class Request:
    """All that a run is asked, besides the instance."""

    settings: Settings
    method: str = "auto"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    start: AnyPlan | None = None
    progress: Progress | None = None
    started: float = field(default_factory=time.monotonic)
    """When the time limit began to run, on the monotonic clock."""
    halt: Halt = field(default_factory=Halt)


def solve(
    instance: BaseInstance,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    threads: int | None = None,
    gap: float = 0.0,
    solver: str = "highs",
    start: AnyPlan | None = None,
    parameters: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Searches for `time_limit` seconds (30, unless `iterations` is given), or until `gap` is reached.

    Ctrl-C and SIGTERM raise `Interrupted`, which carries the best result so far.
    """
    limits = {"time_limit": time_limit, "iterations": iterations, "gap": gap}
    settings = validate(Settings, limits | {"seed": seed, "threads": threads, "solver": solver})
    result = run_method(instance, Request(settings, method, parameters or {}, start, progress))
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    return result


def bound(
    instance: BaseInstance,
    time_limit: float | None = None,
    *,
    plan: AnyPlan | None = None,
    threads: int | None = None,
    solver: str = "highs",
    progress: Progress | None = None,
) -> Bound:
    """A proven bound on the objective of every plan and, given anyone's valid plan, that plan's gap."""
    settings = validate(Settings, {"time_limit": time_limit, "threads": threads, "solver": solver})
    return run_bound(instance, Request(settings, start=plan, progress=progress))


def run_bound(instance: BaseInstance, request: Request) -> Bound:
    verdict = None if request.start is None else check(instance, request.start)
    if verdict is not None and not verdict.feasible:
        raise InputError(f"the plan has no gap, as it breaks a rule: {verdict.violations[0].message}")
    result = run_method(instance, replace(request, method=problem_of(instance).bounding_method))
    objective = None if verdict is None else verdict.objective
    proven = _beside_given_plan(result, objective)
    interrupted = result.stop_reason == "interrupted"
    proof = Bound(
        problem=result.problem,
        sense=result.sense,
        seconds=result.seconds,
        infeasible=result.status == "infeasible",
        bound=proven,
        bound_source=result.bound_source,
        objective=objective,
        gap=relative_gap(objective, proven),
        notes=result.notes + ["interrupted, so more time may give a better bound"] * interrupted,
    )
    if interrupted:
        raise Interrupted(proof)
    return proof


def _beside_given_plan(result: Result, objective: float | None) -> float | None:
    """A plan that keeps every limit exactly has met the bound on the scoreboard already."""
    if objective is None:
        return result.bound
    try:
        beyond_any = math.inf if result.sense == "min" else -math.inf
        return _reconciled(beyond_any if result.bound is None else result.bound, objective, result.sense)
    except InternalError:
        raise InputError(
            "the plan beats the proven bound by passing a hard limit within the checker's allowance for "
            "rounding; correct its times, or loosen that limit"
        ) from None


def _reconciled(proven: float, objective: float, sense: Sense) -> float:
    return reconciled(proven, objective) if sense == "min" else 0.0 - reconciled(-proven, -objective)


def run_method(instance: BaseInstance, request: Request) -> Result:
    settings, method = request.settings, find_method(problem_of(instance), request.method)
    parameters = validate(load(method.parameters), dict(request.parameters))
    if settings.solver != "highs":
        load("models.solvers:require_solver")(settings.solver)
    budget = Budget(settings.seconds, settings.iterations, request.started, request.halt)
    board: Scoreboard[Any] = Scoreboard(budget, settings.gap, request.progress, problem_of(instance).sense)
    rng = np.random.default_rng(settings.seed)
    run = Run(budget, board, rng, settings.cores, settings.solver, _valid_start(instance, request.start))
    with halting_on_signals(budget.halt):
        try:
            load(method.function)(instance, parameters, run)
        except SolverError as error:
            if board.objective is None:
                raise
            budget.halt.request("error")
            board.notes.append(str(error))
        return _result(instance, request, parameters.model_dump(), run)


def _valid_start(instance: BaseInstance, start: AnyPlan | None) -> BasePlan | None:
    if start is None:
        return None
    plan = as_plan(instance, start)
    if violations := check(instance, plan).violations:
        log.warning("Not using the starting plan, as it breaks a rule: %s.", violations[0].message)
        return None
    return plan


def _result(instance: BaseInstance, request: Request, parameters: dict[str, Any], run: Run[Any]) -> Result:
    board, settings, stop_reason = run.board, request.settings, _stop_reason(run.budget)
    plan, verdict = _checked_best(instance, board)
    objective = None if verdict is None else verdict.objective
    sense = problem_of(instance).sense
    proven = None if board.proven_infeasible else oriented(board.bound, sense)
    if proven is not None and objective is not None:
        proven = _reconciled(proven, objective, sense)
    gap = relative_gap(objective, proven)
    limits = {
        "time_limit": settings.seconds if math.isfinite(settings.seconds) else None,
        "threads": run.threads,
    }
    return Result(
        problem=instance.problem,
        method=request.method,
        seed=settings.seed,
        sense=sense,
        status=_status(board, gap),
        stop_reason=stop_reason,
        objective=objective,
        bound=proven,
        bound_source=None if proven is None else board.bound_source,
        gap=gap,
        terms=verdict.terms if verdict else {},
        fitness=verdict.fitness if verdict else {},
        worst=verdict.worst if verdict else None,
        figures=verdict.figures if verdict else {},
        details=board.details,
        notes=board.notes + (board.best.remarks() if board.best else []),
        settings=settings.model_dump(exclude={"seed"}) | limits,
        parameters=parameters,
        versions=_versions(),
        instance_hash=instance.fingerprint(),
        trace=board.trace,
        plan=plan,
        seconds=round(run.budget.elapsed(), 3),
    )


def _checked_best(instance: BaseInstance, board: Scoreboard[Any]) -> tuple[BasePlan | None, Verdict | None]:
    if board.best is None or not board.best.feasible:
        return None, None
    plan = board.best.plan()
    verdict = check(instance, plan)
    if not verdict.feasible:
        raise InternalError(
            f"the search made a plan that the checker rejects: {verdict.violations[0].message}"
        )
    return plan, verdict


def _status(board: Scoreboard[Any], gap: float | None) -> Status:
    if board.objective is None:
        return "infeasible" if board.proven_infeasible else "unknown"
    return "optimal" if gap is not None and gap <= OPTIMAL_GAP else "feasible"


def _stop_reason(budget: Budget) -> str:
    if budget.halt.reason:
        return budget.halt.reason
    # A solver keeps its own clock, and may stop a moment before ours does.
    if budget.elapsed() >= 0.9 * budget.seconds:
        return "time_limit"
    return "iterations" if budget.counted else "finished"


def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("numpy", "numba", "pyomo", "highspy", "ortools")}
    return {"shiftroute": __version__, "python": platform.python_version(), **libraries}
