"""The stops and arcs of one vehicle type over slots of time, on which whole routes are priced.

Every time is rounded down to its slot. That keeps every route, as a leg's slots are rounded down too.
"""

import math
from typing import NamedTuple, Self

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, record
from shiftroute.heuristics.jit.lanes import Singles
from shiftroute.heuristics.jit.random_state import RandomState, new_random_state, uniform
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.darp.arrays import SLACK, InstanceArrays

NONE = -1
# A slot is `step` minutes, and slot 0 begins at `origin`. The multipliers charge a route `per_drive` for a
# minute on the road, and `per_minute` for one away from the depot. Only routes that start from the
# slot `first_start` on, and are `back_by` a time, are priced.
SETTING = record("requests slots first_start", "step origin back_by per_drive per_minute aversion")
# A stop's row in a table is `first_row` plus its slot. It has the costs and minutes from and to the depot.
STOP = record(
    "first_slot last_slot first_row first_arc end_arc",
    "earliest latest price free_at out_cost out_drive home_cost home_drive home_gap",
)
ARC = record("head shift", "cost drive")
TOTALS = record("complete", "cost driving duration")


class TimeNetwork(NamedTuple):
    setting: Records
    stops: Records
    arcs: Records
    first_open: Ints
    open_stops: Ints
    """Those whose windows hold a slot run from its entry in `first_open` to the next."""

    @classmethod
    def of(cls, arrays: InstanceArrays, arcs: Flags, step: float) -> Self:
        """Some request has to be servable."""
        nodes, setting, stops = np.arange(arrays.start), np.zeros(1, SETTING)[0], np.zeros(arrays.start, STOP)
        used = np.tile(arrays.servable, 2)
        origin = math.floor(arrays.earliest[nodes][used].min() / step) * step - step
        stops["first_slot"] = 1  # the others get no slot
        stops["first_slot"][used] = slots_in(arrays.earliest[nodes][used] - SLACK - origin, step)
        stops["last_slot"][used] = slots_in(arrays.latest[nodes][used] + SLACK - origin, step)
        widths = 1 + stops["last_slot"] - stops["first_slot"]
        stops["first_row"] = np.cumsum(widths) - widths - stops["first_slot"]
        for name in ("earliest", "latest", "price", "free_at"):
            stops[name] = getattr(arrays, name)[nodes]
        _join_to_depot(arrays, arcs, stops)
        setting["requests"], setting["slots"] = arrays.requests, 1 + stops["last_slot"].max()
        setting["step"], setting["origin"], setting["back_by"] = step, origin, np.inf
        slots = np.arange(setting["slots"])[:, None]
        when, which = np.nonzero((stops["first_slot"] <= slots) & (slots <= stops["last_slot"]))
        first_open = np.searchsorted(when, np.arange(len(slots) + 1))
        return cls(setting, stops, _arcs_of(arrays, arcs, stops, step), first_open, which.copy())


class Found(NamedTuple):
    """Routes that pricing offers. Each avoids the stops of those before it, so that they cover more."""

    visits: Floats
    """By route and stop."""
    totals: Records
    avoided: Floats
    """By stop: how often it has been visited."""
    random: RandomState

    @classmethod
    def empty(cls, routes: int, stops: int, rng: np.random.Generator) -> Self:
        return cls(
            np.zeros((routes, stops)), np.zeros(routes, TOTALS), np.zeros(stops), new_random_state(rng)
        )


def slots_in(minutes: Floats, step: float) -> Ints:
    """Rounded down, but not for the error of the division."""
    return np.floor(minutes / step + 1e-10).astype(np.int64)


def _join_to_depot(arrays: InstanceArrays, arcs: Flags, stops: Records) -> None:
    nodes = np.arange(arrays.start)
    start, end = np.full_like(nodes, arrays.start), np.full_like(nodes, arrays.end)
    for way, (tails, heads) in {"out": (start, nodes), "home": (nodes, end)}.items():
        stops[f"{way}_cost"] = np.where(arcs[tails, heads], arrays.cost(tails, heads), np.inf)
        stops[f"{way}_drive"] = np.where(arcs[tails, heads], arrays.drive(tails, heads), 0.0)
    stops["home_gap"] = stops["home_drive"] + arrays.service[nodes]


def _arcs_of(arrays: InstanceArrays, allowed: Flags, stops: Records, step: float) -> Records:
    tails, heads = np.nonzero(allowed[: arrays.start, : arrays.start])
    arcs = np.zeros(len(tails), ARC)
    arcs["head"], arcs["shift"] = heads, slots_in(arrays.gap(tails, heads), step)
    arcs["cost"], arcs["drive"] = arrays.cost(tails, heads), arrays.drive(tails, heads)
    stops["first_arc"], stops["end_arc"] = (
        np.searchsorted(tails, np.arange(arrays.start) + k) for k in (0, 1)
    )
    return arcs


@helper
def time_at(network: TimeNetwork, slot: int) -> float:
    return float(network.setting.origin + slot * network.setting.step)


@helper
def priced_arc(network: TimeNetwork, arc: Records) -> float:
    return float(arc.cost + network.setting.per_drive * arc.drive)


@helper
def leaves_at(network: TimeNetwork, stop: Records, slot: int) -> float:
    """From the depot at the latest, for a first stop in this slot."""
    return float(min(time_at(network, slot + 1), stop.latest) - stop.out_drive)


@helper
def back_at(network: TimeNetwork, stop: Records, slot: int) -> float:
    return float(max(time_at(network, slot), stop.earliest) + stop.home_gap)


@helper
def priced_out(network: TimeNetwork, stop: Records, slot: int) -> float:
    setting = network.setting
    early = setting.origin - leaves_at(network, stop, slot)
    return float(stop.out_cost + setting.per_drive * stop.out_drive + setting.per_minute * early)


@helper
def priced_home(network: TimeNetwork, stop: Records, slot: int) -> float:
    setting = network.setting
    late = back_at(network, stop, slot) - setting.origin
    if back_at(network, stop, slot) > setting.back_by:
        return math.inf
    return float(stop.home_cost + setting.per_drive * stop.home_drive + setting.per_minute * late)


@helper
def aversion_to(network: TimeNetwork, found: Found, stop: int) -> float:
    return float(network.setting.aversion * found.avoided[stop] * uniform(found.random))


@helper
def first_stop(
    network: TimeNetwork, values: Floats | Singles, stride: int, found: Found
) -> tuple[int, int, float]:
    """The best pickup and slot to start a route with, and its value. `values` has `stride` numbers a row."""
    chosen, least = (NONE, 0, math.inf), math.inf
    for pickup in range(network.setting.requests):
        stop, aversion = network.stops[pickup], aversion_to(network, found, pickup)
        for slot in range(max(stop.first_slot, network.setting.first_start), stop.last_slot + 1):
            if time_at(network, slot) > network.setting.back_by:
                break
            value = priced_out(network, stop, slot) + values[(stop.first_row + slot) * stride]
            if value + aversion < least:
                chosen, least = (pickup, slot, value), value + aversion
    return chosen


@helper
def begin_route(network: TimeNetwork, totals: Records, stop: Records, slot: int) -> None:
    totals.complete, totals.cost, totals.driving = False, stop.out_cost, stop.out_drive
    totals.duration = -leaves_at(network, stop, slot)


@helper
def end_route(network: TimeNetwork, totals: Records, stop: Records, slot: int) -> None:
    totals.complete, totals.cost = True, totals.cost + stop.home_cost
    totals.driving, totals.duration = (
        totals.driving + stop.home_drive,
        totals.duration + back_at(network, stop, slot),
    )
