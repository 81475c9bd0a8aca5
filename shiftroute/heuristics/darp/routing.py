"""The OR-Tools routing model, with every rule and every cost.

OR-Tools holds the interpreter while it searches, so this runs in the solver process. It counts in whole
numbers: travel is rounded up and limits down, so that what it finds is feasible, and the caller re-costs it.
"""

import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from shiftroute.heuristics.darp.parameters import RoutingParameters
from shiftroute.problems.arrays import Floats
from shiftroute.problems.darp.arcs import keeping_pins, possible_arcs
from shiftroute.problems.darp.arrays import EPSILON, InstanceArrays, Route

_TICKS_A_MINUTE = 10_000
# The whole number that stands for `InstanceArrays.ceiling`, which leaves room to add up every penalty.
_COST_RANGE = 1e13
_NOISE = 1e-6
# Pinned times leave no room for travel that is rounded up, so each may pass by so many ticks.
_TICKS_PAST_A_PIN = 100
# A plan with no feasible neighbour would hold a counted search for ever. A solution takes about 3 failures.
_FAILURES, _FAILURES_A_SOLUTION = 50_000, 200


def route(
    arrays: InstanceArrays,
    start: Sequence[Route],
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


class RoutingModel:
    """OR-Tools' nodes are those of `InstanceArrays`, and so are its indices of pickups and deliveries."""

    def __init__(self, arrays: InstanceArrays) -> None:
        self._arrays, vehicles = arrays, arrays.limits.vehicles
        manager = pywrapcp.RoutingIndexManager(
            arrays.nodes, vehicles, [arrays.start] * vehicles, [arrays.end] * vehicles
        )
        self._manager, self.routing = manager, pywrapcp.RoutingModel(manager)
        self._everywhere, self.per_cost = np.arange(arrays.nodes), _COST_RANGE / arrays.ceiling
        self._add_costs()
        self._clock = self._add_clock()
        for rule in (self._pairing, self._seats, self._driving, self._ride_time, self._waiting, self._prune):
            rule()

    def routes(self) -> list[Route]:
        """Of the solution that the search has just found."""
        routing, routes = self.routing, []
        for vehicle in range(routing.vehicles()):
            index, stops = routing.NextVar(routing.Start(vehicle)).Value(), []
            while not routing.IsEnd(index):
                stops.append(index)
                index = routing.NextVar(index).Value()
            routes.append(tuple(stops))
        return [route for route in routes if route]

    def assignment_of(self, routes: Sequence[Route]) -> Any:
        """`ReadAssignmentFromRoutes` would try every time of day for each stop whose waiting costs."""
        assignment = self.routing.solver().Assignment()
        self.routing.RoutesToAssignment([list(each) for each in routes], True, True, assignment)
        return assignment

    def _add_costs(self) -> None:
        arrays, routing = self._arrays, self.routing
        distances = np.nan_to_num(
            arrays.roads.distances(arrays.place, arrays.place), posinf=arrays.roads.longest
        )
        charges = self.per_cost * arrays.charge(self._everywhere[:, None], self._everywhere)
        costs = np.rint(self.per_cost * arrays.per_distance * distances + charges).astype(np.int64)
        routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(costs.tolist()))
        routing.SetFixedCostOfAllVehicles(round(self.per_cost * arrays.fixed_cost))

    def _add_clock(self) -> Any:
        arrays, routing = self._arrays, self.routing
        opens, closes = _ticks_up(arrays.earliest), _ticks_down(arrays.latest)
        if arrays.has_pins:
            closes[: arrays.start] += _TICKS_PAST_A_PIN
        horizon = int(max(opens.max(), closes.max()))
        routing.AddDimension(self._register(arrays.gap), horizon, horizon, False, "clock")
        clock = routing.GetDimensionOrDie("clock")
        nodes = {node: node for node in range(arrays.start)}
        for vehicle in range(routing.vehicles()):
            nodes |= {routing.Start(vehicle): arrays.start, routing.End(vehicle): arrays.end}
            if arrays.limits.duration < horizon / _TICKS_A_MINUTE:
                clock.SetSpanUpperBoundForVehicle(int(_ticks_down(arrays.limits.duration)), vehicle)
        for index, node in nodes.items():
            # A window narrower than a tick is rounded shut.
            clock.CumulVar(index).SetRange(int(min(opens[node], closes[node])), int(closes[node]))
        return clock

    def _pairing(self) -> None:
        """A request may be dropped at a prohibitive cost, or a tight fleet would get no first solution."""
        routing, solver = self.routing, self.routing.solver()
        for pickup, delivery in self._pairs():
            routing.AddPickupAndDelivery(pickup, delivery)
            solver.Add(routing.VehicleVar(pickup) == routing.VehicleVar(delivery))
            for index in (pickup, delivery):
                routing.AddDisjunction([index], int(_COST_RANGE))

    def _seats(self) -> None:
        if math.isfinite(seats := self._arrays.limits.seats):
            self.routing.AddVectorDimension(self._arrays.boarding.tolist(), int(seats), True, "seats")

    def _driving(self) -> None:
        if math.isfinite(limit := self._arrays.limits.driving):
            self.routing.AddDimension(
                self._register(self._arrays.drive), 0, int(_ticks_down(limit)), True, "driving"
            )

    def _ride_time(self) -> None:
        """A precedence with a negative offset. OR-Tools' scheduler is blind to a plain constraint, and its
        pickup-to-delivery limit binds nothing but that scheduler."""
        arrays = self._arrays
        direct = arrays.least_gaps_alone()[1]
        direct[direct > arrays.lead + EPSILON] = 0
        for pickup, delivery in self._pairs():
            if arrays.lead[pickup] < arrays.latest[delivery] - arrays.earliest[pickup]:
                # A limit of just the direct drive must survive rounding.
                limit = int(max(_ticks_down(arrays.lead[pickup]), _ticks_up(direct[pickup])))
                self._clock.AddNodePrecedence(delivery, pickup, -limit)

    def _waiting(self) -> None:
        arrays, free_at = self._arrays, self._arrays.free_at
        for node in np.flatnonzero(arrays.price).tolist():
            rate = round(self.per_cost * abs(arrays.price[node]) / _TICKS_A_MINUTE)
            pay = (
                self._clock.SetCumulVarSoftUpperBound
                if node < arrays.requests
                else self._clock.SetCumulVarSoftLowerBound
            )
            pay(node, round(free_at[node] * _TICKS_A_MINUTE), rate)

    def _prune(self) -> None:
        stops = self._arrays.start
        arcs = keeping_pins(self._arrays, possible_arcs(self._arrays))
        impossible = ~(arcs[:stops, :stops] | np.eye(stops, dtype=bool))
        for tail in range(stops):
            self.routing.NextVar(tail).RemoveValues(np.flatnonzero(impossible[tail]).tolist())

    def _pairs(self) -> list[tuple[int, int]]:
        return [(pickup, self._arrays.requests + pickup) for pickup in range(self._arrays.requests)]

    def _register(self, minutes: Callable[..., Floats]) -> Any:
        """A missing leg takes longer than the clock runs."""
        too_long = self._arrays.latest.max() + 1
        ticks = _ticks_up(
            np.nan_to_num(minutes(self._everywhere[:, None], self._everywhere), posinf=too_long)
        )
        ticks[self._arrays.start, self._arrays.end] = 0  # an idle vehicle goes nowhere
        return self.routing.RegisterTransitMatrix(ticks.tolist())


def _ticks_up(minutes: Floats) -> Any:
    return np.ceil(minutes * _TICKS_A_MINUTE - _NOISE).astype(np.int64)


def _ticks_down(minutes: Floats | float) -> Any:
    return np.floor(minutes * _TICKS_A_MINUTE + _NOISE).astype(np.int64)
