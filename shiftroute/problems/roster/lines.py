"""A plan as each employee's line of the roster, with every name in it checked."""

from collections.abc import Collection, Mapping, Sequence
from itertools import groupby
from operator import attrgetter

from shiftroute.errors import InputError, unknown
from shiftroute.problems.memo import remembered
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.parts import Employee
from shiftroute.problems.roster.plan import Assignment, Plan

WORKS, RESTS = "W", "."


class Line:
    """One employee's assignments. Their fields are kept as lists too, which are far quicker to go through."""

    def __init__(self, employee: Employee, days: int, assignments: Sequence[Assignment]) -> None:
        self.employee, self.assignments = employee, assignments
        self._first_skill = first_skill = next(iter(employee.skills), None)
        self.days_worked = [each.day for each in assignments]
        self.shifts_worked = [each.shift for each in assignments]
        self.skills_used = [each.skill or first_skill for each in assignments]
        self.shifts = list(map(dict(zip(self.days_worked, self.shifts_worked, strict=True)).get, range(days)))
        """For each day, the shift worked, or None."""
        self.pattern = "".join([WORKS if shift else RESTS for shift in self.shifts])
        """A character for each day, as in "WWWWW.."."""

    def skill(self, assignment: Assignment) -> str | None:
        return assignment.skill or self._first_skill


@remembered
def lines_of(instance: Instance, plan: Plan) -> list[Line]:
    """Raises InputError for a name or a day that the instance does not have."""
    own: dict[str, list[Assignment]] = {employee.id: [] for employee in instance.employees}
    for name, assignments in groupby(plan.assignments, attrgetter("employee")):
        own.setdefault(name, []).extend(assignments)
    lines = [Line(each, instance.days, own[each.id]) for each in instance.employees]
    if len(own) > len(lines) or not _are_known(instance, lines):
        known = {
            "employee": dict.fromkeys(each.id for each in instance.employees),
            "shift": dict.fromkeys(each.id for each in instance.shifts),
            "skill": dict.fromkeys(each.id for each in instance.skills),
        }
        for index, assignment in enumerate(plan.assignments):
            _require_known(assignment, f"assignments[{index}]", known, instance.days)
    return lines


def _are_known(instance: Instance, lines: list[Line]) -> bool:
    days, shifts = set(range(instance.days)), {shift.id for shift in instance.shifts}
    skills = {None, *(skill.id for skill in instance.skills)}
    return all(
        days.issuperset(line.days_worked)
        and shifts.issuperset(line.shifts_worked)
        and skills.issuperset(line.skills_used)
        for line in lines
    )


def _require_known(
    assignment: Assignment, where: str, known: Mapping[str, Collection[str]], days: int
) -> None:
    for kind, names in known.items():
        if (name := getattr(assignment, kind)) is not None and name not in names:
            raise InputError(f"{where}.{kind}: {unknown(kind, name, names)}")
    if not 0 <= assignment.day < days:
        raise InputError(f"{where}.day: {assignment.day} is outside the roster; use 0 to {days - 1}")
