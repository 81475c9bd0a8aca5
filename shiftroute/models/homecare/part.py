"""The network of a freed part of a plan. It always contains that plan; its optimum bounds nothing."""

from dataclasses import dataclass

import numpy as np

from shiftroute.models.homecare.network import Draft, Network, NetworkBuilder
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.homecare.schedule import Routes, Schedule


@dataclass(frozen=True)
class Part:
    """`free` roles may go anywhere on the routes of the `hosts`, among whom are their present workers."""

    free: frozenset[int]
    hosts: frozenset[int]


def part_network(schedule: Schedule, part: Part) -> tuple[Network, Draft]:
    """Other roles keep their worker and order. They may shift in time if they are on a route in play."""
    tables, routes = schedule.tables, _routes_in_play(schedule, part)
    kept = {worker: [role for role in route if role not in part.free] for worker, route in routes.items()}
    roles = sorted(part.free.union(*routes.values()))
    builder = NetworkBuilder(tables, *start_ranges(schedule, roles, kept))
    builder.add_roles(roles)
    for worker, own in kept.items():
        guests = [
            role for role in sorted(part.free) if tables.price[role, worker] < np.inf and worker in part.hosts
        ]
        builder.add_worker(
            worker, np.array(own + guests, dtype=np.int64), _keeping_order(len(own), len(guests))
        )

    network, served = builder.network, schedule.worker_of()
    outside = [role for role in served if role not in network.calls]
    network.worst_elsewhere = float((schedule.starts - tables.due)[outside].max(initial=0))
    wholly_free = sorted(
        {int(tables.visit[role]) for role in part.free if part.free.issuperset(tables.mates(role))}
    )
    if tables.must_serve:
        wholly_free = [visit for visit in wholly_free if tables.first_role[visit] not in served]
        network.weight = network.weight._replace(unassigned=tables.prohibitive)
    network.optional = wholly_free
    return network, draft_of(schedule, routes)


def draft_of(schedule: Schedule, routes: Routes) -> Draft:
    return Draft(routes, {role: float(schedule.starts[role]) for route in routes.values() for role in route})


def _routes_in_play(schedule: Schedule, part: Part) -> Routes:
    """The hosts' routes, and those tied to them by a visit with several roles."""
    worker_of, tables = schedule.worker_of(), schedule.tables
    hosted = [role for worker in part.hosts for role in schedule.routes.get(worker, ())]
    tied = {worker_of[mate] for role in hosted for mate in tables.mates(role)}
    return {worker: schedule.routes.get(worker, []) for worker in sorted(part.hosts | tied)}


def _keeping_order(kept: int, guests: int) -> Flags:
    """Among kept roles and HOME, only the legs of the present order."""
    allowed = np.ones((kept + guests + 1,) * 2, dtype=bool)
    ring = np.append(np.arange(kept), kept + guests)
    allowed[np.ix_(ring, ring)] = False
    allowed[ring, np.roll(ring, -1)] = True
    return allowed


def start_ranges(schedule: Schedule, roles: list[int], kept: Routes) -> tuple[Floats, Floats]:
    """Narrow ranges make small big-Ms and few legs: no role may be much later than the latest is now."""
    tables, starts = schedule.tables, schedule.starts
    served = schedule.served()
    worst = (starts - tables.due)[served].max(initial=0)
    earliest = tables.earliest.copy()
    latest = np.minimum(tables.latest, np.maximum(tables.due + worst, earliest) + tables.duration.mean())
    inside = set(roles)
    for role in roles:
        for mate in set(tables.mates(role)) - inside:
            earliest[role] = max(earliest[role], starts[mate] + tables.least_lag(mate, role))
            latest[role] = min(latest[role], starts[mate] - tables.least_lag(role, mate))
    for worker, route in kept.items():
        places = np.concatenate([tables.start_place[[worker]], tables.place[route]])
        gaps = (
            np.append(0, tables.duration[route])[:-1]
            + tables.roads.minutes(places[:-1], places[1:]).diagonal()
        )
        for index, role in enumerate(route):
            earliest[role] = max(earliest[role], (earliest[route[index - 1]] if index else 0) + gaps[index])
        for index in range(len(route) - 1, 0, -1):
            latest[route[index - 1]] = min(latest[route[index - 1]], latest[route[index]] - gaps[index])
    # The steps above assume the triangle inequality. Whatever they did, the present starts stay possible.
    return np.where(served, np.minimum(earliest, starts), earliest), np.where(
        served, np.maximum(latest, starts), latest
    )
