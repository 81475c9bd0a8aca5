"""The room that a plan leaves in each worker's round, and what one more role in it would cost."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.explanation.insertion_filter import Criterion, refunds
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.homecare.diagnosis import conditions
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import Call, rounds_of
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.planning.reference_plan import ReferencePlan, spelt


class Gaps(NamedTuple):
    """Each position in each round: once for each of the worker's intervals, and once for any other time."""

    worker: Ints
    position: Ints
    origin: Ints
    destination: Ints
    last_start: Floats
    last_end: Floats
    next_start: Floats
    opens: Floats
    closes: Floats
    off_duty: Flags


class Day:
    def __init__(
        self, instance: Instance, plan: Plan, arrays: InstanceArrays, reference: ReferencePlan[Plan] | None
    ) -> None:
        """The arrays may be of any of the instance's visits."""
        self._arrays, self.reference, self.weight = arrays, reference, tiers(instance)
        rounds = {each.worker.id: each.calls for each in rounds_of(instance, plan)}
        self.calls = [rounds.get(worker.id, []) for worker in instance.workers]
        self.names = [spelt(worker.id) for worker in instance.workers]
        self.worked = np.array([sum(call.job.duration for call in own) for own in self.calls])
        self.worst = max((call.lateness for own in self.calls for call in own), default=0.0)
        self._places = {place.id: index for index, place in enumerate(instance.places)}

    @cached_property
    def gaps(self) -> Gaps:
        rows = (row for worker, own in enumerate(self.calls) for row in self._gaps_of(worker, own))
        return Gaps._make(map(np.array, zip(*rows, strict=True)))

    @cached_property
    def direct(self) -> Floats:
        """By gap: the distance that an insertion replaces or, negated, the fixed cost that it incurs."""
        idle = np.array([not own for own in self.calls])[self.gaps.worker]
        arrays, gaps = self._arrays, self.gaps
        legs = arrays.roads_of.leg_distances(gaps.worker, gaps.origin, gaps.destination)
        return np.where(idle, -arrays.staff.fixed_costs[gaps.worker], legs)

    def _gaps_of(self, worker: int, calls: list[Call]) -> Iterator[tuple[float, ...]]:
        arrays, hours = self._arrays, self._arrays.hours[worker]
        stops = (self._places[call.visit.place] for call in calls)
        places = [int(arrays.start_place[worker]), *stops, int(arrays.end_place[worker])]
        starts, ends = [0.0, *(call.start for call in calls), math.inf], [0.0, *(call.end for call in calls)]
        spans = [*((*span, False) for span in hours or ()), (0.0, math.inf, hours is not None)]
        for at, end in enumerate(ends):
            for span in spans:
                yield worker, at, places[at], places[at + 1], starts[at], end, starts[at + 1], *span


class RoleInGaps:
    """One role's cost and times in every gap of those who have its skills."""

    def __init__(self, day: Day, arrays: InstanceArrays, role: int) -> None:
        roads, job, place = arrays.roads_of, arrays.jobs[role], arrays.place[[role]]
        allowed = {criterion.rule: flags for flags, criterion in conditions(arrays, role)}
        rows = np.flatnonzero(allowed["skills"][day.gaps.worker])
        self._day, self._arrays, self.job = day, arrays, job
        self.visit = arrays.instance.visits[arrays.visit[role]]
        self.gaps = gaps = Gaps._make(column[rows] for column in day.gaps)
        self.allowed = {rule: flags[gaps.worker] for rule, flags in allowed.items()}

        legs = roads.leg_distances(gaps.worker, gaps.origin, place) + roads.leg_distances(
            gaps.worker, place, gaps.destination
        )
        self.has_route = np.isfinite(legs)
        self.allowed["no_route"] = np.isin(gaps.worker, gaps.worker[self.has_route])
        # A gap without a route is given a cost only to rank it last.
        self.detour = day.weight.operating * np.where(
            self.has_route, legs - day.direct[rows], 2 * roads.longest + arrays.staff.fixed_costs.max()
        )
        self.price = self._prices()[gaps.worker]
        self.price += day.weight.availability * gaps.off_duty * (not arrays.hard_availability)

        self.earliest = np.maximum(gaps.last_start, np.maximum(gaps.opens, arrays.earliest[role]))
        self.latest = np.minimum(gaps.next_start, np.minimum(gaps.closes - job.duration, arrays.latest[role]))
        self.arrives = gaps.last_end + roads.leg_minutes(gaps.worker, gaps.origin, place)
        self.from_home = np.minimum(
            self.arrives, roads.leg_minutes(gaps.worker, arrays.start_place[gaps.worker], place)
        )
        onward = np.where(self.has_route, roads.leg_minutes(gaps.worker, place, gaps.destination), 0.0)
        self.leaves = np.where(self.has_route, gaps.next_start - onward - job.duration, -math.inf)

    def _prices(self) -> Floats:
        """By worker. A contract that forbids the visit gives no fee."""
        staff, weight, visit = self._arrays.staff, self._day.weight, self.visit
        price = weight.operating * (np.nan_to_num(staff.fees(visit), posinf=0) + staff.wages(self.job))
        price += weight.preference * staff.missed_preferences(visit)
        price += weight.availability * staff.outside_area(visit.area) * (not self._arrays.hard_availability)
        return price - refunds(self._day.reference, (visit.id, self.job.id), self._day.names)

    def starts(self, cleared: list[Criterion]) -> tuple[Floats, Floats]:
        """The range of starts in each gap that meets these criteria. It is empty where none does."""
        day, worker, earliest, latest = self._day, self.gaps.worker, self.earliest, self.latest
        for criterion in cleared:
            able: Flags | bool = True
            match criterion.rule, criterion.cause:
                case "time_availability", _:
                    able = ~self.gaps.off_duty
                case "travel", "availability":
                    earliest, able = np.maximum(earliest, self.from_home), np.isfinite(self.from_home)
                case "working_minutes", "busy":
                    able = (day.worked + self.job.duration <= self._arrays.staff.caps + EPSILON)[worker]
                case "travel", "busy":
                    earliest, latest = np.maximum(earliest, self.arrives), np.minimum(latest, self.leaves)
                case "pins", _ if day.reference:
                    earliest = np.maximum(earliest, day.reference.now)
                case rule, _:
                    able = self.allowed[rule]
            latest = np.where(able, latest, -math.inf)
        return earliest, latest
