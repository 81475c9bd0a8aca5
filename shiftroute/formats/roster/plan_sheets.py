"""A roster as a sheet: the grid itself, with a shift in each cell and maybe a skill in brackets."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from functools import cache

from shiftroute.errors import quote, some
from shiftroute.formats.plans.editable import Editable
from shiftroute.formats.plans.reading import Names, PlanSheet
from shiftroute.formats.sheets.grid import Cell
from shiftroute.formats.sheets.lists import list_text
from shiftroute.problems.planning.view import day_names
from shiftroute.problems.roster import Assignment, Instance, Plan
from shiftroute.problems.roster.lines import Line, lines_of
from shiftroute.problems.roster.terms import terms_of

Duty = tuple[str, str | None]

_REST = ("-", "\u2013", ".", "off", "rest")
_WITH_SKILL = re.compile(r"(.*?\S)\s*\((.*\S)\s*\)", re.DOTALL)


def editable(instance: Instance, plan: Plan) -> Editable:
    spellings = _spellings(instance)
    rows = [
        [terms.id, *(text or leave.get(day) for day, text in enumerate(_texts(line, spellings)))]
        for line, terms in zip(lines_of(instance, plan), terms_of(instance), strict=True)
        for leave in [terms.leave_labels]
    ]
    advice = "Write a shift, or shift (skill) for a skill that is not the person's first. Empty: a day off."
    header = ("Employee", *day_names(instance.horizon))
    return Editable(header, rows, advice, [shift.id for shift in instance.shifts])


def _texts(line: Line, spellings: dict[str, Duty]) -> list[str | None]:
    """For each day."""

    @cache
    def spelt(shift: str, skill: str | None) -> str:
        is_plain = skill in (None, *line.employee.skills[:1]) and spellings[shift][1] is None
        return shift if is_plain else f"{shift} ({skill})"

    duties = list(zip(line.days_worked, map(spelt, line.shifts_worked, line.skills_used), strict=True))
    if len(texts := dict(duties)) < len(duties):
        for day, count in Counter(line.days_worked).items():
            if count > 1:
                texts[day] = list_text([text for other, text in duties if other == day])
    return list(map(texts.get, range(len(line.shifts))))


def _spellings(instance: Instance) -> dict[str, Duty]:
    """Ids may hold brackets and commas themselves, so a cell is looked up before it is taken apart."""
    shifts = [shift.id for shift in instance.shifts]
    pairs = {f"{shift} ({skill.id})": (shift, skill.id) for shift in shifts for skill in instance.skills}
    return {**{shift: (shift, None) for shift in shifts}, **pairs}


class _Cells:
    def __init__(self, instance: Instance, sheet: PlanSheet) -> None:
        self._sheet, self._spellings = sheet, _spellings(instance)
        self._shifts = Names("shift", [each.id for each in instance.shifts])
        self._skills = Names("skill", [each.id for each in instance.skills])
        self._labels = Names("label", [row.label for row in instance.leave])

    def leave(self, cell: Cell, any_label: bool) -> str | None:
        """The label, if the cell has one in place of a shift."""
        text = self._sheet.reader.name(cell) or ""
        if text in self._spellings or self._shifts.find(text):
            return None
        is_label = any_label and text.casefold() not in _REST and re.fullmatch(r"[^(),;]{1,200}", text)
        return self._labels.find(text) or (text if is_label else None)

    def duties(self, cell: Cell) -> Iterator[Duty]:
        text = self._sheet.reader.name(cell) or ""
        for part in [text] if text in self._spellings else self._sheet.reader.names(cell) or []:
            if duty := self._spellings.get(part) or self._typed(cell, part):
                yield duty

    def _typed(self, cell: Cell, text: str) -> Duty | None:
        if shift := self._shifts.find(text):
            return shift, None
        if text.casefold() in _REST:
            return None
        match = _WITH_SKILL.fullmatch(text) if len(text) < 500 else None
        shift = self._sheet.known(cell, match[1] if match else text, self._shifts)
        skill = self._sheet.known(cell, match[2].strip(), self._skills) if match else None
        return (shift, skill) if shift else None


def read(instance: Instance, sheet: PlanSheet) -> Plan:
    return read_with_leave(instance, sheet)[0]


def read_with_leave(
    instance: Instance, sheet: PlanSheet, any_label: bool = False
) -> tuple[Plan, Collection[str], dict[tuple[str, int], str]]:
    """Also the people who have a row, and the leave by employee and day. With `any_label`, it may be new."""
    first_skills = {each.id: next(iter(each.skills), None) for each in instance.employees}
    employees, cells = Names("employee", first_skills), _Cells(instance, sheet)
    granted = {} if any_label else {terms.id: terms.leave_labels for terms in terms_of(instance)}
    assignments, seen, leave = [], dict[str, int](), dict[tuple[str, int], str]()
    for row in sheet.rows(("Employee",), horizon=instance.horizon):
        filled = sheet.filled_days(row)
        labels = {day: cells.leave(cell, any_label) for day, cell in filled if any_label or instance.leave}
        duties = [(day, duty) for day, cell in filled if not labels.get(day) for duty in cells.duties(cell)]
        if name := sheet.person(row, "Employee", employees, seen):
            assignments += [
                Assignment(employee=name, day=day, shift=shift, skill=skill or first_skills.get(name))
                for day, (shift, skill) in duties
            ]
            leave |= {(name, day): label for day, label in labels.items() if label}
            for day, cell in filled:
                if labels.get(day) and name in granted and day not in granted[name]:
                    sheet.misfit(cell, f"{quote(name)} has no leave then; add it to the instance's leave")
    if not any_label and (absent := [quote(name) for name in first_skills if name not in seen]):
        sheet.warn(f"has no row for {some(absent)}, which is read as no shifts")
    return Plan(assignments=tuple(assignments)), seen, leave
