"""A plan as the checker and the summary read it: jobs with their durations, and the round of each shift."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from shiftroute.errors import find, quote
from shiftroute.problems.memo import remembered
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.tasks.instance import Instance
from shiftroute.problems.tasks.parts import Resource, Task
from shiftroute.problems.tasks.pauses import spells_of
from shiftroute.problems.tasks.plan import Plan
from shiftroute.problems.tasks.timetable import Shift, Span, Timetable
from shiftroute.problems.travel.atlas import Atlas


@dataclass(frozen=True)
class Job:
    """A scheduled task."""

    task: Task
    """As the timetable has it."""
    start: float
    end: float
    crew: tuple[tuple[Resource, str], ...]
    pauses: tuple[Span, ...] = ()

    @classmethod
    def of(
        cls, timetable: Timetable, task: Task, start: float, crew: tuple[tuple[Resource, str], ...]
    ) -> "Job":
        # A member without the skill breaks the rule `crew`. The rest is then judged as at competency 1.
        needs = (task.skills.get(skill, 0.0) / resource.skills.get(skill, 1.0) for resource, skill in crew)
        minutes = max(needs, default=0.0)
        if not task.may_pause:
            return cls(task, start, start + minutes, crew)
        breaks = (each for resource, _ in crew for each in timetable.shift_at(resource, start).breaks)
        spells = spells_of(start, minutes, breaks)
        return cls(task, start, spells[-1][1], crew, tuple((a[1], b[0]) for a, b in pairwise(spells)))

    @property
    def spells(self) -> list[Span]:
        """Those between its pauses."""
        edges = [self.start, *(edge for pause in self.pauses for edge in pause), self.end]
        return list(zip(edges[::2], edges[1::2], strict=True))

    @property
    def minutes(self) -> float:
        """Of work."""
        return sum(end - start for start, end in self.spells)

    def __str__(self) -> str:
        return f"task {quote(self.task.id)}"


@dataclass(frozen=True)
class Leg:
    """A drive, which has to fit between two jobs. No job stands for home."""

    after: Job | None
    before: Job | None
    minutes: float

    @property
    def span(self) -> tuple[float, float]:
        return self.after.end if self.after else -inf, self.before.start if self.before else inf


@dataclass(frozen=True)
class Round:
    """A shift that has work, from home to home."""

    shift: Shift
    jobs: list[Job]
    legs: list[Leg]
    missing_legs: Sequence[tuple[str, str]] = ()

    @property
    def resource(self) -> Resource:
        return self.shift.resource

    def working_minutes(self, begin: float, end: float) -> list[tuple[float, float]]:
        """For each working window, cheapest first: its cost a minute, and its minutes between these times."""
        return sorted(
            (window.hourly_cost / HOUR, max(0.0, min(end, window.time[1]) - max(begin, window.time[0])))
            for window in self.shift.windows
        )

    def window_cost(self) -> float:
        """Work pays where it falls. A drive takes the cheapest working minutes between its two jobs."""
        cost = sum(
            rate * part for job in self.jobs for rate, part in self.working_minutes(job.start, job.end)
        )
        for leg in self.legs:
            left = leg.minutes
            for rate, part in self.working_minutes(*leg.span):
                cost += rate * min(left, part)
                left -= min(left, part)
        return cost


def slowness(instance: Instance, resource: Resource) -> float:
    """Its minutes on the road, for one at the instance's own speed."""
    return instance.travel.speed / (resource.speed or instance.travel.speed)


@remembered
def jobs_of(instance: Instance, plan: Plan) -> list[Job]:
    """In order of time, and where that leaves a tie, as listed."""
    tasks = {task.id: task for task in instance.timetable.tasks}
    resources = {resource.id: resource for resource in instance.resources}
    skills, jobs = {skill: skill for skill in instance.skills}, []
    for index, assignment in enumerate(plan.assignments):
        where = f"assignments[{index}]"
        task = find("task", assignment.task, tasks, where)
        crew = tuple(
            (find("resource", member.resource, resources, where), find("skill", member.skill, skills, where))
            for member in assignment.crew
        )
        jobs.append(Job.of(instance.timetable, task, assignment.start, crew))
    return sorted(jobs, key=lambda job: (job.start, job.end))


def jobs_by_shift(instance: Instance, jobs: list[Job]) -> defaultdict[Shift, list[Job]]:
    diaries = defaultdict(list)
    for job in jobs:
        for shift in {instance.timetable.shift_at(resource, job.start) for resource, _ in job.crew}:
            diaries[shift].append(job)
    return diaries


def rounds_of(instance: Instance, jobs: list[Job]) -> Iterator[Round]:
    atlas, diaries = Atlas(instance.places, instance.travel), jobs_by_shift(instance, jobs)
    for shift in instance.timetable.shifts:
        if own := diaries[shift]:
            resource = shift.resource
            places = [resource.home, *(job.task.place for job in own), resource.home]
            drives = (
                slowness(instance, resource) * minutes for minutes in map(atlas.minutes, places, places[1:])
            )
            legs = list(map(Leg, [None, *own], [*own, None], drives))
            yield Round(shift, own, legs, atlas.missing_legs(places))
