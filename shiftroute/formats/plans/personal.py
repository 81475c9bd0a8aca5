"""Each person's own part of a plan: an iCalendar file (RFC 5545), and a sheet."""

import hashlib
import re
import uuid
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from icalendar import Calendar, Event

from shiftroute.errors import InputError
from shiftroute.formats.sheets.provenance import require_replaceable
from shiftroute.formats.sheets.tables import Clock, Plain, Table
from shiftroute.formats.sheets.xlsx_writer import new_workbook
from shiftroute.formats.text import naming, read_bytes, replacing
from shiftroute.problems.planning.view import Grid, Interval, Row, View, day_names, listed
from shiftroute.problems.schema.clock import nearest_minute

_PRODUCT = "-//shiftroute//plan//EN"
_SHEET_FORMAT = "shiftroute-sheet"
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.IGNORECASE)
_CONTENT = ("summary", "description", "location", "status", "dtstart", "dtend")


class Duty(NamedTuple):
    day: int
    what: str
    hours: Interval | None
    """None for a whole day."""
    place: str = ""
    detail: str = ""


def write_personal_files(view: View, problem: str, title: str, folder: Path) -> None:
    assert view.grid and view.grid.horizon.start
    grid, duties = view.grid, _duties(view, view.grid)
    with naming(folder):
        folder.mkdir(exist_ok=True)
    for row, stem in zip(grid.rows, _file_names([row.name for row in grid.rows]), strict=True):
        _write_calendar(folder / f"{stem}.ics", f"{problem}\n{row.name}", grid, duties[row.name])
        _write_sheet(folder / f"{stem}.xlsx", listed(row.name, title, row.summary), grid, duties[row.name])


def _file_names(names: Sequence[str]) -> Iterator[str]:
    """A name that has to be changed, or that differs from another only in case, gets a digest."""
    uses = Counter(name.casefold() for name in names)
    for name in names:
        safe = re.sub(r"[^\w -]", "_", name)[:50].lstrip("-")
        is_plain = safe == name and uses[name.casefold()] == 1 and not _RESERVED_ON_WINDOWS.fullmatch(name)
        yield safe if is_plain else f"{safe}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"


def _duties(view: View, grid: Grid) -> dict[str, list[Duty]]:
    """From the people's timelines, if the plan has some."""
    if not (timelines := [each for each in view.timelines if each.noun == grid.noun]):
        return {row.name: list(_of_cells(row, grid)) for row in grid.rows}
    duties: dict[str, list[Duty]] = {row.name: [] for row in grid.rows}
    days = {name: day for day, name in enumerate(day_names(grid.horizon))}
    for timeline in timelines:
        for lane in timeline.lanes:
            work = (bar for bar in lane.bars if bar.kind == "work")
            duties[lane.name] += [
                Duty(days[timeline.day], b.label, (b.start, b.end), b.place, b.detail) for b in work
            ]
    return duties


def _of_cells(row: Row, grid: Grid) -> Iterator[Duty]:
    for day, cell in sorted(row.cells.items()):
        for name in (
            [cell.text] if cell.text in grid.key or cell.text in grid.leave else cell.text.split(" + ")
        ):
            yield Duty(day, name, grid.hours.get(name), detail=cell.detail)


def _write_sheet(path: Path, title: str, grid: Grid, duties: Sequence[Duty]) -> None:
    by_day = {day: list(own) for day, own in groupby(duties, lambda each: each.day)}
    rows = list[list[Plain]]()
    for day, name in enumerate(day_names(grid.horizon)):
        for _, what, hours, place, detail in by_day.get(day) or [Duty(day, "", None)]:
            clocks = [Clock(each) for each in hours] if hours else [None, None]
            rows.append([name, what, *clocks, place, detail])
    require_replaceable(path, _SHEET_FORMAT)
    with new_workbook(path, _SHEET_FORMAT) as book:
        book.add(Table("My days", ("Day", "What", "From", "To", "Where", "Details"), rows, title))


def _write_calendar(path: Path, owner: str, grid: Grid, duties: Sequence[Duty]) -> None:
    """Importing a file never deletes an event, so one that the file had and the plan lacks is cancelled."""
    first, former = grid.horizon.start or date.min, _events_in(path)
    events = {
        str(event["uid"]): event
        for day, own in groupby(duties, lambda each: each.day)
        for event in (_event(owner, first + timedelta(day), number, duty) for number, duty in enumerate(own))
    }
    for uid, event in events.items():
        if old := former.get(uid):
            is_same = all(event.get(key) == old.get(key) for key in _CONTENT)
            event["sequence"] = int(old.get("sequence", 0)) + (not is_same)
    for uid in former.keys() - events.keys():
        events[uid] = old = former[uid]
        if (
            0 <= (old.start.toordinal() - first.toordinal()) < grid.horizon.days
            and old.get("status") != "CANCELLED"
        ):
            old["status"], old["sequence"] = "CANCELLED", int(old.get("sequence", 0)) + 1
    calendar = Calendar()
    calendar.add("prodid", _PRODUCT)
    calendar.add("version", "2.0")
    for event in sorted(events.values(), key=lambda each: (each.start.toordinal(), str(each["uid"]))):
        calendar.add_component(event)
    with replacing(path) as draft:
        draft.write_bytes(calendar.to_ical())


def _event(owner: str, day: date, number: int, duty: Duty) -> Event:
    """Its id names the person and the day, so that a new plan changes it in place. Times are local."""
    event, midnight = Event(), datetime(day.year, day.month, day.day)
    ends = (
        [midnight + timedelta(minutes=nearest_minute(each)) for each in duty.hours]
        if duty.hours
        else [day, day + timedelta(1)]
    )
    uid = uuid.uuid5(uuid.NAMESPACE_OID, f"shiftroute\n{owner}\n{day}\n{number}")
    values = duty.what, duty.detail, duty.place, "CONFIRMED", *ends
    for key, value in zip(_CONTENT, values, strict=True):
        if value:
            event.add(key, value)
    for key, stamp in (("uid", str(uid)), ("dtstamp", datetime.now(UTC)), ("sequence", 0)):
        event.add(key, stamp)
    return event


def _events_in(path: Path) -> dict[str, Any]:
    """By id: those of an earlier plan."""
    if not path.is_file():
        return {}
    with naming(path):
        try:
            calendar = Calendar.from_ical(read_bytes(path))
            if calendar.get("prodid") == _PRODUCT:
                return {str(event["uid"]): event for event in calendar.events if event.start}
        except (ValueError, KeyError):
            pass
        raise InputError("would overwrite a file that is no calendar from shiftroute; move or delete it")
