"""A plan as the checker and the summary read it: jobs with their durations, and each resource's round."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import inf

from shiftroute.errors import find, quote
from shiftroute.problems.memo import remembered
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.tasks.instance import Instance, Resource, Task
from shiftroute.problems.tasks.plan import Plan
from shiftroute.problems.travel.atlas import Atlas


@dataclass(frozen=True)
class Job:
    """A scheduled task."""

    task: Task
    start: float
    end: float
    crew: tuple[tuple[Resource, str], ...]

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
    """The day of a resource that has work."""

    resource: Resource
    jobs: list[Job]
    legs: list[Leg]
    missing_legs: Sequence[tuple[str, str]] = ()

    def working_minutes(self, begin: float, end: float) -> list[tuple[float, float]]:
        """For each working window, cheapest first: its cost a minute, and its minutes between these times."""
        return sorted(
            (window.hourly_cost / HOUR, max(0.0, min(end, window.time[1]) - max(begin, window.time[0])))
            for window in self.resource.windows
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
    tasks = {task.id: task for task in instance.tasks}
    resources = {resource.id: resource for resource in instance.resources}
    skills, jobs = {skill: skill for skill in instance.skills}, []
    for index, assignment in enumerate(plan.assignments):
        where = f"assignments[{index}]"
        task = find("task", assignment.task, tasks, where)
        crew = tuple(
            (find("resource", member.resource, resources, where), find("skill", member.skill, skills, where))
            for member in assignment.crew
        )
        # A member without the skill breaks the rule `crew`. The rest is then judged as at competency 1.
        minutes = (task.skills.get(skill, 0.0) / resource.skills.get(skill, 1.0) for resource, skill in crew)
        jobs.append(Job(task, assignment.start, assignment.start + max(minutes, default=0.0), crew))
    return sorted(jobs, key=lambda job: (job.start, job.end))


def rounds_of(instance: Instance, jobs: list[Job]) -> Iterator[Round]:
    atlas, diaries = Atlas(instance.places, instance.travel), defaultdict(list)
    for job in jobs:
        for name in {resource.id for resource, _ in job.crew}:
            diaries[name].append(job)
    for resource in instance.resources:
        if own := diaries[resource.id]:
            places = [resource.home, *(job.task.place for job in own), resource.home]
            drives = (
                slowness(instance, resource) * minutes for minutes in map(atlas.minutes, places, places[1:])
            )
            legs = list(map(Leg, [None, *own], [*own, None], drives))
            yield Round(resource, own, legs, atlas.missing_legs(places))
