"""Curtois and Qu's text as sections of rows, each of which knows its line."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, pairwise
from typing import NoReturn

from shiftroute.errors import InputError, quote, unknown

HEADING = re.compile(r'^[ \t"]*section[_ ]+([a-z_ ]*[a-z])[ \t",;]*(?:#.*)?$', re.IGNORECASE | re.MULTILINE)
_FILLED_LINE = re.compile(r'\n[ \t",;]*+([^\s#])')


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


@dataclass(frozen=True)
class Section:
    """Its rows are parsed only on demand, so that too many are refused at once."""

    name: str
    line: int
    body: str
    """From the end of the heading's line."""

    def __iter__(self) -> Iterator[Row]:
        """Comments and empty rows are left out."""
        for number, line in enumerate(self.body.split("\n"), self.line):
            if cells := _cells(line):
                yield Row(self.name, number, cells)

    @cached_property
    def size(self) -> int:
        return len(_FILLED_LINE.findall(self.body))

    def require_at_most(self, what: str, count: int, most: int) -> None:
        if count > most:
            reason = f"{what} is {count:,}, and the limit is {most:,}; split it up"
            raise InputError(f"line {self.line}, {self.name}: {reason}")


def split_sections(text: str, names: Collection[str]) -> dict[str, Section]:
    """Any title above the first section is left out."""
    sections: dict[str, Section] = {}
    for heading, following in pairwise(chain(HEADING.finditer(text), [None])):
        assert heading
        number = text.count("\n", 0, heading.start()) + 1
        name = "SECTION_" + re.sub(r"[_ ]+", "_", heading[1].upper())
        if name not in names:
            raise InputError(f"line {number}: {unknown('section', name, names)}")
        if name in sections:
            raise InputError(f"line {number}, {name}: the section is there already; join the two")
        sections[name] = Section(name, number, text[heading.end() : following.start() if following else None])
    return sections


def _cells(line: str) -> list[str]:
    """A spreadsheet may have changed the separator, quoted the cells and padded the row."""
    content = re.sub(r'(^[\s"]*|\s)#.*', "", line)
    separator = next((mark for mark in ";\t" if mark in content.strip() and "," not in content), ",")
    cells = [cell.strip().strip('"').strip() for cell in content.rstrip("; \t").split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    return cells
