"""Seeded days of staff transport: rides to work, between workplaces and home, each within an hour."""

import math
from typing import Any

import numpy as np

from shiftroute.problems.darp import Instance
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

Entry = dict[str, Any]


class Options(Parameters):
    """Each optional rule can be switched off."""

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


def generate(size: str, seed: int, options: Options) -> Instance:
    count, workplaces, start_hours = _SIZES[size]
    town = _Town(workplaces, options, seed)
    requests: list[Entry] = []
    while len(requests) < count:
        requests += town.commute(start_hours)
    requests, driving = requests[:count], _TINY_DRIVING if size == "tiny" else _DRIVING
    fleet = {
        "depot": "depot",
        "vehicles": town.enough_vehicles(requests, driving) if options.fleet else None,
        "seats": _SEATS if options.seats else None,
        "max_duration": _DURATION if options.duration else None,
        "max_driving": driving if options.driving else None,
        "fixed_cost": 100 * options.fixed_cost,
    }
    content = {
        "name": f"darp-{size}-{seed}",
        "places": [{"id": name, "x": x, "y": y} for name, (x, y) in town.points.items()],
        "fleet": fleet,
        "requests": [{"id": f"r{number}", **request} for number, request in enumerate(requests, 1)],
        "weights": {"distance": _MINUTES_A_KM},  # a minute's driving costs as much as a minute's waiting
    }
    return Instance.model_validate(content)


class _Town:
    """A disc with the depot at its centre, workplaces near it, and homes anywhere."""

    def __init__(self, workplaces: int, options: Options, seed: int) -> None:
        self._rng, self._options = np.random.default_rng(seed), options
        self.points = {"depot": (0.0, 0.0)}
        self._workplaces = [self._new_place(f"work-{index + 1}", 0.6) for index in range(workplaces)]

    def commute(self, start_hours: range) -> list[Entry]:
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

    def enough_vehicles(self, requests: list[Entry], driving: float) -> int:
        """Those of a plan that keeps every rule: each ride alone and early, in the first vehicle that can."""
        vehicles: list[tuple[float, str, float, float]] = []  # left at, where, free at, minutes driven
        for request in sorted(requests, key=lambda request: request["pickup"]["window"]):
            origin, destination = request["pickup"]["place"], request["delivery"]["place"]
            (opens, closes), ride = request["pickup"]["window"], self._minutes(origin, destination)
            home = self._minutes(destination, "depot")
            fresh = (opens - self._minutes("depot", origin), "depot", 0.0, 0.0)
            for index, (left_at, place, free_at, driven) in enumerate([*vehicles, fresh]):
                approach = self._minutes(place, origin)
                done = max(opens, free_at + approach) + ride + 2 * _SERVICE
                driven += approach + ride
                if done <= closes and done + home - left_at <= _DURATION and driven + home <= driving:
                    vehicles[index : index + 1] = [(left_at, destination, done, driven)]
                    break
        return len(vehicles)

    def _ride(self, origin: str, destination: str, hour: int, load: int) -> Entry:
        def call(place: str) -> Entry:
            entry = {"place": place, "window": (60 * hour, 60 * hour + 60), "service": _SERVICE}
            return entry | ({"waiting_cost": 1} if self._options.waiting and place.startswith("work") else {})

        limit = math.ceil(10 + 1.3 * self._minutes(origin, destination)) if self._options.ride else None
        return {"pickup": call(origin), "delivery": call(destination), "load": load, "max_ride": limit}

    def _new_place(self, name: str, reach: float) -> str:
        radius, angle = _RADIUS_KM * reach * math.sqrt(self._rng.random()), 2 * math.pi * self._rng.random()
        self.points[name] = (round(radius * math.cos(angle), 2), round(radius * math.sin(angle), 2))
        return name

    def _minutes(self, origin: str, destination: str) -> float:
        return _MINUTES_A_KM * math.dist(self.points[origin], self.points[destination])
