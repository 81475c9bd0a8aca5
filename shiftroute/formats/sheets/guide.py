"""The sheet that explains the others."""

from collections.abc import Iterator, Sequence

from shiftroute.formats.sheets.parts import Part
from shiftroute.formats.sheets.tables import Plain, Styled, Table

GUIDE = "guide"

_HEADER = ("sheet", "column", "holds", "required", "default", "meaning")


def guide_to(parts: Sequence[Part]) -> Table:
    return Table(GUIDE, _HEADER, [row for part in parts for row in _rows(part)], frozen_columns=2)


def _rows(part: Part) -> Iterator[Sequence[Plain | Styled]]:
    about: list[Plain] = [part.name, None, None, part.required, None, part.meaning]
    yield [Styled(value, bold=True, fill="#F2F2F2") for value in about]
    for column in part.columns:
        default = None if column.default in (None, ()) else column.kind.write(column.default)
        yield part.name, column.header, column.kind.holds, column.required, default, column.meaning
