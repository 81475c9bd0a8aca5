"""A plan as each employee's line of the roster, with every name in it checked."""

from dataclasses import dataclass, field

from shiftroute.errors import InputError, unknown
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.parts import Employee
from shiftroute.problems.roster.plan import Assignment, Plan


@dataclass
class Line:
    employee: Employee
    shifts: list[str | None]
    """For each day, the shift worked."""
    assignments: list[Assignment] = field(default_factory=list)

    def skill(self, assignment: Assignment) -> str | None:
        return assignment.skill or next(iter(self.employee.skills), None)


def lines_of(instance: Instance, plan: Plan) -> list[Line]:
    lines = {employee.id: Line(employee, [None] * instance.days) for employee in instance.employees}
    known = {
        "employee": lines.keys(),
        "shift": dict.fromkeys(shift.id for shift in instance.shifts).keys(),
        "skill": dict.fromkeys(skill.id for skill in instance.skills).keys(),
    }
    for index, assignment in enumerate(plan.assignments):
        for kind, names in known.items():
            if (name := getattr(assignment, kind)) is not None and name not in names:
                raise InputError(f"assignments[{index}].{kind}: {unknown(kind, name, names)}")
        if not 0 <= assignment.day < instance.days:
            remedy = f"use 0 to {instance.days - 1}"
            raise InputError(f"assignments[{index}].day: {assignment.day} is outside the roster; {remedy}")
        lines[assignment.employee].shifts[assignment.day] = assignment.shift
        lines[assignment.employee].assignments.append(assignment)
    return list(lines.values())
