"""Seeded days of staff transport: rides to work, between workplaces and home, each within an hour."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from shiftroute.problems.darp import Instance
from shiftroute.problems.darp.parts import SEAT
from shiftroute.problems.schema.fields import Parameters

# Requests, workplaces, and the hours in which shifts start.
_SIZES = {
    "tiny": (8, 2, range(7, 9)),
    "small": (40, 5, range(6, 13)),
    "paper": (200, 20, range(6, 15)),
    "huge": (2000, 200, range(6, 15)),
}
# At the default speed, the longest ride with its boarding still fits in its hour.
_RADIUS_KM = 10.0
_MINUTES_A_KM = 2.0
_SERVICE = 1
_SEATS = 4
_DURATION = 480
_DRIVING = 300
_TINY_DRIVING = 150
_RIDE_FACTOR, _RIDE_EXTRA = 1.3, 10
_BREAK, _BREAK_OPENS, _BREAK_CLOSES = 30, 660, 780
_SECOND_DEPOT = (4.0, 3.0)

Entry = dict[str, Any]


class _Type(NamedTuple):
    id: str
    depot: str = "depot"
    hours: tuple[int, int] | None = None
    seats: int = _SEATS
    spaces: tuple[str, ...] = ("wheelchair", "stretcher")
    """It has a layout for each, in which one such space folds two seats."""
    equipment: tuple[str, ...] = ()
    fixed_cost: int = 100
    distance_cost: float = _MINUTES_A_KM

    def carries(self, request: Entry) -> bool:
        """Alone. Every layout has seats for a household's other two passengers."""
        return {*request.get("spaces", ()), *request.get("equipment", ())} <= {*self.spaces, *self.equipment}


_VAN = _Type("van")
# Cheapest first. The last can make any ride.
_MIXED = (
    _Type("car", "depot", (240, 960), 4, (), (), 80, 1.5),
    _Type("minibus", "depot-2", (360, 1200), 6, ("wheelchair",), ("lift",), 120, 2.5),
    _Type("ambulance", "depot", (240, 1440), 4, ("wheelchair", "stretcher"), ("lift",), 150, 3.0),
)


@dataclass
class Round:
    """One vehicle's rides in a plan that shares none."""

    type: _Type
    left_at: float
    place: str
    free_at: float
    driven: float = 0.0
    has_rested: bool = False
    rides: list[str] = field(default_factory=list)


class Options(Parameters):
    """Each optional rule can be switched on or off."""

    seats: bool = True
    """Four seats a vehicle."""
    ride: bool = True
    """A limit on each ride: 10 minutes more than 1.3 times the direct drive."""
    duration: bool = True
    """Routes of at most 480 minutes."""
    driving: bool = True
    """At most 300 minutes of driving a route, or 150 at the size tiny."""
    fleet: bool = True
    """Only as many vehicles as a simple plan without shared rides needs."""
    fixed_cost: bool = True
    """A cost of 100 a vehicle."""
    waiting: bool = True
    """A cost of 1 for each passenger's minute of waiting at a workplace."""
    mixed_fleet: bool = False
    """Cars, minibuses and ambulances at two depots, with their own hours and costs. Some have a lift."""
    spaces: bool = False
    """Wheelchairs and stretchers, each of which folds two seats. A seated passenger may take a stretcher."""
    breaks: bool = False
    """A break of 30 minutes for every driver, starting from 11:00 to 13:00."""
    optional: bool = False
    """Most requests may be declined, with priorities and tied returns. The fleet is too small for all."""
    relative_ride: bool = False
    """The instance states the limit on rides, as a factor and extra minutes, in place of each request."""


def generate(size: str, seed: int, options: Options) -> Instance:
    return instance_and_rounds(size, seed, options)[0]


def instance_and_rounds(size: str, seed: int, options: Options) -> tuple[Instance, list[Round]]:
    """The rounds keep every rule, and give the fleet its size."""
    count, workplaces, start_hours = _SIZES[size]
    town, driving = _Town(workplaces, options, seed), _TINY_DRIVING if size == "tiny" else _DRIVING
    households = list(town.households(count, start_hours))
    # An overbooked fleet is sized for the rides that must be made, and those of every fourth household.
    planned = (own for at, own in enumerate(households) if not (at % 4 and own[0].get("optional")))
    rounds = town.simple_rounds([ride for own in planned for ride in own], driving)
    content = {
        "name": f"darp-{size}-{seed}",
        "places": [{"id": name, "x": x, "y": y} for name, (x, y) in town.points.items()],
        "requests": [ride for own in households for ride in own],
        "weights": {"distance": _MINUTES_A_KM},  # a minute's driving costs as much as a minute's waiting
    }
    return Instance.model_validate(
        content | _fleet(options, rounds, count, driving) | _rules(options)
    ), rounds


def _types(options: Options) -> tuple[_Type, ...]:
    return _MIXED if options.mixed_fleet else (_VAN,)


def _fleet(options: Options, rounds: list[Round], requests: int, driving: float) -> Entry:
    is_named = options.mixed_fleet or options.spaces
    fleet = {
        "depot": "depot",
        "vehicles": len(rounds) if options.fleet and not is_named else None,
        "seats": _SEATS if options.seats else None,
        "max_duration": _DURATION if options.duration else None,
        "max_driving": driving if options.driving else None,
        "fixed_cost": 100 * options.fixed_cost,
    }
    vehicles = []
    for kind in _types(options) if is_named else ():
        needed = max(1, sum(each.type is kind for each in rounds))
        count = needed if options.fleet else max(needed, requests // len(_types(options)))
        vehicles.append(_vehicle(kind, options, requests) | {"count": count})
    return {"fleet": fleet, "vehicles": vehicles}


def _vehicle(kind: _Type, options: Options, requests: int) -> Entry:
    """A layout needs a number of seats. Without a limit, that is enough for everybody."""
    entry = {key: getattr(kind, key) for key in ("id", "depot", "hours", "equipment", "distance_cost")}
    entry["fixed_cost"] = kind.fixed_cost * options.fixed_cost
    if not options.spaces:
        return entry | {"seats": kind.seats if options.seats else None}
    seats = kind.seats if options.seats else 3 * requests
    return entry | {"layouts": [{SEAT: seats}, *({SEAT: seats - 2, space: 1} for space in kind.spaces)]}


def _rules(options: Options) -> Entry:
    rules: Entry = {}
    if options.spaces:
        rules["spaces"] = [{"id": SEAT, "may_take": ["stretcher"]}, {"id": "wheelchair"}, {"id": "stretcher"}]
    if options.breaks:
        rules["breaks"] = [{"duration": _BREAK, "window": (_BREAK_OPENS, _BREAK_CLOSES)}]
    if options.relative_ride:
        rules |= {"ride_factor": _RIDE_FACTOR, "ride_extra": _RIDE_EXTRA}
    return rules


class _Town:
    """A disc with the depot at its centre, workplaces near it, and homes anywhere."""

    def __init__(self, workplaces: int, options: Options, seed: int) -> None:
        self._rng, self._options = np.random.default_rng(seed), options
        # A stream of its own, so that no option changes the places or the times.
        self._needs_rng = np.random.default_rng([seed, 1])
        self.points = {"depot": (0.0, 0.0)}
        self._workplaces = [self._new_place(f"work-{index + 1}", 0.6) for index in range(workplaces)]

    def households(self, count: int, start_hours: range) -> Iterator[list[Entry]]:
        """So many rides in all. A household's later rides are tied to its first."""
        made = 0
        while made < count:
            rides, needs = self._commute(start_hours)[: count - made], self._needs()
            tie = {"tied_to": f"r{made + 1}"} if needs.get("optional") else {}
            yield [
                {"id": f"r{made + at + 1}"} | ride | needs | (tie if at else {})
                for at, ride in enumerate(rides)
            ]
            made += len(rides)
        if self._options.mixed_fleet:
            self.points["depot-2"] = _SECOND_DEPOT

    def _needs(self) -> Entry:
        options, needs = self._options, Entry()
        mobility, urgency = self._needs_rng.random(2)
        if options.spaces and mobility < 0.25:
            needs["spaces"] = ["stretcher" if mobility < 0.05 else "wheelchair"]
        if options.mixed_fleet and 0.15 <= mobility < 0.3:
            needs["equipment"] = ["lift"]
        if options.optional and urgency < 0.9:
            needs |= {"optional": True, "priority": 1 if urgency < 0.5 else 2 if urgency < 0.8 else 5}
        return needs

    def _commute(self, start_hours: range) -> list[Entry]:
        """The rides of one household: to work, for some on to a second workplace, and home."""
        rng = self._rng
        home = self._new_place(f"home-{len(self.points) - len(self._workplaces)}", 1.0)
        first, second = (self._workplaces[index] for index in rng.permutation(len(self._workplaces))[:2])
        load, hour = int(rng.choice([1, 2, 3], p=[0.7, 0.2, 0.1])), int(rng.choice(start_hours))
        rides, last = [self._ride(home, first, hour - 1, load)], first
        if rng.random() < 0.25:
            hour += int(rng.integers(2, 5))
            rides.append(self._ride(first, second, hour, load))
            hour, last = hour + int(rng.integers(3, 5)), second
        else:
            hour += int(rng.integers(4, 9))
        return [*rides, self._ride(last, home, hour, load)]

    def simple_rounds(self, requests: list[Entry], driving: float) -> list[Round]:
        """Each ride is made alone and early, by the first vehicle that can, or else by a new one."""
        rounds: list[Round] = []
        for request in sorted(requests, key=lambda request: request["pickup"]["window"]):
            if not any(self._extend(each, request, driving) for each in rounds):
                fresh = (self._new_round(kind, request) for kind in _types(self._options))
                rounds.append(next(each for each in fresh if self._extend(each, request, driving)))
        return rounds

    def _new_round(self, kind: _Type, request: Entry) -> Round:
        leaves = request["pickup"]["window"][0] - self._minutes(kind.depot, request["pickup"]["place"])
        return Round(kind, leaves, kind.depot, kind.hours[0] if kind.hours else 0.0)

    def _extend(self, round_: Round, request: Entry, driving: float) -> bool:
        """Adds the ride if it fits. The break comes before the first ride that would end too late for it."""
        (opens, closes), kind = request["pickup"]["window"], round_.type
        if round_.free_at > closes or not kind.carries(request):
            return False
        origin, destination = request["pickup"]["place"], request["delivery"]["place"]
        approach, ride = self._minutes(round_.place, origin), self._minutes(origin, destination)
        done = max(opens, round_.free_at + approach) + ride + 2 * _SERVICE
        owes_break = self._options.breaks and not round_.has_rested
        if rests := owes_break and done > _BREAK_CLOSES:
            done = max(opens, max(round_.free_at, _BREAK_OPENS) + _BREAK + approach) + ride + 2 * _SERVICE
        home, driven = self._minutes(destination, kind.depot), round_.driven + (approach + ride)
        back = done + home + _BREAK * (owes_break and not rests)
        is_late = done > closes or (kind.hours and back > kind.hours[1])
        if is_late or back - round_.left_at > _DURATION or driven + home > driving:
            return False
        round_.place, round_.free_at, round_.driven = destination, done, driven
        round_.has_rested |= rests
        round_.rides.append(request["id"])
        return True

    def _ride(self, origin: str, destination: str, hour: int, load: int) -> Entry:
        def call(place: str) -> Entry:
            entry = {"place": place, "window": (60 * hour, 60 * hour + 60), "service": _SERVICE}
            return entry | ({"waiting_cost": 1} if self._options.waiting and place.startswith("work") else {})

        has_own = self._options.ride and not self._options.relative_ride
        limit = (
            math.ceil(_RIDE_EXTRA + _RIDE_FACTOR * self._minutes(origin, destination)) if has_own else None
        )
        return {"pickup": call(origin), "delivery": call(destination), "load": load, "max_ride": limit}

    def _new_place(self, name: str, reach: float) -> str:
        radius, angle = _RADIUS_KM * reach * math.sqrt(self._rng.random()), 2 * math.pi * self._rng.random()
        self.points[name] = (round(radius * math.cos(angle), 2), round(radius * math.sin(angle), 2))
        return name

    def _minutes(self, origin: str, destination: str) -> float:
        return _MINUTES_A_KM * math.dist(self.points[origin], self.points[destination])
