"""Ways to choose the part of a plan that a MIP rebuilds. Each frees about `size` roles."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.random import Generator

from shiftroute.models.homecare.part import Part
from shiftroute.problems.arrays import Floats
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.problems.homecare.tables import Tables

Neighbourhood = Callable[[Schedule, int, Generator], Part]

# Workers who hold no freed role, but are offered them as well.
_EXTRA_HOSTS = 6


def related_routes(schedule: Schedule, size: int, rng: Generator) -> Part:
    """A few workers who could do each other's work swap whole stretches of their day."""
    tables, worker_of = schedule.tables, schedule.worker_of()
    seed = int(rng.integers(tables.roles))
    wanted, hosts = int(rng.integers(2, 4)), dict.fromkeys([worker_of[seed]] if seed in worker_of else [])
    for role in np.argsort(_remoteness(tables, seed) * rng.uniform(1, 3, tables.roles)).tolist():
        if len(hosts) < wanted and role in worker_of and tables.price[seed, worker_of[role]] < np.inf:
            hosts[worker_of[role]] = None
    roles = [role for worker in hosts for role in schedule.routes[worker]]
    roles.sort(key=lambda role: abs(schedule.starts[role] - tables.earliest[seed]))
    if seed not in worker_of:
        return _with_hosts(schedule, [seed, *roles[:size]], rng)
    return Part(frozenset(roles[:size]), frozenset([*hosts, *_idle_worker(schedule, seed, rng)]))


def time_slice(schedule: Schedule, size: int, rng: Generator) -> Part:
    """The roles nearest to one moment, among those that compete for the same workers."""
    tables = schedule.tables
    seed = int(rng.integers(tables.roles))
    times = np.where(schedule.served(), schedule.starts, tables.earliest)
    able = np.flatnonzero(np.isfinite(tables.price[seed]))
    rivals = np.isfinite(tables.price[:, able]).any(axis=1)
    # A slice through a whole region would hold roles that have nothing to do with each other.
    nearby = np.lexsort((_minutes_from(tables, seed), ~rivals))[: 8 * size]
    nearby = nearby[rivals[nearby]]
    return _with_hosts(schedule, [seed, *nearby[np.argsort(abs(times[nearby] - times[seed]))][:size]], rng)


def worst_violation(schedule: Schedule, size: int, rng: Generator) -> Part:
    """The visits around one that is left out, late, or given to a poor choice of worker."""
    tables = schedule.tables
    ranking = np.lexsort((rng.random(tables.roles), -_grievances(schedule)))
    seed = int(ranking[int(tables.roles * rng.random() ** 4)])
    around = np.argsort(_remoteness(tables, seed) * rng.uniform(1, 2, tables.roles))[:size]
    return _with_hosts(schedule, [seed, *around, *tables.mates(seed)], rng)


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "related-routes": related_routes,
    "time-slice": time_slice,
    "worst-violation": worst_violation,
}


def _minutes_from(tables: Tables, seed: int) -> Floats:
    return tables.roads.minutes(tables.place[[seed]], tables.place)[0].astype(float)


def _remoteness(tables: Tables, seed: int) -> Floats:
    return np.asarray(_minutes_from(tables, seed) + 0.5 * abs(tables.earliest - tables.earliest[seed]))


def _grievances(schedule: Schedule) -> Floats:
    """What each role costs above the least that it could, travel apart."""
    tables, weight = schedule.tables, schedule.tables.weight
    cheapest = tables.least_price.min(axis=1)
    grievances = np.where(np.isfinite(cheapest), np.inf, 0)
    worker_of = schedule.worker_of()
    roles, workers = list(worker_of), list(worker_of.values())
    lateness = np.maximum(0, schedule.starts[roles] - tables.due[roles])
    grievances[roles] = (
        tables.least_price[roles, workers] - cheapest[roles] + weight.total_lateness * lateness
    )
    return grievances


def _idle_worker(schedule: Schedule, role: int, rng: Generator) -> list[int]:
    able = np.flatnonzero(np.isfinite(schedule.tables.least_price[role])).tolist()
    idle = [worker for worker in able if worker not in schedule.routes]
    return [int(rng.choice(idle))] if idle else []


def _with_hosts(schedule: Schedule, roles: Iterable[int], rng: Generator) -> Part:
    """Frees the roles for their present workers, and for a few others who are cheap for them."""
    tables, worker_of = schedule.tables, schedule.worker_of()
    free = dict.fromkeys(map(int, roles))
    # A visit that is left out can only come back whole.
    free |= dict.fromkeys(mate for role in free if role not in worker_of for mate in tables.mates(role))
    hosts = {worker_of[role] for role in free if role in worker_of}
    enough = len(hosts) + _EXTRA_HOSTS
    for role in [*free] * 2:
        price = tables.least_price[role] + rng.random(tables.workers) * 1e-6
        price[list(hosts)] = np.inf
        if len(hosts) < enough and price.min() < np.inf:
            hosts.add(int(price.argmin()))
    return Part(frozenset(free), frozenset(hosts))
