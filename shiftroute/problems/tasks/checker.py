"""The definition of the field-service problem: every rule and every cost, written to be obvious."""

from collections import Counter
from collections.abc import Iterator

from shiftroute.errors import quote, some
from shiftroute.problems.memo import remembered
from shiftroute.problems.schema.clock import format_clock, moment
from shiftroute.problems.tasks.instance import Instance
from shiftroute.problems.tasks.parts import StartWindow
from shiftroute.problems.tasks.plan import Plan
from shiftroute.problems.tasks.rounds import Job, Round, jobs_of, rounds_of
from shiftroute.problems.travel.atlas import without_route
from shiftroute.problems.verdict import Verdict, Violation

NOISE = 1e-7
# People and other programs round the times that they write.
ROUNDING = 1e-3


@remembered
def check(instance: Instance, plan: Plan) -> Verdict:
    jobs = jobs_of(instance, plan)
    rounds = list(rounds_of(instance, jobs))
    violations = [Violation("served", message) for message in served(instance, jobs)]
    violations += [
        Violation(rule.__name__, message)
        for rule in (once, crew, window, deadline, precedence)
        for message in rule(jobs)
    ]
    violations += [
        Violation(rule.__name__, f"resource {quote(each.resource.id)}: {message}")
        for each in rounds
        for rule in (working_windows, no_route, travel)
        for message in rule(each)
    ]
    amounts = {
        "priority": sum({job.task.id: job.task.priority for job in jobs}.values(), 0.0),
        "task_windows": sum(map(window_cost, jobs), 0.0),
        "resource_windows": sum((each.window_cost() for each in rounds), 0.0),
        "travel": sum((leg.minutes for each in rounds for leg in each.legs), 0.0),
    }
    weights = instance.weights
    terms = {
        "priority": weights.priority * amounts["priority"],
        "task_windows": 0.0 - weights.windows * amounts["task_windows"],
        "resource_windows": 0.0 - weights.windows * amounts["resource_windows"],
        "travel": 0.0 - weights.travel * amounts["travel"],
    }
    return Verdict(terms, amounts, tuple(violations))


def window_cost(job: Job) -> float:
    windows = _windows_around(job, NOISE) or _windows_around(job, ROUNDING)
    return min((each.cost for each in windows), default=0.0)


def _windows_around(job: Job, allowance: float) -> list[StartWindow]:
    windows = job.task.windows or ()
    return [each for each in windows if each.time[0] - allowance <= job.start <= each.time[1] + allowance]


def served(instance: Instance, jobs: list[Job]) -> Iterator[str]:
    done = {job.task.id for job in jobs}
    for task in instance.tasks:
        if task.mandatory and task.id not in done:
            yield f"task {quote(task.id)} is mandatory, and not scheduled"


def once(jobs: list[Job]) -> Iterator[str]:
    for name, count in Counter(job.task.id for job in jobs).items():
        if count > 1:
            yield f"task {quote(name)} is scheduled {count} times"


def crew(jobs: list[Job]) -> Iterator[str]:
    for job in jobs:
        supplied = Counter(skill for _, skill in job.crew)
        for skill in dict.fromkeys([*job.task.skills, *supplied]):
            if supplied[skill] != (needed := int(skill in job.task.skills)):
                yield f"{job} has {supplied[skill]} of its crew for {quote(skill)}, and needs {needed}"
        for resource, skill in job.crew:
            if skill not in resource.skills:
                yield f"{job} has {quote(resource.id)} for the skill {quote(skill)}, which it lacks"
        for name, count in Counter(resource.id for resource, _ in job.crew).items():
            if count > 1:
                yield f"{job} has {quote(name)} {count} times, and each skill needs a resource of its own"


def window(jobs: list[Job]) -> Iterator[str]:
    for job in jobs:
        if job.task.windows is not None and not _windows_around(job, ROUNDING):
            spans = some([" to ".join(map(moment, each.time)) for each in job.task.windows], most=4)
            yield f"{job} starts at {moment(job.start)}, and must start in: {spans or 'no window'}"


def deadline(jobs: list[Job]) -> Iterator[str]:
    for job in jobs:
        if job.end > job.task.due + ROUNDING:
            yield f"{job} ends at {moment(job.end)}, after its deadline at {moment(job.task.due)}"


def precedence(jobs: list[Job]) -> Iterator[str]:
    ends = {job.task.id: job.end for job in jobs}
    turns = {job.task.id: turn for turn, job in enumerate(jobs)}
    for job in jobs:
        for name in job.task.predecessors:
            if name not in ends:
                yield f"{job} needs {quote(name)}, which is not scheduled"
            elif job.start < ends[name] - ROUNDING:
                start, end = moment(job.start), moment(ends[name])
                yield f"{job} starts at {start}, before {quote(name)} ends at {end}"
            elif turns[name] > turns[job.task.id]:
                yield f"{job} comes before {quote(name)}, which takes no time; list or start that one first"


def working_windows(day: Round) -> Iterator[str]:
    for job in day.jobs:
        inside = sum(part for spell in job.spells for _, part in day.working_minutes(*spell))
        starts_inside = any(
            part for _, part in day.working_minutes(job.start - ROUNDING, job.start + ROUNDING)
        )
        if inside < job.minutes - ROUNDING or not starts_inside:
            spans = some(["-".join(map(format_clock, each.time)) for each in day.shift.windows], most=4)
            runs = f"{job} runs from {moment(job.start)} to {moment(job.end)}"
            yield f"{runs}, and it works {spans or 'on no day'}"


def no_route(day: Round) -> Iterator[str]:
    return (f"it {without_route(leg)}" for leg in day.missing_legs)


def travel(day: Round) -> Iterator[str]:
    for leg in day.legs:
        begin, end = leg.span
        available = sum(part for _, part in day.working_minutes(begin, end))
        if end < begin - ROUNDING:
            yield f"{leg.before} starts at {moment(end)}, before {leg.after} ends at {moment(begin)}"
        elif available < leg.minutes - ROUNDING:
            way = f"from {leg.after or 'home'} to {leg.before or 'home'}"
            yield f"the drive {way} takes {leg.minutes:.10g} working minutes, and it has {available:.10g}"
