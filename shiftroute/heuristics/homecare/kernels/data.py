"""The arrays that the home-care kernel works on.

Nodes 0 to roles - 1 are the roles. Node roles + w is worker w's home, which closes that worker's route into
a ring: it is left from the start place at time 0, and reached at the end place.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.heuristics.jit.random_state import RandomState, new_random_state
from shiftroute.heuristics.missing_legs import stand_ins, surcharged_costs
from shiftroute.heuristics.side_rows import SideState, new_side_state
from shiftroute.heuristics.travel import matrices
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.schedule import Routes
from shiftroute.problems.travel.profiles import RoadsByTraveller
from shiftroute.problems.travel.roads import Roads, largest_finite

NOBODY = -1
_NEIGHBOURS = 100

# `forfeit` is what leaving the visit out costs, beyond `per_unassigned`. For `coupled`, see `Ties`.
NODE = record(
    ints="place origin first_role end_role able_count first_tie end_tie coupled",
    floats="duration opens due deadline min_lag max_lag forfeit",
)
# The other role starts at least `ahead` after this one, and this one at least `behind` after the other.
TIE = record(ints="role", floats="ahead behind")
# The matrices have a block of rows for each profile, and the worker's begins at `first_row`.
WORKER = record(ints="first_interval end_interval restricted first_row", floats="cap pace fixed_cost")
# `per_missing_leg` is infinite, unless such legs have stand-ins: see `heuristics.missing_legs`.
SETTING = record(
    ints="roles hard_hours",
    floats="per_distance per_minute_late per_worst_minute per_hours_breach per_unassigned per_conflict "
    "per_missing_leg radius",
)
# `patient` stops wait for their worker's hours. `leg` is the distance to the next node.
STOP = record(ints="before after worker patient", floats="start leg worked")
# `cost` leaves out the worst lateness and `per_unassigned`. It has the side rows' `steered` cost, and not
# their true one, `side`. Those two are up to date only for a whole plan.
TOTALS = record(ints="unassigned logged jumped", floats="cost worst steered side")
LOG_ENTRY = record(ints="role", floats="start")
OPTION = record(ints="before patient", floats="estimate")
SLOT = record(ints="role found ranked before patient best_before best_patient")


class ProblemData(NamedTuple):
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
    ties: Records
    """By role: the others that side rows tie to it."""


class SolutionState(NamedTuple):
    """A plan under search, with every role at its earliest start."""

    stops: Records
    totals: Records
    log: Records
    """Each delay's role and former start: the queue of delays to pass on, and the way to undo them."""
    side: SideState


class Workspace(NamedTuple):
    """Scratch space of one search."""

    random: RandomState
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


class MoveParameters(NamedTuple):
    """How an iteration ruins and recreates: see `RuinParameters`."""

    smallest: int
    largest: int
    tail_swaps: float
    blink: float


def new_data(arrays: InstanceArrays) -> ProblemData:
    data = unranked_data(arrays, arrays.price)._replace(able=np.argsort(arrays.price, axis=1))
    return _with_stand_ins(arrays, data) if arrays.roads_of.lacks_legs else data


def _with_stand_ins(arrays: InstanceArrays, data: ProblemData) -> ProblemData:
    """The penalty is more than leaving a visit out, and than any true leg."""
    per_distance, roads_of = arrays.weight.operating, arrays.roads_of
    dearest = per_distance * (roads_of.longest + arrays.staff.fixed_costs.max())
    penalty = 1 + 2 * (arrays.leaving_out.max() + largest_finite(arrays.price) + dearest)
    costs, minutes = [], []
    for roads in _tabulated(roads_of):
        own_minutes, surcharges = stand_ins(roads, roads.with_shortcuts(), penalty)
        costs.append(surcharged_costs(roads, per_distance, surcharges))
        minutes.append(own_minutes)
    data.setting["per_distance"], data.setting["per_missing_leg"] = 1.0, penalty
    return data._replace(distances=np.vstack(costs), minutes=np.vstack(minutes))


def _tabulated(roads_of: RoadsByTraveller) -> list[Roads]:
    """Each profile's roads with both matrices, given that some profile has one."""
    every = np.arange(roads_of.tabulated)
    return [
        replace(each, distance_matrix=each.distances(every, every), minutes_matrix=each.minutes(every, every))
        for each in roads_of.roads
    ]


def _matrices(roads_of: RoadsByTraveller) -> tuple[Floats, Floats]:
    """Profiles that differ only in their speed over straight lines share them."""
    if not (roads_of.lacks_legs or (roads_of.tabulated and len(roads_of.roads) > 1)):
        return matrices(roads_of.roads[0])
    distances, minutes = zip(*map(matrices, _tabulated(roads_of)), strict=True)
    return np.nan_to_num(np.vstack(distances), posinf=0.0), np.vstack(minutes)


def unranked_data(arrays: InstanceArrays, price: Floats) -> ProblemData:
    """Without the lists of able workers, which take a large day a while to sort.

    A missing leg takes infinite minutes, and has no length, so that a running cost stays finite.
    """
    distances, minutes = _matrices(arrays.roads_of)
    hours = [interval for intervals in arrays.hours for interval in intervals or ()]
    nodes = _nodes(arrays, price)
    return ProblemData(
        setting=_setting(arrays),
        nodes=nodes,
        ties=_ties(arrays, nodes),
        workers=_workers(arrays),
        hours=np.array(hours, dtype=float).reshape(-1, 2),
        price=price,
        able=np.zeros((0, 0), np.int64),
        distances=distances,
        minutes=minutes,
        points=arrays.roads.points,
    )


def new_state(data: ProblemData, side: SideState | None = None) -> SolutionState:
    nodes = len(data.nodes)
    return SolutionState(
        np.zeros(nodes, STOP),
        np.zeros(1, TOTALS)[0],
        np.zeros(40 * nodes + 1000, LOG_ENTRY),
        side or new_side_state(),
    )


def routes_of(state: SolutionState, roles: int) -> Routes:
    after = state.stops["after"].tolist()
    routes: Routes = {}
    for worker, role in enumerate(after[roles:]):
        while role < roles:
            routes.setdefault(worker, []).append(role)
            role = after[role]
    return routes


def new_workspace(data: ProblemData, rng: np.random.Generator) -> Workspace:
    nodes, roles = len(data.nodes), len(data.price)
    largest_visit = max(1, (data.nodes["end_role"] - data.nodes["first_role"]).max())
    return Workspace(
        random=new_random_state(rng),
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


def _setting(arrays: InstanceArrays) -> Records:
    weight, setting = arrays.weight, np.zeros(1, SETTING)[0]
    setting["roles"] = arrays.roles
    setting["hard_hours"] = arrays.hard_availability
    setting["per_distance"] = weight.operating
    setting["per_minute_late"] = weight.total_lateness
    setting["per_worst_minute"] = weight.worst_lateness
    setting["per_hours_breach"] = 0 if arrays.hard_availability else weight.availability
    setting["per_unassigned"] = arrays.prohibitive if arrays.must_serve else weight.unassigned
    setting["per_conflict"] = setting["per_unassigned"] + arrays.prohibitive
    setting["per_missing_leg"] = np.inf
    setting["radius"] = arrays.roads.radius
    return setting


def _nodes(arrays: InstanceArrays, price: Floats) -> Records:
    nodes = np.zeros(arrays.roles + arrays.workers, NODE)
    nodes["place"] = np.concatenate([arrays.place, arrays.end_place])
    nodes["origin"] = np.concatenate([arrays.place, arrays.start_place])
    roles = nodes[: arrays.roles]
    roles["first_role"] = arrays.first_role[arrays.visit]
    roles["end_role"] = (arrays.first_role + arrays.visit_size)[arrays.visit]
    roles["able_count"] = np.isfinite(price).sum(axis=1)
    roles["duration"] = arrays.duration
    roles["opens"] = arrays.earliest
    roles["due"] = arrays.due
    roles["deadline"] = arrays.latest
    roles["min_lag"] = arrays.min_lag
    roles["max_lag"] = arrays.max_lag
    roles["forfeit"] = (
        0 if arrays.must_serve else (arrays.leaving_out - arrays.weight.unassigned)[arrays.visit]
    )
    return nodes


def _ties(arrays: InstanceArrays, nodes: Records) -> Records:
    """Also tells the nodes of them."""
    if (ties := arrays.ties) is None:
        return np.zeros(0, TIE)
    pairs = sorted(ties.lags.keys() | ties.partners)
    ends = np.searchsorted([role for role, _ in pairs], np.arange(len(nodes) + 1))
    nodes["first_tie"], nodes["end_tie"], nodes["coupled"][: arrays.roles] = ends[:-1], ends[1:], ties.coupled
    return np.array(
        [(ties.lags.get((a, b), -np.inf), ties.lags.get((b, a), -np.inf), b) for a, b in pairs], TIE
    )


def _workers(arrays: InstanceArrays) -> Records:
    workers = np.zeros(arrays.workers, WORKER)
    counts = [len(intervals or ()) for intervals in arrays.hours]
    workers["end_interval"] = np.cumsum(counts)
    workers["first_interval"] = workers["end_interval"] - counts
    workers["restricted"] = [intervals is not None for intervals in arrays.hours]
    workers["cap"] = arrays.staff.caps
    workers["fixed_cost"] = arrays.weight.operating * arrays.staff.fixed_costs
    workers["first_row"] = arrays.roads_of.tabulated * arrays.roads_of.profile
    workers["pace"] = [arrays.roads_of[worker].pace for worker in range(arrays.workers)]
    return workers
