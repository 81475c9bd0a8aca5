"""The arrays that the home-care kernel works on.

Nodes 0 to roles - 1 are the roles. Then comes a break for each worker who has a rule for one, and last each
worker's home. That closes their route into a ring: it is left from the start place, as their shift begins or
at time 0, and reached at the end place. A week is unrolled, so a worker is then one person on one day.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.homecare.kernels.precedence_network import Network, new_network
from shiftroute.heuristics.homecare.kernels.week_data import (
    ACCOUNT,
    describe_roles,
    describe_workers,
    week_tables,
)
from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.heuristics.jit.random_state import RandomState, new_random_state
from shiftroute.heuristics.missing_legs import stand_ins, surcharged_costs
from shiftroute.heuristics.side_rows import SideState, new_side_state
from shiftroute.heuristics.travel import matrices
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.schedule import Routes
from shiftroute.problems.homecare.working_days import WorkingDay
from shiftroute.problems.travel.profiles import RoadsByTraveller
from shiftroute.problems.travel.roads import Roads, largest_finite

NOBODY = -1
# In place of an anchor: the break is taken wherever the stop before it is, or the one after.
PREVIOUS, NEXT = -2, -3
_NEIGHBOURS = 100
# A guess, for as long as there is no plan to measure it on.
_LOAD_OVER_CARE = 1.4

# `forfeit` is what leaving the visit out costs, beyond `per_unassigned`. For `coupled`, see `Ties`. Only
# a role with several windows lists them. A start that side rows name is `held` at its earliest. On a
# week, its `series` is made `quota` times in the week of its `day`.
NODE = record(
    ints="place origin first_role end_role able_count first_tie end_tie coupled first_window end_window "
    "apart held series day quota",
    floats="duration opens due deadline min_lag max_lag forfeit",
)
# The other role starts at least `ahead` after this one, and this one at least `behind` after the other.
TIE = record(ints="role", floats="ahead behind")
# The matrices have a block of rows for each profile, and the worker's begins at `first_row`.
# A day is `limited` if its own end may hold back its first stop. The other fields are a `WorkingDay`'s,
# or for a week: see `week_data`.
WORKER = record(
    ints="first_interval end_interval restricted first_row break_node break_place limited fixed_start "
    "always_due detour rests",
    floats="cap pace fixed_cost share begins ends back_by longest break_opens break_closes stretch "
    "break_penalty least_in_week per_paid_minute",
)
# `per_missing_leg` is infinite, unless such legs have stand-ins: see `heuristics.missing_legs`.
SETTING = record(
    ints="roles first_home hard_hours hard_lateness has_days has_hard_breaks days",
    floats="per_distance per_minute_late per_worst_minute per_hours_breach per_unassigned per_conflict "
    "per_missing_leg radius per_overtime per_waiting per_idle per_worst_idle per_imbalance usual_load "
    "usual_idle per_new_carer per_unfair_minute per_breach",
)
# A stop that `waits` does so for its worker's hours, and a break for its window. `release` is the
# opening of the window that a stop has chosen. `leg` and `drive` are the distance and minutes to the next.
# `site` is the node whose place it has: for a break, its `anchor` or a neighbour.
STOP = record(ints="before after worker waits site anchor", floats="start leg drive worked release")
# One worker's day. `cost` is the part of the totals that it adds as a whole, apart from a `missed` break.
# `pauses` is all the time between arriving and starting, of which `waiting` is paid for. A week's least
# hours count it as `active`, and its most as `span` at the best starts, which `paid` estimates.
DAY = record(
    ints="fits due is_worked",
    floats="cost missed load busy leaves back idle pauses waiting wait_cost care active paid span",
)
# `cost` leaves out the worst lateness and `per_unassigned`. It has the side rows' `steered` cost, and not
# their true one, `side`. Those two are up to date only for a whole plan.
# For the seven from `pending`, see `day_costs`. On a week, `series` is a part of the cost, and so are the
# `penalties` for the accounts' `excess`.
TOTALS = record(
    ints="unassigned logged jumped broken_series",
    floats="cost worst steered side pending correction smoothing idle_target idle_price idle_scale load "
    "series penalties excess",
)
LOG_ENTRY = record(ints="role", floats="start")
OPTION = record(ints="before waits", floats="estimate release")
SLOT = record(ints="role found ranked before waits best_before best_waits", floats="release best_release")
# What a day gains from a visit can outweigh a missing leg's surcharge, so a construction bars those outright.
# After a ruin `across_days`, insertion overlooks the share `carer_blink` of a client's new carers.
COUNTS = record(ints="touched added stamp countdown bars_missing_legs across_days", floats="carer_blink")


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
    """By role: the others that gaps and side rows tie to it."""
    windows: Floats
    people: Records
    series: Records
    known: Flags


class SolutionState(NamedTuple):
    """A plan under search, with every role at its earliest start."""

    stops: Records
    totals: Records
    log: Records
    """Each delay's role and former start: the queue of delays to pass on, and the way to undo them."""
    side: SideState
    days: Records
    accounts: Records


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
    counts: Records
    touched: Ints
    """The workers whose days have changed in this iteration."""
    is_touched: Ints
    added: Ints
    """The breaks that the insertion under way has added."""
    stamps: Ints
    """By worker: the last trial that measured their day."""
    day: Records
    break_day: Records
    """The day that a break is being chosen for."""
    break_choice: Records
    network: Network


class MoveParameters(NamedTuple):
    """How a batch of iterations ruins and recreates: see `RuinParameters`."""

    smallest: int
    largest: int
    tail_swaps: float
    blink: float
    across_days: float
    iterations: int = 0
    temperature: float = 0.0
    idle_scale: float = 1.0
    """The minutes over which the worst idle time is smoothed."""
    idle_breadth: float = 1.0
    """Insertion is steered by about the idlest worker at 0, and by all workers at 1."""
    growth: float = 0.0
    decay: float = 0.0
    lightest: float = math.inf
    heaviest: float = math.inf
    """For the penalties of a week: see `penalties.Rates`."""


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
    nodes, (people, series, known) = _nodes(arrays, price), week_tables(arrays)
    return ProblemData(
        setting=_setting(arrays),
        nodes=nodes,
        ties=_ties(arrays, nodes),
        workers=_workers(arrays),
        hours=np.array(hours, dtype=float).reshape(-1, 2),
        price=price,
        people=people,
        series=series,
        known=known,
        able=np.zeros((0, 0), np.int64),
        distances=distances,
        minutes=minutes,
        points=arrays.roads.points,
        windows=np.array([each for own in arrays.windows.values() for each in own], dtype=float).reshape(
            -1, 2
        ),
    )


def new_state(data: ProblemData, side: SideState | None = None) -> SolutionState:
    nodes, accounts = len(data.nodes), np.zeros(sum(data.known.shape), ACCOUNT)
    accounts["penalty"] = data.setting["per_breach"] / 4
    return SolutionState(
        np.zeros(nodes, STOP),
        np.zeros(1, TOTALS)[0],
        np.zeros(40 * nodes + 1000, LOG_ENTRY),
        side or new_side_state(),
        np.zeros(len(data.workers) if data.setting["has_days"] else 0, DAY),
        accounts,
    )


def routes_of(data: ProblemData, state: SolutionState) -> Routes:
    after, roles, first_home = state.stops["after"].tolist(), len(data.price), int(data.setting["first_home"])
    routes: Routes = {}
    for worker, node in enumerate(after[first_home:]):
        while node < first_home:
            if node < roles:
                routes.setdefault(worker, []).append(node)
            node = after[node]
    return routes


def new_workspace(data: ProblemData, rng: np.random.Generator) -> Workspace:
    nodes, roles = len(data.nodes), len(data.price)
    sizes, workers = data.nodes["end_role"] - data.nodes["first_role"], len(data.workers)
    largest_visit, windows = (
        max(1, sizes.max()),
        max(1, (data.nodes["end_window"] - data.nodes["first_window"]).max()),
    )
    timed = bool(data.setting["has_days"])
    return Workspace(
        random=new_random_state(rng),
        pending=np.zeros(nodes, np.int64),
        taken=np.zeros(nodes, np.int64),
        keys=np.zeros(nodes + _NEIGHBOURS),
        marked=np.zeros(nodes, np.int64),
        moving=np.zeros(nodes, np.int64),
        flags=np.zeros(nodes, np.int64),
        slots=np.zeros(largest_visit, SLOT),
        options=np.zeros((largest_visit, 2 * windows * nodes), OPTION),
        neighbours=np.full((roles, min(roles, _NEIGHBOURS)), NOBODY),
        counts=np.zeros(1, COUNTS)[0],
        touched=np.zeros(workers, np.int64),
        is_touched=np.zeros(workers, np.int64),
        added=np.zeros(workers, np.int64),
        stamps=np.zeros(workers, np.int64),
        day=np.zeros(1, DAY)[0],
        break_day=np.zeros(1, DAY)[0],
        break_choice=np.zeros(1, record(ints="before anchor waits", floats="cost"))[0],
        network=new_network(timed * (nodes + 2), timed * (6 * nodes + sizes.sum() + len(data.ties))),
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
    setting["first_home"] = arrays.roles + len(_breaks(arrays))
    setting["has_days"], setting["hard_lateness"] = arrays.has_days, arrays.hard_lateness
    setting["has_hard_breaks"] = any(day.break_penalty == np.inf for day in _breaks(arrays))
    for name in ("overtime", "waiting", "idle", "worst_idle", "imbalance"):
        setting[f"per_{name}"] = getattr(weight, name)
    if week := arrays.week:
        setting["days"], setting["per_breach"] = week.days, arrays.prohibitive
        setting["per_new_carer"], setting["per_unfair_minute"] = week.per_new_carer, week.per_imbalance
    setting["usual_load"] = _LOAD_OVER_CARE * arrays.duration.sum()
    setting["usual_idle"] = (
        max(0, sum(day.length for day in arrays.days) - setting["usual_load"]) / arrays.workers
    )
    return setting


def _breaks(arrays: InstanceArrays) -> list[WorkingDay]:
    return [day for day in arrays.days if day.break_minutes]


def _nodes(arrays: InstanceArrays, price: Floats) -> Records:
    days = _breaks(arrays)
    nodes = np.zeros(arrays.roles + len(days) + arrays.workers, NODE)
    roles, breaks, homes = np.split(nodes, [arrays.roles, arrays.roles + len(days)])
    homes["place"], homes["origin"] = arrays.end_place, arrays.start_place
    breaks["duration"], breaks["due"] = [day.break_minutes for day in days], np.inf
    breaks["opens"], breaks["deadline"] = [day.break_from for day in days], [day.break_by for day in days]
    roles["place"] = roles["origin"] = arrays.place
    counts = [len(arrays.windows.get(role, ())) for role in range(arrays.roles)]
    roles["end_window"] = np.cumsum(counts)
    roles["first_window"], roles["apart"] = roles["end_window"] - counts, arrays.apart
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
    if arrays.week:
        describe_roles(arrays.week, roles)
    return nodes


def _ties(arrays: InstanceArrays, nodes: Records) -> Records:
    """Also tells the nodes of them."""
    lags = dict(arrays.gaps)
    if ties := arrays.ties:
        nodes["coupled"][: arrays.roles], nodes["held"][ties.timed] = ties.coupled, True
        for pair, lag in (dict.fromkeys(ties.partners, -np.inf) | ties.lags).items():
            lags[pair] = max(lag, lags.get(pair, -np.inf))
    pairs = sorted(lags)
    ends = np.searchsorted([role for role, _ in pairs], np.arange(len(nodes) + 1))
    nodes["first_tie"], nodes["end_tie"] = ends[:-1], ends[1:]
    return np.array([(lags[a, b], lags.get((b, a), -np.inf), b) for a, b in pairs], TIE)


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
    for name in set(WorkingDay._fields).intersection(WORKER.names or ()):
        workers[name] = [getattr(day, name) for day in arrays.days]
    if arrays.begun_breaks:
        workers["break_penalty"][[*arrays.begun_breaks]] = arrays.prohibitive
    has_break = np.array([day.break_minutes > 0 for day in arrays.days])
    workers["break_node"] = np.where(has_break, arrays.roles + np.cumsum(has_break) - 1, NOBODY)
    workers["limited"] = np.minimum(workers["longest"], workers["stretch"]) < np.inf
    workers["share"] = arrays.instance.fair_shares()
    if arrays.week:
        describe_workers(arrays, arrays.week, workers)
    return workers
