"""Home-care subproblems: the compact MIP over freed roles, and set partitioning over pooled routes."""

from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.homecare.heuristic import HomecareHeuristic
from shiftroute.heuristics.homecare.local_search import HomecareSearch
from shiftroute.matheuristics.engine.repair import Recombination
from shiftroute.matheuristics.homecare.neighbourhoods import (
    ACROSS_DAYS,
    NEIGHBOURHOODS,
    Neighbourhood,
    around_a_side_row,
    around_visits,
)
from shiftroute.matheuristics.homecare.pool_pricing import most_promising
from shiftroute.models.homecare.network import SubproblemSolution, indexed_solution
from shiftroute.models.homecare.pooled import pool_network
from shiftroute.models.homecare.subproblem import Subproblem, solution_of, subproblem_network
from shiftroute.models.job import deferred
from shiftroute.models.solver_process.client import solve_repair
from shiftroute.problems.arrays import Ints
from shiftroute.problems.homecare import Plan
from shiftroute.problems.homecare.schedule import Column, Routes, Schedule
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import Axes
from shiftroute.search.protocols import MipLimits, Repair, Subproblems

_MOST_SUBSTITUTES = 3
_COLUMNS_A_SECOND, _COUNTED_COLUMNS, _MOST_COLUMNS = 600, 300, 2_000


def adopt(
    local_search: HomecareSearch,
    schedule: Schedule,
    replaced: Iterable[int],
    answer: SubproblemSolution | None,
) -> Schedule | None:
    """The schedule with some routes replaced by a solver's, timed and costed afresh by the kernel."""
    if answer is None:
        return None
    kept = schedule.rounds.keys() - set(replaced)
    routes = {worker: schedule.routes[worker] for worker in kept & schedule.routes.keys()} | answer.routes
    breaks = {
        **{worker: schedule.breaks[worker] for worker in kept & schedule.breaks.keys()},
        **answer.breaks,
    }
    starts = dict(enumerate(schedule.starts.tolist())) | answer.starts
    values = schedule.side and answer.side and answer.side.laid_over(schedule.side.values)
    return (
        local_search.best()
        if local_search.load(dict(sorted(routes.items())), starts, values, breaks)
        else None
    )


class HomecareSubproblems(Subproblems[Schedule, Subproblem]):
    def __init__(self, heuristic: HomecareHeuristic, free_roles: int) -> None:
        self._heuristic = heuristic
        self._arrays, self._pool, self._free_roles = heuristic.arrays, heuristic.pool, free_roles
        self._local_search, self._recombination = heuristic.empty_search(), Recombination(heuristic.pool)
        self._retimed: Routes | None = None

    def neighbourhoods(self) -> dict[str, Neighbourhood]:
        own = NEIGHBOURHOODS | (ACROSS_DAYS if self._arrays.week else {})
        return own | ({"side-rows": around_a_side_row} if self._arrays.side else {})

    def first_size(self, neighbourhood: str | None) -> AdaptiveSize:
        limits = (2, self._arrays.roles) if neighbourhood else (1, self._arrays.visits)
        return AdaptiveSize(self._free_roles, *limits)

    def axes(self) -> Axes:
        return {"visit": [visit.id for visit in self._arrays.instance.visits]}

    def free(self, solution: Schedule, parts: Ints, rng: Generator) -> Subproblem:
        return around_visits(solution, parts[:, 0].tolist(), rng)

    def parts(self, freed: Subproblem) -> Ints:
        return np.unique(self._arrays.visit[sorted(freed.free)])[:, None]

    def solution_of(self, plan: Plan) -> Schedule | None:
        side = self._heuristic.best.side
        routes, starts, _, breaks = indexed_solution(self._arrays, plan)
        fits = self._local_search.load(routes, starts, side and side.values, breaks)
        return self._local_search.best() if fits else None

    def solve(
        self, solution: Schedule, freed: Subproblem, limits: MipLimits, rng: Generator
    ) -> Repair[Schedule]:
        network, start = subproblem_network(solution, freed)
        if not network.legs:
            return None, None
        answer, used = solve_repair(deferred("homecare.formulation:formulate", network, start), limits)
        repaired = adopt(self._local_search, solution, start.routes, answer)
        if repaired is not None and repaired.routes != solution.routes:
            self._pool.add(repaired)
        return repaired, used

    def other_operators(self, limits: MipLimits) -> list[Operator[Schedule]]:
        operators = [
            self._recombination.operator(partial(recombine, self._heuristic, self._local_search, limits))
        ]
        return operators + [Operator("retiming", partial(self._retime, limits))] * bool(
            self._heuristic.left_to_a_solver
        )

    def _retime(self, limits: MipLimits, schedule: Schedule, _: Generator) -> Schedule | None:
        """The best starts and free columns for the routes as they are."""
        if schedule.routes == self._retimed or not schedule.serves_required:
            return None
        self._retimed = schedule.routes
        return _partition(self._local_search, limits, schedule, [])


def recombine(
    heuristic: HomecareHeuristic, local_search: HomecareSearch, limits: MipLimits, schedule: Schedule
) -> Schedule | None:
    """The best plan that can be put together from the pool's routes and the schedule's own."""
    if not schedule.serves_required:
        return None
    count = (
        _COUNTED_COLUMNS
        if limits.budget.counted
        else min(round(_COLUMNS_A_SECOND * limits.seconds), _MOST_COLUMNS)
    )
    promising = most_promising(schedule, _pooled_columns(heuristic), count, limits.budget)
    return _partition(local_search, limits, schedule, promising)


def _partition(
    local_search: HomecareSearch, limits: MipLimits, schedule: Schedule, pool: list[Column]
) -> Schedule | None:
    network, columns = pool_network(schedule, pool)
    start = solution_of(schedule, schedule.rounds)
    build = deferred("homecare.partitioning:formulate_partitioning", network, columns, start)
    return adopt(local_search, schedule, schedule.rounds, solve_repair(build, limits)[0])


def _pooled_columns(heuristic: HomecareHeuristic) -> list[Column]:
    """The best routes come first, each also for a few workers who could do it at the same price."""
    arrays, columns = heuristic.arrays, []
    for owner, route in heuristic.pool.best(heuristic.pool.capacity):
        price = arrays.least_price[list(route)].sum(axis=0)
        alike = (price <= price[owner]) & (arrays.start_place == arrays.start_place[owner])
        columns += [(each, route) for each in (owner, *np.flatnonzero(alike)[:_MOST_SUBSTITUTES].tolist())]
    return list(dict.fromkeys(columns))
