"""The arrays that the dial-a-ride kernels work on.

Pickups and deliveries are numbered as in `InstanceArrays`. After them, each route has a start and an end of
its own. These two are mates like a pickup and its delivery, and their ride-time limit is the route's
duration. The routes of one vehicle type are consecutive.
"""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.heuristics.jit.random_state import RandomState, new_random_state
from shiftroute.heuristics.missing_legs import stand_ins, surcharged_costs
from shiftroute.heuristics.travel import matrices
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.darp.arcs import possible_arcs
from shiftroute.problems.darp.arrays import InstanceArrays
from shiftroute.problems.darp.instance import MAX_BREAKS_A_VEHICLE

NOBODY = -1

# `row` is the node's number in `InstanceArrays`. `kind` is a depot's vehicle type, and 0 for a stop.
NODE = record(ints="place row mate boarding kind", floats="service earliest latest lead price free_at")
# `next_tied` leads round the optional requests that are tied together.
REQUEST = record(ints="optional next_tied", floats="penalty penalty_of_tie")
# `end` is the route after the type's last.
TYPE = record(ints="end layouts breaks", floats="seats driving fixed_cost per_distance")
BREAK = record(floats="opens closes duration")
# A node's link in the reference plan: see `ReferenceLinks` and `InstanceArrays.charges`.
# `refund` is its successor's charge.
LINK = record(ints="follows held", floats="charge refund")
# `per_missing_leg` is infinite, unless such legs have stand-ins: see `with_stand_ins`.
# `restricts` is whether anything but the number of seats limits what a vehicle may carry.
SETTING = record(
    ints="requests vehicles waits declines restricts fixed_costs",
    floats="per_left_out per_missing_leg pace radius",
)
# `early` and `late` are exact. `leg` and `gap` are the distance and the least time to the next stop, and
# `spare` is how much longer that may take before some ride or the route is too long.
STOP = record(ints="before after route on_board", floats="early late leg gap spare")
# A route that is `closed` stays empty.
ROUTE = record(ints="size closed", floats="cost waiting")
# Routes from `used` on are empty. `cost` is the sum over the routes.
# Of the requests in the bank, `declined` are optional, and have these `penalties`.
TOTALS = record(ints="used banked declined", floats="cost penalties")
# A position in an order of stops that is being timed: see `timing` and `waiting`.
SLOT = record(
    ints="node mate via via_mate", floats="leg offset slack early late time excess leg_flow ride_flow reach"
)
# A slot without the breaks, in clock times, and the leg of each break: see `breaks`.
UNBROKEN = record(ints="riding", floats="offset early late slack service")
LEG = record(ints="tried best")
CHOICE = record(ints="route pickup_after delivery_after on_trust", floats="cost blink effort")
TALLY = record(ints="pending touched")


class ProblemData(NamedTuple):
    """The instance. Never changed, so threads share it."""

    setting: Records
    nodes: Records
    arcs: Flags
    """Empty if none is ruled out beforehand."""
    distances: Floats
    minutes: Floats
    points: Floats
    links: Records
    """By node. Empty unless a link is held, or costs to change."""
    requests: Records
    types: Records
    carries: Flags
    demand: Ints
    room: Floats
    """By type, layout and capacity row."""
    breaks: Records
    """By type, in order of time."""


class SolutionState(NamedTuple):
    """A plan under search. Each route is a linked list of stops."""

    stops: Records
    routes: Records
    totals: Records
    bank: Ints
    """The requests that are left out."""


class Line(NamedTuple):
    """An order of stops, and the scratch space to time it."""

    slots: Records
    position: Ints
    """By node: its slot."""
    reached: Ints
    load: Ints
    """By capacity row."""
    unbroken: Records
    legs: Records


class Workspace(NamedTuple):
    """What one step of a search has in hand."""

    random: RandomState
    choice: Records
    """The best insertion so far."""
    tally: Records
    pending: Ints
    """The requests that were taken out."""
    touched: Ints
    """The routes that have changed."""
    absences: Ints
    """By request: how often it has been left out. Empty unless the search is only to serve them all."""


def quickest_minutes(arrays: InstanceArrays) -> Floats:
    """By place, those that no detour can beat. Empty if the direct ones are such."""
    minutes = None if arrays.direct_is_quickest else arrays.quickest.minutes_matrix
    return np.zeros((0, 0)) if minutes is None else minutes


def new_data(arrays: InstanceArrays, *, prune: bool = True) -> ProblemData:
    roads, setting = arrays.roads, np.zeros(1, SETTING)[0]
    setting["requests"], setting["vehicles"] = arrays.requests, arrays.limits.vehicles
    setting["declines"], setting["restricts"] = (
        arrays.optional.any(),
        arrays.demand.size or not arrays.carries.all(),
    )
    setting["fixed_costs"] = any(each.fixed_cost for each in arrays.types)
    setting["waits"], setting["per_left_out"] = arrays.price.any(), _cost_of_leaving_out(arrays)
    setting["per_missing_leg"], setting["pace"], setting["radius"] = np.inf, roads.pace, roads.radius
    arcs = possible_arcs(arrays) if prune else np.zeros((0, 0), dtype=bool)
    nodes = _nodes(arrays)
    return ProblemData(
        setting,
        nodes,
        arcs,
        *matrices(roads),
        roads.points,
        _links(arrays, nodes["row"]),
        _requests(arrays, setting["per_left_out"]),
        _types(arrays),
        np.ascontiguousarray(arrays.carries),
        np.ascontiguousarray(arrays.demand),
        *_room_and_breaks(arrays),
    )


def with_stand_ins(arrays: InstanceArrays, data: ProblemData) -> ProblemData:
    """For ruin and recreate alone: see `heuristics.missing_legs`. Elsewhere a missing leg takes for ever."""
    if not arrays.roads.lacks_legs:
        return data
    setting = np.array([data.setting])[0]
    penalty = 2 * (setting["per_left_out"] + 2 * data.links["charge"].max(initial=0))
    minutes, surcharges = stand_ins(arrays.roads, arrays.quickest, penalty)
    setting["per_missing_leg"], types, rates = penalty, data.types.copy(), data.types["per_distance"]
    rate = min(rates[rates > 0], default=0.0)
    types["per_distance"] = rates / rate if rate else 1.0
    arcs = data.arcs | (surcharges > 0)[np.ix_(arrays.place, arrays.place)] if len(data.arcs) else data.arcs
    costs = surcharged_costs(arrays.roads, rate, surcharges)
    return data._replace(setting=setting, arcs=arcs, distances=costs, minutes=minutes, types=types)


def _cost_of_leaving_out(arrays: InstanceArrays) -> float:
    """More than serving a request adds, in a new vehicle, or by making everybody wait, change or give way."""
    waiting = np.abs(arrays.price) @ np.maximum(0, arrays.latest - arrays.earliest)
    alone = max(each.fixed_cost + 4 * each.per_distance * arrays.roads.longest for each in arrays.types)
    # Where legs are missing, one more request can change every route.
    rerouting = arrays.ceiling if arrays.roads.lacks_legs else 0.0
    return float(max(1 + 2 * alone + waiting + arrays.all_changes + arrays.all_penalties, rerouting))


def _nodes(arrays: InstanceArrays) -> Records:
    """There is a route for each vehicle, and for each request at least: the descent starts with so many."""
    count, kinds = arrays.requests, np.repeat(range(len(arrays.types)), [t.vehicles for t in arrays.types])
    kinds = np.r_[kinds, np.zeros(max(0, count - len(kinds)), dtype=np.int64)].repeat(2)
    depots = np.arange(len(kinds))
    row = np.r_[np.arange(2 * count), arrays.start + 2 * kinds + depots % 2]
    nodes = np.zeros(len(row), NODE)
    for name in ("place", "boarding", "service", "earliest", "latest", "price", "free_at"):
        nodes[name] = getattr(arrays, name)[row]
    nodes["row"], nodes["kind"][2 * count :] = row, kinds
    nodes["mate"] = np.r_[np.arange(count, 2 * count), np.arange(count), 2 * count + (depots ^ 1)]
    nodes["lead"] = np.r_[arrays.lead, arrays.lead, np.array([t.duration for t in arrays.types])[kinds]]
    return nodes


def _requests(arrays: InstanceArrays, per_left_out: float) -> Records:
    requests = np.zeros(arrays.requests, REQUEST)
    requests["optional"], requests["next_tied"] = arrays.optional, np.arange(arrays.requests)
    requests["penalty"] = np.where(arrays.optional, arrays.penalty, per_left_out)
    requests["penalty_of_tie"] = np.bincount(arrays.tie, requests["penalty"])[arrays.tie]
    for group in arrays.tied:
        requests["next_tied"][group] = [*group[1:], group[0]]
    return requests


def _types(arrays: InstanceArrays) -> Records:
    types = np.zeros(len(arrays.types), TYPE)
    for name in ("seats", "driving", "fixed_cost", "per_distance"):
        types[name] = [getattr(each, name) for each in arrays.types]
    types["end"] = np.cumsum([each.vehicles for each in arrays.types])
    types["layouts"], types["breaks"] = np.transpose([(len(t.room), len(t.breaks)) for t in arrays.types])
    return types


def _room_and_breaks(arrays: InstanceArrays) -> tuple[Floats, Records]:
    room = np.zeros((len(arrays.types), max(len(each.room) for each in arrays.types), arrays.demand.shape[1]))
    breaks = np.zeros((len(arrays.types), MAX_BREAKS_A_VEHICLE), BREAK)
    for kind, each in enumerate(arrays.types):
        room[kind, : len(each.room)] = np.reshape(each.room, (len(each.room), room.shape[2]))
        breaks[kind, : len(each.breaks)] = list(map(tuple, each.breaks))
    return room, breaks


def _links(arrays: InstanceArrays, row: Ints) -> Records:
    if arrays.reference is None or arrays.charges is None:
        return np.zeros(0, LINK)
    links, follows = np.zeros(arrays.nodes, LINK), arrays.reference.follows
    links["follows"], links["held"], links["charge"] = follows, arrays.reference.held, arrays.charges
    links["refund"][follows[follows >= 0]] = arrays.charges[follows >= 0]
    return links[row]


def route_count(data: ProblemData) -> int:
    return len(data.nodes) // 2 - len(data.requests)


def new_state(data: ProblemData) -> SolutionState:
    totals, bank = np.zeros(1, TOTALS)[0], np.zeros(len(data.requests), np.int64)
    return SolutionState(np.zeros(len(data.nodes), STOP), np.zeros(route_count(data), ROUTE), totals, bank)


def new_line(data: ProblemData) -> Line:
    size = len(data.nodes)
    position, reached, load = (np.zeros(each, np.int64) for each in (size, size, data.demand.shape[1]))
    unbroken, legs = np.zeros(size, UNBROKEN), np.zeros(MAX_BREAKS_A_VEHICLE, LEG)
    return Line(np.zeros(size, SLOT), position, reached, load, unbroken, legs)


def new_workspace(data: ProblemData, rng: np.random.Generator) -> Workspace:
    pending, touched, absences = (
        np.zeros(n, np.int64) for n in (len(data.requests) + 1, route_count(data), 0)
    )
    choice, tally = np.zeros(1, CHOICE)[0], np.zeros(1, TALLY)[0]
    return Workspace(new_random_state(rng), choice, tally, pending, touched, absences)
