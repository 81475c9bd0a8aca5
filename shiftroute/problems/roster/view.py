"""A roster as people see it: its grid, and the cover of each shift."""

from collections.abc import Sequence

from shiftroute.problems.planning.view import (
    OTHER_SKILL,
    Cell,
    Cover,
    Grid,
    Row,
    Supply,
    Uncovered,
    View,
    cells_of,
    clock_span,
    counted,
    day_names,
    figure,
    listed,
)
from shiftroute.problems.roster import checker
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.limits import Terms
from shiftroute.problems.roster.lines import Line, lines_of
from shiftroute.problems.roster.people import broken_wishes, people
from shiftroute.problems.roster.plan import Plan
from shiftroute.problems.roster.terms import terms_of


def view(instance: Instance, plan: Plan) -> View:
    lines, days = lines_of(instance, plan), day_names(instance.horizon)
    cells = sorted(checker.cover_of(instance, lines), key=lambda cell: cell.day)
    uncovered = [
        Uncovered(listed(cell.shift, cell.skill), days[cell.day], f"{cell.short} of {cell.need.people} short")
        for cell in cells
        if cell.short
    ]
    wanted, short = sum(cell.need.people for cell in cells), sum(cell.short for cell in cells)
    by_shift: dict[str, list[checker.Cover]] = {shift.id: [] for shift in instance.shifts}
    for cell in cells:
        by_shift[cell.shift].append(cell)
    supplies = [_supply("People on all shifts", cells, days)] * (len(by_shift) > 1)
    supplies += [_supply(f"People on shift {name}", own, days) for name, own in by_shift.items()]
    lengths = {shift.id: shift.length for shift in instance.shifts}
    key = {each.id: clock_span(*each.span) if each.span else f"{each.length} min" for each in instance.shifts}
    rows = [_row(*each, lengths) for each in zip(lines, terms_of(instance), strict=True)]
    hours = {s.id: s.span for s in instance.shifts if s.span}
    labels = {row.label: None for row in instance.leave}
    return View(
        Cover("shifts", wanted, short, uncovered),
        supplies,
        grid=Grid("Employee", instance.horizon, rows, key, OTHER_SKILL, hours, list(labels)),
        people=people(instance, lines),
        broken_wishes=list(broken_wishes(instance, lines)),
    )


def _row(line: Line, terms: Terms, lengths: dict[str, int]) -> Row:
    worked = zip(line.days_worked, line.shifts_worked, line.skills_used, strict=True)
    hours = sum([lengths[shift] for shift in line.shifts_worked]) / 60
    summary = f"{counted(len(line.assignments), 'shift')}, {figure(hours)} h"
    leave = {day: Cell(label, "leave") for day, label in terms.leave_labels.items()}
    return Row(line.employee.id, leave | cells_of(worked, line.employee.skills), summary)


def _supply(title: str, cells: Sequence[checker.Cover], days: list[str]) -> Supply:
    wanted, supplied, short = ([0.0] * len(days) for _ in range(3))
    for cell in cells:
        wanted[cell.day] += cell.need.people
        supplied[cell.day] += cell.supply
        short[cell.day] += cell.short
    return Supply(title, days, 7, wanted, supplied, short)
