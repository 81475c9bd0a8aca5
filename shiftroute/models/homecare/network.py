"""The data of one home-care MIP, over the whole day or a part of it: roles, offers and pruned legs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays, Span
from shiftroute.problems.homecare.schedule import Routes
from shiftroute.problems.homecare.weights import Tiers
from shiftroute.problems.side.restriction import SideBlock, SideValues

HOME = -1


def legs_of(route: Iterable[int]) -> Iterable[tuple[int, int]]:
    return pairwise((HOME, *route, HOME))


class SubproblemSolution(NamedTuple):
    """Routes as a solver sees them: maybe for some workers only, and with starts within its tolerance."""

    routes: Routes
    starts: dict[int, float]
    side: SideValues | None = None


class Call(NamedTuple):
    visit: int
    earliest: float
    latest: float
    due: float
    duration: float


class Offer(NamedTuple):
    """What it takes for one worker to do one role."""

    price: float
    spans: list[Span] | None
    """The ranges of starts that keep to the worker's hours. None if the start makes no difference."""


class Leg(NamedTuple):
    distance: float
    """From home, with the worker's fixed cost, which has the same weight."""
    gap: float
    """The least time from the tail's start, or from minute 0 at home, to the head's start."""


@dataclass
class Network:
    weight: Tiers
    hard_hours: bool
    worst_elsewhere: float = 0.0
    """The worst lateness among roles outside the network."""
    calls: dict[int, Call] = field(default_factory=dict)
    optional: dict[int, float] = field(default_factory=dict)
    """Visits that may be left out, and the cost of it."""
    lags: list[tuple[int, int, float]] = field(default_factory=list)
    """(role, mate, least time from the role's start to the mate's)"""
    offers: dict[tuple[int, int], Offer] = field(default_factory=dict)
    """By (role, worker)."""
    legs: dict[tuple[int, int, int], Leg] = field(default_factory=dict)
    """By (worker, tail, head), where tail or head may be HOME."""
    caps: dict[int, float] = field(default_factory=dict)
    side: SideBlock | None = None
    shape: tuple[int, int] = (0, 0)
    """The instance's roles and workers, by which the side block's decisions are numbered."""


class NetworkBuilder:
    """Adds roles and workers to a network, leaving out whatever the given ranges of starts rule out."""

    def __init__(self, arrays: InstanceArrays, earliest: Floats, latest: Floats) -> None:
        self._arrays, self._earliest = arrays, earliest
        self._possible = earliest <= latest + EPSILON
        # An impossible role gets no offers, so its start is idle; it only needs a range that is not empty.
        self._latest = np.maximum(latest, earliest)
        self.network = Network(arrays.weight, arrays.hard_availability, shape=(arrays.roles, arrays.workers))

    def add_roles(self, roles: Iterable[int]) -> None:
        arrays, calls = self._arrays, self.network.calls
        for role in roles:
            times = (self._earliest[role], self._latest[role], arrays.due[role], arrays.duration[role])
            calls[role] = Call(int(arrays.visit[role]), *map(float, times))
        self.network.lags = [
            (role, mate, arrays.least_lag(role, mate))
            for role in calls
            for mate in arrays.mates(role)
            if mate in calls
        ]

    def add_worker(self, worker: int, roles: Ints, allowed: Flags | None = None) -> None:
        """Offers the roles to the worker. `allowed` limits the legs, by tail and head, with HOME last."""
        arrays = self._arrays
        offered = np.array([self._add_offer(role, worker) for role in roles.tolist()] + [True])
        origins = np.append(arrays.place[roles], arrays.start_place[worker])
        destinations = np.append(arrays.place[roles], arrays.end_place[worker])
        roads = arrays.roads_of[worker]
        distances = roads.distances(origins, destinations)
        distances[-1] += arrays.staff.fixed_costs[worker]
        gaps = np.append(arrays.duration[roles], 0)[:, None] + roads.minutes(origins, destinations)
        usable = np.isfinite(gaps) & self._in_time(roles, gaps) & offered & offered[:, None]
        np.fill_diagonal(usable, False)
        tails, heads = np.nonzero(usable if allowed is None else usable & allowed)
        nodes = np.append(roles, HOME)
        keys = (
            (worker, tail, head)
            for tail, head in zip(nodes[tails].tolist(), nodes[heads].tolist(), strict=True)
        )
        legs = map(Leg, distances[tails, heads].tolist(), gaps[tails, heads].tolist())
        self.network.legs.update(zip(keys, legs, strict=True))
        if arrays.duration[roles].sum() > arrays.staff.caps[worker]:
            self.network.caps[worker] = float(arrays.staff.caps[worker])

    def _in_time(self, roles: Ints, gaps: Floats) -> Flags:
        arrays = self._arrays
        arrival = np.append(self._earliest[roles], 0)[:, None] + gaps
        in_time = arrival <= np.append(self._latest[roles], np.inf) + EPSILON
        mates = arrays.visit[roles][:, None] == arrays.visit[roles]
        longest_lag = arrays.max_lag[roles] - arrays.min_lag[roles][:, None]
        in_time[:-1, :-1] &= ~mates | (gaps[:-1, :-1] <= longest_lag + EPSILON)
        return in_time

    def _add_offer(self, role: int, worker: int) -> bool:
        arrays, call = self._arrays, self.network.calls[role]
        price, spans = float(arrays.price[role, worker]), _spans(call, arrays.hours[worker])
        if spans == []:
            price, spans = price + (np.inf if arrays.hard_availability else arrays.weight.availability), None
        if price == np.inf or not self._possible[role]:
            return False
        self.network.offers[role, worker] = Offer(price, spans)
        return True


def _spans(call: Call, hours: list[Span] | None) -> list[Span] | None:
    if hours is None:
        return None
    ranges = (
        (max(opens, call.earliest), min(closes - call.duration, call.latest)) for opens, closes in hours
    )
    spans = [
        (min(first, call.latest), max(min(first, call.latest), last))
        for first, last in ranges
        if first <= last + EPSILON
    ]
    return None if (call.earliest, call.latest) in spans else spans
