"""A field-service plan as each resource's round."""

from collections.abc import Iterator

from shiftroute.errors import some
from shiftroute.problems.schema.clock import DAY, format_clock
from shiftroute.problems.tasks import Instance, Plan, Resource
from shiftroute.problems.tasks.checker import window_cost
from shiftroute.problems.tasks.rounds import Job, jobs_of, rounds_of
from shiftroute.reports.layout import table


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    jobs, timetable = jobs_of(instance, plan), instance.timetable
    for day in rounds_of(instance, jobs):
        worked, driven = sum(job.minutes for job in day.jobs), sum(leg.minutes for leg in day.legs)
        count = f"{len(day.jobs)} task{'s' * (len(day.jobs) > 1)}"
        totals = f"{count}, {worked:.0f} minutes of work, {driven:.0f} of travel"
        paid = day.window_cost()
        number = day.shift.day * timetable.goes_home
        when = f", {timetable.day_name(number)}" * timetable.goes_home
        yield f"Resource {day.resource.id}{when}: {totals}" + f", windows cost {paid:.2f}" * (paid >= 0.005)
        yield from table([_row(job, day.resource, DAY * number) for job in day.jobs], "<<<<<", indent="  ")
        yield ""
    busy, done = {resource.id for job in jobs for resource, _ in job.crew}, {job.task.id for job in jobs}
    idle = [resource.id for resource in instance.resources if resource.id not in busy]
    undone = [task.id for task in instance.tasks if task.id not in done]
    for label, names in (("Idle", idle), ("Not scheduled", undone)):
        if names:
            yield f"{label} ({len(names)}): {some(names, most=50)}"
            yield ""


def _row(job: Job, resource: Resource, midnight: float) -> tuple[str, ...]:
    skills = ", ".join(skill for member, skill in job.crew if member is resource)
    mates = ", ".join(member.id for member, _ in job.crew if member is not resource)
    fee = window_cost(job)
    hours = ", ".join(
        f"{format_clock(start - midnight)}-{format_clock(end - midnight)}" for start, end in job.spells
    )
    return hours, job.task.id, skills, mates and f"with {mates}", f"window cost {fee:g}" * bool(fee)
