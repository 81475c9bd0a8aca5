"""A plan by index: what methods pass between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.diagnosis import left_out_remarks
from shiftroute.problems.homecare.plan import Plan, Route, Stop
from shiftroute.problems.side.rows import Appraisal

Routes = dict[int, list[int]]
Column = tuple[int, tuple[int, ...]]
"""A worker, and their roles in order."""


@dataclass(frozen=True, eq=False)
class Schedule:
    arrays: InstanceArrays = field(repr=False)
    routes: Routes
    """Each busy worker's roles, in order."""
    starts: Floats
    """By role. Meaningless for a role on no route."""
    cost: float
    """Includes a large penalty for each required visit that is left out, and each broken side row."""
    side: Appraisal | None = None

    @property
    def feasible(self) -> bool:
        return self.serves_required and not (self.side and len(self.side.broken))

    @property
    def users_side(self) -> Appraisal | None:
        return self.side

    @property
    def serves_required(self) -> bool:
        required = self.arrays.required
        return not required.any() or not required[self.left_out()].any()

    def worker_of(self) -> dict[int, int]:
        return {role: worker for worker, route in self.routes.items() for role in route}

    def served(self) -> Flags:
        served = np.zeros(self.arrays.roles, dtype=bool)
        served[list(self.worker_of())] = True
        return served

    def left_out(self) -> list[int]:
        return list(map(int, np.flatnonzero(~self.served()[self.arrays.first_role])))

    def plan(self) -> Plan:
        return named_plan(self.arrays, self.routes, dict(enumerate(self.starts.tolist())))

    def remarks(self) -> list[str]:
        broken = self.arrays.side.remarks(self.side) if self.arrays.side and self.side else []
        return left_out_remarks(self.arrays, self.left_out()) + broken


def named_plan(arrays: InstanceArrays, routes: Routes, starts: Mapping[int, float]) -> Plan:
    instance = arrays.instance

    def stop(role: int) -> Stop:
        return Stop(
            visit=instance.visits[arrays.visit[role]].id, role=arrays.jobs[role].id, start=starts[role]
        )

    served = {arrays.visit[role] for route in routes.values() for role in route}
    return Plan(
        routes=tuple(
            Route(worker=worker.id, stops=tuple(map(stop, routes.get(index, ()))))
            for index, worker in enumerate(instance.workers)
        ),
        unassigned=tuple(visit.id for index, visit in enumerate(instance.visits) if index not in served),
    )


def indexed_plan(arrays: InstanceArrays, plan: Plan) -> tuple[Routes, dict[int, float]]:
    """The routes and starts of a plan that the checker has accepted."""
    instance = arrays.instance
    workers = {worker.id: index for index, worker in enumerate(instance.workers)}
    roles = {(instance.visits[arrays.visit[role]].id, job.id): role for role, job in enumerate(arrays.jobs)}
    busy = [route for route in plan.routes if route.stops]
    routes = {workers[route.worker]: [roles[stop.visit, stop.role] for stop in route.stops] for route in busy}
    return routes, {roles[stop.visit, stop.role]: stop.start for route in busy for stop in route.stops}
