"""A text file in which each label is followed by its numbers."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from shiftroute.errors import InputError, quote, unknown

Rows = list[list[float]]


@dataclass
class _Section:
    line: int
    values: list[float] = field(default_factory=list)


def line_of(label: str, text: str) -> re.Match[str] | None:
    return re.search(rf"^[^\S\n]*+{label}\b(?!\s*=)", text, re.IGNORECASE | re.MULTILINE)


class LabelledNumbers:
    def __init__(self, text: str, labels: Sequence[str], kind: str) -> None:
        """The first of the labels starts the file, and the first three give its sizes."""
        self._sections: dict[str, _Section] = {}
        self._sizes, by_folded = "{}, {} and {}".format(*labels), {label.lower(): label for label in labels}
        if (first := line_of(labels[0], text)) is None:
            raise InputError(f"the section {labels[0]} is missing; it starts {kind}")
        title_lines = text.count("\n", 0, first.start())
        section = _Section(0)
        for number, line in enumerate(text.split("\n")[title_lines:], start=title_lines + 1):
            for word in line.partition("#")[0].replace(";", " ").split():
                if label := by_folded.get(word.lower()):
                    if label in self._sections:
                        raise InputError(f"line {number}: the section {label} appears twice; keep one")
                    section = self._sections[label] = _Section(number)
                else:
                    section.values.append(_number(word, number, labels))

    def rows(self, label: str, rows: int, columns: int) -> Rows:
        if label not in self._sections:
            raise InputError(f"the section {label} is missing; check that the file was not cut off")
        section = self._sections[label]
        if len(section.values) != rows * columns:
            raise InputError(
                f"line {section.line}: the section {label} has {len(section.values)} values but needs "
                f"{rows} by {columns}; check it against {self._sizes}"
            )
        return [section.values[row * columns : (row + 1) * columns] for row in range(rows)]

    def count(self, label: str, least: int) -> int:
        value = self.rows(label, 1, 1)[0][0]
        if value < least or not value.is_integer():
            line = self._sections[label].line
            raise InputError(f"line {line}: {label} is {value:g}; write a whole number of at least {least}")
        return int(value)

    def wholes(self, label: str, count: int, least: int, most: float = math.inf) -> list[int]:
        values, line = self.rows(label, 1, count)[0], self._sections[label].line
        if odd := [each for each in values if not (least <= each <= most and each.is_integer())]:
            span = f"from {least}" + f" to {most}" * (most < math.inf)
            raise InputError(f"line {line}: the section {label} holds {odd[0]:g}; use whole numbers {span}")
        return list(map(int, values))

    def flags(self, label: str, rows: int, columns: int) -> list[list[int]]:
        """For each row, the columns that hold a 1."""
        table, section = self.rows(label, rows, columns), self._sections[label]
        if odd := set(section.values) - {0, 1}:
            raise InputError(f"line {section.line}: the section {label} holds {min(odd):g}; use only 0 and 1")
        return [[column for column, value in enumerate(row) if value] for row in table]


def _number(word: str, line: int, labels: Sequence[str]) -> float:
    try:
        value = float(word)
    except ValueError:
        if word.isalpha():
            raise InputError(f"line {line}: {unknown('section', word, labels)}") from None
        value = math.nan
    if not math.isfinite(value):
        remedy = "write numbers with a point for decimals, and spaces between them"
        raise InputError(f"line {line}: {quote(word)} is not a finite number; {remedy}")
    return value
