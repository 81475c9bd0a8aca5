"""A field-service plan as people see it: each resource's round, and the tasks left undone."""

from shiftroute.problems.planning.view import (
    Bar,
    Cover,
    Interval,
    Lane,
    Load,
    Timeline,
    Uncovered,
    View,
    clock_span,
    counted,
    drive,
    listed,
    merged,
    supply_over_a_day,
)
from shiftroute.problems.tasks.checker import window_cost
from shiftroute.problems.tasks.instance import Instance, Resource, Task
from shiftroute.problems.tasks.plan import Plan
from shiftroute.problems.tasks.rounds import Job, Leg, Round, jobs_of, rounds_of


def view(instance: Instance, plan: Plan) -> View:
    jobs = jobs_of(instance, plan)
    lanes = {day.resource.id: _lane(day) for day in rounds_of(instance, jobs)}
    idle = [Lane(each.id, (), hours=_hours(each)) for each in instance.resources if each.id not in lanes]
    done = {job.task.id for job in jobs}
    undone = [task for task in instance.tasks if task.id not in done]
    on_duty = [Load(*hours) for resource in instance.resources for hours in _hours(resource)]
    day = min(load.start for load in on_duty), max(load.end for load in on_duty)
    return View(
        Cover("tasks", len(instance.tasks), len(undone), list(map(_uncovered, undone))),
        supply_over_a_day(
            "Resources on duty, and wanted at tasks",
            [Load(job.start, job.end, len(job.crew)) for job in jobs],
            [Load.spread(_starts(task, day), minutes) for task in undone for minutes in task.skills.values()],
            on_duty,
        ),
        [Timeline("Resource", [*lanes.values(), *idle])],
        places=instance.places,
    )


def _hours(resource: Resource) -> list[Interval]:
    return merged(window.time for window in resource.windows)


def _starts(task: Task, day: Interval) -> Interval:
    if task.windows is None:
        return day[0], max(day[0], day[1] - max(task.skills.values()))
    return min(each.time[0] for each in task.windows), max(each.time[1] for each in task.windows)


def _lane(day: Round) -> Lane:
    resource, bars = day.resource, []
    for leg in day.legs:
        bars += _drives(leg, resource)
        bars += [_bar(leg.before, resource)] if leg.before else []
    worked, driven = sum(job.end - job.start for job in day.jobs), sum(leg.minutes for leg in day.legs)
    summary = f"{counted(len(day.jobs), 'task')}, {worked:.0f} min of work, {driven:.0f} of travel"
    route = [resource.home, *(job.task.place for job in day.jobs), resource.home]
    return Lane(resource.id, bars, summary, _hours(resource), route)


def _drives(leg: Leg, resource: Resource) -> list[Bar]:
    """In working hours: as late as can be from home, and otherwise as early."""
    (begin, end), left, bars = leg.span, leg.minutes, []
    for opens, closes in _hours(resource)[:: 1 if leg.after else -1]:
        opens, closes = max(opens, begin), min(closes, end)
        if (minutes := min(left, closes - opens)) > 1e-6:
            start = opens if leg.after else closes - minutes
            bars += drive(start, minutes, leg.before.task.place if leg.before else resource.home)
            left -= minutes
    return sorted(bars)


def _bar(job: Job, resource: Resource) -> Bar:
    skills = (skill for member, skill in job.crew if member is resource)
    mates = listed(*(member.id for member, _ in job.crew if member is not resource))
    detail, fee = listed(*skills, mates and f"with {mates}"), window_cost(job)
    warning = f"window cost {fee:g}" * bool(fee)
    return Bar(job.start, job.end, "work", job.task.id, job.task.place, detail, warning, job.task.notes)


def _uncovered(task: Task) -> Uncovered:
    when = listed(*(clock_span(*each.time) for each in task.windows or ())) or "any time"
    needs = (f"{minutes:g} min of {skill}" for skill, minutes in task.skills.items())
    return Uncovered(task.id, when, listed(f"priority {task.priority:g}", *needs), task.place)
