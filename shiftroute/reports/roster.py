"""A roster as a grid, four weeks at a time, with the cover of each shift under it."""

from collections import Counter
from collections.abc import Iterator, Sequence

from shiftroute.errors import some
from shiftroute.problems.planning.view import counted, figure
from shiftroute.problems.roster import Instance, Plan
from shiftroute.problems.roster.checker import Cover, cover_of
from shiftroute.problems.roster.limits import Terms
from shiftroute.problems.roster.lines import Line, lines_of
from shiftroute.problems.roster.people import WORKED, broken_wishes, people
from shiftroute.problems.roster.terms import terms_of
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.reports.layout import REST, short_codes, table

# A larger grid helps nobody in a terminal; the result file has it all.
_MOST_EMPLOYEES = 200
_WIDTH, _LONGEST_LABEL = 110, 3


def plan_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    lines, codes = lines_of(instance, plan), short_codes([each.id for each in instance.shifts])
    cover, horizon = cover_of(instance, lines), instance.horizon
    rows = [
        *_heading(instance),
        *_grid(lines[:_MOST_EMPLOYEES], terms_of(instance), codes),
        *_cover_rows(instance, cover, codes),
    ]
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
    yield from _people_lines(instance, lines)


def lead_lines(instance: Instance, plan: Plan) -> Iterator[str]:
    """What a planner asks first."""
    lines = lines_of(instance, plan)
    cover, broken = cover_of(instance, lines), Counter(each.rule for each in broken_wishes(instance, lines))
    wanted, short = sum(each.need.people for each in cover), sum(each.short for each in cover)
    yield f"Cover   {f'{short:,} short of' if short else 'full:'} {counted(wanted, 'shift')}"
    kinds = some([f"{rule} {count:,}" for rule, count in broken.most_common()], 5)
    yield f"Wishes  {broken.total():,} broken ({kinds})" if broken else "Wishes  none broken"


def _people_lines(instance: Instance, lines: Sequence[Line]) -> Iterator[str]:
    """Without the columns that say nothing."""
    header, rows = people(instance, lines)
    rows = rows[:_MOST_EMPLOYEES]
    used = [
        at for at, name in enumerate(header) if any(row[at] for row in rows) and not name.endswith(WORKED)
    ]
    texts = [[each if isinstance(each := row[at], str) else figure(each, 1) for at in used] for row in rows]
    yield from table([[header[at] for at in used], *texts], "<" + ">" * (len(used) - 1))
    yield ""


def _heading(instance: Instance) -> Iterator[list[str]]:
    horizon, days = instance.horizon, range(instance.days)
    yield ["", *(WEEKDAYS[horizon.weekday(day)][:2].title() for day in days)]
    yield ["", *(str(date.day if (date := horizon.date_of(day)) else day) for day in days)]


def _grid(lines: Sequence[Line], terms: Sequence[Terms], codes: dict[str, str]) -> Iterator[list[str]]:
    for line, own in zip(lines, terms, strict=False):
        leave = {day: label[:_LONGEST_LABEL] for day, label in own.leave_labels.items()}
        yield [
            own.id,
            *(codes[shift] if shift else leave.get(day, REST) for day, shift in enumerate(line.shifts)),
        ]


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
