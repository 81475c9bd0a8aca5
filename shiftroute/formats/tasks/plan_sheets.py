"""A field-service plan as a sheet: a row for each skill of each task."""

from collections.abc import Iterator

from shiftroute.errors import quote
from shiftroute.formats.plans.editable import EXACT, Editable, timed
from shiftroute.formats.plans.reading import Names, PlanSheet
from shiftroute.formats.sheets.tables import Plain
from shiftroute.problems.schema.clock import nearest_minute
from shiftroute.problems.tasks import Assignment, Instance, Member, Plan


def editable(instance: Instance, plan: Plan) -> Editable:
    advice = "A crew shares its Start. No resource: undone."
    return Editable(("Resource", "Start", EXACT, "Task", "Skill"), list(_rows(instance, plan)), advice)


def _rows(instance: Instance, plan: Plan) -> Iterator[tuple[Plain, ...]]:
    for each in plan.assignments:
        yield from ((member.resource, *timed(each.start), each.task, member.skill) for member in each.crew)
    staffed = {(each.task, member.skill) for each in plan.assignments for member in each.crew}
    for task in instance.tasks:
        yield from ((None, None, None, task.id, s) for s in task.skills if (task.id, s) not in staffed)


def read(instance: Instance, sheet: PlanSheet) -> Plan:
    resources = Names("resource", [each.id for each in instance.resources])
    tasks, skills = Names("task", [each.id for each in instance.tasks]), Names("skill", instance.skills)
    crews: dict[str, dict[int, Member]] = {}
    for row in sheet.rows(("Resource", "Start", "Task", "Skill"), (EXACT,)):
        resource, task = sheet.name(row, "Resource", resources), sheet.name(row, "Task", tasks)
        if not sheet.cell(row, "Resource").blank:
            sheet.require(row, "Task", "Skill")
            skill = sheet.name(row, "Skill", skills)
            sheet.time(row, "Start")  # so that its fault is found, whatever else is wrong with the row
            if resource and task and skill:
                crews.setdefault(task, {})[row] = Member(resource=resource, skill=skill)
    assignments = (
        Assignment(task=task, start=_start(sheet, task, list(crew)), crew=tuple(crew.values()))
        for task, crew in crews.items()
    )
    return Plan(assignments=tuple(assignments))


def _start(sheet: PlanSheet, task: str, rows: list[int]) -> float:
    """One row of a crew is enough to give it."""
    if all(sheet.cell(row, "Start").blank for row in rows):
        sheet.require(rows[0], "Start")
    given = [(row, start) for row in rows if (start := sheet.time(row, "Start")) is not None]
    for row, start in given[1:]:
        if nearest_minute(start) != nearest_minute(given[0][1]):
            cell, first = sheet.cell(row, "Start"), sheet.cell(given[0][0], "Start")
            clash = f"{quote(cell.text)} is not when {quote(task)} starts in cell {first.address}"
            sheet.faults.add(cell, f"{clash}; give its whole crew one start")
    return max((start for _, start in given), key=lambda start: start % 1, default=0.0)  # the exact one
