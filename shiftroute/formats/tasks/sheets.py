"""Field service as a book."""

from datetime import date

from shiftroute.formats.sheets.grid import Cell
from shiftroute.formats.sheets.kinds import Kind
from shiftroute.formats.sheets.layout import Layout
from shiftroute.formats.sheets.reader import Reader
from shiftroute.formats.sheets.tables import Clock, Plain
from shiftroute.problems.tasks import Instance
from shiftroute.problems.tasks.deadlines import Deadline, date_and_time

# An older workbook may have columns such as "deadline" of its own, which must stay ignored.
_ADDED_LATER = {
    "resources.on": "days it can work",
    "resources.leave": "days of leave",
    "resources.windows.on": "for the days",
    "tasks.mandatory": "must be done",
    "tasks.deadline": "must end by",
    "tasks.may_pause": "may pause over breaks",
    "tasks.windows.on": "for the days",
}
# A spreadsheet keeps a time past 24:00 as a date just after its epoch.
_LAST_EPOCH = 1904


def _read_deadline(reader: Reader, cell: Cell) -> float | str | None:
    is_a_time = isinstance(cell.value, date) and cell.value.year <= _LAST_EPOCH
    if not any(map(str.isdigit, cell.text)) and isinstance(cell.value, str) and not cell.blank:
        return cell.text  # the instance says how to write one
    if is_a_time or not (parts := date_and_time(cell.text)):
        return reader.time(cell)
    day = reader.date(cell._replace(value=parts[0]))
    return day and f"{day} {parts[1]}"


def _deadline(deadline: float | str) -> Plain:
    return deadline if isinstance(deadline, str) else Clock(deadline)


LAYOUT = Layout(
    Instance,
    names={
        "resources.skills": "resource skills",
        "resources.windows": "resource windows",
        "resources.windows.time": "",
        "tasks.skills": "task skills",
        "tasks.windows": "task windows",
        "tasks.windows.time": "",
        **_ADDED_LATER,
    },
    added_later=tuple(_ADDED_LATER),
    kinds=[(Deadline, Kind("a date, a date and a time, or a time (12:00+2)", _read_deadline, _deadline))],
    entries={"resources.skills": ("skill", "competency"), "tasks.skills": ("skill", "minutes")},
    meanings={
        "resources.home": 'Where it starts and ends: an id from the sheet "places".',
        "resources.skills": "A row for each skill of each resource.",
        "resources.skills.competency": "At 2, it needs half a task's minutes.",
        "resources.windows": "When resources work. They may touch, as overtime does, but not overlap.",
        "resources.windows.time": "When it may work and travel.",
        "tasks.place": 'An id from the sheet "places".',
        "tasks.skills": "A row for each skill that a task takes. Each comes from a different resource.",
        "tasks.skills.minutes": "How long it takes at competency 1.",
        "tasks.windows": "When tasks may start. With no row: any time. Where two overlap, the cheaper one.",
        "tasks.windows.time": "When it may start, both ends included.",
    },
)
