"""A report as data: sections of sentences, tables and figures, whatever it is then written as."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    """So many at the left hold text. The rest hold numbers."""

    @property
    def alignment(self) -> str:
        return ("<" * self.text_columns).ljust(len(self.header), ">")


@dataclass(frozen=True)
class Figure:
    caption: str
    svg: str


Block = str | Table | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    level: int = 2
