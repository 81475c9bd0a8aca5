"""A plan's decisions, for replanning: each employee's shift, or rest, on each day."""

from functools import cache
from itertools import groupby
from operator import attrgetter

from shiftroute.errors import quote
from shiftroute.problems.planning.reference_plan import Booking, Bookings, spelt
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.plan import Assignment, Plan
from shiftroute.problems.schema.bulk import records
from shiftroute.problems.schema.clock import DAY

REST = "rest"


def bookings(instance: Instance, plan: Plan) -> Bookings:
    """By employee and day. A pin holds the skill too, but another skill on the same shift is no change."""
    worked: dict[str, dict[int, Assignment]] = {employee.id: {} for employee in instance.employees}
    for name, own in groupby(plan.assignments, attrgetter("employee")):
        worked.setdefault(name, {}).update({each.day: each for each in own})
    days = [(day, instance.horizon.label(day), DAY * day) for day in range(instance.days)]
    value_of = cache(spelt)
    found: Bookings = {}
    for employee in instance.employees:
        name, on_day = employee.id, worked[employee.id].get
        who, names, first_skill = quote(name), {"employee": name}, next(iter(employee.skills), None)
        for day, label, start in days:
            each = on_day(day)
            value, skill = (value_of(each.shift), each.skill or first_skill) if each else (REST, None)
            found[name, day] = Booking(f"{who} on {label}", value, start, names, skill)
    return found


def shifted(instance: Instance, plan: Plan, days: int) -> Plan:
    inside = (each for each in plan.assignments if 0 <= each.day + days < instance.days)
    moved = (vars(each) | {"day": each.day + days} for each in inside)
    return Plan.model_construct(assignments=records(Assignment, moved))


def known_part(instance: Instance, plan: Plan) -> Plan:
    employees, shifts = {each.id for each in instance.employees}, {each.id for each in instance.shifts}
    skills = {None, *(each.id for each in instance.skills)}
    known = (
        each if each.skill in skills else each.model_copy(update={"skill": None})
        for each in plan.assignments
        if each.employee in employees and each.shift in shifts and 0 <= each.day < instance.days
    )
    return Plan.model_construct(assignments=tuple(known))
