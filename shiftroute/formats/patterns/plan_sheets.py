"""A choice of patterns as a sheet: a row for each employee, and a skill for the days that need another."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from shiftroute.errors import quote
from shiftroute.formats.plans.editable import Editable
from shiftroute.formats.plans.reading import Names, PlanSheet
from shiftroute.formats.sheets.lists import list_text
from shiftroute.formats.sheets.tables import Plain
from shiftroute.problems.patterns import Assignment, Duty, Instance, Plan
from shiftroute.problems.patterns.lines import Line, lines_of
from shiftroute.problems.planning.view import counted, day_names

_COLUMNS = ("Employee", "Pattern", "Start week")


def editable(instance: Instance, plan: Plan) -> Editable:
    advice = "The pattern gives the shifts. A day holds their skill, if it is not the person's first."
    rows = [_row(line, instance.horizon.days) for line in lines_of(instance, plan)]
    return Editable((*_COLUMNS, *day_names(instance.horizon)), rows, advice)


def _by_day(entries: Iterable[tuple[int, str]]) -> dict[int, list[str]]:
    days = defaultdict(list)
    for day, name in entries:
        days[day].append(name)
    return days


def _row(line: Line, days: int) -> list[Plain]:
    skills, choice = _by_day((day, skill) for (day, _), skill in line.skills.items()), line.assignment
    others = {day: list_text(own) for day, own in skills.items() if set(own) != {line.employee.skills[0]}}
    return [choice.employee, choice.pattern, choice.start_week, *map(others.get, range(days))]


def read(instance: Instance, sheet: PlanSheet) -> Plan:
    first_skills = {each.id: each.skills[0] for each in instance.employees}
    patterns = {each.id: each for each in instance.patterns}
    employees, pool = Names("employee", first_skills), Names("pattern", patterns)
    assignments, seen, known = [], dict[str, int](), Names("skill", instance.skills)
    for row in sheet.rows(_COLUMNS, horizon=instance.horizon):
        sheet.require(row, *_COLUMNS)
        name, chosen = sheet.person(row, "Employee", employees, seen), sheet.name(row, "Pattern", pool)
        week, skills = sheet.number(row, "Start week", 0), _skills(sheet, row, known)
        if not (name and chosen) or week is None:
            continue
        duties: tuple[Duty, ...] = ()
        if chosen in patterns and (fault := patterns[chosen].fault_in(week)):
            sheet.misfit(sheet.cell(row, "Start week"), fault)
        elif chosen in patterns and name in first_skills:
            week = (week + _weeks_gone_by(sheet)) % len(patterns[chosen].weeks)
            shifts = _by_day(patterns[chosen].worked(week, instance.weeks))
            duties = tuple(_duties(sheet, row, shifts, skills, first_skills[name]))
        assignments.append(Assignment(employee=name, pattern=chosen, start_week=week, duties=duties))
    return Plan(assignments=tuple(assignments))


def _weeks_gone_by(sheet: PlanSheet) -> int:
    """An earlier plan's starting weeks are for its own first day. Its patterns have run on since."""
    calendar = sheet.calendar
    return -(calendar.days.start // 7) if sheet.earlier and calendar and calendar.start else 0


def _skills(sheet: PlanSheet, row: int, known: Names) -> dict[int, list[str]]:
    return _by_day(
        (day, skill)
        for day, cell in sheet.filled_days(row)
        for text in sheet.reader.names(cell) or ()
        if (skill := sheet.known(cell, text, known))
    )


def _duties(
    sheet: PlanSheet, row: int, shifts: dict[int, list[str]], skills: dict[int, list[str]], first: str
) -> Iterator[Duty]:
    """One skill serves for all the shifts of its day."""
    if idle := [sheet.cell(row, day) for day in skills if day not in shifts]:
        days = counted(len(idle), "day")
        sheet.faults.warn(idle[0], f"ignored this row's skills on {days} that its pattern has off")
    for day, names in shifts.items():
        given = skills.get(day, [first])
        if len(given) not in (1, len(names)):
            cell, count = sheet.cell(row, day), counted(len(names), "shift")
            sheet.faults.add(cell, f"{quote(cell.text)} does not fit {count}; write one skill, or one each")
        for shift, skill in zip(names, given * len(names), strict=False):
            yield Duty(day=day, shift=shift, skill=skill)
