"""A plan's decisions, for replanning: each employee's pattern and starting week, and each duty's skill."""

from functools import cache

from shiftroute.errors import quote
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.lines import current_plan
from shiftroute.problems.patterns.parts import Pattern
from shiftroute.problems.patterns.plan import Assignment, Plan
from shiftroute.problems.planning.reference_plan import Booking, Bookings, spelt
from shiftroute.problems.schema.clock import DAY


def bookings(instance: Instance, plan: Plan) -> Bookings:
    """By employee, and by employee, day and shift.

    Somebody whom the plan lacks has worked their current line so far. To give them another is no change.
    """
    given, patterns = {each.employee: each for each in plan.assignments}, _patterns(instance)
    days = [instance.horizon.label(day) for day in range(instance.horizon.days)]
    shifts = {each.id: quote(each.id) for each in instance.shifts}
    skill_value = cache(spelt)
    found: Bookings = {}
    for employee, current in zip(instance.employees, current_plan(instance).assignments, strict=True):
        line, who, names = given.get(employee.id, current), quote(employee.id), {"employee": employee.id}
        counts, value = employee.id in given, line_value(line.pattern, line.start_week)
        found[employee.id,] = Booking(f"the pattern of {who}", value, 0.0, names, counts=counts)
        listed = {(duty.day, duty.shift): duty.skill for duty in line.duties}
        fits = _fits(line, patterns)
        for day, shift in patterns[line.pattern].worked(line.start_week, instance.weeks) if fits else listed:
            if shift in shifts and 0 <= day < len(days):
                subject = f"{who} on {days[day]}, shift {shifts[shift]}"
                value = skill_value(listed.get((day, shift), employee.skills[0]))
                found[employee.id, day, shift] = Booking(subject, value, DAY * day, names, counts=counts)
    return found


def line_value(pattern: str, start_week: int) -> str:
    return f"{spelt(pattern)} from week {start_week}"


def shifted(instance: Instance, plan: Plan, days: int) -> Plan:
    """Each pattern runs on, so it is in another of its weeks when the instance begins."""
    patterns, assignments = _patterns(instance), []
    for line in plan.assignments:
        inside = (each for each in line.duties if 0 <= each.day + days < instance.horizon.days)
        duties = tuple(each.model_copy(update={"day": each.day + days}) for each in inside)
        week = line.start_week
        if _fits(line, patterns):
            week = (week - days // 7) % len(patterns[line.pattern].weeks)
        assignments.append(line.model_copy(update={"start_week": week, "duties": duties}))
    return Plan(assignments=tuple(assignments))


def known_part(instance: Instance, plan: Plan) -> Plan:
    employees, patterns = {each.id for each in instance.employees}, _patterns(instance)
    shifts, skills = {each.id for each in instance.shifts}, set(instance.skills)
    assignments = (
        each.model_copy(
            update={
                "duties": tuple(one for one in each.duties if one.shift in shifts and one.skill in skills)
            }
        )
        for each in plan.assignments
        if each.employee in employees and _fits(each, patterns)
    )
    return Plan(assignments=tuple(assignments))


def _patterns(instance: Instance) -> dict[str, Pattern]:
    return {each.id: each for each in instance.patterns}


def _fits(line: Assignment, patterns: dict[str, Pattern]) -> bool:
    return line.pattern in patterns and not patterns[line.pattern].fault_in(line.start_week)
