"""Reads an earlier period's result or plan workbook, with its days numbered as an instance numbers them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import Field

from shiftroute.errors import InputError, quote, some
from shiftroute.formats.account import PEOPLE_SHEET
from shiftroute.formats.document import Document
from shiftroute.formats.native import plan_in_result
from shiftroute.formats.plans.reading import PlanSheet, read_plan_book
from shiftroute.formats.roster.plan_sheets import read_with_leave
from shiftroute.formats.sheets.opening import is_book
from shiftroute.problems.roster import Instance, Plan
from shiftroute.problems.roster.people import BALANCE, WORKED
from shiftroute.problems.roster.rules import MAX_HISTORY
from shiftroute.problems.schema.fields import Name, Number, Record
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.time.horizon import Date

CARRY_OVER = "carry_over"

Shares = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Earlier:
    days: range
    people: Collection[str]
    shifts: Mapping[tuple[str, int], str]
    leave: Mapping[tuple[str, int], str]
    shares: Shares
    """As `people.shares_of` gives them."""


class _Dates(Record):
    first: Date
    last: Date


class _Stored(Record):
    dates: _Dates
    leave: dict[Name, dict[int, Name]] = Field(default_factory=dict)
    shares: dict[str, dict[Name, Number]] = Field(default_factory=dict)


def from_file(instance: Instance, path: Path) -> Earlier:
    if is_book(path):
        return _from_book(instance, path)
    if "format" not in (fields := Document.open(path).fields):
        raise InputError("has no dates; give the earlier roster's result file, or its plan workbook")
    return from_result(instance, fields)


def from_result(instance: Instance, fields: Mapping[str, Any]) -> Earlier:
    plan = validate(Plan, plan_in_result(dict(fields), instance.problem))
    if not fields.get("dates"):
        remedy = 'add to it "dates": {"first": "YYYY-MM-DD", "last": "YYYY-MM-DD"}'
        raise InputError(f"records no dates; {remedy}")
    details = fields.get("details")
    kept = details.get(CARRY_OVER) if isinstance(details, dict) else None
    stored = validate(_Stored, {**(kept if isinstance(kept, dict) else {}), "dates": fields["dates"]})
    first, last = (instance.horizon.resolve(day)[0] for day in (stored.dates.first, stored.dates.last))
    return Earlier(
        range(first, last + 1),
        dict.fromkeys([*stored.leave, *(each.employee for each in plan.assignments)]),
        {(each.employee, first + each.day): each.shift for each in plan.assignments},
        {(name, first + day): label for name, own in stored.leave.items() for day, label in own.items()},
        stored.shares,
    )


def _from_book(instance: Instance, path: Path) -> Earlier:
    """It is read as a plan for a horizon that spans the year before the instance, and the year after."""
    start, found = instance.horizon.date_of(-MAX_HISTORY), []
    wide = instance.model_copy(update={"start": str(start), "days": 2 * MAX_HISTORY})

    def read(sheet: PlanSheet) -> Plan:
        plan, people, leave = read_with_leave(wide, sheet, any_label=True)
        if not sheet.days or sheet.calendar is None:
            raise InputError("has no day in the year before the instance; give the roster just before it")
        if missing := [day for day in range(min(sheet.days), max(sheet.days)) if day not in sheet.days]:
            raise InputError(f"has no column for {wide.horizon.date_of(missing[0])}; add one for each day")
        if unknown := sorted(set(leave.values()) - {row.label for row in instance.leave}):
            sheet.warn(f"has {some([*map(quote, unknown)])}, which the instance lacks; it is read as leave")
        days = range(min(sheet.days) - MAX_HISTORY, max(sheet.days) + 1 - MAX_HISTORY)
        shifts = {(each.employee, each.day - MAX_HISTORY): each.shift for each in plan.assignments}
        away = {(name, day - MAX_HISTORY): label for (name, day), label in leave.items()}
        found.append(Earlier(days, people, shifts, away, _shares(sheet)))
        return plan

    read_plan_book(path, read, earlier=True)
    return found[-1]


def _shares(plan_sheet: PlanSheet) -> Shares:
    reader, shares = plan_sheet.reader, dict[str, dict[str, float]]()
    for sheet in reader.book.named(PEOPLE_SHEET)[:1]:
        rows = list(sheet.filled_rows())[1:]
        for heading in (cell for row in rows[:1] for cell in sheet.filled(row)):
            if heading.text.endswith((WORKED, BALANCE)):
                cells = {sheet.cell(row, 0).text: sheet.cell(row, heading.column) for row in rows[1:]}
                shares[heading.text] = {name: reader.number(cell) or 0.0 for name, cell in cells.items()}
    return shares
