"""The arrays that the home-care kernel works on.

Nodes 0 to roles - 1 are the roles. Node roles + w is worker w's home, which closes that worker's route into
a ring: it is left from the start place at time 0, and reached at the end place.
"""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.heuristics.jit.random_state import Dice, new_dice
from shiftroute.heuristics.missing_legs import stand_ins, surcharged_costs
from shiftroute.heuristics.travel import matrices
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import Tables
from shiftroute.problems.homecare.schedule import Routes
from shiftroute.problems.travel.roads import largest_finite

NOBODY = -1
_NEIGHBOURS = 100

# `forfeit` is what leaving the visit out costs, beyond `per_unassigned`.
NODE = record(
    ints="place origin first_role end_role able_count",
    floats="duration opens due deadline min_lag max_lag forfeit",
)
WORKER = record(ints="first_interval end_interval restricted", floats="cap")
# `per_missing_leg` is infinite, unless such legs have stand-ins: see `heuristics.missing_legs`.
SETTING = record(
    ints="roles hard_hours",
    floats="per_distance per_minute_late per_worst_minute per_hours_breach per_unassigned per_conflict "
    "per_missing_leg pace radius",
)
# `patient` stops wait for their worker's hours. `leg` is the distance to the next node.
STOP = record(ints="before after worker patient", floats="start leg worked")
# `cost` leaves out the worst lateness and `per_unassigned`.
TOTALS = record(ints="unassigned logged jumped", floats="cost worst")
LOG_ENTRY = record(ints="role", floats="start")
OPTION = record(ints="before patient", floats="estimate")
SLOT = record(ints="role found ranked before patient best_before best_patient")


class Day(NamedTuple):
    """The instance. Never changed, so threads share it."""

    setting: Records
    nodes: Records
    workers: Records
    hours: Floats
    price: Floats
    able: Ints
    """For each role, the workers who may take it, cheapest first."""
    distances: Floats
    minutes: Floats
    points: Floats


class Tour(NamedTuple):
    """A plan under search, with every role at its earliest start."""

    stops: Records
    totals: Records
    log: Records
    """Each delay's role and former start: the queue of delays to pass on, and the way to undo them."""


class Desk(NamedTuple):
    """Scratch space of one search."""

    dice: Dice
    pending: Ints
    """The first roles of the visits that wait to be inserted."""
    taken: Ints
    """By first role: whether the visit is pending."""
    keys: Floats
    marked: Ints
    """The roles whose starts need recomputing."""
    moving: Ints
    flags: Ints
    """By node: whether it is in `marked`."""
    slots: Records
    """The roles of the visit being inserted."""
    options: Records
    """For each slot, the positions that it could take."""
    neighbours: Ints
    """For each role, the most related ones. A row is filled when it is first needed."""


class Mix(NamedTuple):
    """How an iteration ruins and recreates: see `RuinParameters`."""

    smallest: int
    largest: int
    tail_swaps: float
    blink: float


def new_day(tables: Tables) -> Day:
    day = unranked_day(tables, tables.price)._replace(able=np.argsort(tables.price, axis=1))
    return _with_stand_ins(tables, day) if tables.roads.lacks_legs else day


def _with_stand_ins(tables: Tables, day: Day) -> Day:
    """The penalty is more than leaving a visit out, and than any true leg."""
    roads, per_distance = tables.roads, tables.weight.operating
    penalty = 1 + 2 * (tables.leaving_out.max() + largest_finite(tables.price) + per_distance * roads.longest)
    minutes, surcharges = stand_ins(roads, roads.with_shortcuts(), penalty)
    day.setting["per_distance"], day.setting["per_missing_leg"] = 1.0, penalty
    return day._replace(distances=surcharged_costs(roads, per_distance, surcharges), minutes=minutes)


def unranked_day(tables: Tables, price: Floats) -> Day:
    """Without the lists of able workers, which take a large day a while to sort.

    A missing leg takes infinite minutes, and has no length, so that a running cost stays finite.
    """
    distances, minutes = matrices(tables.roads)
    if tables.roads.lacks_legs:
        minutes = minutes if len(minutes) else tables.roads.pace * distances
        distances = np.nan_to_num(distances, posinf=0.0)
    hours = [interval for intervals in tables.hours for interval in intervals or ()]
    return Day(
        setting=_setting(tables),
        nodes=_nodes(tables, price),
        workers=_workers(tables),
        hours=np.array(hours, dtype=float).reshape(-1, 2),
        price=price,
        able=np.zeros((0, 0), np.int64),
        distances=distances,
        minutes=minutes,
        points=tables.roads.points,
    )


def new_tour(day: Day) -> Tour:
    nodes = len(day.nodes)
    return Tour(np.zeros(nodes, STOP), np.zeros(1, TOTALS)[0], np.zeros(40 * nodes + 1000, LOG_ENTRY))


def routes_of(tour: Tour, roles: int) -> Routes:
    after = tour.stops["after"].tolist()
    routes: Routes = {}
    for worker, role in enumerate(after[roles:]):
        while role < roles:
            routes.setdefault(worker, []).append(role)
            role = after[role]
    return routes


def new_desk(day: Day, rng: np.random.Generator) -> Desk:
    nodes, roles = len(day.nodes), len(day.price)
    largest_visit = max(1, (day.nodes["end_role"] - day.nodes["first_role"]).max())
    return Desk(
        dice=new_dice(rng),
        pending=np.zeros(nodes, np.int64),
        taken=np.zeros(nodes, np.int64),
        keys=np.zeros(nodes + _NEIGHBOURS),
        marked=np.zeros(nodes, np.int64),
        moving=np.zeros(nodes, np.int64),
        flags=np.zeros(nodes, np.int64),
        slots=np.zeros(largest_visit, SLOT),
        options=np.zeros((largest_visit, 2 * nodes), OPTION),
        neighbours=np.full((roles, min(roles, _NEIGHBOURS)), NOBODY),
    )


def _setting(tables: Tables) -> Records:
    weight, setting = tables.weight, np.zeros(1, SETTING)[0]
    setting["roles"] = tables.roles
    setting["hard_hours"] = tables.hard_availability
    setting["per_distance"] = weight.operating
    setting["per_minute_late"] = weight.total_lateness
    setting["per_worst_minute"] = weight.worst_lateness
    setting["per_hours_breach"] = 0 if tables.hard_availability else weight.availability
    setting["per_unassigned"] = tables.prohibitive if tables.must_serve else weight.unassigned
    setting["per_conflict"] = setting["per_unassigned"] + tables.prohibitive
    setting["per_missing_leg"] = np.inf
    setting["pace"] = tables.roads.pace
    setting["radius"] = tables.roads.radius
    return setting


def _nodes(tables: Tables, price: Floats) -> Records:
    nodes = np.zeros(tables.roles + tables.workers, NODE)
    nodes["place"] = np.concatenate([tables.place, tables.end_place])
    nodes["origin"] = np.concatenate([tables.place, tables.start_place])
    roles = nodes[: tables.roles]
    roles["first_role"] = tables.first_role[tables.visit]
    roles["end_role"] = (tables.first_role + tables.visit_size)[tables.visit]
    roles["able_count"] = np.isfinite(price).sum(axis=1)
    roles["duration"] = tables.duration
    roles["opens"] = tables.earliest
    roles["due"] = tables.due
    roles["deadline"] = tables.latest
    roles["min_lag"] = tables.min_lag
    roles["max_lag"] = tables.max_lag
    roles["forfeit"] = (
        0 if tables.must_serve else (tables.leaving_out - tables.weight.unassigned)[tables.visit]
    )
    return nodes


def _workers(tables: Tables) -> Records:
    workers = np.zeros(tables.workers, WORKER)
    counts = [len(intervals or ()) for intervals in tables.hours]
    workers["end_interval"] = np.cumsum(counts)
    workers["first_interval"] = workers["end_interval"] - counts
    workers["restricted"] = [intervals is not None for intervals in tables.hours]
    workers["cap"] = tables.staff.caps
    return workers
