"""Solves an instance and its variants, one after another."""

import logging
import math
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from shiftroute.api.catalog import planning_of
from shiftroute.api.comparison import Outcome, compared
from shiftroute.api.instances import AnyConstraints, AnyPlan, as_plan, constraints_on
from shiftroute.api.plan_files import FilePath
from shiftroute.api.replanning import Replanning, moment_of, reference_of, require_taken, surviving
from shiftroute.api.settings import Settings
from shiftroute.api.signals import halting_on_signals
from shiftroute.api.solving import Progress, Request, run_method
from shiftroute.errors import quote
from shiftroute.formats.scenario_file import read_scenarios, scenarios_from
from shiftroute.formats.text import naming
from shiftroute.notices import silenced, warn
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.planning.scenarios import Scenario
from shiftroute.problems.schema.validation import validate
from shiftroute.search.budget import Halt
from shiftroute.search.result import Interrupted, Result

log = logging.getLogger("shiftroute")

BASE = "base"
SECONDS_A_SHARE = 10.0
# The base starts from nothing, and its gap blurs every comparison.
_BASE_SHARES = 2
_LEAST_SECONDS = 0.1

AnyScenarios = FilePath | Sequence[Mapping[str, Any]]


def what_if(
    instance: BaseInstance,
    scenarios: AnyScenarios,
    method: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
    threads: int | None = None,
    solver: str = "highs",
    start: AnyPlan | None = None,
    pin: str | Sequence[str] = (),
    pin_before: float | str | date | None = None,
    change_cost: float = 0.0,
    progress: Progress | None = None,
    constraints: AnyConstraints = None,
) -> list[Outcome]:
    """Solves the instance and each scenario's variant of it, and returns their outcomes in that order.

    Ctrl-C, SIGTERM and SIGHUP raise `Interrupted`, which carries the outcomes so far.

    Args:
        instance: From `read` or `generate`, or built from a problem's classes.
        scenarios: A TOML file, or its `[[scenario]]` tables as dicts.
        method: A name that `shiftroute methods` lists, or a function of your own.
        time_limit: Seconds of wall time, which the runs share.
        seed: Of every random choice, the MIP solver's included.
        iterations: Stop by count. With one thread, the run then repeats exactly.
        threads: How many searches or MIP solves run at once. By default, one for each core.
        solver: The MIP solver: `highs`, `scip`, `cbc`, `glpk`, or another that Pyomo knows.
        start: An earlier plan, as a warm start. It is repaired if it no longer fits.
        pin: Names, each maybe with `@DAY`. What `start` has for them is kept.
        pin_before: A time, a day, or both. All that `start` has before it is kept.
        change_cost: The cost of each other change from `start`.
        progress: Called with each event of the trace, maybe from another thread.
        constraints: A function of `(instance, model)` that adds side constraints, or its `FILE.py:NAME`.
    """
    limits = {"time_limit": time_limit, "iterations": iterations}
    settings = validate(Settings, limits | {"seed": seed, "threads": threads, "solver": solver})
    replanning = Replanning.of(pin, pin_before, change_cost)
    request = Request(
        settings, method, start=start, progress=progress, replanning=replanning, constraints=constraints
    )
    checked = checked_scenarios(instance, scenarios, constraints)
    with halting_on_signals(request.halt):
        outcomes = list(outcomes_of(instance, checked, request))
    if request.halt.reason:
        raise Interrupted(outcomes)
    return outcomes


def checked_scenarios(
    instance: BaseInstance, given: AnyScenarios, constraints: AnyConstraints = None
) -> Sequence[Scenario]:
    """Every variant is built once, so that a mistake in the last costs no run."""
    with silenced():
        constraints_on(instance, constraints)
    is_file = isinstance(given, str | PathLike)
    with naming(str(given)) if is_file else nullcontext():
        scenarios = (
            read_scenarios(Path(given)) if isinstance(given, str | PathLike) else scenarios_from(given)
        )
        for scenario in scenarios:
            variant = _variant(instance, scenario, None, -math.inf)
            with naming(f"scenario {quote(scenario.name)}"), silenced():
                constraints_on(variant, constraints, former=instance)
    return scenarios


def outcomes_of(instance: BaseInstance, scenarios: Sequence[Scenario], request: Request) -> Iterator[Outcome]:
    """Each variant starts from the given plan or, without one, from the base's.

    Ctrl-C in a run sets the request's halt, which ends the series.
    """
    now, series = (
        moment_of(instance, request.replanning),
        _Series(instance, request, _BASE_SHARES + len(scenarios)),
    )
    require_taken(request.replanning, str(request.method))
    given = None if request.start is None else as_plan(instance, request.start, earlier=True)
    base = series.solve(BASE, instance, given, request.replanning if given else Replanning(), _BASE_SHARES)
    yield compared(BASE, instance, base, base)
    start = given or base.plan
    if start is None and request.replanning.given:
        warn("The base has no plan, so the scenarios are solved without pins or a change cost.")
    with silenced():  # a pin's name has to be right for the base, though a variant may lack it
        reference = reference_of(instance, start, request.replanning, str(request.method)) if start else None
    for scenario in scenarios:
        if request.halt.reason:
            return
        variant = _variant(instance, scenario, reference.plan if reference else None, now)
        replanning = surviving(request.replanning, variant, start) if start else Replanning()
        with silenced():  # that the start no longer fits, which is the point
            result = series.solve(scenario.name, variant, start, replanning, 1)
        yield compared(scenario.name, variant, result, base)


def _variant(instance: BaseInstance, scenario: Scenario, plan: BasePlan | None, now: float) -> BaseInstance:
    with naming(f"scenario {quote(scenario.name)}"):
        return planning_of(instance).editor(instance, plan, now).variant(scenario)


class _Series:
    """Runs that share one time limit. What one leaves goes to the later ones."""

    def __init__(self, base: BaseInstance, request: Request, shares: int) -> None:
        self._base = base
        self._request, self._shares_left, self._started = request, shares, request.started

    def solve(
        self, name: str, instance: BaseInstance, start: BasePlan | None, replanning: Replanning, shares: int
    ) -> Result:
        log.info("Solving %s.", quote(name))
        asked, began, halt = self._request, time.monotonic(), Halt()
        settings = asked.settings.model_copy(update={"time_limit": self._take(shares)})
        own = replace(
            asked,
            settings=settings,
            start=start,
            started=began,
            halt=halt,
            replanning=replanning,
            explains=True,
            constraints=constraints_on(instance, asked.constraints, settings.solver, self._base),
        )
        with halting_on_signals(halt):
            halt.reason = asked.halt.reason
            result = run_method(instance, own)
        if "interrupted" in (halt.reason, result.stop_reason):
            asked.halt.request("interrupted")
        self._started += time.monotonic() - began - result.seconds  # compiling is off the clock
        return result

    def _take(self, shares: int) -> float | None:
        settings, part = self._request.settings, shares / self._shares_left
        self._shares_left -= shares
        if settings.time_limit is None:
            return SECONDS_A_SHARE * shares if settings.iterations is None else None
        return max(_LEAST_SECONDS, part * (self._started + settings.time_limit - time.monotonic()))
