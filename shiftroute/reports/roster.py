"""A roster as a grid, four weeks at a time, with the cover of each shift under it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from shiftroute.problems.roster import Instance, Plan
from shiftroute.problems.roster.checker import Cover, cover_of
from shiftroute.problems.roster.lines import Line, lines_of
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.reports.layout import REST, short_codes, table

# A larger grid helps nobody in a terminal; the result file has it all.
_MOST_EMPLOYEES = 200
_WIDTH = 100


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    lines, codes = lines_of(instance, plan), short_codes([each.id for each in instance.shifts])
    cover, horizon = cover_of(instance, lines), instance.horizon
    rows = [*_heading(instance), *_grid(lines[:_MOST_EMPLOYEES], codes), *_cover_rows(instance, cover, codes)]
    cell = max(len(text) for row in rows for text in row[1:]) + 1
    weeks_a_page = max(1, _WIDTH // (7 * cell))
    for first in range(0, len(horizon.weeks), weeks_a_page):
        days = [day for week in horizon.weeks[first : first + weeks_a_page] for day in week]
        yield f"{horizon.label(days[0])} to {horizon.label(days[-1])}".replace("day", "Day", 1)
        page = [[row[0], *(row[1 + day] for day in days)] for row in rows]
        yield from table(page, "<" + ">" * len(days), gap=" ")
        yield ""
    if len(lines) > _MOST_EMPLOYEES:
        yield f"The grid has the first {_MOST_EMPLOYEES} of {len(lines)} employees. --out writes them all."
    if any(code != name for name, code in codes.items()):
        yield "Shifts: " + ", ".join(f"{code} = {name}" for name, code in codes.items())
    wanted, short = sum(each.need.people for each in cover), sum(each.short for each in cover)
    yield f"Cover: {wanted - short} of {wanted} wanted, and {sum(each.spare for each in cover)} spare"
    yield ""


def _heading(instance: Instance) -> Iterator[list[str]]:
    horizon, days = instance.horizon, range(instance.days)
    yield ["", *(WEEKDAYS[horizon.weekday(day)][:2].title() for day in days)]
    yield ["", *(str(date.day if (date := horizon.date_of(day)) else day) for day in days)]


def _grid(lines: Sequence[Line], codes: dict[str, str]) -> Iterator[list[str]]:
    for line in lines:
        yield [line.employee.id, *(codes[shift] if shift else REST for shift in line.shifts)]


def _cover_rows(instance: Instance, cover: Sequence[Cover], codes: dict[str, str]) -> Iterator[list[str]]:
    """For each shift, over all skills: the people at work and, where there are any, too few or too many."""
    for label, field in (("on", "supply"), ("short", "short"), ("spare", "spare")):
        counts = Counter[tuple[str, int]]()
        for each in cover:
            counts[each.shift, each.day] += getattr(each, field)
        for shift, code in codes.items():
            row = [counts[shift, day] for day in range(instance.days)]
            if any(row):
                yield [f"({code} {label})", *(str(count or REST) for count in row)]
