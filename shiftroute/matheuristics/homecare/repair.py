"""Operators that rebuild part of a plan with a MIP."""

from collections.abc import Callable, Iterable
from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.homecare.walker import Walker
from shiftroute.heuristics.homecare.workbench import Workbench
from shiftroute.matheuristics.homecare.neighbourhoods import NEIGHBOURHOODS, Neighbourhood, around_visits
from shiftroute.matheuristics.homecare.parameters import RepairParameters
from shiftroute.models.door import solve_repair
from shiftroute.models.homecare.network import Draft
from shiftroute.models.homecare.part import Part, draft_of, part_network
from shiftroute.models.homecare.pooled import pool_network
from shiftroute.models.job import Formulation, deferred
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.search.budget import Budget
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import Axes, Choice

_NEW_PLANS_TO_RECOMBINE = 20


def adopt(
    walker: Walker, schedule: Schedule, replaced: Iterable[int], draft: Draft | None
) -> Schedule | None:
    """The schedule with some routes replaced by a solver's, timed and costed afresh by the kernel."""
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
        self._new_plans = 0

    def operators(self) -> list[Operator[Schedule]]:
        """The repairs, which feed the pool of routes, and set partitioning, which waits until they have."""
        first_size, roles = self._parameters.free_roles, self._bench.tables.roles
        repairs = [
            Operator(name, partial(self._repair, choose, AdaptiveSize(first_size, 2, roles)))
            for name, choose in NEIGHBOURHOODS.items()
        ]
        return [*repairs, Operator("set-partitioning", self._recombine_when_due)]

    def axes(self) -> Axes:
        return {"visit": [visit.id for visit in self._bench.tables.instance.visits]}

    def custom(self, name: str, choose: Choice[Schedule]) -> Operator[Schedule]:
        def repair(schedule: Schedule, rng: Generator) -> Schedule | None:
            visits = choose(schedule, int(size), rng)[:, 0].tolist()
            return self._rebuild(schedule, around_visits(schedule, visits, rng), size) if visits else None

        size = AdaptiveSize(self._parameters.free_roles, 1, self._bench.tables.visits)
        return Operator(name, repair)

    def recombine(self, schedule: Schedule, seconds: float) -> Schedule | None:
        """The best plan that can be put together from the pool's routes and the schedule's own."""
        if not schedule.feasible:
            return None
        network, columns = pool_network(schedule, self._bench.pool.columns())
        build = deferred(
            "homecare.partitioning:formulate_partitioning",
            network,
            columns,
            draft_of(schedule, schedule.routes),
        )
        draft, _ = self._solve(build, seconds)
        return adopt(self._walker, schedule, schedule.routes, draft)

    def _repair(
        self, choose: Neighbourhood, size: AdaptiveSize, schedule: Schedule, rng: Generator
    ) -> Schedule | None:
        return self._rebuild(schedule, choose(schedule, int(size), rng), size)

    def _rebuild(self, schedule: Schedule, part: Part, size: AdaptiveSize) -> Schedule | None:
        network, start = part_network(schedule, part)
        if not network.legs:
            return None
        draft, used = self._solve(
            deferred("homecare.formulation:formulate", network, start), self._parameters.repair_seconds
        )
        size.adapt(used)
        repaired = adopt(self._walker, schedule, start.routes, draft)
        if repaired is not None and repaired.routes != schedule.routes:
            self._bench.pool.add(repaired)
            self._new_plans += 1
        return repaired

    def _recombine_when_due(self, schedule: Schedule, _: Generator) -> Schedule | None:
        if self._new_plans < _NEW_PLANS_TO_RECOMBINE:
            return None
        self._new_plans = 0
        return self.recombine(schedule, self._parameters.repair_seconds)

    def _solve(self, build: Callable[[], Formulation[Draft]], seconds: float) -> tuple[Draft | None, float]:
        return solve_repair(
            build, self._bench.run.solver, seconds, self._parameters.repair_nodes, self._budget
        )
