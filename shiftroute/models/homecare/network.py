"""The data of one home-care MIP, over the whole day or a part of it: roles, offers and pruned legs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from shiftroute.models.homecare.week_network import WeekPart
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays, Span
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.schedule import Breaks, Routes, indexed_breaks, indexed_plan
from shiftroute.problems.homecare.weights import Tiers
from shiftroute.problems.homecare.working_days import WorkingDay
from shiftroute.problems.side.restriction import SideBlock, SideValues

HOME = -1


def legs_of(route: Iterable[int]) -> Iterable[tuple[int, int]]:
    return pairwise((HOME, *route, HOME))


class SubproblemSolution(NamedTuple):
    """Routes as a solver sees them: maybe for some workers only, and with starts within its tolerance."""

    routes: Routes
    starts: dict[int, float]
    side: SideValues | None = None
    breaks: Breaks = {}  # noqa: RUF012  # it is never changed

    def rounds(self) -> Routes:
        """Of those who go out, if only for a break."""
        return {worker: [] for worker in self.breaks} | {
            worker: own for worker, own in self.routes.items() if own
        }


def indexed_solution(arrays: InstanceArrays, plan: Plan) -> SubproblemSolution:
    routes, starts = indexed_plan(arrays, plan)
    return SubproblemSolution(routes, starts, None, indexed_breaks(arrays, plan, routes, starts))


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
    drive: float


class Detour(NamedTuple):
    """A way to take a break on a leg."""

    distance: float
    """Beyond the leg's own."""
    there: float
    onward: float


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
    hard_lateness: bool = False
    windows: dict[int, tuple[Span, ...]] = field(default_factory=dict)
    """Of the roles that have several."""
    gaps: list[tuple[int, int, float]] = field(default_factory=list)
    """As `lags`, between visits."""
    apart: set[int] = field(default_factory=set)
    days: dict[int, WorkingDay] = field(default_factory=dict)
    """Empty unless days are judged as a whole."""
    last_return: dict[int, float] = field(default_factory=dict)
    rests: dict[tuple[int, int, int, int], Detour] = field(default_factory=dict)
    """By a leg's key, and the role at whose place the break is."""
    shares: list[float] = field(default_factory=list)
    loads_elsewhere: dict[int, float] = field(default_factory=dict)
    idle_elsewhere: float = 0.0
    """Of the workers outside the network: each one's workload, and the most idle time."""
    week: WeekPart | None = None


class NetworkBuilder:
    """Adds roles and workers to a network, leaving out whatever the given ranges of starts rule out."""

    def __init__(self, arrays: InstanceArrays, earliest: Floats, latest: Floats) -> None:
        self._arrays, self._earliest = arrays, earliest
        self._possible = earliest <= latest + EPSILON
        # An impossible role gets no offers, so its start is idle; it only needs a range that is not empty.
        self._latest = np.maximum(latest, earliest)
        self.network = Network(arrays.weight, arrays.hard_availability, shape=(arrays.roles, arrays.workers))
        self.network.hard_lateness, self.network.shares = arrays.hard_lateness, arrays.instance.fair_shares()

    def add_roles(self, roles: Iterable[int]) -> None:
        arrays, calls = self._arrays, self.network.calls
        for role in roles:
            times = (self._earliest[role], self._latest[role], arrays.due[role], arrays.duration[role])
            calls[role] = Call(int(arrays.visit[role]), *map(float, times))
        self.network.lags = [
            (role, mate, arrays.least_lag(role, mate))
            for role in calls
            for mate in arrays.mates(role)
            if mate in calls and arrays.least_lag(role, mate) > -np.inf
        ]
        self.network.windows = {role: own for role, own in arrays.windows.items() if role in calls}
        self.network.gaps = [(*pair, lag) for pair, lag in arrays.gaps.items() if calls.keys() >= set(pair)]
        self.network.apart = {role for role in calls if arrays.apart[role]}

    def add_worker(
        self, worker: int, roles: Ints, allowed: Flags | None = None, afar: Iterable[int] = ()
    ) -> None:
        """Offers the roles to the worker. `allowed` limits the legs, by tail and head, with HOME last.

        A break with a detour may be at the places of the roles `afar`.
        """
        arrays, day = self._arrays, self._arrays.days[worker]
        offered = np.array([self._add_offer(role, worker) for role in roles.tolist()] + [True])
        origins = np.append(arrays.place[roles], arrays.start_place[worker])
        destinations = np.append(arrays.place[roles], arrays.end_place[worker])
        roads = arrays.roads_of[worker]
        distances = roads.distances(origins, destinations)
        distances[-1] += arrays.staff.fixed_costs[worker]
        drives = roads.minutes(origins, destinations)
        gaps = np.append(arrays.duration[roles], day.begins)[:, None] + drives
        usable = np.isfinite(gaps) & self._in_time(roles, gaps, day.back_by) & offered & offered[:, None]
        np.fill_diagonal(usable[: -1 if day.detour else None], False)
        tails, heads = np.nonzero(usable if allowed is None else usable & allowed)
        nodes = np.append(roles, HOME)
        keys = [
            (worker, tail, head)
            for tail, head in zip(nodes[tails].tolist(), nodes[heads].tolist(), strict=True)
        ]
        legs = map(Leg, *(each[tails, heads].tolist() for each in (distances, gaps, drives)))
        self.network.legs.update(zip(keys, legs, strict=True))
        if arrays.duration[roles].sum() > arrays.staff.caps[worker]:
            self.network.caps[worker] = float(arrays.staff.caps[worker])
        if arrays.has_days:
            self.network.days[worker], self.network.last_return[worker] = day, self._last_return(day, roles)
        if day.break_minutes:
            for anchors in (
                nodes[tails],
                nodes[heads],
                *(np.full(len(keys), each) for each in afar if day.detour),
            ):
                self._add_rests(worker, nodes[tails], nodes[heads], anchors)

    def _last_return(self, day: WorkingDay, roles: Ints) -> float:
        ends = (self._latest[roles] + self._arrays.duration[roles]).max(initial=0)
        last_break = max(ends, day.begins, day.break_opens, day.break_from) + self._arrays.roads_of.slowest
        return float(min(day.back_by, last_break + day.break_minutes + self._arrays.roads_of.slowest))

    def _add_rests(self, worker: int, tails: Ints, heads: Ints, anchors: Ints) -> None:
        """Those that are no short cut, and that the ranges of starts leave time for."""
        arrays, day, roads = self._arrays, self._arrays.days[worker], self._arrays.roads_of[worker]
        origins = np.where(tails == HOME, arrays.start_place[worker], arrays.place[tails])
        ends = np.where(heads == HOME, arrays.end_place[worker], arrays.place[heads])
        ways = (origins, arrays.place[anchors]), (arrays.place[anchors], ends), (origins, ends)
        there, onward, direct = (roads.leg_minutes(*way) for way in ways)
        first, second, saved = (roads.leg_distances(*way) for way in ways)
        opens, closes = (day.break_opens, day.break_closes) if day.stretch == np.inf else (0.0, np.inf)
        free_at = np.where(tails == HOME, day.begins, self._earliest[tails] + arrays.duration[tails])
        start = np.maximum(free_at + there, max(opens, day.break_from))
        latest = np.where(heads == HOME, day.back_by, self._latest[heads])
        fits = (
            (anchors != HOME) & np.isfinite(there + onward) & (start <= min(closes, day.break_by) + EPSILON)
        )
        fits &= (start + day.break_minutes + onward <= latest + EPSILON) & (
            there + day.break_minutes + onward >= direct - EPSILON
        )
        fits &= (arrays.place[anchors] == day.break_place) | (day.break_place < 0)
        keys = zip(*(each[fits].tolist() for each in (tails, heads, anchors)), strict=True)
        detours = map(Detour, *(each[fits].tolist() for each in (first + second - saved, there, onward)))
        self.network.rests.update(
            ((worker, a, b, c), each) for (a, b, c), each in zip(keys, detours, strict=True)
        )

    def _in_time(self, roles: Ints, gaps: Floats, back_by: float) -> Flags:
        arrays = self._arrays
        arrival = np.append(self._earliest[roles], 0)[:, None] + gaps
        in_time = arrival <= np.append(self._latest[roles], back_by) + EPSILON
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
