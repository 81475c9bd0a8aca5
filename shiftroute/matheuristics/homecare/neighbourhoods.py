"""Ways to choose the part of a plan that a MIP rebuilds. Each frees about `size` roles."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from shiftroute.models.homecare.network import HOME, legs_of
from shiftroute.models.homecare.subproblem import Part
from shiftroute.problems.arrays import Floats
from shiftroute.problems.homecare.arrays import Tables
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.problems.travel.roads import weighted

Neighbourhood = Callable[[Schedule, int, Generator], Part]


def related_routes(schedule: Schedule, size: int, rng: Generator) -> Part:
    """Two workers, mostly ones who pass close by each other, may trade the rest of their day.

    Roles that would block such a trade are freed first, then those around the place where they meet.
    """
    tables, worker_of = schedule.tables, schedule.worker_of()
    seed = int(rng.integers(tables.roles))
    nearest = [role for role in _around(tables, seed, rng) if role in worker_of]
    passing = [worker_of[role] for role in nearest if tables.price[seed, worker_of[role]] < np.inf]
    anyone = rng.permutation(np.flatnonzero(np.isfinite(tables.price[seed]))).tolist()
    swappers = list(dict.fromkeys(passing[:1] + (passing if rng.random() < 0.6 else []) + anyone))[:2]
    theirs = [role for role in nearest if worker_of[role] in swappers]
    moment = _times(schedule)[seed] if rng.random() < 0.8 else 0
    tails = {
        w: [role for role in schedule.routes.get(w, ()) if schedule.starts[role] >= moment] for w in swappers
    }
    blocking = [
        role for tail in tails.values() for role in tail if np.isinf(tables.price[role, swappers]).any()
    ]
    part = _with_cuts(schedule, list(dict.fromkeys([seed, *blocking, *theirs]))[:size], rng)
    cuts = {(worker, tail[0] if tail else HOME) for worker, tail in tails.items()}
    return replace(part, cuts=part.cuts | cuts, swappers=frozenset(swappers))


def time_slice(schedule: Schedule, size: int, rng: Generator) -> Part:
    """The roles nearest to one moment, among those that compete for the same workers."""
    tables, times = schedule.tables, _times(schedule)
    seed = int(rng.integers(tables.roles))
    rivals = np.isfinite(tables.price[:, np.isfinite(tables.price[seed])]).sum(axis=1) > 0
    # A slice through a whole region would hold roles that have nothing to do with each other.
    nearby = np.lexsort((_minutes_from(tables, seed), ~rivals))[: 8 * size]
    nearby = nearby[rivals[nearby]]
    return _with_cuts(schedule, [seed, *nearby[np.argsort(abs(times[nearby] - times[seed]))][:size]], rng)


def worst_violation(schedule: Schedule, size: int, rng: Generator) -> Part:
    """The visits around one that is left out, late, or given to a poor choice of worker."""
    tables = schedule.tables
    ranking = np.lexsort((rng.random(tables.roles), -_grievances(schedule)))
    seed = int(ranking[int(tables.roles * rng.random() ** 4)])
    around = np.array(_around(tables, seed, rng))
    if rng.random() < 0.7:
        # What keeps the able workers busy matters more than what happens to be near.
        worker_of = schedule.worker_of()
        around = np.array(
            [r for r in around.tolist() if r not in worker_of or tables.price[seed, worker_of[r]] < np.inf]
        )
    return _with_cuts(schedule, [seed, *tables.mates(seed), *around[:size]], rng)


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "related-routes": related_routes,
    "time-slice": time_slice,
    "worst-violation": worst_violation,
}


def around_visits(schedule: Schedule, visits: Iterable[int], rng: Generator) -> Part:
    return _with_cuts(schedule, [role for visit in visits for role in schedule.tables.roles_of(visit)], rng)


def _times(schedule: Schedule) -> Floats:
    return np.where(schedule.served(), schedule.starts, schedule.tables.earliest)


def _minutes_from(tables: Tables, seed: int) -> Floats:
    return tables.roads.minutes(tables.place[[seed]], tables.place)[0]


def _around(tables: Tables, seed: int, rng: Generator) -> list[int]:
    """All roles, roughly from the nearest in space and time to the farthest."""
    remoteness = _minutes_from(tables, seed) + 0.5 * abs(tables.earliest - tables.earliest[seed])
    return list(map(int, np.argsort(remoteness * rng.uniform(1, 3, tables.roles))))


def _grievances(schedule: Schedule) -> Floats:
    """What each role costs above the least that it could, travel apart."""
    tables, worker_of = schedule.tables, schedule.worker_of()
    roles, workers = list(worker_of), list(worker_of.values())
    grievances = np.where(np.isfinite(tables.cheapest), np.inf, 0)
    lateness = tables.weight.total_lateness * np.maximum(0, schedule.starts[roles] - tables.due[roles])
    grievances[roles] = tables.least_price[roles, workers] - tables.cheapest[roles] + lateness
    return grievances


def _with_cuts(schedule: Schedule, roles: Iterable[int], rng: Generator) -> Part:
    """Frees the roles, and for each cuts one more leg: where inserting it looks cheapest."""
    tables, served = schedule.tables, schedule.served()
    free = set(map(int, roles))
    # A visit that is left out can only come back whole.
    free |= {mate for role in free if not served[role] for mate in tables.mates(role)}
    legs = [
        (worker, tail, head)
        for worker in range(tables.workers)
        for tail, head in legs_of(schedule.routes.get(worker, ()))
        if tail not in free and head not in free
    ]
    rows = _insertion_costs(schedule, sorted(free), legs) if legs else ()
    chosen = [legs[np.argmin(row * rng.uniform(1, 1.5, len(legs)))] for row in rows if row.min() < np.inf]
    return Part(frozenset(free), frozenset((worker, head) for worker, _, head in chosen))


def _insertion_costs(schedule: Schedule, roles: list[int], legs: list[tuple[int, int, int]]) -> Floats:
    """A rough cost of each role (a row) on each leg (a column), which ignores all but the next stop."""
    tables, weight = schedule.tables, schedule.tables.weight
    workers, tails, heads = np.array(legs).T
    origins = np.where(tails == HOME, tables.start_place[workers], tables.place[tails])
    destinations = np.where(heads == HOME, tables.end_place[workers], tables.place[heads])
    places, roads = tables.place[roles], tables.roads
    free_at = np.where(tails == HOME, 0, schedule.starts[tails] + tables.duration[tails])
    start = np.maximum(tables.earliest[roles, None], free_at + roads.minutes(origins, places).T)
    onward = start + tables.duration[roles, None] + roads.minutes(places, destinations)
    next_due = np.where(heads == HOME, np.inf, np.maximum(tables.due[heads], schedule.starts[heads]))
    no_route = np.isinf(onward)
    start[no_route] = onward[no_route] = 0
    late = np.maximum(0, start - tables.due[roles, None]) + np.maximum(0, onward - next_due)
    travel = roads.distances(origins, places).T + roads.distances(places, destinations)
    regret = tables.least_price[np.ix_(roles, workers)] - np.nan_to_num(
        tables.cheapest[roles, None], posinf=0
    )
    costs = (
        regret + weighted(weight.operating, travel) + (weight.total_lateness + weight.worst_lateness) * late
    )
    return np.where((late > 0) & tables.hard_lateness, np.inf, costs)
