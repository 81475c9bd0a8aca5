"""A report as data: sections of sentences, tables and figures, whatever it is then written as."""

from collections.abc import Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1
    """So many at the left hold text. The rest hold numbers."""
    as_tiles: bool = False
    """On a page, each row is a tile: a name, a large value and a remark."""

    @property
    def alignment(self) -> str:
        return ("<" * self.text_columns).ljust(len(self.header), ">")


@dataclass(frozen=True)
class Figure:
    caption: str
    svg: str = field(repr=False)
    pdf: bytes = field(repr=False, default=b"")
    kind: str = ""
    """For the name of its PDF file, if it has one."""

    def _repr_svg_(self) -> str:
        return self.svg


class Alert(str):
    """A sentence that stands out on a page."""

    stands_out = True


Block = str | Table | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]
    level: int = 2
