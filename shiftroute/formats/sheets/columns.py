"""The columns of an instance's tables, and the rows of values under them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from shiftroute.formats.sheets.kinds import Kind
from shiftroute.formats.sheets.limits import MAX_CELL_CHARACTERS
from shiftroute.formats.sheets.tables import Plain, Table
from shiftroute.problems.schema.fields import Location

# A name has at most 200 characters, each of which may be a doubled quote.
_ITEMS_SURE_TO_FIT = MAX_CELL_CHARACTERS // 404


@dataclass(frozen=True)
class Column:
    header: str
    kind: Kind
    meaning: str
    required: bool = False
    default: Any = None
    path: Location = ()
    """From a row's record to the value. It ends in 0 or 1 for the two ends of a pair."""
    aliases: tuple[str, ...] = ()
    lookalikes: tuple[str, ...] = ()
    """Headers that an older workbook may have for its own notes. They stay ignored, with a hint."""
    needs: str | None = None
    """A setting without which it is ignored."""

    @property
    def side(self) -> int | None:
        return self.path[-1] if self.path and isinstance(self.path[-1], int) else None

    def value_in(self, record: Any) -> Any:
        for step in self.path:
            if record is not None:
                record = record[step] if isinstance(step, int) else getattr(record, step)
        return record

    def cells(self, value: Any) -> list[Plain]:
        """A default is left empty. A list that is too long for one cell takes several."""
        if value is None or (value == self.default and self.side is None):
            return [None]
        written = self.kind.write(value)
        if not (isinstance(written, str) and len(written) > MAX_CELL_CHARACTERS):
            return [written]
        starts = range(0, len(value), _ITEMS_SURE_TO_FIT)
        return [self.kind.write(value[start : start + _ITEMS_SURE_TO_FIT]) for start in starts]


def table_of(name: str, columns: Sequence[Column], rows: Iterable[Sequence[Any]]) -> Table:
    """Each row has a value for each column. `Verbatim` ones are written as they are."""
    header: list[str] = []
    filled: list[Sequence[Plain]] = []
    text_columns: list[int] = []
    for column, values in zip_longest(columns, zip(*rows, strict=True), fillvalue=()):
        assert isinstance(column, Column)
        cells = [[each] if isinstance(each, Verbatim) else column.cells(each) for each in values]
        for number, part in enumerate(list(zip_longest(*cells)) or [()], 1):
            text_columns += [len(header)] * column.kind.is_text
            header.append(column.header if number == 1 else f"{column.header} {number}")
            filled.append(part)
    return Table(name, header, list(zip(*filled, strict=True)), text_columns=text_columns)


class Verbatim(str):
    """Text for a cell of any kind."""
