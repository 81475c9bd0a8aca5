"""A field-service plan as a sheet: a row for each skill of each task."""

from collections.abc import Iterator

from shiftroute.errors import quote
from shiftroute.formats.plans.editable import EXACT, Editable, timed
from shiftroute.formats.plans.reading import Names, PlanSheet
from shiftroute.formats.sheets.tables import Plain
from shiftroute.problems.planning.view import day_names
from shiftroute.problems.schema.clock import DAY, nearest_minute
from shiftroute.problems.tasks import Assignment, Instance, Member, Plan


def editable(instance: Instance, plan: Plan) -> Editable:
    advice = "A crew shares its Start. No resource: undone."
    header = ("Resource", *_day_column(instance), "Start", EXACT, "Task", "Skill")
    return Editable(header, list(_rows(instance, plan)), advice)


def _day_column(instance: Instance) -> tuple[str, ...]:
    return ("Day",) if instance.days else ()


def _rows(instance: Instance, plan: Plan) -> Iterator[tuple[Plain, ...]]:
    days = day_names(instance.horizon) if instance.horizon else []
    for each in plan.assignments:
        for member in each.crew:
            day = max(0, min(instance.timetable.day_at(member.resource, each.start), len(days) - 1))
            yield (
                member.resource,
                *days[day : day + 1],
                *timed(each.start - DAY * day),
                each.task,
                member.skill,
            )
    blanks = [None] * (3 + bool(days))
    staffed = {(each.task, member.skill) for each in plan.assignments for member in each.crew}
    for task in instance.tasks:
        yield from ((*blanks, task.id, s) for s in task.skills if (task.id, s) not in staffed)


def read(instance: Instance, sheet: PlanSheet) -> Plan:
    resources = Names("resource", [each.id for each in instance.resources])
    tasks, skills = Names("task", [each.id for each in instance.tasks]), Names("skill", instance.skills)
    crews: dict[str, dict[int, Member]] = {}
    starts: dict[int, float | None] = {}
    for row in sheet.rows(("Resource", *_day_column(instance), "Start", "Task", "Skill"), (EXACT,)):
        resource, task = sheet.name(row, "Resource", resources), sheet.name(row, "Task", tasks)
        if not sheet.cell(row, "Resource").blank:
            sheet.require(row, "Task", "Skill")
            skill = sheet.name(row, "Skill", skills)
            starts[row] = _start_in(instance, sheet, row)
            if resource and task and skill:
                crews.setdefault(task, {})[row] = Member(resource=resource, skill=skill)
    assignments = (
        Assignment(task=task, start=start, crew=tuple(crew.values()))
        for task, crew in crews.items()
        if (start := _start(sheet, task, {row: starts[row] for row in crew})) is not None
    )
    return Plan(assignments=tuple(assignments))


def _start_in(instance: Instance, sheet: PlanSheet, row: int) -> float | None:
    if (time := sheet.time(row, "Start")) is None or instance.horizon is None:
        return time
    sheet.require(row, "Day")
    day = sheet.day(sheet.cell(row, "Day"), instance.horizon)
    return None if day is None else DAY * day + time


def _start(sheet: PlanSheet, task: str, starts: dict[int, float | None]) -> float | None:
    """One row of a crew is enough to give it. None if it is faulty, or on a day that the instance lacks."""
    rows = list(starts)
    if all(sheet.cell(row, "Start").blank for row in rows):
        sheet.require(rows[0], "Start")
    given = [(row, start) for row, start in starts.items() if start is not None]
    for row, start in given[1:]:
        if nearest_minute(start) != nearest_minute(given[0][1]):
            cell, first = sheet.cell(row, "Start"), sheet.cell(given[0][0], "Start")
            on_its_day = " on its day" * (abs(start - given[0][1]) >= DAY and cell.text == first.text)
            clash = f"{quote(cell.text)}{on_its_day} is not when {quote(task)} starts in cell {first.address}"
            sheet.faults.add(cell, f"{clash}; give its whole crew one start")
    return max((start for _, start in given), key=lambda start: start % 1, default=None)  # the exact one
