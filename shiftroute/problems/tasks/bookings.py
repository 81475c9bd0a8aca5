"""A plan's decisions, for replanning: which resource brings each skill to each task."""

from shiftroute.errors import quote
from shiftroute.problems.planning.reference_plan import Booking, Bookings, spelt
from shiftroute.problems.tasks.instance import Instance
from shiftroute.problems.tasks.plan import Assignment, Plan


def bookings(instance: Instance, plan: Plan) -> Bookings:
    """By task and skill."""
    subjects = {
        (task.id, skill): f"task {quote(task.id)}" + f", skill {quote(skill)}" * (len(task.skills) > 1)
        for task in instance.tasks
        for skill in task.skills
    }
    return {
        key: Booking(
            subjects[key],
            spelt(member.resource),
            each.start,
            {"task": each.task, "resource": member.resource},
        )
        for each in plan.assignments
        for member in each.crew
        if (key := (each.task, member.skill)) in subjects
    }


def known_part(instance: Instance, plan: Plan) -> Plan:
    """A task whose resource is gone stays, with the rest of its crew."""
    tasks, resources = {each.id for each in instance.tasks}, {each.id for each in instance.resources}
    skills = set(instance.skills)
    assignments = (
        Assignment(
            task=each.task,
            start=each.start,
            crew=tuple(one for one in each.crew if one.resource in resources and one.skill in skills),
        )
        for each in plan.assignments
        if each.task in tasks
    )
    return Plan(assignments=tuple(assignments))
