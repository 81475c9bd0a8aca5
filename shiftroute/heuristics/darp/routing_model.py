"""The OR-Tools routing model, with every rule and every cost.

It counts in whole numbers: travel is rounded up and limits down, so that what it finds is feasible, and the
caller re-costs it.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp.arcs import keeping_pins, possible_arcs
from shiftroute.problems.darp.arrays import EPSILON, SLACK, InstanceArrays, Route
from shiftroute.problems.darp.breaks import BreakRule

_TICKS_A_MINUTE = 10_000
# The whole number that stands for `InstanceArrays.ceiling`, which leaves room to add up every penalty.
_COST_RANGE = 1e13
_NOISE = 1e-6
# Pinned times leave no room for travel that is rounded up, so each may pass by so many ticks.
_TICKS_PAST_A_PIN = 100


class RoutingModel:
    """OR-Tools' nodes are those of `InstanceArrays`, and so are its indices of pickups and deliveries."""

    def __init__(self, arrays: InstanceArrays) -> None:
        self._arrays, counts = arrays, [each.vehicles for each in arrays.types]
        self._kinds = np.repeat(range(len(counts)), counts)
        self._vehicles, starts = [arrays.types[kind] for kind in self._kinds], arrays.starts[self._kinds]
        manager = pywrapcp.RoutingIndexManager(
            arrays.nodes, len(starts), starts.tolist(), (starts + 1).tolist()
        )
        self._manager, self.routing = manager, pywrapcp.RoutingModel(manager)
        self._everywhere, self.per_cost = np.arange(arrays.nodes), _COST_RANGE / arrays.ceiling
        self._node_at = {node: node for node in range(arrays.start)}
        for vehicle, start in enumerate(starts.tolist()):
            self._node_at |= {self.routing.Start(vehicle): start, self.routing.End(vehicle): start + 1}
        self._add_costs()
        self._clock = self._add_clock()
        for rule in (self._pairing, self._seats, self._driving, self._ride_time, self._waiting, self._prune):
            rule()
        for rule in (self._ties, self._equipment, self._spaces, self._breaks):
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

    def assignment_of(self, routes: Mapping[Route, int]) -> Any:
        """`ReadAssignmentFromRoutes` would try every time of day for each stop whose waiting costs."""
        by_vehicle: list[list[int]] = [[] for _ in self._vehicles]
        for kind in set(routes.values()):
            own = (route for route in routes if routes[route] == kind)
            for vehicle, route in zip(self._of_type(kind), own, strict=False):
                by_vehicle[vehicle] = list(route)
        assignment = self.routing.solver().Assignment()
        self.routing.RoutesToAssignment(by_vehicle, True, True, assignment)
        return assignment

    def _add_costs(self) -> None:
        arrays, routing = self._arrays, self.routing
        distances = np.nan_to_num(
            arrays.roads.distances(arrays.place, arrays.place), posinf=arrays.roads.longest
        )
        charges = self.per_cost * arrays.charge(self._everywhere[:, None], self._everywhere)
        by_rate = {
            rate: routing.RegisterTransitMatrix(
                np.rint(self.per_cost * rate * distances + charges).astype(np.int64).tolist()
            )
            for rate in sorted({each.per_distance for each in arrays.types})
        }
        for number, vehicle in enumerate(self._vehicles):
            routing.SetArcCostEvaluatorOfVehicle(by_rate[vehicle.per_distance], number)
            routing.SetFixedCostOfVehicle(round(self.per_cost * vehicle.fixed_cost), number)

    def _add_clock(self) -> Any:
        arrays, routing = self._arrays, self.routing
        opens, closes = _ticks_up(arrays.earliest), _ticks_down(arrays.latest.clip(min=0))
        if arrays.has_pins:
            closes[: arrays.start] += _TICKS_PAST_A_PIN
        horizon = int(max(opens.max(), closes.max()))
        routing.AddDimension(self._register(arrays.gap), horizon, horizon, False, "clock")
        clock = routing.GetDimensionOrDie("clock")
        for number, vehicle in enumerate(self._vehicles):
            if vehicle.duration < horizon / _TICKS_A_MINUTE:
                clock.SetSpanUpperBoundForVehicle(int(_ticks_down(vehicle.duration)), number)
        for index, node in self._node_at.items():
            # A window narrower than a tick is rounded shut.
            clock.CumulVar(index).SetRange(int(min(opens[node], closes[node])), int(closes[node]))
        return clock

    def _pairing(self) -> None:
        """A mandatory request may be dropped at a prohibitive cost, or a tight fleet would get no plan."""
        routing, solver = self.routing, self.routing.solver()
        penalties = np.minimum(self.per_cost * self._arrays.penalty / 2, _COST_RANGE)
        for pickup, delivery in self._pairs():
            routing.AddPickupAndDelivery(pickup, delivery)
            solver.Add(routing.VehicleVar(pickup) == routing.VehicleVar(delivery))
            for index in (pickup, delivery):
                routing.AddDisjunction([index], round(penalties[pickup]))

    def _ties(self) -> None:
        for first, *others in self._arrays.tied:
            for other in others:
                self.routing.solver().Add(self.routing.ActiveVar(other) == self.routing.ActiveVar(first))

    def _equipment(self) -> None:
        """A request whose window is shut gets no vehicle either."""
        arrays = self._arrays
        allowed = arrays.carries[self._kinds] & (arrays.earliest <= arrays.latest + SLACK)[: arrays.requests]
        for request in np.flatnonzero(~allowed.all(axis=0)).tolist():
            for index in (request, arrays.requests + request):
                self.routing.VehicleVar(index).SetValues([-1, *np.flatnonzero(allowed[:, request]).tolist()])

    def _seats(self) -> None:
        if math.isfinite(min(limits := [each.seats for each in self._vehicles])):
            self._add_load("seats", self._arrays.boarding[: self._arrays.requests], limits)

    def _spaces(self) -> None:
        """A dimension for each capacity row, up to the best layout for it. Then one layout must hold all."""
        arrays, solver = self._arrays, self.routing.solver()
        loads = [
            self._add_load(
                f"space {row}", demand, [max(each[row] for each in v.room) for v in self._vehicles]
            )
            for row, demand in enumerate(arrays.demand.T)
        ]

        def holds(layout: tuple[float, ...], pickup: int) -> Any:
            rows = zip(
                loads, np.minimum(layout, arrays.demand.sum(axis=0)) - arrays.demand[pickup], strict=True
            )
            return solver.Min([solver.IsLessOrEqualCstVar(load.CumulVar(pickup), int(n)) for load, n in rows])

        for kind, each in enumerate(arrays.types):
            for pickup in np.flatnonzero(arrays.carries[kind]).tolist() if len(each.room) > 1 else ():
                is_on_it = solver.IsMemberVar(self.routing.VehicleVar(pickup), self._of_type(kind))
                solver.Add(is_on_it <= solver.Max([holds(layout, pickup).Var() for layout in each.room]))

    def _add_load(self, name: str, demand: Ints, limits: list[float]) -> Any:
        changes = np.r_[demand, -demand, np.zeros(2 * len(self._arrays.types), dtype=np.int64)]
        capacities = [int(limit if limit < math.inf else demand.sum()) for limit in limits]
        transit = self.routing.RegisterUnaryTransitVector(changes.tolist())
        self.routing.AddDimensionWithVehicleCapacity(transit, 0, capacities, True, name)
        return self.routing.GetDimensionOrDie(name)

    def _driving(self) -> None:
        limits = np.array([each.driving for each in self._vehicles])
        if np.isfinite(limits).any():
            capacities = _ticks_down(np.nan_to_num(limits, posinf=self._arrays.latest.max())).tolist()
            drive = self._register(self._arrays.drive)
            self.routing.AddDimensionWithVehicleCapacity(drive, 0, capacities, True, "driving")

    def _breaks(self) -> None:
        """A dimension for each break is 1 once it is taken, and is the same at both ends of a ride.

        OR-Tools' own break intervals would allow one with passengers on board.
        """
        ranks = range(max(len(each.breaks) for each in self._vehicles))
        standing = [dict(self._add_break(rank)) for rank in ranks]
        for index in standing[0] if standing else ():
            self.routing.solver().Add(self._clock.SlackVar(index) >= sum(each[index] for each in standing))

    def _add_break(self, rank: int) -> Iterator[tuple[int, Any]]:
        """Yields each index but the ends, with the ticks that the break takes after it."""
        routing, solver, never = (
            self.routing,
            self.routing.solver(),
            float((self._arrays.latest + self._arrays.service).max() + 1),
        )
        routing.AddConstantDimensionWithSlack(0, 1, 1, False, name := f"break {rank}")
        rested, none = routing.GetDimensionOrDie(name), BreakRule(0.0, 2 * never, 0.0)
        rules = np.array([none, *((*each.breaks[rank:], none)[0] for each in self._vehicles)])
        by_vehicle = _ticks_up(rules[:, 0] + rules[:, 2]), _ticks_down(rules[:, 1]), _ticks_up(rules[:, 2])
        for index, node in self._node_at.items():
            vehicle = (routing.VehicleVar(index) + 1).Var()
            earliest_end, last_start, duration = (
                solver.Element(each.tolist(), vehicle) for each in by_vehicle
            )
            time, is_done = self._clock.CumulVar(index), rested.CumulVar(index)
            service = int(_ticks_up(self._arrays.service[node]))
            solver.Add(time >= earliest_end * is_done)
            solver.Add(time + service <= last_start + int(_ticks_up(never)) * is_done)
            routing.AddVariableMinimizedByFinalizer(is_done)
            if not routing.IsEnd(index):
                yield index, duration * rested.SlackVar(index)
        for pickup, delivery in self._pairs():
            solver.Add(rested.CumulVar(pickup) == rested.CumulVar(delivery))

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

    def _of_type(self, kind: int) -> list[int]:
        return np.flatnonzero(self._kinds == kind).tolist()

    def _pairs(self) -> list[tuple[int, int]]:
        return [(pickup, self._arrays.requests + pickup) for pickup in range(self._arrays.requests)]

    def _register(self, minutes: Callable[..., Floats]) -> Any:
        """A missing leg takes longer than the clock runs."""
        too_long = self._arrays.latest.max() + 1
        ticks = _ticks_up(
            np.nan_to_num(minutes(self._everywhere[:, None], self._everywhere), posinf=too_long)
        )
        ticks[self._arrays.starts, self._arrays.starts + 1] = 0  # an idle vehicle goes nowhere
        return self.routing.RegisterTransitMatrix(ticks.tolist())


def _ticks_up(minutes: Floats | float) -> Any:
    return np.ceil(minutes * _TICKS_A_MINUTE - _NOISE).astype(np.int64)


def _ticks_down(minutes: Floats | float) -> Any:
    return np.floor(minutes * _TICKS_A_MINUTE + _NOISE).astype(np.int64)
