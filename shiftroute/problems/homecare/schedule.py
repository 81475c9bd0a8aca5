"""A plan by index: what methods pass between them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.checker import check
from shiftroute.problems.homecare.diagnosis import left_out_remarks
from shiftroute.problems.homecare.plan import Break, Plan, Route, Stop
from shiftroute.problems.homecare.rounds import stops_before
from shiftroute.problems.homecare.spare_breaks import without_spare_breaks
from shiftroute.problems.homecare.week.plans import rolled_plan, unrolled_plan
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.side.rows import Appraisal

_MOST_FAULTS = 5

Routes = dict[int, list[int]]
Column = tuple[int, tuple[int, ...]]
"""A worker, and their roles in order."""


class Rest(NamedTuple):
    """A break."""

    position: int
    """So many stops come before it."""
    anchor: int
    """The role at whose place it is taken."""
    start: float


Breaks = Mapping[int, Rest]
"""By worker."""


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
    breaks: Breaks = field(default_factory=dict)
    keeps_week: bool = True
    """Whether it keeps the hard rules that tie days together. If not, `cost` has a large penalty."""

    @property
    def feasible(self) -> bool:
        keeps_breaks = self.arrays.begun_breaks <= self.breaks.keys()
        keeps_rows = not (self.side and len(self.side.broken))
        return self.serves_required and keeps_breaks and keeps_rows and self.keeps_week

    @property
    def users_side(self) -> Appraisal | None:
        return self.side

    @property
    def serves_required(self) -> bool:
        required = self.arrays.required
        return not required.any() or not required[self.left_out()].any()

    @property
    def rounds(self) -> Routes:
        """The routes, and an empty one for each worker who goes out only for a break."""
        return {worker: [] for worker in self.breaks if worker not in self.routes} | self.routes

    def worker_of(self) -> dict[int, int]:
        return {role: worker for worker, route in self.routes.items() for role in route}

    def served(self) -> Flags:
        served = np.zeros(self.arrays.roles, dtype=bool)
        served[list(self.worker_of())] = True
        return served

    def left_out(self) -> list[int]:
        return list(map(int, np.flatnonzero(~self.served()[self.arrays.first_role])))

    def plan(self) -> Plan:
        return users_plan(self.arrays, self.plan_of_arrays())

    def plan_of_arrays(self) -> Plan:
        """For their instance, which on a week is the unrolled one."""
        arrays = self.arrays
        plan = named_plan(arrays, self.routes, dict(enumerate(self.starts.tolist())), self.breaks)
        return without_spare_breaks(arrays.instance, plan, arrays.now) if self.breaks else plan

    def remarks(self) -> list[str]:
        broken = self.arrays.side.remarks(self.side) if self.arrays.side and self.side else []
        left_out, week = self.left_out(), self.arrays.week
        if week:
            left_out = [visit for visit in left_out if not week.is_joint[visit]]
        if not self.keeps_week:
            faults = check(self.arrays.instance, self.plan_of_arrays()).violations
            broken += [f"in the best attempt, {each.message}" for each in faults[:_MOST_FAULTS]]
        return left_out_remarks(self.arrays, left_out) + broken + self._early_departures()

    def _early_departures(self) -> list[str]:
        """Pins hold starts alone, so a worker may have to set off in the past for a new visit."""
        arrays, late = self.arrays, []
        if not (arrays.reference and arrays.now > 0 and self.feasible):
            return []
        for worker, route in self.routes.items():
            places = np.r_[arrays.start_place[worker], arrays.place[route]]
            leaves = self.starts[route] - arrays.roads_of[worker].leg_minutes(places[:-1], places[1:])
            is_new = (arrays.reference.holders[route] != worker) & (leaves < arrays.now - 1)
            name = quote(arrays.instance.workers[worker].id)
            late += [f"{name} at {format_clock(time)}" for time in leaves[is_new][:1]]
        remedy = "for a visit that is new to them; to allow for the way, pin before a later time"
        return [f"this plan has {some(late)} set off before {format_clock(arrays.now)}, {remedy}"] * bool(
            late
        )


def users_plan(arrays: InstanceArrays, plan: Plan) -> Plan:
    return rolled_plan(arrays.week.terms, plan) if arrays.week else plan


def named_plan(arrays: InstanceArrays, routes: Routes, starts: Mapping[int, float], breaks: Breaks) -> Plan:
    instance = arrays.instance

    def stop(role: int) -> Stop:
        return Stop(
            visit=instance.visits[arrays.visit[role]].id, role=arrays.jobs[role].id, start=starts[role]
        )

    def own_breaks(worker: int) -> tuple[Break, ...]:
        rest = breaks.get(worker)
        return (Break(start=rest.start, place=instance.places[arrays.place[rest.anchor]].id),) if rest else ()

    served = {arrays.visit[role] for route in routes.values() for role in route}
    return Plan(
        routes=tuple(
            Route(worker=worker.id, stops=tuple(map(stop, routes.get(index, ()))), breaks=own_breaks(index))
            for index, worker in enumerate(instance.workers)
        ),
        unassigned=tuple(visit.id for index, visit in enumerate(instance.visits) if index not in served),
    )


def plan_for(arrays: InstanceArrays, plan: Plan) -> Plan:
    """A user's plan, for the arrays' instance."""
    return unrolled_plan(arrays.week.terms.instance, plan) if arrays.week else plan


def indexed_plan(arrays: InstanceArrays, plan: Plan) -> tuple[Routes, dict[int, float]]:
    """The routes and starts of a plan that the checker has accepted."""
    instance, plan = arrays.instance, plan_for(arrays, plan)
    workers = {worker.id: index for index, worker in enumerate(instance.workers)}
    roles = {(instance.visits[arrays.visit[role]].id, job.id): role for role, job in enumerate(arrays.jobs)}
    busy = [route for route in plan.routes if route.stops]
    routes = {workers[route.worker]: [roles[stop.visit, stop.role] for stop in route.stops] for route in busy}
    return routes, {roles[stop.visit, stop.role]: stop.start for route in busy for stop in route.stops}


def indexed_breaks(arrays: InstanceArrays, plan: Plan, routes: Routes, starts: Mapping[int, float]) -> Breaks:
    """The plan's breaks on these routes. One whose place no longer suits moves to a stop beside it."""
    taken = {route.worker: each for route in plan_for(arrays, plan).routes for each in route.breaks}
    if not taken:
        return {}
    instance, breaks = arrays.instance, {}
    names = [instance.places[place].id for place in arrays.place.tolist()]
    served_at = {names[role]: role for route in routes.values() for role in route}
    for worker, (person, day) in enumerate(zip(instance.workers, arrays.days, strict=True)):
        if (own := taken.get(person.id)) and day.break_minutes:
            route = routes.get(worker, [])
            position = stops_before([starts[role] for role in route], own.start)
            beside = route[max(0, position - 1) : position + 1]
            afar = [served_at[own.place]] if day.detour and own.place in served_at else []
            if anchors := [role for role in beside if names[role] == own.place] + afar + beside:
                breaks[worker] = Rest(position, anchors[0], own.start)
    return breaks
