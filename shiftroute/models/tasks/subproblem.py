"""What a MIP decides: some tasks, and the stretches of resources' days that are free for them.

The whole instance is the subproblem in which every task is free, and each shift has one gap, from home to
home.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from shiftroute.errors import ModelTooLarge
from shiftroute.problems.arrays import Floats
from shiftroute.problems.tasks.arrays import NOBODY, InstanceArrays, Routes, Window
from shiftroute.problems.tasks.checker import NOISE

# Either end of a gap, in the place of a task.
EDGE = -1
# Each counts once for each working window. Past this, a model takes many seconds to build, and is hopeless.
MOST_LEGS = 200_000
# Windows hardly ever rule out so many pairs of tasks that a matrix of more is worth a look.
_PAIRS_A_LEG = 50


class Job(NamedTuple):
    """A free task that may fit."""

    priority: float
    roles: range
    windows: list[Window]
    predecessors: list[int]
    """Those that are free too."""
    required: bool
    """Whether it is mandatory, or a pin or a task outside the subproblem needs it."""
    shortest: float
    first_start: float
    last_end: float
    """No later than its deadline."""
    may_pause: bool

    @property
    def first_end(self) -> float:
        return self.first_start + self.shortest

    @property
    def last_start(self) -> float:
        return max(
            self.first_start, min(self.last_end - self.shortest, max(own.closes for own in self.windows))
        )


class Gap(NamedTuple):
    """A resource's free time between two stops that stay as they are."""

    resource: int
    after: int
    """The role that it follows, or NOBODY for home."""
    windows: list[Window]
    """The working windows, cut to the gap."""
    tasks: list[int]
    durations: dict[int, float]
    """By role: how long it would take, if its mates were the best."""
    legs: dict[tuple[int, int], float]
    """The minutes between two tasks, or a task and the EDGE."""
    fees: dict[int, float]
    """By role, where it is a change to take it."""


class Answer(NamedTuple):
    orders: list[list[int]]
    """For each gap, its roles."""
    starts: dict[int, float]


@dataclass(frozen=True)
class Subproblem:
    jobs: dict[int, Job]
    gaps: list[Gap]
    per_minute: float
    kept: Routes
    """The routes without the free tasks."""
    current: Answer
    """How the plan that the subproblem came from fills it."""
    ends: dict[int, float]
    """When its free tasks end there."""

    @classmethod
    def of(
        cls,
        arrays: InstanceArrays,
        routes: Routes,
        times: tuple[Floats, Floats],
        tasks: Iterable[int],
        resources: Iterable[int],
        most_legs: int,
    ) -> Self:
        """Frees these tasks of a plan with these starts and ends. `resources` must include their crews."""
        cutter = _Cutter(arrays, routes, times, set(tasks), most_legs)
        filled = [each for resource in resources for each in cutter.gaps_of(resource)]
        gaps, orders = [gap for gap, _ in filled], [order for _, order in filled]
        done = [task for task in cutter.jobs if task in cutter.scheduled]
        starts, ends = ({task: float(own[task]) for task in done} for own in times)
        return cls(cutter.jobs, gaps, arrays.per_minute, cutter.kept, Answer(orders, starts), ends)

    @classmethod
    def whole(
        cls, arrays: InstanceArrays, routes: Routes, times: tuple[Floats, Floats], most_legs: int
    ) -> Self:
        return cls.of(arrays, routes, times, range(arrays.tasks), range(arrays.resources), most_legs)

    @property
    def unit(self) -> float:
        """Of the model's objective. A solver's absolute tolerances would swallow small priorities."""
        return min(1.0, max((job.priority for job in self.jobs.values()), default=0.0) / 100) or 1.0

    def has_offers_for(self, tasks: Iterable[int]) -> bool:
        """Whether each role of these tasks fits some gap."""
        offered = {role for gap in self.gaps for role in gap.durations}
        return all(task in self.jobs and offered.issuperset(self.jobs[task].roles) for task in tasks)

    def merged(self, answer: Answer, starts: Floats) -> tuple[Routes, Floats]:
        """The whole plan, with the subproblem filled in as the answer says."""
        routes, starts = [list(route) for route in self.kept], starts.copy()
        for gap, order in zip(self.gaps, answer.orders, strict=True):
            position = 0 if gap.after == NOBODY else routes[gap.resource].index(gap.after) + 1
            routes[gap.resource][position:position] = order
        starts[list(answer.starts)] = list(answer.starts.values())
        return routes, starts


class _Cutter:
    def __init__(
        self,
        arrays: InstanceArrays,
        routes: Routes,
        times: tuple[Floats, Floats],
        free: set[int],
        most_legs: int,
    ) -> None:
        self._arrays, self._routes, (self._starts, self._ends), self._free = arrays, routes, times, free
        self._legs, self._most_legs = 0, most_legs
        task_of = arrays.task_of.tolist()
        self.scheduled = {task_of[role] for route in routes for role in route}
        self.kept = [[role for role in route if task_of[role] not in free] for route in routes]
        self.jobs: dict[int, Job] = {}
        for task in arrays.in_order:
            if task in free and (job := self._job(task)):
                self.jobs[task] = job

    def gaps_of(self, resource: int) -> Iterator[tuple[Gap, list[int]]]:
        """Those that a free task could use, each with the roles that fill it now."""
        route = [NOBODY, *self._routes[resource], NOBODY]
        staying = {NOBODY, *self.kept[resource]}
        for first, last in pairwise(index for index, role in enumerate(route) if role in staying):
            if (gap := self._gap(resource, route[first], route[last])).durations:
                yield gap, route[first + 1 : last]

    def _stays(self, task: int) -> bool:
        return task in self.scheduled and task not in self._free

    def _job(self, task: int) -> Job | None:
        arrays, staying = self._arrays, self._stays
        if not all(staying(other) or other in self.jobs for other in arrays.predecessors[task]):
            return None
        free = [other for other in arrays.predecessors[task] if other in self.jobs]
        ready = [self._ends[other] for other in arrays.predecessors[task] if staying(other)]
        due = [self._starts[other] for other in arrays.successors[task] if staying(other)]
        first = max([arrays.opens[task], *ready, *(self.jobs[other].first_end for other in free)])
        last, shortest = min([arrays.day_ends, arrays.deadline[task], *due]), float(arrays.shortest[task])
        windows = [
            own
            for own in arrays.start_windows[task]
            if max(own.opens, first) <= min(own.closes, last - shortest) + NOISE
        ]
        if not windows:
            return None
        first = float(max(first, windows[0].opens))
        last = float(max(last, first + shortest))
        priority, required = float(arrays.priority[task]), bool(due or arrays.required[task])
        return Job(
            priority,
            arrays.roles[task],
            windows,
            free,
            required,
            shortest,
            first,
            last,
            bool(arrays.may_pause[task]),
        )

    def _gap(self, resource: int, after: int, before: int) -> Gap:
        arrays, hours = self._arrays, self._arrays.working_windows[resource]
        begins = hours[0].opens if after == NOBODY else float(self._ends[arrays.task_of[after]])
        ends = (
            hours[-1].closes if before == NOBODY else max(begins, float(self._starts[arrays.task_of[before]]))
        )
        origin, destination = (
            arrays.home[resource] if role == NOBODY else arrays.place[arrays.task_of[role]]
            for role in (after, before)
        )
        cut = [Window(max(own.opens, begins), min(own.closes, ends), own.cost) for own in hours]
        windows = [own for own in cut if own.opens < own.closes] or [Window(begins, begins, 0.0)]
        fees = arrays.reference.fees_of(resource)
        durations, reach = self._candidates(resource, windows, (origin, destination), fees)
        tasks = [*reach, EDGE]
        self._require_room(len(tasks) ** 2 // _PAIRS_A_LEG)
        places = arrays.place[list(reach)]
        minutes = (
            arrays.roads.minutes(np.r_[places, origin], np.r_[places, destination])
            * arrays.slowness[resource]
        )
        if after == before == NOBODY:
            minutes[-1, -1] = 0.0  # an idle resource goes nowhere
        free_at, due_at = np.array([*reach.values(), (windows[0].opens, windows[-1].closes)]).T
        possible = free_at[:, None] + minutes <= due_at + NOISE
        self._require_room(count := int(possible.sum()) * len(windows))
        self._legs += count
        legs = {
            (tasks[row], tasks[column]): float(minutes[row, column])
            for row, column in np.argwhere(possible).tolist()
            if row != column or tasks[row] == EDGE
        }
        changes = {role: float(fees[role]) for role in durations if fees[role]}
        return Gap(resource, after, windows, list(reach), durations, legs, changes)

    def _require_room(self, legs: int) -> None:
        if self._legs + legs > self._most_legs:
            raise ModelTooLarge(f"its model would have more than {self._most_legs:,} legs by window")

    def _candidates(
        self, resource: int, windows: list[Window], ends: tuple[int, int], fees: Floats
    ) -> tuple[dict[int, float], dict[int, tuple[float, float]]]:
        """The roles that may fit, with their durations, and their tasks' first end and last start here."""
        arrays, places, durations = self._arrays, self._arrays.place[list(self.jobs)], {}
        roads, slowness, reach = (
            arrays.quick_roads,
            arrays.slowness[resource],
            dict[int, tuple[float, float]](),
        )
        arrivals = windows[0].opens + slowness * roads.minutes(np.array(ends[:1]), places)[0]
        departures = windows[-1].closes - slowness * roads.minutes(places, np.array(ends[1:]))[:, 0]
        for (task, job), arrives, leaves in zip(self.jobs.items(), arrivals, departures, strict=True):
            first, fitting = max(arrives, job.first_start), []
            for role in job.roles:
                if (competency := arrays.competency[resource, arrays.skill[role]]) and fees[role] < np.inf:
                    duration = max(float(arrays.amount[role] / competency), job.shortest)
                    last = min(job.last_start, min(leaves, job.last_end) - duration)
                    if first <= last + NOISE:
                        durations[role] = duration
                        fitting.append((first + duration, last))
            if fitting:
                reach[task] = min(end for end, _ in fitting), max(start for _, start in fitting)
        return durations, reach
