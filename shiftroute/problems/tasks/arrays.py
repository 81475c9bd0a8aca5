"""An instance by index, with the weights multiplied in, for models and kernels. The checker never reads it.

A role is one skill of one task. A task's roles are numbered in a row. A resource here is one shift of the
timetable, so every route runs from home to home, and methods need not know about days.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from graphlib import TopologicalSorter
from itertools import accumulate, pairwise
from typing import NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints, row_blocks
from shiftroute.problems.schema.clock import DAY, HOUR
from shiftroute.problems.tasks.instance import Instance
from shiftroute.problems.tasks.parts import Task
from shiftroute.problems.tasks.timetable import Shift
from shiftroute.problems.travel.roads import Roads

NOBODY = -1

# For each resource, its roles in order.
Routes = list[list[int]]


class Window(NamedTuple):
    opens: float
    closes: float
    cost: float
    """For a task, of starting in it. For a resource, of a minute."""


class ReferenceTasks(NamedTuple):
    """The reference plan's crews, pins and change costs."""

    holders: Ints
    """By role: its resource in that plan, or NOBODY."""
    fee: Floats
    """By role: what any other resource costs. Infinite if it is pinned."""
    pinned: Flags
    """By task, as is `fixed`: some of its crew is pinned."""
    fixed: Flags
    """Its whole crew is pinned."""

    @classmethod
    def none(cls, tasks: int, roles: int) -> Self:
        nowhere = np.zeros(tasks, dtype=bool)
        return cls(np.full(roles, NOBODY), np.zeros(roles), nowhere, nowhere)

    def fees_of(self, resource: int) -> Floats:
        """By role."""
        return np.where(self.holders == resource, 0.0, self.fee)


@dataclass(frozen=True)
class InstanceArrays:
    instance: Instance
    roads: Roads
    per_minute: float
    """What a minute of travel costs, besides its window."""
    priority: Floats
    lift: Floats
    """What was added to the priority. A plan's cost takes the sum of all back."""
    required: Flags
    """It is mandatory or pinned, or such a task waits for it."""
    deadline: Floats
    may_pause: Flags
    place: Ints
    roles: list[range]
    start_windows: list[list[Window]]
    predecessors: list[list[int]]
    skill: Ints
    """By role, as is `amount`."""
    amount: Floats
    home: Ints
    slowness: Floats
    """A resource's minutes for one of the roads' own."""
    competency: Floats
    """By resource and skill; 0 where it lacks the skill."""
    working_windows: list[list[Window]]
    """In order of time. A resource that never works has one that is empty."""
    reference: ReferenceTasks

    @classmethod
    def of(cls, instance: Instance) -> Self:
        tasks, shifts, weights = instance.timetable.tasks, instance.timetable.shifts, instance.weights
        resources = [shift.resource for shift in shifts]
        places, skills = _index(place.id for place in instance.places), _index(instance.skills)
        position, speed = _index(task.id for task in tasks), instance.travel.speed
        needs = [sorted((skills[name], amount) for name, amount in task.skills.items()) for task in tasks]
        working = [_working_windows(shift, weights.windows) for shift in shifts]
        day = min(own[0].opens for own in working), max(own[-1].closes for own in working)
        competency = np.zeros((len(resources), len(skills)))
        for row, resource, own in zip(competency, resources, working, strict=True):
            if own[0].opens < own[0].closes:
                row[[skills[name] for name in resource.skills]] = list(resource.skills.values())
        arrays = cls(
            instance=instance,
            roads=Roads.of(instance.places, instance.travel),
            per_minute=weights.travel,
            priority=np.array([weights.priority * task.priority for task in tasks]),
            lift=np.zeros(len(tasks)),
            required=np.zeros(len(tasks), dtype=bool),
            deadline=np.array([task.due for task in tasks]),
            may_pause=np.array([task.may_pause for task in tasks], dtype=bool),
            place=np.array([places[task.place] for task in tasks], dtype=np.int64),
            roles=[range(*ends) for ends in pairwise(accumulate(map(len, needs), initial=0))],
            start_windows=[_start_windows(task, weights.windows, day) for task in tasks],
            predecessors=[sorted({position[name] for name in task.predecessors}) for task in tasks],
            skill=np.array([skill for need in needs for skill, _ in need], dtype=np.int64),
            amount=np.array([amount for need in needs for _, amount in need]),
            home=np.array([places[resource.home] for resource in resources]),
            slowness=np.array([speed / (resource.speed or speed) for resource in resources]),
            competency=competency,
            working_windows=working,
            reference=ReferenceTasks.none(len(tasks), sum(map(len, needs))),
        )
        mandatory = np.array([task.mandatory for task in tasks], dtype=bool)
        return arrays.requiring(mandatory, np.zeros(len(tasks))) if mandatory.any() else arrays

    def requiring(self, tasks: Flags, lift: Floats) -> Self:
        """With these tasks required too, and with this added to the priorities."""
        required = self.with_predecessors(tasks | self.required)
        # The search takes its scale from the priorities, so a task that has to be done needs one.
        lift = lift + (required & (self.priority == 0)) * (self.priority.mean() or 1.0)
        return replace(self, priority=self.priority + lift, lift=self.lift + lift, required=required)

    def with_predecessors(self, tasks: Flags) -> Flags:
        needed = tasks.copy()
        for task in reversed(self.in_order):
            needed[self.predecessors[task]] |= needed[task]
        return needed

    @property
    def shifts(self) -> list[Shift]:
        return self.instance.timetable.shifts

    @cached_property
    def first_shifts(self) -> Ints:
        """Of each of the instance's resources."""
        names = [shift.resource.id for shift in self.shifts]
        return np.flatnonzero([name != last for last, name in pairwise([None, *names])])

    @property
    def tasks(self) -> int:
        return len(self.place)

    @property
    def resources(self) -> int:
        return len(self.home)

    @cached_property
    def day_ends(self) -> float:
        return max(own[-1].closes for own in self.working_windows)

    @cached_property
    def offset(self) -> float:
        """What turns a cost under these priorities into the true one."""
        return float(self.lift.sum())

    @cached_property
    def first_role(self) -> Ints:
        return np.array([roles.start for roles in self.roles], dtype=np.int64)

    @cached_property
    def crew_size(self) -> Ints:
        return np.array([len(roles) for roles in self.roles], dtype=np.int64)

    @cached_property
    def task_of(self) -> Ints:
        return np.repeat(np.arange(self.tasks), self.crew_size)

    @cached_property
    def successors(self) -> list[list[int]]:
        successors: list[list[int]] = [[] for _ in range(self.tasks)]
        for task, predecessors in enumerate(self.predecessors):
            for predecessor in predecessors:
                successors[predecessor].append(task)
        return successors

    @cached_property
    def in_order(self) -> list[int]:
        """Every task, after its predecessors."""
        return list(TopologicalSorter(dict(enumerate(self.predecessors))).static_order())

    @cached_property
    def opens(self) -> Floats:
        return np.array([own[0].opens for own in self.start_windows])

    @cached_property
    def closes(self) -> Floats:
        """The last start, by its windows and its deadline."""
        windows = np.array([max(window.closes for window in own) for own in self.start_windows])
        return np.minimum(windows, self.deadline - np.nan_to_num(self.shortest, posinf=0))

    @cached_property
    def shortest(self) -> Floats:
        """No crew does the task faster. Infinite if nobody has one of its skills."""
        best = self.competency.max(axis=0)[self.skill]
        minutes = np.divide(self.amount, best, out=np.full(len(best), np.inf), where=best > 0)
        return np.maximum.reduceat(minutes, self.first_role)

    @cached_property
    def quick_roads(self) -> Roads:
        """Roads that no way round by other places beats, as bounds need them."""
        return self.roads.with_shortcuts()

    @cached_property
    def ranking(self) -> Ints:
        """For each skill, the resources by falling competency. Those without the skill come last."""
        return np.ascontiguousarray(np.argsort(-self.competency.T, axis=1, kind="stable"))

    @cached_property
    def kinds(self) -> Counter[int]:
        """One resource of each kind that differs only in name, and how many there are of it."""
        first: dict[object, int] = {}
        with_reference = set(self.reference.holders[self.reference.fee > 0].tolist())
        traits = zip(
            (resource if resource in with_reference else NOBODY for resource in range(self.resources)),
            self.home,
            self.slowness,
            map(bytes, self.competency),
            map(tuple, self.working_windows),
            strict=True,
        )
        return Counter(first.setdefault(own, resource) for resource, own in enumerate(traits))

    def nearest(self, places: Ints, count: int, days: Ints | None = None) -> tuple[Ints, Floats]:
        """For each task, the nearest of these places, by their position, and the minutes to them.

        Among the tasks' own places, a task comes first itself. `days` has each task's as bits, and those
        that share none count as a day apart.
        """
        orders, times, count = [], [], min(count, len(places))
        for block in row_blocks(self.tasks, len(places)):
            minutes = self.roads.minutes(self.place[block], places)
            if days is not None:
                minutes += DAY * (days[block, None] & days == 0)
            if places is self.place:
                minutes[np.arange(len(block)), block] = -1
            few = np.argpartition(minutes, count - 1, axis=1)[:, :count]
            orders.append(np.take_along_axis(few, np.take_along_axis(minutes, few, 1).argsort(axis=1), 1))
            times.append(np.take_along_axis(minutes, orders[-1], 1))
        return np.concatenate(orders), np.concatenate(times).clip(0)


def _index(names: Iterable[str]) -> dict[str, int]:
    return {name: index for index, name in enumerate(names)}


def _start_windows(task: Task, weight: float, day: tuple[float, float]) -> list[Window]:
    if task.windows is None:
        return [Window(*day, 0.0)]
    return sorted(Window(*window.time, weight * window.cost) for window in task.windows) or [never(day[1])]


def never(day_ends: float) -> Window:
    """For a task that has no time to start."""
    return Window(day_ends + 1, day_ends + 1, 0.0)


def _working_windows(shift: Shift, weight: float) -> list[Window]:
    windows = sorted(Window(*window.time, weight * window.hourly_cost / HOUR) for window in shift.windows)
    return (
        [window for window in windows if window.opens < window.closes]
        or windows[:1]
        or [Window(0.0, 0.0, 0.0)]
    )
