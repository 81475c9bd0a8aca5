"""Which of a large pool's routes are worth a place in set partitioning: those that its LP prices low."""

import numpy as np

from shiftroute.models.job import ArrayModel, Job
from shiftroute.models.solver_process.client import solve_mip
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.schedule import Column, Schedule
from shiftroute.problems.mip.program import Program, SparseRows
from shiftroute.problems.travel.roads import weighted
from shiftroute.search.budget import Budget


def most_promising(schedule: Schedule, pool: list[Column], count: int, budget: Budget) -> list[Column]:
    """Reduced-cost fixing drops the routes that no better plan can have. The rest are ranked by that cost.

    The LP ignores that mates must keep in step, so the best plans' routes rank as high.
    """
    if len(pool) <= count:
        return pool
    pool = list(
        dict.fromkeys([*((worker, tuple(route)) for worker, route in schedule.routes.items()), *pool])
    )
    outcome = solve_mip(Job(ArrayModel[Floats](_relaxation(schedule.arrays, pool)), "highs"), budget)
    if outcome.bound is None or outcome.reduced_costs is None:
        return pool[:count]
    costs = outcome.reduced_costs[: len(pool)]
    rank = np.minimum(costs.argsort(kind="stable").argsort(), np.arange(len(pool)))
    kept = np.flatnonzero(costs <= schedule.cost - schedule.arrays.least_extra_cost - outcome.bound + 1e-6)
    return [pool[at] for at in kept[np.argsort(rank[kept], kind="stable")[:count]].tolist()]


def _relaxation(arrays: InstanceArrays, pool: list[Column]) -> Program:
    """A row for each role and worker; a column for each route, and for leaving out each visit that may be."""
    workers, lengths = np.array([(worker, len(route)) for worker, route in pool]).T
    roles = np.zeros((len(pool), lengths.max()), dtype=np.int64)
    roles[is_stop := np.arange(lengths.max()) < lengths[:, None]] = [
        role for _, route in pool for role in route
    ]
    optional = arrays.optional(range(arrays.visits))
    left_out = [
        (role, len(pool) + at) for at, visit in enumerate(optional) for role in arrays.roles_of(visit)
    ]
    places = np.hstack(
        [
            [roles[is_stop], np.nonzero(is_stop)[0]],
            [arrays.roles + workers, np.arange(len(pool))],
            np.array(left_out, dtype=np.int64).reshape(-1, 2).T,
        ]
    )
    cost = np.r_[_least_costs(arrays, workers, roles, lengths), [*optional.values()]]
    matrix = SparseRows.of(
        places[0], places[1], np.ones(len(places[0])), (arrays.roles + arrays.workers, len(cost))
    )
    least, upper = (
        np.r_[np.ones(arrays.roles), np.zeros(arrays.workers)],
        np.where(np.isfinite(cost), np.inf, 0),
    )
    return Program(
        matrix,
        least,
        np.ones(len(least)),
        np.zeros(len(cost)),
        upper,
        upper < 0,
        np.nan_to_num(cost, posinf=0),
    )


def _least_costs(arrays: InstanceArrays, workers: Ints, roles: Ints, lengths: Ints) -> Floats:
    """Of each route on its own, with every stop as early as it can be."""
    weight, roads, place = arrays.weight, arrays.roads_of, arrays.start_place[workers]
    cost, free_at = weight.operating * arrays.staff.fixed_costs[workers], arrays.begins[workers]
    for stop, column in enumerate(roles.T):
        going = np.flatnonzero(stop < lengths)
        role, to = column[going], arrays.place[column[going]]
        start = np.maximum(
            arrays.earliest[role], free_at[going] + roads.leg_minutes(workers[going], place[going], to)
        )
        cost[going] += arrays.least_price[role, workers[going]] + weighted(
            weight.operating, roads.leg_distances(workers[going], place[going], to)
        )
        cost[going] += weighted(weight.total_lateness, np.maximum(0, start - arrays.due[role]))
        place[going], free_at[going] = to, start + arrays.duration[role]
    return cost + weighted(weight.operating, roads.leg_distances(workers, place, arrays.end_place[workers]))
