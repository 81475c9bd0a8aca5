"""Instances in Curtois and Qu's text format."""

import unicodedata
from typing import Any

from shiftroute.errors import InputError, quote
from shiftroute.formats.document import Document
from shiftroute.formats.roster.sections import HEADING, Row, split_sections
from shiftroute.notices import warn
from shiftroute.problems.clock import DAY
from shiftroute.problems.roster import Instance, Weights
from shiftroute.problems.roster.instance import MAX_DAYS
from shiftroute.problems.roster.parts import MAX_PEOPLE, NO_LIMIT
from shiftroute.problems.validation import validate

Fields = dict[str, Any]

_REQUIRED = ("SECTION_HORIZON", "SECTION_SHIFTS", "SECTION_STAFF", "SECTION_COVER")
_REQUESTS = {"SECTION_SHIFT_ON_REQUESTS": "on", "SECTION_SHIFT_OFF_REQUESTS": "off"}
_STAFF_LIMITS = {
    "MaxTotalMinutes": "max_minutes",
    "MinTotalMinutes": "min_minutes",
    "MaxConsecutiveShifts": "max_work_run",
    "MinConsecutiveShifts": "min_work_run",
    "MinConsecutiveDaysOff": "min_rest_run",
    "MaxWeekends": "max_weekends",
}


def recognises(document: Document) -> bool:
    return not document.fields and HEADING.search(document.text) is not None


def read(document: Document) -> Instance:
    text = unicodedata.normalize("NFC", document.text)
    sections = split_sections(text, (*_REQUIRED, "SECTION_DAYS_OFF", *_REQUESTS))
    for name in _REQUIRED:
        if not sections.get(name):
            lines = text.rstrip().count("\n") + 1
            raise InputError(f"{name} is missing or empty; add it, or check if line {lines} is the real end")
    days = _horizon(sections["SECTION_HORIZON"])
    shifts = _shifts(sections["SECTION_SHIFTS"])
    staff = _staff(sections["SECTION_STAFF"], shifts)
    for row in sections.get("SECTION_DAYS_OFF", ()):
        days_off = staff[row.known(row.cells[0], "employee", staff)]["days_off"]
        days_off += [row.whole(cell, "a day", most=days - 1) for cell in row.cells[1:]]
    requests = [_request(row, days, shifts, staff) for name in _REQUESTS for row in sections.get(name, ())]
    content = {
        "days": days,
        "shifts": list(shifts.values()),
        "employees": list(staff.values()),
        "demand": _cover(sections["SECTION_COVER"], days, shifts),
        "requests": requests,
        "weights": dict.fromkeys(Weights.model_fields, 0),  # every cost is in a row of its own
    }
    return validate(Instance, content)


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


def _staff(rows: list[Row], shifts: dict[str, Fields]) -> dict[str, Fields]:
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
