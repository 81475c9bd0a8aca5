"""Why tasks are not scheduled. An insertion gives one a crew and a start, and moves no other task."""

import math
from collections.abc import Callable, Iterator
from functools import cache, cached_property, partial

import numpy as np

from shiftroute.errors import quote, some
from shiftroute.problems.arrays import Floats
from shiftroute.problems.explanation.insertion_filter import (
    Criterion,
    Insertion,
    InsertionFilter,
    Shortfall,
    pins_of,
    refunds,
)
from shiftroute.problems.explanation.reach import seconds_for_roads, travel_hurdles
from shiftroute.problems.explanation.teams import SLACK, Openings, Team, TeamSearch, nobody
from shiftroute.problems.planning.reference_plan import ReferencePlan
from shiftroute.problems.schema.clock import format_clock
from shiftroute.problems.tasks.arrays import InstanceArrays, Window
from shiftroute.problems.tasks.diagnosis import Proofs
from shiftroute.problems.tasks.gaps import Diaries, Gaps, drive_ends
from shiftroute.problems.tasks.instance import Instance
from shiftroute.problems.tasks.parts import Task
from shiftroute.problems.tasks.pauses import last_start_for, spells_of
from shiftroute.problems.tasks.plan import Plan
from shiftroute.problems.tasks.reference import holder_names
from shiftroute.problems.tasks.rounds import Job

# How many criteria an insertion has met.
_SKILLED, _AT_WORK, _ROUTED, _IN_REACH, _PRECEDED, _IN_TURN, _BY_DEADLINE, _FREE, _UNPINNED = range(1, 10)


def seconds_to_prepare(instance: Instance) -> float:
    """With days, each task has more windows and, unless resources go home, more stretches to go in."""
    items = len(instance.tasks) + len(instance.timetable.shifts)
    a_day = 4e-6 if instance.timetable.goes_home else 1e-5
    return items * (5e-5 + a_day * ((instance.days or 1) - 1)) + seconds_for_roads(instance.travel)


def shortfalls(
    instance: Instance, plan: Plan, reference: ReferencePlan[Plan] | None = None
) -> Iterator[Shortfall]:
    scheduled = {each.task for each in plan.assignments}
    day = cache(lambda: _Explainer(InstanceArrays.of(instance), plan, reference))

    def shortfall(number: int, task: Task) -> Shortfall:
        subject = f"task {quote(task.id)}"
        return Shortfall(
            subject,
            math.inf if task.mandatory else task.priority,
            lambda: day().proofs.obstacle(number),
            lambda: day().insertion_filter(number),
            task.mandatory,
        )

    return (shortfall(number, task) for number, task in enumerate(instance.tasks) if task.id not in scheduled)


class _Explainer(Diaries):
    def __init__(self, arrays: InstanceArrays, plan: Plan, reference: ReferencePlan[Plan] | None) -> None:
        super().__init__(arrays, plan)
        self.reference, self.names = reference, holder_names(arrays)
        self.least_rate = np.array([min(window.cost for window in own) for own in arrays.working_windows])
        self.proofs = Proofs(arrays)
        self._skilled: dict[int, Gaps] = {}

    def gaps_for(self, skill: int) -> Gaps:
        if skill not in self._skilled:
            rows = self.arrays.competency[self.gaps.resource, skill] > 0
            self._skilled[skill] = Gaps._make(column[rows] for column in self.gaps)
        return self._skilled[skill]

    def insertion_filter(self, task: int) -> InsertionFilter:
        candidate = _Task(self, task)
        who, needed = nobody(len(candidate.roles), "resource"), some(list(map(quote, candidate.missing)), 3)
        able = f"{who} with the skills"
        routed, in_time, free = travel_hurdles(self.proofs.reach, able, "can come, finish and get home")
        criteria = [
            Criterion("crew", "skill", f"{who} has the skills"),
            Criterion(
                "working_windows", "availability", f"{able} is at work for long enough when it may start"
            ),
            routed,
            in_time,
            Criterion("precedence", "precedence", f"it needs {needed}, which the plan leaves out"),
            Criterion(
                "precedence",
                "precedence",
                f"it cannot start before {format_clock(candidate.ready)}, too late",
            ),
            Criterion("deadline", "availability", f"{able} can finish it by its deadline"),
            free,
        ]
        return InsertionFilter(criteria + pins_of(self.reference), candidate.cheapest)


class _Role:
    """One skill of a task, in every gap of the resources that have it."""

    def __init__(self, day: _Explainer, task: int, role: int) -> None:
        arrays, roads, place = day.arrays, day.arrays.roads, day.arrays.place[[task]]
        self.gaps = gaps = day.gaps_for(int(arrays.skill[role]))
        self._may_pause, self._deadline = arrays.may_pause[task], arrays.deadline[task]
        self.skill, who = day.instance.skills[arrays.skill[role]], gaps.resource
        self.minutes = arrays.amount[role] / arrays.competency[who, arrays.skill[role]]
        self.least_minutes = np.maximum(self.minutes, np.nan_to_num(arrays.shortest[task], posinf=0))
        pace, home = arrays.slowness[who], arrays.home[who]
        self.there = pace * roads.leg_minutes(gaps.origin, place)
        self.onward = pace * roads.leg_minutes(place, gaps.destination)
        self.arrives = np.maximum(gaps.last_end, gaps.free_from + self.there)
        self.leaves = np.minimum(gaps.next_start, gaps.free_until - self.onward)
        self.from_home = np.minimum(self.arrives, gaps.day_begins + pace * roads.leg_minutes(home, place))
        self.for_home = np.maximum(self.leaves, gaps.day_ends - pace * roads.leg_minutes(place, home))
        self.refund = refunds(day.reference, (day.instance.tasks[task].id, self.skill), day.names)[who]
        has_route = np.isfinite(self.there + self.onward)
        self.is_routed = np.isin(who, who[has_route])
        """By gap: whether its resource has any with a route there and on."""
        # A gap without a route is given a cost only to rank it last.
        drives, rate = (
            np.where(has_route, self.there + self.onward, 2 * pace * roads.slowest),
            day.least_rate[who],
        )
        self.lower_bound = (
            (arrays.per_minute + rate) * drives + rate * self.least_minutes - gaps.replaced - self.refund
        )

    def room(self, cleared: int) -> tuple[Floats, Floats]:
        """By gap: the earliest start, and the latest end. Past a break, that is on the gap's own clock."""
        begins, ends = self.gaps.last_start, np.full(len(self.lower_bound), math.inf)
        for criteria, opens, closes in (
            (_AT_WORK, self.gaps.opens, self.gaps.day_ends if self._may_pause else self.gaps.closes),
            (_ROUTED, begins, np.where(self.is_routed, math.inf, -math.inf)),
            (_IN_REACH, self.from_home, self.for_home),
            (_BY_DEADLINE, begins, np.full(len(ends), self._deadline)),
            (_FREE, self.arrives, self.leaves),
        ):
            if cleared >= criteria:
                begins, ends = np.maximum(begins, opens), np.minimum(ends, closes)
        return begins, ends


class _Task:
    def __init__(self, day: _Explainer, number: int) -> None:
        self._day, self._task = day, day.instance.timetable.tasks[number]
        self._windows = day.arrays.start_windows[number]
        self._worth = day.instance.weights.priority * self._task.priority
        self.roles = [_Role(day, number, role) for role in day.arrays.roles[number]]
        self.missing = [name for name in self._task.predecessors if name not in day.ends]
        self.ready = max((day.ends.get(name, 0.0) for name in self._task.predecessors), default=0.0)

    def cheapest(self, cleared: int) -> Insertion | None:
        if cleared < _SKILLED or (cleared >= _PRECEDED and self.missing):
            return None
        now = self._day.reference.now if self._day.reference and cleared >= _UNPINNED else 0.0
        release, rooms = max(now, self.ready * (cleared >= _IN_TURN)), [r.room(cleared) for r in self.roles]
        openings = [
            self._openings(role, np.maximum(begins, release), ends, cleared)
            for role, (begins, ends) in zip(self.roles, rooms, strict=True)
        ]
        settle = partial(self._settle, [ends for _, ends in rooms], cleared)
        if found := TeamSearch(self._least_from, settle).cheapest(openings):
            job, team = found
            crew = " and ".join(quote(resource.id) for resource, _ in job.crew)
            words = f"{crew} at {format_clock(job.start)}"
            if self._day.has_route(job):
                return Insertion(words, self._cost(job, team), job)
            return Insertion(words, None, job, "no_route" if cleared >= _ROUTED else None)
        return None

    @cached_property
    def _window_columns(self) -> Floats:
        return np.array(self._windows).T

    def _openings(self, role: _Role, begins: Floats, ends: Floats, cleared: int) -> Openings:
        opens, closes, _ = self._window_columns
        last = np.minimum(role.gaps.next_start, ends - role.least_minutes)
        if cleared >= _AT_WORK and self._task.may_pause:
            last = np.minimum(last, role.gaps.closes)
        people = np.searchsorted(self._day.arrays.first_shifts, role.gaps.resource, side="right")
        in_a_window = ((begins[:, None] <= closes + SLACK) & (opens <= last[:, None] + SLACK)).any(axis=1)
        spans = np.maximum(begins, opens.min()), np.minimum(last, closes.max())
        return Openings(np.arange(len(last)), people, role.lower_bound, *spans).where(in_a_window)

    def _least_from(self, times: Floats) -> Floats:
        _, closes, cost = self._window_columns
        return np.where(times[:, None] <= closes + SLACK, cost, math.inf).min(axis=1) - self._worth

    def _settle(self, ends: list[Floats], cleared: int, team: Team) -> tuple[float, tuple[Job, Team]] | None:
        """A team that is not free is ranked by its lower bound, and starts as near its arrival as it may."""
        members = list(zip(self.roles, team.openings, strict=True))
        shifts = [self._day.arrays.shifts[role.gaps.resource[gap]] for role, gap in members]
        crew = tuple((shift.resource, role.skill) for shift, role in zip(shifts, self.roles, strict=True))
        minutes = float(max(role.minutes[gap] for role, gap in members))
        breaks = [each for shift in shifts for each in shift.breaks if self._task.may_pause]
        start_for = partial(last_start_for, minutes=minutes, breaks=breaks)
        limits = (self._last_end(*member, own, cleared) for member, own in zip(members, ends, strict=True))
        last = min(team.closes, start_for(min(limits)))
        spans = [(max(team.opens, opens), min(last, closes)) for opens, closes, _ in self._windows]
        spans = [(first, max(first, last)) for first, last in spans if first <= last + SLACK]

        def job_at(start: float) -> Job:
            return Job.of(self._day.instance.timetable, self._task, float(start), crew)

        if cleared < _FREE:
            arrival = np.nan_to_num(max(role.arrives[gap] for role, gap in members), posinf=0)
            starts = [min(max(arrival, first), last) for first, last in spans]
            return (
                (team.lower_bound, (job_at(min(starts, key=lambda s: abs(s - arrival))), team))
                if starts
                else None
            )
        best = None
        for job in map(job_at, self._starts(members, start_for, spans)):
            if (
                self._is_in_its_gaps(job, members)
                and (cost := self._cost(job, team)) < (best or (math.inf,))[0] - SLACK
            ):
                best = cost, (job, team)
                if cost <= team.lower_bound + SLACK:
                    break
        return best

    def _last_end(self, role: _Role, gap: int, ends: Floats, cleared: int) -> float:
        """By the true clock, which a task that pauses may leave behind the gap's."""
        gaps = role.gaps
        if not self._task.may_pause or cleared < _AT_WORK:
            return float(ends[gap])
        opens, shift = gaps.opens[gap], self._day.arrays.shifts[gaps.resource[gap]]
        due = self._task.due if cleared >= _BY_DEADLINE else math.inf
        following = gaps.next_start[gap] if cleared >= _FREE else math.inf
        return float(min(spells_of(opens, ends[gap] - opens, shift.breaks)[-1][1], due, following))

    def _starts(
        self,
        members: list[tuple[_Role, int]],
        start_for: Callable[[float], float],
        spans: list[tuple[float, float]],
    ) -> Iterator[float]:
        """The cost is linear between these. The first is often the best, so the rest wait until asked for."""
        yield from (first for first, _ in spans[:1])
        bends = {edge for span in spans for edge in span}
        for role, gap in members:
            windows = self._day.arrays.working_windows[role.gaps.resource[gap]]
            backwards = [Window(-closes, -opens, cost) for opens, closes, cost in reversed(windows)]
            bends.update(at for window in windows for edge in window[:2] for at in (edge, start_for(edge)))
            bends.update(drive_ends(windows, role.gaps.last_end[gap], role.there[gap]))
            bends.update(
                start_for(-at) for at in drive_ends(backwards, -role.gaps.next_start[gap], role.onward[gap])
            )
        yield from sorted(at for at in bends if any(first <= at <= last for first, last in spans))[1:]

    def _is_in_its_gaps(self, job: Job, members: list[tuple[_Role, int]]) -> bool:
        """Of two jobs that take no time, and start together, the new one comes second."""
        positions = [self._day.position(shift, job) for shift in self._day.shifts_of(job)]
        return positions == [role.gaps.position[gap] for role, gap in members]

    def _cost(self, job: Job, team: Team) -> float:
        refund = sum(role.refund[gap] for role, gap in zip(self.roles, team.openings, strict=True))
        return self._day.cost_of(job) - self._worth - float(refund)
