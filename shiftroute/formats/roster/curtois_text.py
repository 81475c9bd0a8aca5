"""Instances in Curtois and Qu's text format."""

import unicodedata
from itertools import islice
from typing import Any

from shiftroute.errors import InputError, nearest, quote
from shiftroute.formats.document import Document
from shiftroute.formats.roster.sections import HEADING, Row, Section, split_sections
from shiftroute.notices import warn
from shiftroute.problems.roster import Instance, Weights
from shiftroute.problems.roster.instance import MAX_CELLS, MAX_DAYS, MAX_EMPLOYEES, MAX_ROWS, MAX_SHIFTS
from shiftroute.problems.roster.parts import MAX_PEOPLE, NO_LIMIT
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.validation import validate

Fields = dict[str, Any]

_REQUIRED = ("SECTION_HORIZON", "SECTION_SHIFTS", "SECTION_STAFF", "SECTION_COVER")
_REQUESTS = {"SECTION_SHIFT_ON_REQUESTS": "on", "SECTION_SHIFT_OFF_REQUESTS": "off"}
_SECTIONS = (*_REQUIRED, "SECTION_DAYS_OFF", *_REQUESTS)
_SUBJECTS = [name.removeprefix("SECTION_") for name in _SECTIONS]
_HEADINGS_SAMPLED = 20
_STAFF_LIMITS = {
    "MaxTotalMinutes": "max_minutes",
    "MinTotalMinutes": "min_minutes",
    "MaxConsecutiveShifts": "max_work_run",
    "MinConsecutiveShifts": "min_work_run",
    "MinConsecutiveDaysOff": "min_rest_run",
    "MaxWeekends": "max_weekends",
}


def recognises(document: Document) -> bool:
    """Other formats have sections too, so one must be named much as ours are."""
    names = () if document.fields else islice(HEADING.finditer(document.text), _HEADINGS_SAMPLED)
    return any(nearest(name[1], _SUBJECTS, likeness=0.8) for name in names)


def read(document: Document) -> Instance:
    text = unicodedata.normalize("NFC", document.text)
    sections = split_sections(text, _SECTIONS)
    for name in _REQUIRED:
        if name not in sections or not any(sections[name]):
            lines = text.rstrip().count("\n") + 1
            raise InputError(f"{name} is missing or empty; add it, or check if line {lines} is the real end")
    days = _horizon(list(islice(sections["SECTION_HORIZON"], 2)))
    _check_size(sections, days)
    shifts = _shifts(list(sections["SECTION_SHIFTS"]))
    staff = _staff(sections["SECTION_STAFF"], shifts)
    for row in sections.get("SECTION_DAYS_OFF", ()):
        days_off = staff[row.known(row.cells[0], "employee", staff)]["days_off"]
        days_off += [row.whole(cell, "a day", most=days - 1) for cell in row.cells[1:]]
    requests = [_request(row, days, shifts, staff) for name in _REQUESTS for row in sections.get(name, ())]
    content = {
        "days": days,
        "shifts": list(shifts.values()),
        "employees": list(staff.values()),
        "demand": _cover(list(sections["SECTION_COVER"]), days, shifts),
        "requests": requests,
        "weights": dict.fromkeys(Weights.model_fields, 0),  # every cost is in a row of its own
    }
    return validate(Instance, content)


def _check_size(sections: dict[str, Section], days: int) -> None:
    shifts, staff, cover = (sections[name] for name in _REQUIRED[1:])
    shifts.require_at_most("the number of shifts", shifts.size, MAX_SHIFTS)
    staff.require_at_most("the number of employees", staff.size, MAX_EMPLOYEES)
    staff.require_at_most(
        "employees x days x shifts", staff.size * days * shifts.size, MAX_CELLS["employees"]
    )
    cover.require_at_most("the number of rows", cover.size, MAX_DAYS * MAX_SHIFTS)
    if requests := [sections[name] for name in _REQUESTS if name in sections]:
        requests[-1].require_at_most("the number of requests", sum(each.size for each in requests), MAX_ROWS)


def _horizon(rows: list[Row]) -> int:
    if len(rows) > 1:
        rows[1].refuse(f"{quote(','.join(rows[1].cells))} follows the number of days; remove it")
    return rows[0].whole(rows[0].expect("the number of days")[0], "the number of days", 1, MAX_DAYS)


def _shifts(rows: list[Row]) -> dict[str, Fields]:
    shifts: dict[str, Fields] = {}
    for row in rows:
        name, length, successors = row.expect("ShiftID,Minutes,ShiftsThatCannotFollow", least=2)
        minutes = row.whole(length, "the length", most=2 * DAY)
        shifts[row.new(name, "shift", shifts)] = {
            "id": name,
            "minutes": minutes,
            "not_followed_by": _items(successors),
        }
    for row, shift in zip(rows, shifts.values(), strict=True):
        for name in shift["not_followed_by"]:
            row.known(name, "shift", shifts)
    return shifts


def _staff(rows: Section, shifts: dict[str, Fields]) -> dict[str, Fields]:
    staff: dict[str, Fields] = {}
    for row in rows:
        name, caps, *cells = row.expect(",".join(("ID", "MaxShifts", *_STAFF_LIMITS)))
        limits = {
            key: row.whole(cell, column, NO_LIMIT)
            for (column, key), cell in zip(_STAFF_LIMITS.items(), cells, strict=True)
        }
        own = {"id": name, "max_shifts": _caps(row, caps, shifts), "days_off": []}
        staff[row.new(name, "employee", staff)] = own | limits
    return staff


def _caps(row: Row, text: str, shifts: dict[str, Fields]) -> dict[str, int]:
    caps: dict[str, int] = {}
    for item in _items(text):
        name, equals, cap = (part.strip() for part in item.rpartition("="))
        if not equals:
            row.refuse(f'MaxShifts has {quote(item)}; write a shift and its cap, as in "D=14"')
        row.new(row.known(name, "shift", shifts), "shift", caps)
        caps[name] = row.whole(cap, f"the cap on {quote(name)}", NO_LIMIT)
    return caps


def _request(row: Row, days: int, shifts: dict[str, Fields], staff: dict[str, Fields]) -> Fields:
    employee, day, shift, weight = row.expect("EmployeeID,Day,ShiftID,Weight")
    return {
        "employee": row.known(employee, "employee", staff),
        "day": row.whole(day, "the day", most=days - 1),
        "shift": row.known(shift, "shift", shifts),
        "wants": _REQUESTS[row.section],
        "weight": row.weight(weight, "the weight"),
    }


def _cover(rows: list[Row], days: int, shifts: dict[str, Fields]) -> list[Fields]:
    cover: dict[tuple[int, str], Fields] = {}
    for row in rows:
        when, shift, people, under, over = row.expect("Day,ShiftID,Requirement,UnderWeight,OverWeight")
        day = row.whole(when, "the day", most=days - 1)
        if (day, row.known(shift, "shift", shifts)) in cover:
            row.refuse(f"day {day} and shift {quote(shift)} have a row already; keep one")
        cover[day, shift] = {
            "day": day,
            "shift": shift,
            "people": row.whole(people, "the requirement", most=MAX_PEOPLE),
            "under": row.weight(under, "the weight for under"),
            "over": row.weight(over, "the weight for over"),
        }
    if missing := days * len(shifts) - len(cover):
        warn(
            f"SECTION_COVER has no row for {missing} pairs of day and shift, so any cover of them is free. "
            f"Check if line {rows[-1].line} is the real end."
        )
    return list(cover.values())


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split("|") if item.strip()]
