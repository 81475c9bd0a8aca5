"""HHCRSP instances in the text form of Mankowska, Meisel and Bierwirth: a label, then its numbers.

The first and the last node are the office. Ids follow the JSON form: p1, c1, s1.
"""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from shiftroute.errors import InputError, quote, unknown
from shiftroute.formats.document import Document
from shiftroute.formats.homecare.hhcrsp_json import from_fields
from shiftroute.problems.homecare import Instance

_LABELS = ("nbNodes", "nbVehi", "nbServi", "r", "DS", "a", "x", "y", "d", "p", "mind", "maxd", "e", "l")
_BY_FOLDED = {label.lower(): label for label in _LABELS}
_FIRST_LABEL = re.compile(r"^[^\S\n]*+nbNodes\b(?!\s*=)", re.IGNORECASE | re.MULTILINE)

Rows = list[list[float]]


@dataclass
class _Section:
    line: int
    values: list[float] = field(default_factory=list)


def recognises(document: Document) -> bool:
    return not document.fields and _FIRST_LABEL.search(document.text) is not None


def read(document: Document) -> Instance:
    file = _File(document.text)
    nodes, carers, services = file.count("nbNodes", 2), file.count("nbVehi", 1), file.count("nbServi", 1)
    needs, abilities = file.flags("r", nodes, services), file.flags("a", carers, services)
    distances, durations = file.rows("d", nodes, nodes), file.rows("p", nodes * carers, services)
    x, y, least, most, opens, closes = (
        file.rows(key, 1, nodes)[0] for key in ("x", "y", "mind", "maxd", "e", "l")
    )
    patients = []
    for node in range(1, nodes - 1):
        own_durations = durations[node * carers : (node + 1) * carers]
        patient: dict[str, Any] = {
            "id": f"p{node}",
            "location": [x[node], y[node]],
            "time_window": [opens[node], closes[node]],
            "required_caregivers": [_need(node, s, own_durations, abilities) for s in needs[node]],
        }
        if len(needs[node]) > 1:
            patient["synchronization"] = {"type": "sequential", "distance": [least[node], most[node]]}
        patients.append(patient)
    return from_fields(
        {
            "patients": patients,
            "services": [{"id": f"s{service + 1}"} for service in range(services)],
            "caregivers": [
                {"id": f"c{carer + 1}", "abilities": [f"s{service + 1}" for service in able]}
                for carer, able in enumerate(abilities)
            ],
            "central_offices": [{"id": "d", "location": [x[0], y[0]]}],
            # The way back to the office is the last node's column.
            "distances": [[row[-1], *row[1:-1]] for row in distances[:-1]],
        }
    )


def _need(node: int, service: int, durations: Rows, abilities: list[list[int]]) -> dict[str, Any]:
    of_the_able = {row[service] for row, able in zip(durations, abilities, strict=True) if service in able}
    if len(of_the_able) > 1:
        raise InputError(
            f"section p: patient {node}'s service {service + 1} takes {min(of_the_able):g} minutes "
            f"for one carer and {max(of_the_able):g} for another; give it one duration"
        )
    return {"service": f"s{service + 1}", "duration": min(of_the_able, default=durations[0][service])}


class _File:
    def __init__(self, text: str) -> None:
        self._sections: dict[str, _Section] = {}
        first = _FIRST_LABEL.search(text)
        if first is None:
            raise InputError("the section nbNodes is missing; it starts an HHCRSP text file")
        title_lines = text.count("\n", 0, first.start())
        section = _Section(0)
        for number, line in enumerate(text.split("\n")[title_lines:], start=title_lines + 1):
            for word in line.partition("#")[0].replace(";", " ").split():
                if label := _BY_FOLDED.get(word.lower()):
                    if label in self._sections:
                        raise InputError(f"line {number}: the section {label} appears twice; keep one")
                    section = self._sections[label] = _Section(number)
                else:
                    section.values.append(_number(word, number))

    def rows(self, label: str, rows: int, columns: int) -> Rows:
        if label not in self._sections:
            raise InputError(f"the section {label} is missing; check that the file was not cut off")
        section = self._sections[label]
        if len(section.values) != rows * columns:
            raise InputError(
                f"line {section.line}: the section {label} has {len(section.values)} values but needs "
                f"{rows} by {columns}; check it against nbNodes, nbVehi and nbServi"
            )
        return [section.values[row * columns : (row + 1) * columns] for row in range(rows)]

    def count(self, label: str, least: int) -> int:
        value = self.rows(label, 1, 1)[0][0]
        if value < least or not value.is_integer():
            line = self._sections[label].line
            raise InputError(f"line {line}: {label} is {value:g}; write a whole number of at least {least}")
        return int(value)

    def flags(self, label: str, rows: int, columns: int) -> list[list[int]]:
        """For each row, the columns that hold a 1."""
        table, section = self.rows(label, rows, columns), self._sections[label]
        if odd := set(section.values) - {0, 1}:
            raise InputError(f"line {section.line}: the section {label} holds {min(odd):g}; use only 0 and 1")
        return [[column for column, value in enumerate(row) if value] for row in table]


def _number(word: str, line: int) -> float:
    try:
        value = float(word)
    except ValueError:
        if word.isalpha():
            raise InputError(f"line {line}: {unknown('section', word, _LABELS)}") from None
        value = math.nan
    if not math.isfinite(value):
        remedy = "write numbers with a point for decimals, and spaces between them"
        raise InputError(f"line {line}: {quote(word)} is not a finite number; {remedy}")
    return value
