"""The cheapest ways to add a request to a standing plan, for reasons and for offers.

An insertion adds two stops to one route, which keeps its order and is timed afresh, or uses an idle vehicle.
The checker's own rules judge and cost it.
"""

import math
from bisect import insort
from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

from shiftroute.problems.darp.checker import route_costs, route_faults
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import Request
from shiftroute.problems.darp.plan import Plan, Route, Stop
from shiftroute.problems.darp.positions import Position, Positions
from shiftroute.problems.darp.reference import MOST_PLAY
from shiftroute.problems.darp.trips import Targets, Trip, trip_of, trips_of
from shiftroute.problems.darp.vehicles import Terms, shortage
from shiftroute.problems.explanation.insertion_filter import TooManyInsertionsError
from shiftroute.problems.planning.reference_plan import Key, ReferencePlan
from shiftroute.problems.travel.atlas import Atlas

_MOST_TRIES = 2_000
_MOST_TIED = 10
_FIRST_PLACES = 4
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
    def request(self) -> Request:
        return self.trip.halts[self.position.pickup].request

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


class Booked(NamedTuple):
    """A plan with a request added, and those that are tied to it."""

    plan: Plan
    cost: float
    steps: dict[str, Inserted]


class Insertions:
    """With a reference plan, they keep its pins and pay its change cost.

    `to_dispatch` is for insertions that will be driven: no vehicle sets off for one before the reference
    plan's `now`, and a plan with one moves other times as little as it can.
    """

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        reference: ReferencePlan[Plan] | None = None,
        to_dispatch: bool = False,
    ) -> None:
        self._to_dispatch = to_dispatch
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

    def _applied(self, inserted: Inserted) -> Plan:
        """The plan with this insertion."""
        routes, name = list(self.plan.routes), inserted.request.id
        inserted = self._inserted(name, inserted.position, keep_times=True) if self._to_dispatch else inserted
        routes[inserted.position.route - 1 : inserted.position.route] = [inserted.route()]
        return Plan(routes=tuple(routes), declined=tuple(each for each in self.plan.declined if each != name))

    def with_ties(self, request: Request, most: int = 1) -> list[Booked]:
        """The cheapest ways to add it with those that are tied to it, each of which takes its cheapest place.

        Several places are tried for the request. If none leaves room, one of the others goes first.
        """
        if len(others := self.tied_to(request)) > _MOST_TIED:
            raise TooManyInsertionsError
        for first in (request, *others[:1]):
            rest = [each for each in (request, *others) if each is not first]
            starts = self.cheapest(first, max(most, _FIRST_PLACES * bool(others)))
            if found := list(islice(filter(None, (self._completed(each, rest) for each in starts)), most)):
                return sorted(found, key=lambda each: each.cost)
            if not starts:
                break
        return []

    def _completed(self, first: Inserted, others: list[Request]) -> Booked | None:
        plan, steps = self._applied(first), {first.request.id: first}
        for other in others:
            further = Insertions(self.instance, plan, self._reference, self._to_dispatch)
            if not (found := further.cheapest(other)):
                return None
            plan, steps[other.id] = further._applied(found[0]), found[0]
        return Booked(plan, sum(each.cost for each in steps.values()), steps)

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

    def _inserted(self, name: str, position: Position, keep_times: bool = False) -> Inserted:
        present = self._trips[position.route]
        stops = [(halt.request.id, halt.action) for halt in present.halts]
        stops.insert(position.delivery, (name, "delivery"))
        stops.insert(position.pickup, (name, "pickup"))
        targets = {(halt.request.id, halt.action): halt.time for halt in present.halts if keep_times}
        trip = self._timed(present, stops, self._reachable(name, present, position), targets)
        fault = next(route_faults(self.instance, trip), None)
        rule = fault.rule if fault else "fleet_size" if position.route in self._lacking else None
        rule = "no_route" if trip.missing_legs else rule or (None if trip.schedulable else "pins")
        return Inserted(position, trip, self._cost_of(trip) - self._present(position.route), rule)

    def _reachable(self, name: str, present: Trip, position: Position) -> Mapping[str, Request]:
        """The requests in force, with this pickup no sooner than a vehicle that sets off now is there."""
        if not (self._to_dispatch and self._reference and self._reference.now > 0):
            return self._in_force
        request, before = self._in_force[name], present.halts[: position.pickup]
        origin = before[-1].call.place if before else present.terms.depot
        opens, closes = request.pickup.window or (0.0, math.inf)
        arrival = self._reference.now + self._atlas.minutes(origin, request.pickup.place)
        pickup = request.pickup.model_copy(update={"window": (max(opens, arrival), closes)})
        return ChainMap({name: request.model_copy(update={"pickup": pickup})}, self._in_force)

    def _timed(
        self, present: Trip, stops: list[tuple[str, str]], requests: Mapping[str, Request], targets: Targets
    ) -> Trip:
        """At the cheapest times within the pins. Its stops have the instance's own windows again."""
        untimed = (Stop.model_construct(request=name, action=action) for name, action in stops)
        route = Route.model_construct(vehicle=present.vehicle, stops=tuple(untimed))
        trip = trip_of(self.instance, self._atlas, requests, route, present.number, targets)
        if requests is self._requests:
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
        retimed = self._timed(
            trip, [(halt.request.id, halt.action) for halt in trip.halts], self._in_force, {}
        )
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
        """With the pins as windows. Those of a route whose times were rounded get some play."""
        if not ((reference := self._reference) and reference.has_pins):
            return self._requests
        exact = {name: self._pinned(request, reference, 0.0) for name, request in self._requests.items()}
        for trip in self._trips.values():
            stops = [(halt.request.id, halt.action) for halt in trip.halts]
            if not (reference.pinned.isdisjoint(stops) or self._timed(trip, stops, exact, {}).schedulable):
                exact |= {h.request.id: self._pinned(h.request, reference, MOST_PLAY) for h in trip.halts}
        return exact

    def _pinned(self, request: Request, reference: ReferencePlan[Plan], play: float) -> Request:
        calls = {}
        for action in ("pickup", "delivery"):
            call, key = getattr(request, action), (request.id, action)
            opens, closes = call.window or (0.0, math.inf)
            time = reference.bookings[key].start if key in reference.pinned else None
            window = (
                (max(opens, reference.now - play), closes) if time is None else (time - play, time + play)
            )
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
