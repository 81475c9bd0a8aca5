"""The network of a freed part of a plan. It always contains that plan; its optimum bounds nothing."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from shiftroute.models.homecare.network import HOME, Network, NetworkBuilder, SubproblemSolution, legs_of
from shiftroute.models.homecare.week_network import week_around
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.homecare.day_rules import everybodys
from shiftroute.problems.homecare.rounds import rounds_of
from shiftroute.problems.homecare.schedule import Routes, Schedule
from shiftroute.problems.side.restriction import SideBlock, block_around


@dataclass(frozen=True)
class Subproblem:
    """The legs next to `free` roles are cut, and so are `cuts`. The pieces between may then be rejoined."""

    free: frozenset[int]
    """May go to any worker whose route is cut."""
    cuts: frozenset[tuple[int, int]]
    """More legs to cut, as (worker, head)."""
    swappers: frozenset[int] = frozenset()
    """Workers who may trade whole pieces. Other pieces stay with their worker."""


class Piece(NamedTuple):
    """Stops joined by kept legs. HOME is first or last in it if that leg is kept too."""

    stops: list[int]
    workers: set[int]

    @property
    def roles(self) -> list[int]:
        return [stop for stop in self.stops if stop != HOME]


def subproblem_network(schedule: Schedule, subproblem: Subproblem) -> tuple[Network, SubproblemSolution]:
    arrays, worker_of = schedule.arrays, schedule.worker_of()
    hosts = {worker for worker, _ in subproblem.cuts} | {
        worker_of[role] for role in subproblem.free if role in worker_of
    }
    # A route that shares a visit with a cut one stays as it is, but may shift in time.
    with_reference = {
        worker_of[mate]
        for host in hosts
        for role in schedule.routes.get(host, ())
        for mate in arrays.mates(role)
    }
    routes = {worker: schedule.routes.get(worker, []) for worker in sorted(hosts | with_reference)}
    pieces = [piece for worker, route in routes.items() for piece in _pieces(worker, route, subproblem)]
    pieces += [Piece([role], hosts) for role in sorted(subproblem.free)]

    roles = sorted(role for piece in pieces for role in piece.roles)
    builder = NetworkBuilder(arrays, *start_ranges(schedule, roles, [piece.roles for piece in pieces]))
    builder.add_roles(roles)
    for worker in routes:
        own = [p for p in pieces if worker in p.workers and np.isfinite(arrays.price[p.roles, worker]).all()]
        builder.add_worker(worker, *_ways_to_join(own), afar=anchor_of(schedule, worker))

    network = builder.network
    outside = [role for role in worker_of if role not in network.calls]
    network.worst_elsewhere = float(
        arrays.lateness(np.array(outside, int), schedule.starts[outside]).max(initial=0)
    )
    add_days_elsewhere(network, schedule)
    freed = {
        int(arrays.visit[role]) for role in subproblem.free if subproblem.free.issuperset(arrays.mates(role))
    }
    network.optional = {
        visit: float(arrays.leaving_out[visit])
        for visit in sorted(freed)
        if not arrays.required[visit] or arrays.first_role[visit] not in worker_of
    }
    network.side = side_block(schedule, roles)
    return network, solution_of(schedule, routes)


def anchor_of(schedule: Schedule, worker: int) -> list[int]:
    return [rest.anchor] if (rest := schedule.breaks.get(worker)) else []


def add_days_elsewhere(network: Network, schedule: Schedule) -> None:
    instance, weight = schedule.arrays.instance, network.weight
    network.week = week_around(schedule, network.offers, network.days)
    if weight.imbalance or weight.worst_idle:
        rounds = everybodys(instance, rounds_of(instance, schedule.plan_of_arrays()))
        others = {worker: each for worker, each in enumerate(rounds) if worker not in network.days}
        network.loads_elsewhere = {worker: each.load for worker, each in others.items()}
        network.idle_elsewhere = max((each.idle for each in others.values()), default=0.0)


def side_block(schedule: Schedule, roles: list[int]) -> SideBlock | None:
    """If the plan breaks some of its rows, they are elastic."""
    arrays = schedule.arrays
    if not (arrays.side and arrays.ties and schedule.side):
        return None
    return block_around(arrays.side, schedule.side, np.isin(arrays.ties.role, roles), arrays.prohibitive)


def solution_of(schedule: Schedule, routes: Routes) -> SubproblemSolution:
    starts = {role: float(schedule.starts[role]) for route in routes.values() for role in route}
    breaks = {worker: rest for worker, rest in schedule.breaks.items() if worker in routes}
    return SubproblemSolution(routes, starts, None, breaks)


def _pieces(worker: int, route: list[int], subproblem: Subproblem) -> list[Piece]:
    runs = [[HOME]]
    for tail, head in legs_of(route):
        if tail in subproblem.free or head in subproblem.free or (worker, head) in subproblem.cuts:
            runs.append([])
        if head not in subproblem.free:
            runs[-1].append(head)
    takers = set(subproblem.swappers) if worker in subproblem.swappers else {worker}
    pieces = [Piece(run, takers if index else {worker}) for index, run in enumerate(runs)]
    return [piece for piece in pieces if piece.roles]


def _ways_to_join(pieces: list[Piece]) -> tuple[Ints, Flags]:
    """The pieces' roles, and the legs allowed among them and HOME: kept ones, and any end to any start."""
    roles = [role for piece in pieces for role in piece.roles]
    index = {role: position for position, role in enumerate([*roles, HOME])}
    ends = [index[piece.stops[-1]] for piece in pieces if piece.stops[-1] != HOME]
    starts = [index[piece.stops[0]] for piece in pieces if piece.stops[0] != HOME]
    leaves_home = any(piece.stops[0] == HOME for piece in pieces)
    allowed = np.zeros((len(index),) * 2, dtype=bool)
    allowed[np.ix_(ends + [index[HOME]] * (not leaves_home), [*starts, index[HOME]])] = True
    for piece in pieces:
        allowed[[index[stop] for stop in piece.stops[:-1]], [index[stop] for stop in piece.stops[1:]]] = True
    return np.array(roles, dtype=np.int64), allowed


def start_ranges(schedule: Schedule, roles: list[int], runs: list[list[int]]) -> tuple[Floats, Floats]:
    """Narrow ranges make small big-Ms and few legs: no role may get more than a mean duration later."""
    arrays, starts, served = schedule.arrays, schedule.starts, schedule.served()
    earliest = arrays.earliest.copy()
    latest = np.maximum(arrays.due, np.where(served, starts, earliest)) + arrays.duration.mean()
    if arrays.ties and len(arrays.ties.timed) and not schedule.feasible:  # any wait may be what is needed
        latest[:] = arrays.horizon
    latest = np.minimum(latest, arrays.latest)
    inside = set(roles)
    for role in roles:
        for mate in set(arrays.mates(role)) - inside:
            earliest[role] = max(earliest[role], starts[mate] + arrays.least_lag(mate, role))
            latest[role] = min(latest[role], starts[mate] - arrays.least_lag(role, mate))
    for (role, other), lag in arrays.gaps.items():
        if role in inside and other not in inside and served[other]:
            latest[role] = min(latest[role], starts[other] - lag)
        if other in inside and role not in inside and served[role]:
            earliest[other] = max(earliest[other], starts[role] + lag)
    for run in runs:
        tails, heads = run[:-1], run[1:]
        gaps = arrays.duration[tails] + arrays.roads.leg_minutes(arrays.place[tails], arrays.place[heads])
        legs = list(zip(tails, heads, gaps.tolist(), strict=True))
        for tail, head, gap in legs:
            earliest[head] = max(earliest[head], earliest[tail] + gap)
        for tail, head, gap in reversed(legs):
            latest[tail] = min(latest[tail], latest[head] - gap)
    # Rounding must not cut off the present starts.
    return np.where(served, np.minimum(earliest, starts), earliest), np.where(
        served, np.maximum(latest, starts), latest
    )
