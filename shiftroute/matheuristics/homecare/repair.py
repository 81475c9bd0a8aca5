"""Operators that rebuild part of a plan with a MIP."""

from collections.abc import Callable, Iterable
from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.homecare.walker import Walker
from shiftroute.heuristics.homecare.workbench import Workbench
from shiftroute.matheuristics.homecare.neighbourhoods import NEIGHBOURHOODS, Neighbourhood
from shiftroute.matheuristics.homecare.parameters import RepairParameters
from shiftroute.models.door import solve_mip
from shiftroute.models.homecare.formulation import formulate
from shiftroute.models.homecare.network import Draft
from shiftroute.models.homecare.part import draft_of, part_network
from shiftroute.models.homecare.partitioning import Column, formulate_partitioning, pool_network
from shiftroute.models.job import Formulation, Job
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.budget import Budget
from shiftroute.search.operators import AdaptiveSize, Operator

# A repair that needs less than this share of its limit could have been larger.
_QUICKLY = 0.3


def adopt(
    walker: Walker, schedule: Schedule, replaced: Iterable[int], draft: Draft | None
) -> Schedule | None:
    """The schedule with some workers' routes replaced by a solver's, timed and costed afresh by the kernel."""
    if draft is None:
        return None
    routes = {
        worker: schedule.routes[worker] for worker in schedule.routes.keys() - set(replaced)
    } | draft.routes
    starts = dict(enumerate(schedule.starts.tolist())) | draft.starts
    return walker.best() if walker.load(dict(sorted(routes.items())), starts) else None


class Repairer:
    """One thread's MIP operators."""

    def __init__(self, bench: Workbench, parameters: RepairParameters, budget: Budget) -> None:
        self._bench, self._parameters, self._budget = bench, parameters, budget
        self._walker = bench.walker()

    def operators(self) -> list[Operator[Schedule]]:
        roles = self._bench.tables.roles
        return [
            Operator(name, partial(self._repair, choose, AdaptiveSize(self._parameters.free_roles, 2, roles)))
            for name, choose in NEIGHBOURHOODS.items()
        ]

    def recombine(self, schedule: Schedule, pool: Iterable[Column], seconds: float) -> Schedule | None:
        """The best plan that can be put together from the pool's routes and the schedule's own."""
        if not schedule.feasible:
            return None
        network, columns = pool_network(schedule, pool)
        build = partial(formulate_partitioning, network, columns, draft_of(schedule, schedule.routes))
        draft, _ = self._solve(build, seconds)
        return adopt(self._walker, schedule, schedule.routes, draft)

    def _repair(
        self, choose: Neighbourhood, size: AdaptiveSize, schedule: Schedule, rng: Generator
    ) -> Schedule | None:
        network, start = part_network(schedule, choose(schedule, int(size), rng))
        if not network.legs:
            return None
        draft, used = self._solve(partial(formulate, network, start), self._parameters.repair_seconds)
        if used < _QUICKLY:
            size.grow()
        elif used >= 1:
            size.shrink()
        return adopt(self._walker, schedule, start.routes, draft)

    def _solve(self, build: Callable[[], Formulation[Draft]], seconds: float) -> tuple[Draft | None, float]:
        """Also returns the share of its limit that the solve took."""
        budget, nodes = self._budget.phase(at_most=seconds), self._parameters.repair_nodes
        job = Job(build, self._bench.run.solver, nodes if budget.counted else None, brief=True)
        outcome = solve_mip(job, budget)
        if outcome.status != "optimal":
            return outcome.answer, 1.0
        return outcome.answer, outcome.nodes / nodes if budget.counted else budget.elapsed() / seconds
