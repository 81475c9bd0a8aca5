"""`.roster` solution files: Roster/Employee[@ID]/Assign/{Day,Shift}."""

import re
import unicodedata
from collections.abc import Collection
from functools import cache
from typing import NoReturn
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from shiftroute.errors import InputError, quote, unknown
from shiftroute.formats.document import Document
from shiftroute.formats.text import MAX_FILE_BYTES
from shiftroute.problems.roster import Assignment, Instance, Plan
from shiftroute.problems.roster.checker import check
from shiftroute.problems.roster.lines import lines_of
from shiftroute.problems.roster.workload import most_assignments

MAX_DEPTH = 50

_ASSIGN = ["roster", "employee", "assign"]
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def recognises(document: Document) -> bool:
    return document.text.lstrip().startswith("<")


def read(document: Document, instance: Instance) -> Plan:
    return Plan(assignments=tuple(_Reader(instance).parse(document.text)))


class _Reader:
    """Reads by events, because only they come with line numbers."""

    def __init__(self, instance: Instance) -> None:
        self._days = instance.days
        self._employees = dict.fromkeys(employee.id for employee in instance.employees)
        self._shifts = dict.fromkeys(shift.id for shift in instance.shifts)
        self._skills = dict.fromkeys(skill.id for skill in instance.skills)
        self._parser = expat.ParserCreate()
        self._lines_skipped = 0
        self._path: list[str] = []
        self._employee = ""
        self._fields: dict[str, list[str]] = {}
        self._assignments: list[Assignment] = []

    def parse(self, text: str) -> list[Assignment]:
        parser, body = self._parser, text.lstrip()
        self._lines_skipped = text[: len(text) - len(body)].count("\n")
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.CharacterDataHandler = self._add_text
        # Entities can expand without limit.
        parser.EntityDeclHandler = lambda *_: self._refuse("it declares an entity; remove the DOCTYPE")
        try:
            parser.Parse(body, True)
        except expat.ExpatError as error:
            self._refuse(
                f"this is not well-formed XML ({expat.ErrorString(error.code)}); check that it is whole"
            )
        return self._assignments

    def _open(self, tag: str, attributes: dict[str, str]) -> None:
        self._path.append(name := tag.rpartition(":")[2].lower())
        if len(self._path) > MAX_DEPTH:
            self._refuse(f"elements nest more than {MAX_DEPTH} deep; give a .roster file")
        if len(self._path) == 1 and name != "roster":
            self._refuse(f"the outer element is {quote(tag)}, not Roster; give a .roster file")
        if self._path == _ASSIGN[:2]:
            given = next((value for key, value in attributes.items() if key.lower() == "id"), None)
            self._employee = self._known("employee", given, self._employees)
        elif self._path == ["roster", "assign"]:
            self._refuse("an Assign is outside any Employee; move it into one")
        elif self._path[:-1] == _ASSIGN[:2] and name != "assign":
            self._refuse(unknown("element", tag, ["Assign"]))
        elif self._path[:-1] == _ASSIGN:
            if name in self._fields:
                self._refuse(f"an Assign has two of {quote(tag)}; give each its own Assign")
            self._fields[name] = []

    def _add_text(self, text: str) -> None:
        if self._path[:-1] == _ASSIGN:
            self._fields[self._path[-1]].append(text)

    def _close(self, _: str) -> None:
        if self._path == _ASSIGN:
            self._assignments.append(self._assignment({k: "".join(v) for k, v in self._fields.items()}))
            self._fields = {}
        self._path.pop()

    def _assignment(self, fields: dict[str, str]) -> Assignment:
        if "day" not in fields:
            self._refuse("an Assign has no Day; add one")
        day = fields["day"].strip()
        if not re.fullmatch(r"\d{1,6}", day) or int(day) >= self._days:
            self._refuse(f"an Assign's Day is {quote(day)}; write a number from 0 to {self._days - 1}")
        shift = self._known("shift", fields.get("shift"), self._shifts)
        skill = self._known("skill", fields["skill"], self._skills) if "skill" in fields else None
        return Assignment(employee=self._employee, day=int(day), shift=shift, skill=skill)

    def _known(self, kind: str, text: str | None, names: Collection[str]) -> str:
        if text is None:
            self._refuse(f"the {kind} is not named; add {'an ID' if kind == 'employee' else 'a Shift'}")
        if (name := unicodedata.normalize("NFC", text.strip())) not in names:
            self._refuse(unknown(kind, name, names))
        return name

    def _refuse(self, reason: str) -> NoReturn:
        raise InputError(f"line {self._parser.CurrentLineNumber + self._lines_skipped}: {reason}") from None


def require_fit(instance: Instance) -> None:
    shifts, skills = [each.id for each in instance.shifts], [each.id for each in instance.skills]
    for name in (*(each.id for each in instance.employees), *shifts, *skills):
        _writable(name)
    longest = _assign(instance.days, _duty(max(shifts, key=len), max(skills, key=len, default=None)))
    size = most_assignments(instance) * len(longest.encode())
    if size > MAX_FILE_BYTES:
        limit = f"only {MAX_FILE_BYTES >> 20} MB are read back"
        raise InputError(f"--export: the roster could take {size >> 20:,} MB, and {limit}; use --out")


def write(instance: Instance, plan: Plan) -> str:
    """The format has no skills, so an instance with skills adds a Skill to each Assign."""
    source, duty = escape(_NOT_IN_XML.sub(" ", f"{instance.name or 'Instance'}.ros")), cache(_duty)
    parts = [
        '<?xml version="1.0" encoding="UTF-8"?>\n<Roster>\n',
        f"  <SchedulingPeriodFile>{source}</SchedulingPeriodFile>\n",
        f"  <Penalty>{check(instance, plan).objective:.15g}</Penalty>\n",
    ]
    for line in lines_of(instance, plan):
        assigns = "".join([_assign(each.day, duty(each.shift, each.skill)) for each in line.assignments])
        parts.append(f"  <Employee ID={quoteattr(_writable(line.employee.id))}>\n{assigns}  </Employee>\n")
    return "".join([*parts, "</Roster>\n"])


def _assign(day: int, duty: str) -> str:
    return f"    <Assign><Day>{day}</Day>{duty}</Assign>\n"


def _duty(shift: str, skill: str | None) -> str:
    named = (("Shift", shift), ("Skill", skill))
    return "".join(f"<{tag}>{escape(_writable(name))}</{tag}>" for tag, name in named if name is not None)


def _writable(name: str) -> str:
    if _NOT_IN_XML.search(name):
        raise InputError(f"the name {quote(name)} has a control character, which XML cannot hold; remove it")
    return name
