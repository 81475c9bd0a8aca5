"""A plan's decisions, for replanning: which resource brings each skill to each task."""

from shiftroute.errors import quote
from shiftroute.problems.planning.reference_plan import Booking, Bookings, spelt
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.tasks.instance import Instance
from shiftroute.problems.tasks.plan import Assignment, Plan
from shiftroute.problems.tasks.timetable import Timetable


def bookings(instance: Instance, plan: Plan) -> Bookings:
    """By task and skill."""
    subjects = {
        (task.id, skill): f"task {quote(task.id)}" + f", skill {quote(skill)}" * (len(task.skills) > 1)
        for task in instance.tasks
        for skill in task.skills
    }
    timetable = instance.timetable
    return {
        key: Booking(
            subjects[key],
            holder(timetable, member.resource, timetable.day_at(member.resource, each.start)),
            each.start,
            {"task": each.task, "resource": member.resource},
        )
        for each in plan.assignments
        for member in each.crew
        if (key := (each.task, member.skill)) in subjects
    }


def holder(timetable: Timetable, resource: str, day: int) -> str:
    """A booking's value. Where resources go home, another working day is a change too."""
    return spelt(resource) + (f" on {timetable.day_name(day)}" if timetable.goes_home else "")


def shifted(instance: Instance, plan: Plan, days: int) -> Plan:
    """Without the tasks that then fall on none of the instance's days."""

    def is_inside(assignment: Assignment) -> bool:
        names = [member.resource for member in assignment.crew] or [""]
        return all(
            0 <= instance.timetable.day_at(name, assignment.start) < (instance.days or 1) for name in names
        )

    moved = (each.model_copy(update={"start": each.start + DAY * days}) for each in plan.assignments)
    return Plan(assignments=tuple(filter(is_inside, moved)))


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
