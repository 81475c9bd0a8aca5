"""Why requests are on no route. An insertion adds two stops to one route, or a route, and times it afresh."""

import math
from collections.abc import Iterator
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import NamedTuple

from shiftroute.errors import quote
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.checker import check
from shiftroute.problems.darp.diagnosis import obstacles, obstacles_alone
from shiftroute.problems.darp.instance import Call, Instance, Request
from shiftroute.problems.darp.plan import Plan, Route, Stop
from shiftroute.problems.darp.timing import NOISE
from shiftroute.problems.darp.trips import Trip, trips_of
from shiftroute.problems.explanation.insertion_filter import (
    Criterion,
    Insertion,
    InsertionFilter,
    Obstacle,
    Shortfall,
    TooManyInsertionsError,
)
from shiftroute.problems.planning.reference_plan import ReferencePlan
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.travel.atlas import Atlas
from shiftroute.problems.verdict import Verdict

_MOST_TRIES = 2_000
_NO_ROOM = Criterion("served", "busy", "no vehicle in use has room for it, and none is spare")


def seconds_to_prepare(instance: Instance) -> float:
    return 1e-4 * len(instance.requests)


def shortfalls(
    instance: Instance, plan: Plan, reference: ReferencePlan[Plan] | None = None
) -> Iterator[Shortfall]:
    """Only a plan by hand has any, as a run's serves every request. So no reference plan ever applies."""
    served = {stop.request for route in plan.routes for stop in route.stops}
    if left_out := [(number, each) for number, each in enumerate(instance.requests) if each.id not in served]:
        routes = _Routes(instance, plan)
        for number, request in left_out:
            obstacle, insertion_filter = (
                partial(routes.obstacle, number),
                partial(routes.insertion_filter, number),
            )
            yield Shortfall(
                f"request {quote(request.id)}", request.load, obstacle, insertion_filter, required=True
            )


class _Position(NamedTuple):
    added: float
    """The cost of its distance, and of its vehicle if that is a new one."""
    trip: int
    pickup: int
    delivery: int
    """How many of the present stops come before each."""


class _Routes:
    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._atlas = instance, Atlas(instance.places, instance.travel)
        trips = trips_of(instance, plan)
        self._present = [self._verdict(trip, plan.routes[trip.number - 1]) for trip in trips]
        self._routes = [*plan.routes, Route()]
        self._is_full = len(trips) >= (instance.fleet.vehicles or math.inf)
        self._trips = [*trips, Trip(len(plan.routes) + 1, [], [], 0.0)]

    @cached_property
    def _obstacles(self) -> tuple[dict[int, Obstacle], dict[int, Obstacle]]:
        """Those to any plan, and those to a vehicle of its own."""
        arrays = InstanceArrays.of(self._instance)
        return obstacles(arrays), obstacles_alone(arrays)

    def obstacle(self, number: int) -> Obstacle | None:
        proof = self._obstacles[0].get(number)
        return proof and proof._replace(message=f"even alone, {proof.message}")

    def insertion_filter(self, number: int) -> InsertionFilter:
        request = self._instance.requests[number]
        cause, why = self._obstacles[1].get(number, Obstacle("availability", "it breaks a limit"))
        not_alone = Criterion("served", cause, f"no vehicle in use has room for it, and on its own {why}")
        alone = _Position(self._added(request, [], 0, 0) + self._instance.fleet.fixed_cost, -1, 0, 0)
        positions = sorted(
            [
                alone,
                *(
                    p
                    for n in range(len(self._present))
                    for p in self._in_windows(request, n)
                    if p.added < math.inf
                ),
            ]
        )
        insertion = cache(partial(self._insertion, request))

        def cheapest(cleared: int) -> Insertion | None:
            if cleared == 1:
                return insertion(positions[0]) if insertion(alone).rule == "fleet_size" else None
            return self._cheapest_valid(request, positions) if cleared else insertion(alone)

        return InsertionFilter([not_alone, _NO_ROOM], cheapest)

    def _cheapest_valid(self, request: Request, positions: list[_Position]) -> Insertion | None:
        """New times may save all of a route's waiting, but no more."""
        savings = [*(verdict.terms["waiting"] for verdict in self._present), 0.0]
        best, least = None, math.inf
        for tries, (lower_bound, position) in enumerate(
            sorted((p.added - savings[p.trip], p) for p in positions)
        ):
            if lower_bound >= least or (best and tries >= _MOST_TRIES):
                break
            if tries >= _MOST_TRIES:
                raise TooManyInsertionsError
            found = self._insertion(request, position)
            if found.rule is None and found.cost is not None and found.cost < least:
                best, least = found, found.cost
        return best

    def _in_windows(self, request: Request, trip: int) -> Iterator[_Position]:
        """The positions in a route at which every stop can be reached before its window closes."""
        calls = [halt.call for halt in self._trips[trip].halts]
        latest = [_span(call)[1] for call in calls]
        for at in reversed(range(len(calls) - 1)):
            latest[at] = min(latest[at], latest[at + 1] - self._gap(calls[at], calls[at + 1]))
        depot = Call(place=self._instance.fleet.depot, window=self._instance.fleet.hours)
        before = depot, _span(depot)[0]
        for pickup in range(len(calls) + 1):
            aboard = self._then(before, request.pickup)
            for delivery in range(pickup, len(calls) + 1):
                if aboard[1] == math.inf:
                    break
                done, is_last = self._then(aboard, request.delivery), delivery == len(calls)
                time = done[1] if is_last else self._then(done, calls[delivery])[1]
                if time < math.inf and (is_last or time <= latest[delivery] + NOISE):
                    yield _Position(self._added(request, calls, pickup, delivery), trip, pickup, delivery)
                aboard = aboard if is_last else self._then(aboard, calls[delivery])
            before = self._then(before, calls[pickup]) if pickup < len(calls) else before

    def _then(self, last: tuple[Call, float], call: Call) -> tuple[Call, float]:
        """The call with its earliest time, which is infinite if that is too late."""
        opens, closes = _span(call)
        time = max(opens, last[1] + self._gap(last[0], call))
        return call, time if time <= closes + NOISE else math.inf

    def _gap(self, one: Call, other: Call) -> float:
        return one.service + self._atlas.minutes(one.place, other.place)

    def _added(self, request: Request, calls: list[Call], pickup: int, delivery: int) -> float:
        """Infinite if a leg has no route."""
        fleet, on, off = self._instance.fleet, request.pickup.place, request.delivery.place

        def detour(position: int, *stops: str) -> float:
            last = calls[position - 1].place if position else fleet.depot
            following = calls[position].place if position < len(calls) else fleet.end or fleet.depot
            if self._atlas.missing_legs((last, *stops, following)):
                return math.inf
            direct = self._atlas.distance(last, following) if calls else 0.0
            return sum(self._atlas.distance(*leg) for leg in pairwise((last, *stops, following))) - direct

        added = detour(pickup, on, off) if pickup == delivery else detour(pickup, on) + detour(delivery, off)
        return self._instance.weights.distance * added if added < math.inf else added

    def _insertion(self, request: Request, position: _Position) -> Insertion:
        trip, is_new = self._trips[position.trip], position.trip < 0
        stops = [stop.model_copy(update={"time": None}) for stop in self._routes[trip.number - 1].stops]
        stops.insert(position.delivery, Stop(request=request.id, action="delivery"))
        stops.insert(position.pickup, Stop(request=request.id, action="pickup"))
        route = Route(stops=tuple(stops))
        part, plan = self._part(trip, request), Plan(routes=(route,))
        verdict, halts = check(part, plan), trips_of(part, plan)[0].halts
        rules = [
            *(fault.rule for fault in verdict.violations),
            "fleet_size" if is_new and self._is_full else None,
        ]
        on, off = (format_clock(halts[at].time) for at in (position.pickup, position.delivery + 1))
        words = f"{'another vehicle' if is_new else f'route {trip.number}'}, from {on} to {off}"
        cost = verdict.objective - (0.0 if is_new else self._present[position.trip].objective)
        if "no_route" in rules:
            return Insertion(words, None, (trip.number - 1, route), "no_route")
        return Insertion(words, cost, (trip.number - 1, route), rules[0])

    def _verdict(self, trip: Trip, route: Route) -> Verdict:
        return check(self._part(trip), Plan(routes=(route,)))

    def _part(self, trip: Trip, *added: Request) -> Instance:
        """The instance of one route's requests."""
        requests = {halt.request.id: halt.request for halt in trip.halts}
        return self._instance.model_copy(update={"requests": (*requests.values(), *added)})


def _span(call: Call) -> tuple[float, float]:
    return call.window or (0.0, math.inf)
