"""The cheapest ways to add a request to a standing plan, for reasons and for offers.

An insertion adds two stops to one route, which keeps its order and is timed afresh, or uses an idle vehicle.
The checker's own rules judge and cost it.
"""

import math
from bisect import insort
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

from shiftroute.problems.darp.checker import route_costs, route_faults
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import Request
from shiftroute.problems.darp.plan import Plan, Route, Stop
from shiftroute.problems.darp.positions import Position, Positions
from shiftroute.problems.darp.trips import Trip, trip_of, trips_of
from shiftroute.problems.darp.vehicles import Terms, shortage
from shiftroute.problems.explanation.insertion_filter import TooManyInsertionsError
from shiftroute.problems.planning.reference_plan import Key, ReferencePlan
from shiftroute.problems.travel.atlas import Atlas

_MOST_TRIES = 2_000
# Two pickups by one vehicle count as the same offer, unless they are so many minutes apart.
_MINUTES_APART = 15


class Inserted(NamedTuple):
    position: Position
    trip: Trip
    """The route as it would be."""
    cost: float
    """What it adds to the plan's routes, and to its changes."""
    rule: str | None
    """The first that it breaks."""

    @property
    def times(self) -> tuple[float, float]:
        return self.trip.halts[self.position.pickup].time, self.trip.halts[self.position.delivery + 1].time

    def route(self, timed: bool = True) -> Route:
        halts, breaks = self.trip.halts, tuple(rest.start for rest in self.trip.rests if timed)
        stops = (
            Stop.model_validate(
                {"request": h.request.id, "action": h.action, "time": h.time if timed else None}
            )
            for h in halts
        )
        return Route(vehicle=self.trip.vehicle, stops=tuple(stops), breaks=breaks)


class Insertions:
    """With a reference plan, they keep its pins and pay its change cost."""

    def __init__(self, instance: Instance, plan: Plan, reference: ReferencePlan[Plan] | None = None) -> None:
        self.instance, self.plan, self._reference = instance, plan, reference
        self._atlas, self._requests = (
            Atlas(instance.places, instance.travel),
            {r.id: r for r in instance.requests},
        )
        self._trips = {trip.number: trip for trip in trips_of(instance, plan)}
        self._lacking: set[int] = set()
        self._idle = list(self._add_idle_vehicles())
        self._positions, self._present = cache(self._positions_in), cache(self._cost)
        self._savings, self.inserted = cache(self._saving), cache(self._inserted)

    def alone(self, request: Request) -> list[Position]:
        """On a vehicle of each type, even one of which none is idle."""
        return sorted(self._positions(number).alone(request) for number in self._idle)

    def shared(self, request: Request) -> Iterator[Position]:
        """In the routes whose vehicles suit it."""
        for number, trip in self._trips.items():
            if trip.halts and self._suits(trip.terms, request):
                for position in self._positions(number).in_windows(self._in_force[request.id]):
                    if not self._breaks_a_link(trip, position):
                        yield position

    def cheapest(self, request: Request, most: int = 1) -> list[Inserted]:
        """Valid ones, cheapest first, without those that are much like a cheaper one.

        They are tried in order of a lower bound. Raises TooManyInsertionsError if it gives up with none.
        """
        positions = [*self.alone(request), *self.shared(request)]
        usable = (p for p in positions if p.is_seated and p.route not in self._lacking and p.added < math.inf)
        valid, found = list[Inserted](), list[Inserted]()
        for tries, (lower_bound, position) in enumerate(sorted((self._lower_bound(p), p) for p in usable)):
            if (len(found) == most and lower_bound >= found[-1].cost) or (found and tries >= _MOST_TRIES):
                break
            if tries >= _MOST_TRIES:
                raise TooManyInsertionsError
            if (new := self.inserted(request.id, position)).rule is None:
                insort(valid, new, key=lambda each: each.cost)
                found = list(islice(_distinct(valid), most))
        return found

    def applied(self, inserted: Inserted) -> Plan:
        """The plan with this insertion."""
        routes, name = list(self.plan.routes), inserted.trip.halts[inserted.position.pickup].request.id
        routes[inserted.position.route - 1 : inserted.position.route] = [inserted.route()]
        return Plan(routes=tuple(routes), declined=tuple(each for each in self.plan.declined if each != name))

    def with_ties(self, first: Inserted) -> tuple[Plan, float] | Request:
        """The plan and the cost, once each request that is tied to this one is added at its cheapest place.

        Or the first of them that does not fit.
        """
        plan, cost = self.applied(first), first.cost
        for other in self.tied_to(first.trip.halts[first.position.pickup].request):
            further = Insertions(self.instance, plan, self._reference)
            if not (found := further.cheapest(other)):
                return other
            plan, cost = further.applied(found[0]), cost + found[0].cost
        return plan, cost

    def tied_to(self, request: Request) -> list[Request]:
        """Those on no route."""
        served = {halt.request.id for trip in self._trips.values() for halt in trip.halts}
        return [
            each for each in self.instance.ties[request.id] if each is not request and each.id not in served
        ]

    def _suits(self, terms: Terms, request: Request) -> bool:
        has_room = not shortage(self.instance.spaces, terms.layouts, request.demand)
        return has_room and terms.equipment.issuperset(request.equipment)

    def _add_idle_vehicles(self) -> Iterator[int]:
        used, limit = (
            {trip.vehicle for trip in self._trips.values()},
            self.instance.fleet.vehicles or math.inf,
        )
        is_full = len(self._trips) >= limit
        for number, (terms, names) in enumerate(
            self.instance.vehicle_types.items(), len(self.plan.routes) + 1
        ):
            idle = [name for name in names if name not in used]
            self._trips[number] = Trip(number, next(iter(idle or names), None), terms, [], [], 0.0)
            if is_full or (names and not idle):
                self._lacking.add(number)
            yield number

    def _inserted(self, name: str, position: Position) -> Inserted:
        present = self._trips[position.route]
        stops = [(halt.request.id, halt.action) for halt in present.halts]
        stops.insert(position.delivery, (name, "delivery"))
        stops.insert(position.pickup, (name, "pickup"))
        trip = self._timed(present, stops)
        fault = next(route_faults(self.instance, trip), None)
        rule = fault.rule if fault else "fleet_size" if position.route in self._lacking else None
        rule = "no_route" if trip.missing_legs else rule or (None if trip.schedulable else "pins")
        return Inserted(position, trip, self._cost_of(trip) - self._present(position.route), rule)

    def _timed(self, present: Trip, stops: list[tuple[str, str]]) -> Trip:
        """At the cheapest times within the pins. Its stops have the instance's own windows again."""
        untimed = (Stop.model_construct(request=name, action=action) for name, action in stops)
        route = Route.model_construct(vehicle=present.vehicle, stops=tuple(untimed))
        trip = trip_of(self.instance, self._atlas, self._in_force, route, present.number)
        if self._in_force is self._requests:
            return trip
        own = ((halt, self._requests[halt.request.id]) for halt in trip.halts)
        return replace(trip, halts=[replace(h, request=r, call=getattr(r, h.action)) for h, r in own])

    def _cost(self, number: int) -> float:
        return self._cost_of(trip) if (trip := self._trips[number]).halts else 0.0

    def _cost_of(self, trip: Trip) -> float:
        cost = sum(route_costs(self.instance, [trip])[0].values())
        if not (reference := self._reference):
            return cost
        keys: list[Key] = [(halt.request.id, halt.action) for halt in trip.halts]
        links = (
            (reference.bookings.get(key), before) for key, before in zip(keys, [None, *keys], strict=False)
        )
        kept = sum(
            old.follows == before and (before is not None or trip.vehicle in (None, old.names["vehicle"]))
            for old, before in links
            if old
        )
        return cost - reference.change_cost * kept

    def _lower_bound(self, position: Position) -> float:
        """A longer way saves no more waiting than new times alone would. At most four links come back."""
        refund = 4 * self._reference.change_cost if self._reference else 0.0
        return (
            position.added
            + position.own_waiting
            - self._savings(position.route, position.is_shortcut)
            - refund
        )

    def _saving(self, number: int, is_shortcut: bool) -> float:
        trip = self._trips[number]
        waiting = route_costs(self.instance, [trip])[0]["waiting"] if trip.halts else 0.0
        if is_shortcut or not waiting:
            return waiting
        retimed = self._timed(trip, [(halt.request.id, halt.action) for halt in trip.halts])
        return waiting - retimed.schedulable * route_costs(self.instance, [retimed])[0]["waiting"]

    def _positions_in(self, number: int) -> Positions:
        return Positions(self.instance, self._atlas, self._in_force, self._trips[number])

    def _breaks_a_link(self, trip: Trip, position: Position) -> bool:
        following = (trip.halts[at] for at in (position.pickup, position.delivery) if at < len(trip.halts))
        keys = ((halt.request.id, halt.action) for halt in following)
        reference = self._reference
        return bool(reference and any(key in reference.pinned and reference.holds_value(key) for key in keys))

    @cached_property
    def _in_force(self) -> dict[str, Request]:
        """With the pins as windows."""
        if not (self._reference and self._reference.has_pins):
            return self._requests
        return {name: self._pinned(request, self._reference) for name, request in self._requests.items()}

    def _pinned(self, request: Request, reference: ReferencePlan[Plan]) -> Request:
        calls = {}
        for action in ("pickup", "delivery"):
            call, key = getattr(request, action), (request.id, action)
            opens, closes = call.window or (0.0, math.inf)
            time = reference.bookings[key].start if key in reference.pinned else None
            window = (max(opens, reference.now), closes) if time is None else (time, time)
            calls[action] = call.model_copy(
                update={"window": window, "waiting_cost": self.instance.waiting_rate(call)}
            )
        return request.model_copy(update=calls)


def _distinct(insertions: list[Inserted]) -> Iterator[Inserted]:
    taken: dict[int, list[float]] = {}
    for each in insertions:
        times = taken.setdefault(each.position.route, [])
        if all(abs(time - each.times[0]) >= _MINUTES_APART for time in times):
            times.append(each.times[0])
            yield each
