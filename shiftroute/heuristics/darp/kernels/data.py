"""The arrays that the dial-a-ride kernels work on.

Pickups and deliveries are numbered as in `InstanceArrays`. After them, each route has a start and an end of
its own. These two are mates like a pickup and its delivery, and their ride-time limit is the route's
duration.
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

NOBODY = -1

# `row` is the node's number in `InstanceArrays`.
NODE = record(ints="place row mate boarding", floats="service earliest latest lead price free_at")
# A node's link in the reference plan: see `ReferenceLinks` and `InstanceArrays.charges`.
# `refund` is its successor's charge.
LINK = record(ints="follows held", floats="charge refund")
# `per_missing_leg` is infinite, unless such legs have stand-ins: see `with_stand_ins`.
SETTING = record(
    ints="requests vehicles waits",
    floats="seats driving fixed_cost per_distance per_left_out per_missing_leg pace radius",
)
# `early` and `late` are exact. `leg` and `gap` are the distance and the least time to the next stop, and
# `spare` is how much longer that may take before some ride or the route is too long.
STOP = record(ints="before after route on_board", floats="early late leg gap spare")
ROUTE = record(ints="size", floats="cost waiting")
# Routes from `used` on are empty. `cost` is the sum over the routes.
TOTALS = record(ints="used banked", floats="cost")
# A position in an order of stops that is being timed: see `timing` and `waiting`.
SLOT = record(
    ints="node mate via via_mate", floats="leg offset slack early late time excess leg_flow ride_flow reach"
)
CHOICE = record(ints="route pickup_after delivery_after", floats="cost blink effort")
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


def new_data(arrays: InstanceArrays, *, prune: bool = True) -> ProblemData:
    roads, limits = arrays.roads, arrays.limits
    setting = np.zeros(1, SETTING)[0]
    setting["requests"], setting["vehicles"] = arrays.requests, limits.vehicles
    setting["seats"], setting["driving"] = limits.seats, limits.driving
    setting["fixed_cost"], setting["per_distance"] = arrays.fixed_cost, arrays.per_distance
    setting["waits"], setting["per_left_out"] = arrays.price.any(), _cost_of_leaving_out(arrays)
    setting["per_missing_leg"], setting["pace"], setting["radius"] = np.inf, roads.pace, roads.radius
    arcs = possible_arcs(arrays) if prune else np.zeros((0, 0), dtype=bool)
    nodes = _nodes(arrays)
    return ProblemData(setting, nodes, arcs, *matrices(roads), roads.points, _links(arrays, nodes["row"]))


def with_stand_ins(arrays: InstanceArrays, data: ProblemData) -> ProblemData:
    """For ruin and recreate alone: see `heuristics.missing_legs`. Elsewhere a missing leg takes for ever."""
    if not arrays.roads.lacks_legs:
        return data
    setting = np.array([data.setting])[0]
    penalty = 2 * (setting["per_left_out"] + 2 * data.links["charge"].max(initial=0))
    minutes, surcharges = stand_ins(arrays.roads, arrays.quickest, penalty)
    setting["per_distance"], setting["per_missing_leg"] = 1.0, penalty
    arcs = data.arcs | (surcharges > 0)[np.ix_(arrays.place, arrays.place)] if len(data.arcs) else data.arcs
    costs = surcharged_costs(arrays.roads, arrays.per_distance, surcharges)
    return data._replace(setting=setting, arcs=arcs, distances=costs, minutes=minutes)


def _cost_of_leaving_out(arrays: InstanceArrays) -> float:
    """More than serving a request adds, in a new vehicle, or by keeping everybody waiting or changing."""
    waiting = np.abs(arrays.price) @ np.maximum(0, arrays.latest - arrays.earliest)
    alone = arrays.fixed_cost + 4 * arrays.per_distance * arrays.roads.longest
    # Where legs are missing, one more request can change every route.
    rerouting = arrays.ceiling if arrays.roads.lacks_legs else 0.0
    return float(max(1 + 2 * alone + waiting + arrays.all_changes, rerouting))


def _nodes(arrays: InstanceArrays) -> Records:
    count = arrays.requests
    row = np.r_[np.arange(2 * count), np.tile([arrays.start, arrays.end], count)]
    nodes = np.zeros(len(row), NODE)
    for name in ("place", "boarding", "service", "earliest", "latest", "price", "free_at"):
        nodes[name] = getattr(arrays, name)[row]
    nodes["row"] = row
    nodes["mate"] = np.r_[np.arange(count, 2 * count), np.arange(count), np.arange(2 * count, 4 * count) ^ 1]
    nodes["lead"] = np.r_[arrays.lead, arrays.lead, np.full(2 * count, arrays.limits.duration)]
    return nodes


def _links(arrays: InstanceArrays, row: Ints) -> Records:
    if arrays.reference is None or arrays.charges is None:
        return np.zeros(0, LINK)
    links, follows = np.zeros(arrays.nodes, LINK), arrays.reference.follows
    links["follows"], links["held"], links["charge"] = follows, arrays.reference.held, arrays.charges
    links["refund"][follows[follows >= 0]] = arrays.charges[follows >= 0]
    return links[row]


def new_state(data: ProblemData) -> SolutionState:
    count = int(data.setting["requests"])
    totals, bank = np.zeros(1, TOTALS)[0], np.zeros(count, np.int64)
    return SolutionState(np.zeros(4 * count, STOP), np.zeros(count, ROUTE), totals, bank)


def new_line(data: ProblemData) -> Line:
    size = len(data.nodes)
    return Line(np.zeros(size, SLOT), np.zeros(size, np.int64), np.zeros(size, np.int64))


def new_workspace(data: ProblemData, rng: np.random.Generator) -> Workspace:
    pending, touched = (np.zeros(data.setting["requests"], np.int64) for _ in range(2))
    return Workspace(new_random_state(rng), np.zeros(1, CHOICE)[0], np.zeros(1, TALLY)[0], pending, touched)
