"""The room that a plan leaves in each worker's round, and what one more role in it would cost."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.explanation.insertion_filter import Criterion, refunds
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays
from shiftroute.problems.homecare.checker import visit_starts
from shiftroute.problems.homecare.day_filter import DayFilter
from shiftroute.problems.homecare.diagnosis import conditions
from shiftroute.problems.homecare.instance import Instance
from shiftroute.problems.homecare.plan import Plan
from shiftroute.problems.homecare.rounds import Round
from shiftroute.problems.homecare.week.insertion_filter import WEEK_RULES
from shiftroute.problems.homecare.weights import tiers
from shiftroute.problems.planning.reference_plan import ReferencePlan, spelt


class Gaps(NamedTuple):
    """Each position among a round's halts: once for each of the worker's intervals, and once for any time."""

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
    leaves_from: Floats
    back_by: Floats
    """What the length of the day allows, where the gap is its first or its last."""


class Day:
    def __init__(
        self, instance: Instance, plan: Plan, arrays: InstanceArrays, reference: ReferencePlan[Plan] | None
    ) -> None:
        """The arrays may be of any of the instance's visits."""
        self._arrays, self.reference, self.weight = arrays, reference, tiers(instance)
        self.whole = DayFilter(instance, plan, reference.now if reference else 0.0)
        self.rounds, self._spacings = self.whole.rounds, instance.gaps
        calls = [call for each in self.rounds for call in each.calls]
        self._starts = visit_starts(calls) if instance.gaps else {}
        self.names = [spelt(worker.id) for worker in instance.workers]
        self.worked = np.array([each.care for each in self.rounds])
        self.worst = max((call.lateness for call in calls), default=0.0)
        self._places = {place.id: index for index, place in enumerate(instance.places)}

    @cached_property
    def gaps(self) -> Gaps:
        rows = (row for worker, own in enumerate(self.rounds) for row in self._gaps_of(worker, own))
        return Gaps._make(map(np.array, zip(*rows, strict=True)))

    @cached_property
    def direct(self) -> Floats:
        """By gap: the distance that an insertion replaces or, negated, the fixed cost that it incurs."""
        idle = np.array([not each.halts for each in self.rounds])[self.gaps.worker]
        arrays, gaps = self._arrays, self.gaps
        legs = arrays.roads_of.leg_distances(gaps.worker, gaps.origin, gaps.destination)
        return np.where(idle, -arrays.staff.fixed_costs[gaps.worker], legs)

    def spaced_starts(self, visit: str) -> tuple[float, float]:
        """The range that the visit's least and most gaps to served ones leave it."""
        earliest, latest = -math.inf, math.inf
        for each in self._spacings:
            most = math.inf if each.at_most is None else each.at_most
            if each.then == visit and (start := self._starts.get(each.first)) is not None:
                earliest, latest = max(earliest, start + each.at_least), min(latest, start + most)
            if each.first == visit and (start := self._starts.get(each.then)) is not None:
                earliest, latest = max(earliest, start - most), min(latest, start - each.at_least)
        return earliest, latest

    def _gaps_of(self, worker: int, round_: Round) -> Iterator[tuple[float, ...]]:
        arrays, hours, halts = self._arrays, self._arrays.hours[worker], round_.halts
        stops = (self._places[halt.place] for halt in halts)
        places = [int(arrays.start_place[worker]), *stops, int(arrays.end_place[worker])]
        starts, ends = [0.0, *(halt.start for halt in halts), math.inf], [0.0, *(halt.end for halt in halts)]
        spans = [*((*span, False) for span in hours or ()), (0.0, math.inf, hours is not None)]
        longest = arrays.longest[worker] if halts or round_.worker.fixed_start else math.inf
        for at, end in enumerate(ends):
            leaves_from = -math.inf if at or round_.worker.fixed_start else round_.returns - longest
            limits = leaves_from, round_.leaves + longest if at == len(halts) else math.inf
            for span in spans:
                yield worker, at, places[at], places[at + 1], starts[at], end, starts[at + 1], *span, *limits


class RoleInGaps:
    """One role's cost and times in every gap of those who have its skills, once for each of its windows."""

    def __init__(self, day: Day, arrays: InstanceArrays, role: int) -> None:
        roads, job, place = arrays.roads_of, arrays.jobs[role], arrays.place[[role]]
        allowed = {criterion.rule: flags for flags, criterion in conditions(arrays, role)}
        rows = np.flatnonzero(allowed["skills"][day.gaps.worker])
        opens, self.due = np.tile(np.transpose(job.windows), len(rows))
        rows = rows.repeat(len(job.windows))
        self._day, self._arrays, self.job = day, arrays, job
        self._is_first = role == arrays.first_role[arrays.visit[role]]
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

        closes = np.minimum(self.due if arrays.hard_lateness else math.inf, arrays.latest[role])
        self.earliest = np.max([gaps.last_start, gaps.opens, opens], axis=0, initial=arrays.earliest[role])
        self.latest = np.minimum(gaps.next_start, np.minimum(gaps.closes - job.duration, closes))
        self._there = roads.leg_minutes(gaps.worker, gaps.origin, place)
        self.arrives = gaps.last_end + self._there
        self.from_home = np.minimum(
            self.arrives, roads.leg_minutes(gaps.worker, arrays.start_place[gaps.worker], place)
        )
        onward = np.where(self.has_route, roads.leg_minutes(gaps.worker, place, gaps.destination), 0.0)
        self._until_next = job.duration + onward
        self.leaves = np.where(self.has_route, gaps.next_start - self._until_next, -math.inf)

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
                case "shift", "availability":
                    last = self._arrays.back_by[worker] - self.job.duration
                    earliest, latest = _narrowed(earliest, latest, self._arrays.begins[worker], last)
                case "shift" | "day_length" as rule, "busy":
                    earliest, latest = _narrowed(earliest, latest, *self._inside_the_day(rule))
                case "gap" | "same_time", _ if self._is_first:
                    earliest, latest = _narrowed(earliest, latest, *day.spaced_starts(self.visit.id))
                case rule, _ if rule in ("gap", "same_time", "break_time", *WEEK_RULES):
                    pass
                case rule, _:
                    able = self.allowed[rule]
            latest = np.where(able, latest, -math.inf)
        return earliest, latest

    def kinks(self, gap: int) -> list[float]:
        """The starts at which lateness, overtime or the need for a break may begin or end."""
        day, round_ = self._arrays.days[worker := self.gaps.worker[gap]], self._day.rounds[worker]
        leaves = [day.break_opens, (rest.start if (rest := round_.rest) else round_.returns) - day.stretch]
        leaves += [week.rested_from(round_)] if (week := self._day.whole.week) else []
        back = [day.ends, day.break_closes, round_.leaves + day.stretch]
        after_a_break = max(self.gaps.last_end[gap], day.break_opens) + day.break_minutes
        return [
            self.due[gap],
            self.due[gap] + self._day.worst,
            *(time + self._there[gap] for time in (*leaves, after_a_break)),
            *(time - self._until_next[gap] for time in back),
        ]

    def _inside_the_day(self, rule: str) -> tuple[Floats, Floats]:
        gaps, arrays = self.gaps, self._arrays
        leaves, back = gaps.leaves_from, gaps.back_by
        if rule == "shift":
            leaves = np.where(gaps.position, -math.inf, arrays.begins[gaps.worker])
            back = np.where(gaps.next_start < math.inf, math.inf, arrays.back_by[gaps.worker])
        return leaves + np.where(self.has_route, self._there, 0.0), back - self._until_next


def _narrowed(
    earliest: Floats, latest: Floats, first: Floats | float, last: Floats | float
) -> tuple[Floats, Floats]:
    return np.maximum(earliest, first), np.minimum(latest, last)
