"""An instance as arrays over its nodes: what models and kernels read.

With n requests, nodes 0 to n - 1 are the pickups and n to 2n - 1 their deliveries. Node 2n + 2t is where
the vehicles of type t start, and the next node is where they end. What speaks of `start` and `end` alone is
for one type: see `of_type`.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.darp.fleet_arrays import (
    VehicleType,
    capacity_rows,
    carriers,
    or_infinite,
    ties_and_penalties,
    vehicle_types,
    what_vehicles_lack,
)
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import Call
from shiftroute.problems.darp.reference_links import ReferenceLinks
from shiftroute.problems.travel.roads import Roads, weighted

# What a method lets a time pass its limit by: above floating-point noise, and below the checker's allowance.
EPSILON = 1e-7
# What pruning forgives: more than any method does, so that no plan of theirs is ruled out.
SLACK = 1e-6

Route = tuple[int, ...]
"""Nodes, without the depots. It names no vehicle: whoever is handed routes assigns them."""


@dataclass(frozen=True)
class InstanceArrays:
    ids: tuple[str, ...]
    types: tuple[VehicleType, ...]
    roads: Roads
    quickest: Roads
    """Minutes that no detour can beat. Whatever is ruled out with these is ruled out for every plan."""
    place: Ints
    service: Floats
    boarding: Ints
    opens: Floats
    closes: Floats
    """Finite: where there is no window, a time that no route needs to pass."""
    price: Floats
    """The cost of starting a minute later: positive at pickups, and negative at deliveries."""
    lead: Floats
    """By request: the most minutes from the start of its pickup to the start of its delivery."""
    earliest: Floats
    latest: Floats
    """The windows, tightened by pins, by the way from and to the depot and by each request's other end."""
    demand: Ints
    """By request and capacity row: see `CapacityRows`."""
    carries: Flags
    """By type and request: whether it has the equipment and the room."""
    penalty: Floats
    """By request: the cost of declining it. Infinite if it must be served, or is tied to one that must."""
    tie: Ints
    """By request: the first of those that are served together with it, or not at all."""
    reference: ReferenceLinks | None = None
    place_ids: tuple[str, ...] = ()
    """The names of the places that `place` numbers. Empty where no message needs them."""
    vehicle_names: tuple[str, ...] = ()
    lacks: Mapping[str, str] = field(default_factory=dict)
    """By the id of a request that no type carries: why not."""

    @classmethod
    def of(cls, instance: Instance, busy_until: float = 0.0) -> Self:
        """`busy_until` is a time that routes may have to wait for, besides their windows."""
        requests, rows = instance.requests, capacity_rows(instance)
        types, (tie, penalty) = vehicle_types(instance, rows), ties_and_penalties(instance)
        calls = [request.pickup for request in requests] + [request.delivery for request in requests]
        depots = [Call(place=at, window=t.hours) for t in instance.vehicle_types for at in (t.depot, t.end)]
        row = {place.id: index for index, place in enumerate(instance.places)}
        used, place = np.unique([row[call.place] for call in calls + depots], return_inverse=True)
        roads = Roads.of(instance.places, instance.travel).among(used)
        service = np.array([call.service for call in calls + depots], dtype=float)
        loads = np.array([request.passengers for request in requests], dtype=np.int64)
        boarding = np.r_[loads, -loads, np.zeros(len(depots), dtype=np.int64)]
        rested = [each.window[1] + each.duration for each in instance.breaks]
        longest_route = float((service[: len(calls) + 2] + roads.slowest).sum())
        opens, closes = _windows(calls + depots, max([busy_until, *rested]), longest_route)
        rides = np.array([or_infinite(instance.ride_limit(request)) for request in requests])
        carries = carriers(instance, types, rows.demand)
        uncarried = (requests[index] for index in np.flatnonzero(~carries.any(axis=0)).tolist())
        return cls(
            ids=tuple(request.id for request in requests),
            types=types,
            roads=roads,
            quickest=roads.with_shortcuts(),
            place=place,
            service=service,
            boarding=boarding,
            opens=opens,
            closes=closes,
            price=boarding * np.r_[list(map(instance.waiting_rate, calls)), np.zeros(len(depots))],
            lead=service[: len(requests)] + rides,
            earliest=opens,
            latest=closes,
            demand=rows.demand,
            carries=carries,
            penalty=penalty,
            tie=tie,
            place_ids=tuple(instance.places[index].id for index in used.tolist()),
            vehicle_names=tuple(instance.named_vehicles),
            lacks={request.id: what_vehicles_lack(instance, request) for request in uncarried},
        ).tightened()

    def part(self, requests: Ints, vehicles: Sequence[int] | None = None) -> Self:
        """The instance of these requests alone, numbered afresh in this order, with so many of each type.

        A type with no vehicle is dropped. A request that is tied to one outside becomes mandatory.
        """
        counts = [each.vehicles for each in self.types] if vehicles is None else vehicles
        part = self._among(requests, {kind: count for kind, count in enumerate(counts) if count})
        used, place = np.unique(part.place, return_inverse=True)
        roads = self.roads.among(used)
        return replace(
            part,
            roads=roads,
            quickest=roads if self.direct_is_quickest else self.quickest.among(used),
            place=place,
            place_ids=self.place_ids and tuple(self.place_ids[index] for index in used.tolist()),
        )

    def of_type(self, kind: int) -> Self:
        """The same requests, for the vehicles of one type alone."""
        if len(self.types) == 1:
            return self
        return self._among(np.arange(self.requests), {kind: self.types[kind].vehicles}).tightened()

    def _among(self, requests: Ints, vehicles: dict[int, int]) -> Self:
        nodes = self.nodes_of(requests, list(vehicles))
        _, first, group, sizes = np.unique(self.tie[requests], True, True, True)
        is_whole = sizes[group] == np.bincount(self.tie)[self.tie[requests]]
        by_node = ("place", "service", "boarding", "opens", "closes", "price", "earliest", "latest")
        return replace(
            self,
            ids=tuple(self.ids[request] for request in requests.tolist()),
            types=tuple(self.types[k]._replace(vehicles=min(n, len(requests))) for k, n in vehicles.items()),
            lead=self.lead[requests],
            demand=self.demand[requests],
            carries=self.carries[np.ix_(np.array(list(vehicles)), requests)],
            penalty=np.where(is_whole, self.penalty[requests], np.inf),
            tie=first[group],
            reference=self.reference and self.reference.among(nodes),
            **{name: getattr(self, name)[nodes] for name in by_node},
        )

    def nodes_of(self, requests: Ints, types: Sequence[int] = ()) -> Ints:
        """Their pickups, their deliveries, and the depots of these types."""
        depots = [self.start + 2 * kind + side for kind in types for side in (0, 1)]
        return np.r_[requests, self.requests + requests, np.array(depots, dtype=np.int64)]

    @property
    def requests(self) -> int:
        return len(self.ids)

    @property
    def start(self) -> int:
        return 2 * self.requests

    @property
    def end(self) -> int:
        return 2 * self.requests + 1

    @property
    def nodes(self) -> int:
        return 2 * self.requests + 2 * len(self.types)

    @property
    def starts(self) -> Ints:
        """By type."""
        return np.arange(self.start, self.nodes, 2)

    @cached_property
    def limits(self) -> VehicleType:
        """Of the only type or, over several, all their vehicles with the loosest limits and least costs."""
        if len(self.types) == 1:
            return self.types[0]
        vehicles, seats, duration, driving, fixed_cost, per_distance, *_ = zip(*self.types, strict=True)
        return VehicleType(
            sum(vehicles), max(seats), max(duration), max(driving), min(fixed_cost), min(per_distance)
        )

    @cached_property
    def type_of_vehicle(self) -> dict[int, int]:
        """By a named vehicle's number."""
        return {number: kind for kind, each in enumerate(self.types) for number in each.numbers}

    @cached_property
    def optional(self) -> Flags:
        return np.isfinite(self.penalty)

    @cached_property
    def servable(self) -> Flags:
        """By request: False if no type carries it, or tightening has left it no time."""
        has_time = (self.earliest <= self.latest + SLACK)[: self.start].reshape(2, -1).all(axis=0)
        return np.asarray(has_time & self.carries.any(axis=0))

    @property
    def is_uniform(self) -> bool:
        """Whether the vehicles are all alike, and every request must be served."""
        return len(self.types) == 1 and not self.optional.any()

    @cached_property
    def tied(self) -> list[list[int]]:
        """The optional requests, in groups that are declined together."""
        groups: dict[int, list[int]] = {}
        for request in np.flatnonzero(self.optional).tolist():
            groups.setdefault(int(self.tie[request]), []).append(request)
        return list(groups.values())

    @property
    def free_at(self) -> Floats:
        """The time at which each node's passengers do not wait."""
        return np.where(self.price > 0, self.opens, self.closes)

    @property
    def direct_is_quickest(self) -> bool:
        return self.quickest is self.roads

    @cached_property
    def duration_matters(self) -> bool:
        """Whether a route could last too long, as far as the windows tell."""
        if not self.requests or self.limits.duration == math.inf:
            return False
        pickups, deliveries = np.split(np.arange(self.start), 2)
        leaves = self.earliest[pickups] - self.gap(np.full_like(pickups, self.start), pickups)
        returns = self.latest[deliveries] + self.gap(deliveries, np.full_like(pickups, self.end))
        resting = sum(rule.duration for rule in self.limits.breaks)
        first = max(leaves.min() - resting, self.opens[self.start])
        last = min(returns.max() + resting, self.closes[self.end])
        return bool(last - first > self.limits.duration)

    @cached_property
    def ceiling(self) -> float:
        """More than any plan costs."""
        legs = 3 * self.requests * max(each.per_distance for each in self.types) * self.roads.longest
        vehicles = sum(each.vehicles * each.fixed_cost for each in self.types)
        waiting = np.abs(self.price) @ (self.closes - self.opens)
        return float(1 + 1.01 * (legs + vehicles + waiting + self.all_changes + self.all_penalties))

    @property
    def all_penalties(self) -> float:
        """What it costs to decline every optional request."""
        return float(self.penalty[self.optional].sum())

    @property
    def has_pins(self) -> bool:
        return self.reference is not None and self.reference.has_pins

    @property
    def all_changes(self) -> float:
        """What it costs to keep none of the reference plan's links."""
        return float(self.reference.change_cost.sum()) if self.reference else 0.0

    @cached_property
    def charges(self) -> Floats | None:
        """By node: what an arc to it pays unless it is the reference plan's. None if no arc pays.

        A held link is worth more than any plan, and than leaving out a request. Proofs forbid the other arcs.
        """
        if not (self.reference and self.reference.links_matter):
            return None
        return self.reference.change_cost + 3 * self.ceiling * self.reference.held

    def charge(self, tails: Ints, heads: Ints) -> Floats | float:
        if self.reference is None or self.charges is None:
            return 0.0
        return self.charges[heads] * (self.reference.follows[heads] != tails)

    def cost(self, tails: Ints, heads: Ints) -> Floats:
        """Distance is at the least rate of any type. Leaving a depot also pays for the vehicle."""
        distances = self.roads.leg_distances(self.place[tails], self.place[heads])
        fixed_costs = np.zeros(self.nodes)
        fixed_costs[self.starts] = [each.fixed_cost for each in self.types]
        return weighted(self.limits.per_distance, distances) + fixed_costs[tails] + self.charge(tails, heads)

    def travel_cost(self, route: Route, kind: int) -> float:
        """All that a route costs on a vehicle of this type, but for waiting."""
        nodes, vehicle = np.array([self.start + 2 * kind, *route, self.end + 2 * kind]), self.types[kind]
        distances = self.roads.leg_distances(self.place[nodes[:-1]], self.place[nodes[1:]])
        legs = weighted(vehicle.per_distance, distances) + self.charge(nodes[:-1], nodes[1:])
        return vehicle.fixed_cost + float(legs.sum())

    def drive(self, tails: Ints, heads: Ints) -> Floats:
        return self.roads.leg_minutes(self.place[tails], self.place[heads])

    def gap(self, tails: Ints, heads: Ints) -> Floats:
        """The least time from one start to the next, when the head comes straight after the tail."""
        return self.service[tails] + self.drive(tails, heads)

    def least_gap(self, tails: Ints, heads: Ints) -> Floats:
        """The same, whatever comes between."""
        return self.service[tails] + self.quickest.leg_minutes(self.place[tails], self.place[heads])

    def least_gaps_alone(self) -> tuple[Floats, Floats, Floats]:
        """For each request: from the depot to its pickup, on to its delivery, and home."""
        pickups = np.arange(self.requests)
        deliveries, start = pickups + self.requests, np.full(self.requests, self.start)
        out, home = self.least_gap(start, pickups), self.least_gap(deliveries, start + 1)
        return out, self.least_gap(pickups, deliveries), home

    def tightened(self) -> Self:
        """A request that cannot be served is left with a window that closes before it opens."""
        count, earliest, latest = self.requests, self.earliest.copy(), self.latest.copy()
        pickup, delivery, starts = np.arange(count), np.arange(count, 2 * count), self.starts[:, None]
        ride, never = self.least_gap(pickup, delivery), self.closes.max() + 1
        there = (earliest[starts] + self.least_gap(starts, pickup)).min(axis=0)
        done = (latest[starts + 1] - self.least_gap(delivery, starts + 1)).max(axis=0)
        earliest[pickup] = np.max([earliest[pickup], there, earliest[delivery] - self.lead], 0).clip(
            max=never
        )
        latest[delivery] = np.min([latest[delivery], done, latest[pickup] + self.lead], 0).clip(min=-never)
        earliest[delivery] = np.maximum(earliest[delivery], earliest[pickup] + ride).clip(max=never)
        latest[pickup] = np.minimum(latest[pickup], latest[delivery] - ride).clip(min=-never)
        return replace(self, earliest=earliest, latest=latest)


def _windows(calls: list[Call], busy_until: float, longest_route: float) -> tuple[Floats, Floats]:
    """Once every window has closed, no vehicle has a reason to stand still."""
    horizon = max([busy_until, *(call.window[1] for call in calls if call.window)]) + longest_route
    opens, closes = np.array([call.window or (0, horizon) for call in calls], dtype=float).T
    return opens.copy(), closes.copy()
