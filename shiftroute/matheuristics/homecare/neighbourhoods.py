"""Ways to choose the part of a plan that a MIP rebuilds. Each frees about `size` roles."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from shiftroute.matheuristics.engine.side_rows import columns_to_free
from shiftroute.models.homecare.network import HOME, legs_of
from shiftroute.models.homecare.subproblem import Subproblem
from shiftroute.problems.arrays import Floats
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.travel.roads import weighted

Neighbourhood = Callable[[Schedule, int, Generator], Subproblem]


def related_routes(schedule: Schedule, size: int, rng: Generator) -> Subproblem:
    """Two workers, mostly ones who pass close by each other, may trade the rest of their day.

    Roles that would block such a trade are freed first, then those around the place where they meet.
    """
    arrays, worker_of = schedule.arrays, schedule.worker_of()
    seed = int(rng.integers(arrays.roles))
    nearest = [role for role in _around(arrays, seed, rng) if role in worker_of]
    passing = [worker_of[role] for role in nearest if arrays.price[seed, worker_of[role]] < np.inf]
    anyone = rng.permutation(np.flatnonzero(np.isfinite(arrays.price[seed]))).tolist()
    swappers = list(dict.fromkeys(passing[:1] + (passing if rng.random() < 0.6 else []) + anyone))[:2]
    theirs = [role for role in nearest if worker_of[role] in swappers]
    moment = _times(schedule)[seed] if rng.random() < 0.8 else 0
    tails = {
        w: [role for role in schedule.routes.get(w, ()) if schedule.starts[role] >= moment] for w in swappers
    }
    blocking = [
        role for tail in tails.values() for role in tail if np.isinf(arrays.price[role, swappers]).any()
    ]
    subproblem = _with_cuts(schedule, list(dict.fromkeys([seed, *blocking, *theirs]))[:size], rng)
    cuts = {(worker, tail[0] if tail else HOME) for worker, tail in tails.items()}
    return replace(subproblem, cuts=subproblem.cuts | cuts, swappers=frozenset(swappers))


def time_slice(schedule: Schedule, size: int, rng: Generator) -> Subproblem:
    """The roles nearest to one moment, among those that compete for the same workers."""
    arrays, times = schedule.arrays, _times(schedule)
    seed = int(rng.integers(arrays.roles))
    rivals = np.isfinite(arrays.price[:, np.isfinite(arrays.price[seed])]).sum(axis=1) > 0
    # A slice through a whole region would hold roles that have nothing to do with each other.
    nearby = np.lexsort((_minutes_from(arrays, seed), ~rivals))[: 8 * size]
    nearby = nearby[rivals[nearby]]
    return _with_cuts(schedule, [seed, *nearby[np.argsort(abs(times[nearby] - times[seed]))][:size]], rng)


def worst_violation(schedule: Schedule, size: int, rng: Generator) -> Subproblem:
    """The visits around one that is left out, late, or given to a poor choice of worker."""
    arrays, seed = schedule.arrays, _aggrieved(schedule, rng)
    around = np.array(_around(arrays, seed, rng))
    if rng.random() < 0.7:
        # What keeps the able workers busy matters more than what happens to be near.
        worker_of = schedule.worker_of()
        around = np.array(
            [r for r in around.tolist() if r not in worker_of or arrays.price[seed, worker_of[r]] < np.inf]
        )
    return _with_cuts(schedule, [seed, *arrays.mates(seed), *around[:size]], rng)


def around_a_side_row(schedule: Schedule, size: int, rng: Generator) -> Subproblem:
    """Some roles that a side row names, with room for each on the route of a worker that it names."""
    arrays, side, ties = schedule.arrays, schedule.arrays.side, schedule.arrays.ties
    assert side and ties and schedule.side
    if not len(columns := columns_to_free(side, schedule.side, rng)):
        return worst_violation(schedule, size, rng)
    is_assignment = columns < side.assignments
    workers = np.append(ties.worker, 0)[columns.clip(max=side.assignments)]
    is_able = ~is_assignment | np.isfinite(arrays.price[ties.role[columns], workers])
    chances = np.where(schedule.side.values[columns] > 0, len(columns) / size, 1.0) * is_able + 1e-9
    chosen = np.argsort(-chances / rng.exponential(size=len(columns)))[: 1 + size // 2]
    named = ties.role[columns[chosen]].tolist()
    roles = [
        *named,
        *(mate for role in named for mate in arrays.mates(role)),
        *_around(arrays, named[0], rng),
    ]
    subproblem = _with_cuts(schedule, list(dict.fromkeys(roles))[:size], rng)
    cuts = (
        _cut_at(schedule, *pair)
        for pair in zip(workers[chosen].tolist(), arrays.earliest[named], strict=True)
    )
    return replace(subproblem, cuts=subproblem.cuts.union(cuts))


def clients(schedule: Schedule, size: int, rng: Generator) -> Subproblem:
    """Whole series of visits that lie close, with room on every day for each with one more carer."""
    arrays, week, worker_of = schedule.arrays, schedule.arrays.week, schedule.worker_of()
    assert week
    seed, roles = _aggrieved(schedule, rng), list[int]()
    around = [seed, *_around(arrays, seed, rng)]
    for series in dict.fromkeys(week.series_of[around].tolist()):
        if len(roles) < size:
            roles += np.flatnonzero(week.series_of == series).tolist()
    able = np.isfinite(arrays.price[seed])
    nearby = [worker_of[role] for role in around[: 4 * size] if role in worker_of and able[worker_of[role]]]
    person = int(rng.choice([*nearby, *np.flatnonzero(able)] or [0])) // week.days
    workers = range(person * week.days, (person + 1) * week.days)
    cuts = (
        _cut_at(schedule, w, arrays.earliest[r])
        for r in roles
        for w in workers
        if arrays.price[r, w] < np.inf
    )
    subproblem = _with_cuts(schedule, roles, rng)
    return replace(subproblem, cuts=subproblem.cuts.union(cuts))


def carers(schedule: Schedule, size: int, rng: Generator) -> Subproblem:
    """Two carers may trade the rest of their day, from one time of day on, on all days at once."""
    week, one_day = schedule.arrays.week, related_routes(schedule, size, rng)
    assert week
    people = {worker // week.days for worker in one_day.swappers}
    workers = [person * week.days + day for person in sorted(people) for day in range(week.days)]
    moment = min(_times(schedule)[sorted(one_day.free)]) % DAY
    cuts = {_cut_at(schedule, worker, moment + DAY * (worker % week.days)) for worker in workers}
    return Subproblem(one_day.free, one_day.cuts | cuts, frozenset(workers))


def _cut_at(schedule: Schedule, worker: int, time: float) -> tuple[int, int]:
    return worker, next(
        (each for each in schedule.routes.get(worker, ()) if schedule.starts[each] >= time), HOME
    )


def _aggrieved(schedule: Schedule, rng: Generator) -> int:
    """A role, mostly one of those that cost most above their least."""
    roles = schedule.arrays.roles
    return int(np.lexsort((rng.random(roles), -_grievances(schedule)))[int(roles * rng.random() ** 4)])


NEIGHBOURHOODS: dict[str, Neighbourhood] = {
    "related-routes": related_routes,
    "time-slice": time_slice,
    "worst-violation": worst_violation,
}
ACROSS_DAYS: dict[str, Neighbourhood] = {"clients": clients, "carers": carers}


def around_visits(schedule: Schedule, visits: Iterable[int], rng: Generator) -> Subproblem:
    return _with_cuts(schedule, [role for visit in visits for role in schedule.arrays.roles_of(visit)], rng)


def _times(schedule: Schedule) -> Floats:
    return np.where(schedule.served(), schedule.starts, schedule.arrays.earliest)


def _minutes_from(arrays: InstanceArrays, seed: int) -> Floats:
    return arrays.roads.minutes(arrays.place[[seed]], arrays.place)[0]


def _around(arrays: InstanceArrays, seed: int, rng: Generator) -> list[int]:
    """All roles, roughly from the nearest in space and time to the farthest."""
    remoteness = _minutes_from(arrays, seed) + 0.5 * abs(arrays.earliest - arrays.earliest[seed])
    return list(map(int, np.argsort(remoteness * rng.uniform(1, 3, arrays.roles))))


def _grievances(schedule: Schedule) -> Floats:
    """What each role costs above the least that it could, travel apart."""
    arrays, worker_of = schedule.arrays, schedule.worker_of()
    roles, workers = list(worker_of), list(worker_of.values())
    grievances = np.where(np.isfinite(arrays.cheapest), np.inf, 0)
    if arrays.week:  # a day that a visit is not made on need be no fault
        grievances[arrays.week.is_joint[arrays.visit]] = 0
    lateness = arrays.weight.total_lateness * arrays.lateness(np.array(roles, int), schedule.starts[roles])
    grievances[roles] = arrays.least_price[roles, workers] - arrays.cheapest[roles] + lateness
    return grievances


def _with_cuts(schedule: Schedule, roles: Iterable[int], rng: Generator) -> Subproblem:
    """Frees the roles, and for each cuts one more leg: where inserting it looks cheapest."""
    arrays, served = schedule.arrays, schedule.served()
    free = set(map(int, roles))
    # A visit that is left out can only come back whole.
    free |= {mate for role in free if not served[role] for mate in arrays.mates(role)}
    legs = [
        (worker, tail, head)
        for worker in range(arrays.workers)
        for tail, head in legs_of(schedule.routes.get(worker, ()))
        if tail not in free and head not in free
    ]
    rows = _insertion_costs(schedule, sorted(free), legs) if legs else ()
    chosen = [legs[np.argmin(row * rng.uniform(1, 1.5, len(legs)))] for row in rows if row.min() < np.inf]
    return Subproblem(frozenset(free), frozenset((worker, head) for worker, _, head in chosen))


def _insertion_costs(schedule: Schedule, roles: list[int], legs: list[tuple[int, int, int]]) -> Floats:
    """A rough cost of each role (a row) on each leg (a column), which ignores all but the next stop."""
    arrays, weight = schedule.arrays, schedule.arrays.weight
    workers, tails, heads = np.array(legs).T
    origins = np.where(tails == HOME, arrays.start_place[workers], arrays.place[tails])
    destinations = np.where(heads == HOME, arrays.end_place[workers], arrays.place[heads])
    places, roads = arrays.place[roles, None], arrays.roads_of
    free_at = np.where(tails == HOME, arrays.begins[workers], schedule.starts[tails] + arrays.duration[tails])
    start = np.maximum(arrays.earliest[roles, None], free_at + roads.leg_minutes(workers, origins, places))
    onward = start + arrays.duration[roles, None] + roads.leg_minutes(workers, places, destinations)
    next_due = np.where(heads == HOME, np.inf, np.maximum(arrays.due[heads], schedule.starts[heads]))
    no_route = np.isinf(onward)
    start[no_route] = onward[no_route] = 0
    late = np.maximum(0, start - arrays.due[roles, None]) + np.maximum(0, onward - next_due)
    travel = roads.leg_distances(workers, origins, places) + roads.leg_distances(
        workers, places, destinations
    )
    travel += arrays.staff.fixed_costs[workers] * (tails == heads)
    regret = arrays.least_price[np.ix_(roles, workers)] - np.nan_to_num(
        arrays.cheapest[roles, None], posinf=0
    )
    costs = (
        regret + weighted(weight.operating, travel) + (weight.total_lateness + weight.worst_lateness) * late
    )
    return np.where((late > 0) & arrays.hard_lateness, np.inf, costs)
