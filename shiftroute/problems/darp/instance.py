"""A day of rides."""

import math
from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from shiftroute.errors import quote
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.darp.parts import (
    MAX_SPACES,
    MAX_VEHICLES,
    SEAT,
    Break,
    Call,
    Fleet,
    Request,
    Space,
    Vehicle,
    Weights,
)
from shiftroute.problems.darp.vehicles import Terms, terms_of
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.schema.fields import (
    MAX_AMOUNT,
    Amount,
    Minutes,
    gathering,
    report,
    require_known,
    require_one_spelling,
    require_unique,
)
from shiftroute.problems.travel.atlas import Atlas
from shiftroute.problems.travel.places import Place, Travel, require_travel
from shiftroute.problems.travel.roads import Roads

MAX_REQUESTS = 5_000
MAX_PLACES = 20_000
MAX_NAMED = 500
MAX_BREAKS_A_VEHICLE = 3


class Instance(BaseInstance):
    """Requests for rides, the vehicles that serve them, and what a plan costs."""

    problem: ClassVar[str] = "darp"
    with_remarks: ClassVar[tuple[str, ...]] = ("places", "requests")

    places: Annotated[tuple[Place, ...], Field(min_length=1, max_length=MAX_PLACES)]
    fleet: Fleet = Fleet()
    requests: Annotated[tuple[Request, ...], Field(max_length=MAX_REQUESTS)]
    max_ride: Minutes | None = None
    """From the end of a pickup's service to the start of its delivery's."""
    travel: Travel = Travel()
    weights: Weights = Weights()
    vehicles: Annotated[tuple[Vehicle, ...], Field(max_length=MAX_NAMED)] = ()
    """Named vehicles, or types with a count. Default: the fleet's, which are all alike."""
    spaces: Annotated[tuple[Space, ...], Field(max_length=MAX_SPACES)] = ()
    """The kinds of space besides seats, such as for a wheelchair."""
    breaks: Annotated[tuple[Break, ...], Field(max_length=MAX_BREAKS_A_VEHICLE * MAX_NAMED)] = ()
    """The drivers' breaks."""
    ride_factor: Annotated[Amount, Field(ge=1, le=20)] | None = None
    """A ride takes at most so many times the direct drive, plus `ride_extra`."""
    ride_extra: Minutes | None = None
    """A ride takes at most so much longer than the direct drive, or than `ride_factor` times that."""
    optional: bool = False
    """Whether requests may be declined, unless they say otherwise."""

    def ride_limit(self, request: Request) -> float | None:
        """A request's own, or else the lesser of the instance's two. Without a direct leg, there is one."""
        if request.max_ride is not None:
            return request.max_ride
        leg = request.pickup.place, request.delivery.place
        if (self.ride_factor is None and self.ride_extra is None) or not self._atlas.has_route(*leg):
            return self.max_ride
        relative = (self.ride_factor or 1.0) * self._atlas.minutes(*leg) + (self.ride_extra or 0.0)
        return relative if self.max_ride is None else min(relative, self.max_ride)

    def waiting_rate(self, call: Call) -> float:
        if call.window is None:
            return 0.0
        return self.weights.waiting if call.waiting_cost is None else call.waiting_cost

    def is_optional(self, request: Request) -> bool:
        return self.optional if request.optional is None else request.optional

    def declining_cost(self, request: Request) -> float:
        return self.declined_weight * request.priority

    @cached_property
    def ties(self) -> dict[str, list[Request]]:
        """By id: all that are served together with it or not at all, itself included."""
        groups = {request.id: [request] for request in self.requests}
        for request in self.requests:
            smaller, larger = sorted((groups[request.id], groups[request.tied_to or request.id]), key=len)
            if smaller is not larger:
                larger += smaller
                groups |= {member.id: larger for member in smaller}
        return groups

    @cached_property
    def may_decline(self) -> bool:
        return any(map(self.is_optional, self.requests))

    @cached_property
    def declined_weight(self) -> float:
        """By default, even the least priority costs ten times a vehicle, four legs and a long wait."""
        if self.weights.declined is not None:
            return self.weights.declined
        longest = Roads.of(self.places, self.travel).longest
        alone = max(terms.fixed_cost + 4 * terms.distance_cost * longest for terms in self.vehicle_types)
        waiting = (
            request.passengers * self.waiting_rate(call) * (call.window[1] - call.window[0])
            for request in self.requests
            for call in (request.pickup, request.delivery)
            if call.window
        )
        least = min([1.0, *(each.priority for each in self.requests if self.is_optional(each))])
        most = max(1.0, alone + max(waiting, default=0.0))
        return min(MAX_AMOUNT, 10.0 ** math.ceil(1 + math.log10(most / least)))

    @cached_property
    def named_vehicles(self) -> dict[str, Terms]:
        rules: dict[str | None, dict[int, Break]] = defaultdict(dict)
        for number, rule in enumerate(self.breaks):
            for name in rule.vehicles or [None]:
                rules[name][number] = rule

        def terms(vehicle: Vehicle, name: str) -> Terms:
            own = rules[None] | rules[vehicle.id] | rules[name]
            return terms_of(vehicle, self.fleet, self.weights.distance, own.values())

        return {name: terms(vehicle, name) for vehicle in self.vehicles for name in vehicle.names}

    @cached_property
    def vehicle_types(self) -> dict[Terms, list[str]]:
        """With the names of each one's vehicles. A fleet of like vehicles has one type, and no names."""
        if not self.vehicles:
            return {terms_of(Vehicle(id="any"), self.fleet, self.weights.distance, self.breaks): []}
        types: dict[Terms, list[str]] = {}
        for name, terms in self.named_vehicles.items():
            types.setdefault(terms, []).append(name)
        return types

    @cached_property
    def _atlas(self) -> Atlas:
        return Atlas(self.places, self.travel)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        with gathering():
            self.check_references()
        with gathering():
            self._check_fleet()
        return self

    def check_references(self) -> None:
        """A workbook with faulty cells gets this check too, with None or 0 for the values in them."""
        for key in ("places", "requests", "vehicles", "spaces"):
            require_unique((item.id for item in getattr(self, key)), key)
        places = dict.fromkeys(place.id for place in self.places)
        for key in ("depot", "end"):
            require_known("place", getattr(self.fleet, key), places, "fleet", key)
            for index, vehicle in enumerate(self.vehicles):
                require_known("place", getattr(vehicle, key), places, "vehicles", index, key)
        requests = dict.fromkeys(request.id for request in self.requests)
        for index, request in enumerate(self.requests):
            for key in ("pickup", "delivery"):
                require_known("place", getattr(request, key).place, places, "requests", index, key, "place")
            require_known("request", request.tied_to, requests, "requests", index, "tied_to")
            if request.tied_to and request.tied_to == request.id:
                report(("requests", index, "tied_to"), "is the request itself; name the other trip")
        self._check_labels()
        require_travel(self.places, self.travel)

    def _check_labels(self) -> None:
        kinds = dict.fromkeys([SEAT, *(space.id for space in self.spaces)])
        for table, key in (("spaces", "may_take"), ("requests", "spaces")):
            for index, item in enumerate(getattr(self, table)):
                for kind in getattr(item, key) or ():
                    require_known("kind of space", kind, kinds, table, index, key)
        for index, vehicle in enumerate(self.vehicles):
            for number, layout in enumerate(vehicle.layouts or ()):
                for kind in layout:
                    require_known("kind of space", kind, kinds, "vehicles", index, "layouts", number)
        spaces = ((space.id, ("spaces", index, "id")) for index, space in enumerate(self.spaces))
        require_one_spelling("kind of space", [(SEAT, ()), *spaces])
        equipment = (
            (label, (table, index, "equipment"))
            for table in ("vehicles", "requests")
            for index, item in enumerate(getattr(self, table))
            for label in item.equipment or ()
        )
        require_one_spelling("equipment", equipment)

    def _check_fleet(self) -> None:
        if self.fleet.depot is None:
            if not self.vehicles:
                report(("fleet", "depot"), "is missing; name the place where routes start")
            for index in (index for index, each in enumerate(self.vehicles) if each.depot is None):
                report(("vehicles", index, "depot"), "is missing; give it one, or give the fleet one")
        if self.vehicles and self.fleet.vehicles is not None:
            report(("fleet", "vehicles"), "is given beside named vehicles; remove it, and give those a count")
        if self.vehicles and not 0 < (total := sum(each.count for each in self.vehicles)) <= MAX_VEHICLES:
            report(("vehicles",), f"their counts add up to {total:,}; have from 1 to {MAX_VEHICLES:,}")
            return
        owners: dict[str, int] = {}
        for index, vehicle in enumerate(self.vehicles):
            for name in (vehicle.id, *vehicle.names):
                if owners.setdefault(name, index) != index:
                    report(("vehicles", index, "id"), f"{quote(name)} would name two vehicles; rename one")
        for index, rule in enumerate(self.breaks):
            for name in rule.vehicles:
                require_known("vehicle", name, owners, "breaks", index, "vehicles")
        if fault := next(filter(None, map(self._clash_of_breaks, self.vehicle_types)), None):
            report(("breaks",), fault)

    def _clash_of_breaks(self, terms: Terms) -> str | None:
        whose = quote(names[0]) if (names := self.vehicle_types[terms]) else "a vehicle"
        if len(terms.breaks) > MAX_BREAKS_A_VEHICLE:
            return f"{whose} has {len(terms.breaks)} breaks; give it {MAX_BREAKS_A_VEHICLE} at most"
        for one, other in pairwise(terms.breaks):
            if one.closes + one.duration > other.opens:
                ends, starts = format_clock(one.closes + one.duration), format_clock(other.opens)
                return (
                    f"{whose} has a break that may last until {ends}, and another that may start at "
                    f"{starts}; part their windows, or give each break its own vehicles"
                )
        return None
