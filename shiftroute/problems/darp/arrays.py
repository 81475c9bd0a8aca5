"""An instance as arrays over its nodes: what models and kernels read.

With n requests, nodes 0 to n - 1 are the pickups and n to 2n - 1 their deliveries. Node 2n is where routes
start, and 2n + 1 where they end.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.darp.instance import Call, Instance
from shiftroute.problems.darp.reference_links import ReferenceLinks
from shiftroute.problems.travel.roads import Roads, weighted

# What a method lets a time pass its limit by: above floating-point noise, and below the checker's allowance.
EPSILON = 1e-7
# What pruning forgives: more than any method does, so that no plan of theirs is ruled out.
SLACK = 1e-6

Route = tuple[int, ...]
"""Nodes, without the depots."""


class Limits(NamedTuple):
    """Infinite where there is none, but a fleet needs no more vehicles than there are requests."""

    vehicles: int
    seats: float
    duration: float
    driving: float


@dataclass(frozen=True)
class InstanceArrays:
    ids: tuple[str, ...]
    limits: Limits
    fixed_cost: float
    per_distance: float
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
    reference: ReferenceLinks | None = None
    place_ids: tuple[str, ...] = ()
    """The names of the places that `place` numbers. Empty where no message needs them."""

    @classmethod
    def of(cls, instance: Instance, busy_until: float = 0.0) -> Self:
        """`busy_until` is a time that routes may have to wait for, besides their windows."""
        fleet, requests = instance.fleet, instance.requests
        calls = [request.pickup for request in requests] + [request.delivery for request in requests]
        depots = [Call(place=place, window=fleet.hours) for place in (fleet.depot, fleet.end or fleet.depot)]
        row = {place.id: index for index, place in enumerate(instance.places)}
        used, place = np.unique([row[call.place] for call in calls + depots], return_inverse=True)
        roads = Roads.of(instance.places, instance.travel).among(used)
        service = np.array([call.service for call in calls + depots], dtype=float)
        loads = np.array([request.load for request in requests], dtype=np.int64)
        boarding = np.r_[loads, -loads, 0, 0]
        opens, closes = _windows(calls + depots, busy_until, float((service + roads.slowest).sum()))
        rides = np.array([or_infinite(instance.ride_limit(request)) for request in requests])
        limits = map(or_infinite, (fleet.seats, fleet.max_duration, fleet.max_driving))
        return cls(
            ids=tuple(request.id for request in requests),
            limits=Limits(min(fleet.vehicles or len(requests), len(requests)), *limits),
            fixed_cost=fleet.fixed_cost,
            per_distance=instance.weights.distance,
            roads=roads,
            quickest=roads.with_shortcuts(),
            place=place,
            service=service,
            boarding=boarding,
            opens=opens,
            closes=closes,
            price=boarding * np.array([*map(instance.waiting_rate, calls), 0.0, 0.0]),
            lead=service[: len(requests)] + rides,
            earliest=opens,
            latest=closes,
            place_ids=tuple(instance.places[index].id for index in used.tolist()),
        ).tightened()

    def part(self, requests: Ints, vehicles: int) -> Self:
        """The instance of these requests alone, numbered afresh in this order."""
        nodes = self.nodes_of(requests)
        used, place = np.unique(self.place[nodes], return_inverse=True)
        roads = self.roads.among(used)
        by_node = ("service", "boarding", "opens", "closes", "price", "earliest", "latest")
        return replace(
            self,
            ids=tuple(self.ids[request] for request in requests.tolist()),
            limits=self.limits._replace(vehicles=min(vehicles, len(requests))),
            roads=roads,
            quickest=roads if self.direct_is_quickest else self.quickest.among(used),
            place=place,
            place_ids=self.place_ids and tuple(self.place_ids[index] for index in used.tolist()),
            lead=self.lead[requests],
            reference=self.reference and self.reference.among(nodes),
            **{name: getattr(self, name)[nodes] for name in by_node},
        )

    def nodes_of(self, requests: Ints) -> Ints:
        return np.r_[requests, self.requests + requests, self.start, self.end]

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
        return 2 * self.requests + 2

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
        first, last = max(leaves.min(), self.opens[self.start]), min(returns.max(), self.closes[self.end])
        return bool(last - first > self.limits.duration)

    @cached_property
    def ceiling(self) -> float:
        """More than any plan costs."""
        legs = 3 * self.requests * self.per_distance * self.roads.longest
        waiting = np.abs(self.price) @ (self.closes - self.opens)
        return float(1 + 1.01 * (legs + self.limits.vehicles * self.fixed_cost + waiting + self.all_changes))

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
        """Leaving the depot also pays for the vehicle."""
        travel = weighted(self.per_distance, self.roads.leg_distances(self.place[tails], self.place[heads]))
        return travel + self.fixed_cost * (tails == self.start) + self.charge(tails, heads)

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
        count, earliest, latest = self.requests, self.earliest.copy(), self.latest.copy()
        pickup, delivery = slice(count), slice(count, 2 * count)
        out, ride, home = self.least_gaps_alone()
        earliest[pickup] = np.max([earliest[pickup], earliest[-2] + out, earliest[delivery] - self.lead], 0)
        latest[delivery] = np.min([latest[delivery], latest[-1] - home, latest[pickup] + self.lead], 0)
        earliest[delivery] = np.maximum(earliest[delivery], earliest[pickup] + ride)
        latest[pickup] = np.minimum(latest[pickup], latest[delivery] - ride)
        return replace(self, earliest=earliest, latest=latest)


def or_infinite(limit: float | None) -> float:
    return math.inf if limit is None else float(limit)


def _windows(calls: list[Call], busy_until: float, longest_route: float) -> tuple[Floats, Floats]:
    """Once every window has closed, no vehicle has a reason to stand still."""
    horizon = max([busy_until, *(call.window[1] for call in calls if call.window)]) + longest_route
    opens, closes = np.array([call.window or (0, horizon) for call in calls], dtype=float).T
    return opens.copy(), closes.copy()
