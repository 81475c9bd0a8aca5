"""A plan with its names looked up: what each employee works, shift by shift."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, cycle, islice, starmap

from shiftroute.errors import InputError, find
from shiftroute.problems.memo import remembered
from shiftroute.problems.patterns.instance import Instance
from shiftroute.problems.patterns.parts import Employee, Pattern
from shiftroute.problems.patterns.plan import Assignment, Plan

# A day, and the id of a shift.
Slot = tuple[int, str]
# By slot and skill: how many work it.
Crews = Counter[tuple[Slot, str]]
Week = Sequence[Sequence[str]]


@dataclass(frozen=True)
class Line:
    employee: Employee
    assignment: Assignment
    skills: dict[Slot, str]
    """For each shift that the pattern gives."""

    @property
    def changes_pattern(self) -> bool:
        return self.assignment.pattern != self.employee.pattern

    @property
    def changes_week(self) -> bool:
        return self.assignment.start_week != self.employee.start_week


def current_plan(instance: Instance) -> Plan:
    """Everybody stays as they are, and works their first skill."""
    assignments = (
        Assignment(employee=each.id, pattern=each.pattern, start_week=each.start_week)
        for each in instance.employees
    )
    return Plan(assignments=tuple(assignments))


@remembered
def lines_of(instance: Instance, plan: Plan) -> list[Line]:
    """Raises InputError for a name or a starting week that the instance does not have."""
    return list(_lines(instance, plan))


def current_crews(instance: Instance) -> Crews:
    """Those of `current_plan`."""
    patterns, crews = {each.id: each for each in instance.patterns}, Crews()
    weeks = Counter(
        (number, week, each.skills[0])
        for each in instance.employees
        for number, week in _weeks(patterns[each.pattern], each.start_week, instance.weeks)
    )
    for (number, week, skill), people in weeks.items():
        for slot in _slots({}, number, week):
            crews[slot, skill] += people
    return crews


@remembered
def crews_of(lines: list[Line]) -> Crews:
    slots_by_skill = defaultdict[str, list[Slot]](list)
    for line in lines:
        for slot, skill in line.skills.items():
            slots_by_skill[skill].append(slot)
    crews = ((skill, Counter(slots)) for skill, slots in slots_by_skill.items())
    return Counter({(slot, skill): people for skill, own in crews for slot, people in own.items()})


def _weeks(pattern: Pattern, start_week: int, count: int) -> Iterator[tuple[int, Week]]:
    return enumerate(islice(cycle(pattern.weeks), start_week, start_week + count))


def _slots(seen: dict[Slot, Slot], number: int, week: Week) -> list[Slot]:
    """Those of a pattern's week, in this week of the horizon. Equal ones share an object, for speed."""
    slots = [(7 * number + weekday, shift) for weekday, shifts in enumerate(week) for shift in shifts]
    return [seen.setdefault(slot, slot) for slot in slots]


def _lines(instance: Instance, plan: Plan) -> Iterator[Line]:
    employees = {each.id: each for each in instance.employees}
    patterns = {each.id: each for each in instance.patterns}
    shifts, skills = dict.fromkeys(each.id for each in instance.shifts), dict.fromkeys(instance.skills)
    slots_in = cache(partial(_slots, {}))  # many patterns have weeks in common
    for index, assignment in enumerate(plan.assignments):
        where = f"assignments[{index}]"
        employee = find("employee", assignment.employee, employees, f"{where}.employee")
        pattern = find("pattern", assignment.pattern, patterns, f"{where}.pattern")
        if fault := pattern.fault_in(assignment.start_week):
            raise InputError(f"{where}.start_week: {fault}")
        slots = chain.from_iterable(starmap(slots_in, _weeks(pattern, assignment.start_week, instance.weeks)))
        worked = dict.fromkeys(slots, employee.skills[0])
        for position, duty in enumerate(assignment.duties):
            if (slot := (duty.day, duty.shift)) in worked and duty.skill in skills:
                worked[slot] = duty.skill
            else:
                find("shift", duty.shift, shifts, f"{where}.duties[{position}].shift")
                find("skill", duty.skill, skills, f"{where}.duties[{position}].skill")
        yield Line(employee, assignment, worked)
