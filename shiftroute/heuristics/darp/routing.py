"""Runs the OR-Tools routing solver. It holds the interpreter lock, so this is for the solver process."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from shiftroute.heuristics.darp.parameters import RoutingParameters
from shiftroute.heuristics.darp.routing_model import RoutingModel
from shiftroute.problems.darp.arrays import InstanceArrays, Route

# A plan with no feasible neighbour would hold a counted search for ever. A solution takes about 3 failures.
_FAILURES, _FAILURES_A_SOLUTION = 50_000, 200


def route(
    arrays: InstanceArrays,
    start: Mapping[Route, int],
    parameters: RoutingParameters,
    solutions: int | None,
    deadline: float,
    report: Callable[[list[Route]], None],
    should_stop: Callable[[], bool],
) -> None:
    """Improves the `start` routes, or builds some. Reports each best plan, which may leave requests out.

    A limit on the number of `solutions`, unlike the clock, repeats exactly.
    """
    model = RoutingModel(arrays)
    routing, best = model.routing, math.inf
    settings = _settings(parameters, solutions, deadline - time.monotonic())

    def on_solution() -> None:
        nonlocal best
        if (cost := routing.CostVar().Min()) < best:
            best = cost
            report(model.routes())
        if should_stop():
            routing.CancelSearch()

    routing.AddAtSolutionCallback(on_solution)
    if solutions is not None:
        routing.AddSearchMonitor(routing.solver().FailuresLimit(_FAILURES + _FAILURES_A_SOLUTION * solutions))
    routing.CloseModelWithParameters(settings)
    # Rounding can make given routes infeasible; OR-Tools then builds afresh.
    if not (start and routing.SolveFromAssignmentWithParameters(model.assignment_of(start), settings)):
        routing.SolveWithParameters(settings)


def _settings(parameters: RoutingParameters, solutions: int | None, seconds: float) -> Any:
    def named(choices: Any, name: str) -> Any:
        return getattr(choices, name.upper().replace("-", "_"))

    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = named(
        routing_enums_pb2.FirstSolutionStrategy, parameters.first_solution
    )
    settings.local_search_metaheuristic = named(
        routing_enums_pb2.LocalSearchMetaheuristic, parameters.metaheuristic
    )
    if solutions is not None:
        settings.solution_limit = max(1, solutions)
    if math.isfinite(seconds):
        settings.time_limit.FromMilliseconds(max(1, int(1000 * min(seconds, 1e8))))
    return settings
