"""Curtois and Qu's text as sections of rows, each of which knows its line."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import NoReturn

from shiftroute.errors import InputError, quote, unknown

HEADING = re.compile(r'^[ \t"]*section[_ ]+([a-z_ ]*[a-z])[ \t",;]*(?:#.*)?$', re.IGNORECASE | re.MULTILINE)


@dataclass(frozen=True)
class Row:
    section: str
    line: int
    cells: list[str]

    def refuse(self, reason: str) -> NoReturn:
        raise InputError(f"line {self.line}, {self.section}: {reason}")

    def expect(self, columns: str, least: int | None = None) -> list[str]:
        """One cell for each of the comma-separated columns; those after the first `least` may be left out."""
        count = columns.count(",") + 1
        if not (least or count) <= len(self.cells) <= count:
            self.refuse(f"{quote(','.join(self.cells))} has {len(self.cells)} values; write {columns}")
        return self.cells + [""] * (count - len(self.cells))

    def whole(self, text: str, what: str, least: int = 0, most: int = 10**9) -> int:
        if not re.fullmatch(r"[+-]?\d{1,15}(\.0*)?", text) or not least <= float(text) <= most:
            self.refuse(f"{what} is {quote(text)}; write a whole number from {least} to {most:,}")
        return int(float(text))

    def weight(self, text: str, what: str) -> float:
        if not re.fullmatch(r"(\+?\d{1,9}|-0)(\.\d*)?", text):
            self.refuse(f"{what} is {quote(text)}; write a number from 0 to 999,999,999")
        return abs(float(text))

    def known(self, name: str, kind: str, names: Collection[str]) -> str:
        if name not in names:
            self.refuse(unknown(kind, name, names))
        return name

    def new(self, name: str, kind: str, names: Collection[str]) -> str:
        if name in names:
            self.refuse(f"the {kind} {quote(name)} is there already; keep one")
        if not 0 < len(name) <= 200:
            self.refuse(f"the {kind}'s id is {quote(name)}; use 1 to 200 characters")
        return name


def split_sections(text: str, names: Collection[str]) -> dict[str, list[Row]]:
    """Comments, empty rows and any title above the first section are left out."""
    sections: dict[str, list[Row]] = {}
    current = None
    for number, line in enumerate(text.split("\n"), 1):
        if heading := HEADING.fullmatch(line):
            current = "SECTION_" + re.sub(r"[_ ]+", "_", heading[1].upper())
            if current not in names:
                raise InputError(f"line {number}: {unknown('section', current, names)}")
            if current in sections:
                raise InputError(f"line {number}, {current}: the section is there already; join the two")
            sections[current] = []
        elif current and (cells := _cells(line)):
            sections[current].append(Row(current, number, cells))
    return sections


def _cells(line: str) -> list[str]:
    """A spreadsheet may have changed the separator, quoted the cells and padded the row."""
    content = re.sub(r'(^[\s"]*|\s)#.*', "", line)
    separator = next((mark for mark in ";\t" if mark in content.strip() and "," not in content), ",")
    cells = [cell.strip().strip('"').strip() for cell in content.rstrip("; \t").split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    return cells
