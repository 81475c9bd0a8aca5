"""Runs a method on an instance."""

import math
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from shiftroute.api.catalog import problem_of, required, sense_of
from shiftroute.api.explaining import explained
from shiftroute.api.finishing import Output, seconds_to_finish
from shiftroute.api.instances import AnyConstraints, AnyPlan, check, constraints_on, tolerance_of
from shiftroute.api.methods import AnyDestroy, AnyFunction, plugins_for, runnable
from shiftroute.api.own_repair import with_checked_repairs
from shiftroute.api.replanning import (
    Replanning,
    beside_reference,
    judge,
    reference_of,
    require_constrainable,
    valid_start,
)
from shiftroute.api.results import Asked, bound_beside, result_of
from shiftroute.api.settings import Settings
from shiftroute.api.signals import halting_on_signals
from shiftroute.errors import InputError, InternalError, SolverError
from shiftroute.notices import collecting
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.memo import remembering
from shiftroute.problems.planning.reference_plan import PINS_CLASH, PinsClash, ReferencePlan
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.time.calendars import calendar_of, set_calendar
from shiftroute.search.budget import Budget, Halt
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.plugins import Plugins
from shiftroute.search.result import (
    Bound,
    Event,
    Interrupted,
    Result,
    Sense,
    relative_gap,
)
from shiftroute.search.run import Run
from shiftroute.search.tolerance import Tolerance

if TYPE_CHECKING:
    from shiftroute.api.constraints import Constraints

Progress = Callable[[Event], None]


@dataclass(frozen=True)
class Request:
    """All that a run is asked, besides the instance."""

    settings: Settings
    method: AnyFunction = "auto"
    parameters: Mapping[str, Any] = field(default_factory=dict)
    start: AnyPlan | None = None
    progress: Progress | None = None
    started: float = field(default_factory=time.monotonic)
    """When the time limit began to run, on the monotonic clock."""
    halt: Halt = field(default_factory=Halt)
    destroy: AnyDestroy = ()
    accept: AnyFunction | None = None
    repair: AnyDestroy = ()
    replanning: Replanning = field(default_factory=Replanning)
    explains: bool = False
    """Whether the result gets its reasons, or its conflict. Studies and bounds have no use for them."""
    outputs: Sequence[Output] = ()
    """What will be made of the result, within the time limit."""
    constraints: AnyConstraints = None


def solve(
    instance: BaseInstance,
    method: AnyFunction = "auto",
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
    destroy: AnyDestroy = (),
    repair: AnyDestroy = (),
    accept: AnyFunction | None = None,
    pin: str | Sequence[str] = (),
    pin_before: float | str | date | None = None,
    change_cost: float = 0.0,
    constraints: AnyConstraints = None,
) -> Result:
    """Finds a plan, checks it, and reports its proven gap.

    Ctrl-C, SIGTERM and SIGHUP raise `Interrupted`, with the best result so far.

    Args:
        instance: From `read` or `generate`, or built from a problem's classes.
        method: A name that `shiftroute methods` lists, or a function of your own.
        time_limit: Seconds of wall time: 30, unless `iterations` is given.
        seed: Of every random choice, the MIP solver's included.
        iterations: Stop by count. With one thread, the run then repeats exactly.
        threads: How many searches or MIP solves run at once. By default, one for each core.
        gap: Stop once the proven gap is down to this fraction.
        solver: The MIP solver: `highs`, `scip`, `cbc`, `glpk`, or another that Pyomo knows.
        start: An earlier plan, as a warm start. It is repaired if it no longer fits.
        parameters: The method's, as for `--set`.
        progress: Called with each event of the trace, maybe from another thread.
        destroy: Destroy operators of your own, for `lns-mip` and `vns-mip`.
        repair: Repair operators of your own, for the same.
        accept: An acceptance rule of your own.
        pin: Names, each maybe with `@DAY`. What `start` has for them is kept.
        pin_before: A time, a day, or both. All that `start` has before it is kept.
        change_cost: The cost of each other change from `start`.
        constraints: A function of `(instance, model)` that adds side constraints, or its `FILE.py:NAME`.
    """
    limits = {"time_limit": time_limit, "iterations": iterations, "gap": gap}
    settings = validate(Settings, limits | {"seed": seed, "threads": threads, "solver": solver})
    replanning = Replanning.of(pin, pin_before, change_cost)
    request = Request(
        settings,
        method,
        parameters or {},
        start,
        progress,
        destroy=destroy,
        repair=repair,
        accept=accept,
        replanning=replanning,
        explains=True,
        constraints=constraints,
    )
    result = run_method(instance, request)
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
    constraints: AnyConstraints = None,
) -> Bound:
    """Proves a bound on the objective of every plan.

    Args:
        instance: From `read` or `generate`, or built from a problem's classes.
        time_limit: Seconds of wall time: by default 30.
        plan: A valid plan from any solver, whose gap is then reported.
        threads: How many searches or MIP solves run at once. By default, one for each core.
        solver: The MIP solver: `highs`, `scip`, `cbc`, `glpk`, or another that Pyomo knows.
        progress: Called with each event of the trace, maybe from another thread.
        constraints: A function of `(instance, model)` that adds side constraints, or its `FILE.py:NAME`.
    """
    settings = validate(Settings, {"time_limit": time_limit, "threads": threads, "solver": solver})
    return run_bound(instance, Request(settings, start=plan, progress=progress, constraints=constraints))


def run_bound(instance: BaseInstance, request: Request) -> Bound:
    required(problem_of(instance).methods.get("exact"), instance.problem, "bound", "give it a model")
    own = constraints_on(instance, request.constraints, request.settings.solver)
    verdict = None if request.start is None else check(instance, request.start, constraints=own)
    if verdict is not None and not verdict.feasible:
        raise InputError(f"the plan has no gap, as it breaks a rule: {verdict.violations[0].message}")
    result = run_method(instance, replace(request, method="exact", constraints=own))
    objective = None if verdict is None else verdict.objective
    proven = _beside_given_plan(result, objective, tolerance_of(instance, side=own and own.rows))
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


def _beside_given_plan(result: Result, objective: float | None, tolerance: Tolerance) -> float | None:
    """A plan that keeps every limit exactly has been compared with the bound already."""
    if objective is None or (result.bound is None and result.status != "infeasible"):
        return result.bound
    try:
        beyond_any = math.inf if result.sense == "min" else -math.inf
        return bound_beside(
            beyond_any if result.bound is None else result.bound, objective, result.sense, tolerance
        )
    except InternalError:
        raise InputError(
            "the plan beats the proven bound by passing a hard limit within the checker's allowance for "
            "rounding; correct its times, or loosen that limit"
        ) from None


def run_method(instance: BaseInstance, request: Request) -> Result:
    notices = instance.notices
    with collecting() as given, remembering():
        result = _run_method(instance, request)
        if calendar_of(instance) and result.plan is not None and (history := problem_of(instance).history):
            result = replace(result, details=result.details | history.carried_over(instance, result.plan))
    if (calendar := calendar_of(instance)) and result.plan is not None:
        set_calendar(result.plan, calendar)
    return replace(result, notes=[*result.notes, *notices, *given], dates=calendar and calendar.dates)


def _run_method(instance: BaseInstance, request: Request) -> Result:
    problem = problem_of(instance)
    method = runnable(problem, request.method)
    parameters = validate(method.parameters, dict(request.parameters))
    plugins = plugins_for(instance, method.name, request.destroy, request.accept, request.repair)
    reference = reference_of(instance, request.start, request.replanning, method.name)
    require_constrainable(request.constraints, method.name)
    if request.constraints is not None and method.name != "heuristic":
        from shiftroute.models.solver_process.client import prestart

        prestart(1)  # it loads Pyomo while this process does
    own = constraints_on(instance, request.constraints, request.settings.solver)
    run = _prepared(instance, request, plugins, reference, own)
    values = parameters.model_dump()
    asked = Asked(
        instance.problem, sense_of(instance), instance.fingerprint, method.name, values, request.settings
    )

    def search() -> None:
        if not (own and own.refute_single_rows(run)):
            method.load()(instance, parameters, run)

    with guarded(run, search):
        known = run.incumbent.solution.users_side.values if own and run.incumbent.solution else None
        result = result_of(run, asked, partial(judge, instance, reference, constraints=own, known=known))
        recorded = result.settings | request.replanning.model_dump(mode="json", exclude_defaults=True)
        result = replace(result, settings=recorded)
        result = beside_reference(instance, reference, own.noted_in(result) if own else result)
        return explained(result, instance, run, own) if request.explains else result


def _prepared(
    instance: BaseInstance,
    request: Request,
    plugins: Plugins,
    reference: ReferencePlan[Any] | None,
    own: "Constraints | None",
) -> Run[Any]:
    tolerance = tolerance_of(instance, request.replanning.change_cost, own and own.rows)
    run = new_run(request, sense_of(instance), tolerance, plugins)
    start = valid_start(instance, reference, own)
    run = replace(run, start=start, reference=reference, side=own and own.rows_from(start))
    finishing = seconds_to_finish(instance, request.outputs, replans=reference is not None)
    run.budget.keep_back(finishing + (own.seconds_to_judge if own else 0.0))
    return with_checked_repairs(run, instance, partial(judge, instance, reference, constraints=own))


def new_run(request: Request, sense: Sense, tolerance: Tolerance, plugins: Plugins) -> Run[Any]:
    settings = request.settings
    if settings.solver != "highs":
        from shiftroute.models.solver_process.solvers import require_solver

        require_solver(settings.solver)
    budget = Budget(
        settings.seconds,
        settings.iterations,
        request.started,
        request.halt,
        seed=settings.seed,
    )
    incumbent: Incumbent[Any] = Incumbent(budget, settings.gap, request.progress, sense, tolerance)
    return Run(
        budget,
        incumbent,
        np.random.default_rng(settings.seed),
        settings.cores,
        settings.solver,
        plugins=plugins,
    )


@contextmanager
def guarded(run: Run[Any], search: Callable[[], None]) -> Iterator[None]:
    """Searches, and then keeps signals off the block. A solver that fails loses no plan."""
    with halting_on_signals(run.budget.halt):
        try:
            search()
        except PinsClash as reason:
            run.incumbent.prove_infeasible(f"{PINS_CLASH}: {reason}")
        except SolverError as error:
            if run.incumbent.objective is None:
                raise
            run.budget.halt.request("error")
            run.incumbent.notes.append(str(error))
        yield
