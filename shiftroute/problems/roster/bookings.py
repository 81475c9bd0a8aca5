"""A plan's decisions, for replanning: each employee's shift, or rest, on each day."""

from shiftroute.errors import quote
from shiftroute.problems.clock import DAY
from shiftroute.problems.replanning import Booking, Bookings, spelt
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.plan import Plan

REST = "rest"


def bookings(instance: Instance, plan: Plan) -> Bookings:
    """By employee and day. A pin holds the skill too, but another skill on the same shift is no change."""
    worked = {(each.employee, each.day): each for each in plan.assignments}
    days = [instance.horizon.label(day) for day in range(instance.days)]
    shifts = {name: spelt(name) for name in {each.shift for each in plan.assignments}}
    found: Bookings = {}
    for employee in instance.employees:
        who, names, first_skill = (
            quote(employee.id),
            {"employee": employee.id},
            next(iter(employee.skills), None),
        )
        for day, label in enumerate(days):
            each = worked.get((employee.id, day))
            value, skill = (shifts[each.shift], each.skill or first_skill) if each else (REST, None)
            found[employee.id, day] = Booking(f"{who} on {label}", value, DAY * day, names, skill)
    return found


def shifted(instance: Instance, plan: Plan, days: int) -> Plan:
    inside = (each for each in plan.assignments if 0 <= each.day + days < instance.days)
    return Plan.model_construct(
        assignments=tuple(each.model_copy(update={"day": each.day + days}) for each in inside)
    )


def known_part(instance: Instance, plan: Plan) -> Plan:
    employees, shifts = {each.id for each in instance.employees}, {each.id for each in instance.shifts}
    skills = {None, *(each.id for each in instance.skills)}
    known = (
        each if each.skill in skills else each.model_copy(update={"skill": None})
        for each in plan.assignments
        if each.employee in employees and each.shift in shifts and 0 <= each.day < instance.days
    )
    return Plan.model_construct(assignments=tuple(known))
