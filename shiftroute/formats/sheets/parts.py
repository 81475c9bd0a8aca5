"""The sheets that hold an instance's records, and the lists and dictionaries inside them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from shiftroute.errors import quote
from shiftroute.formats.sheets.columns import Column, Verbatim, table_of
from shiftroute.formats.sheets.draft import FAULTY, Cells, Draft, Origin
from shiftroute.formats.sheets.grid import Sheet
from shiftroute.formats.sheets.lists import NONE
from shiftroute.formats.sheets.sizes import require_few_each, require_few_rows
from shiftroute.formats.sheets.tables import Table


@dataclass(frozen=True)
class Part(ABC):
    """One sheet of a book."""

    name: str
    meaning: str
    columns: Sequence[Column]
    fields: Sequence[str]
    """Those that it holds, as in "workers.available"."""
    required: bool = False
    most_rows: int | None = None
    most_each: int | None = None
    """The most rows that may name one owner."""
    telling_columns: ClassVar[int] = 2
    """So many known headers tell it from an older workbook's own sheet of the same name."""

    @property
    def follows(self) -> str:
        """The table after which a special sheet is read."""
        return self.fields[-1].split(".")[0]

    def screen(self, sheet: Sheet, owners: Sequence[Any]) -> None:
        """Refuses a long table that passes a limit, by the first value of each row."""
        require_few_each(sheet, owners, self.most_each)
        require_few_rows(sheet, owners, self.most_rows)

    @abstractmethod
    def read(self, sheet: Sheet, draft: Draft) -> None: ...

    @abstractmethod
    def rows(self, instance: Any) -> Iterator[Sequence[Any]]: ...

    def table(self, instance: Any) -> Table:
        return table_of(self.name, self.columns, self.rows(instance))


class Records(Part):
    """A row for each worker, say."""

    def read(self, sheet: Sheet, draft: Draft) -> None:
        field = self.fields[0]
        draft.origins[(field,)] = Origin(sheet)
        rows = draft.rows(sheet, self.columns, lambda _, ids: draft.require_size(**{field: ids}))
        draft.data[field] = [
            draft.record((field, index), first, self.columns, cells)
            for index, (first, cells) in enumerate(rows)
        ]

    def rows(self, instance: Any) -> Iterator[Sequence[Any]]:
        for record in getattr(instance, self.fields[0]):
            yield [column.value_in(record) for column in self.columns]


class Children(Part):
    """A row for each of a worker's windows, say. The first column names the worker."""

    def read(self, sheet: Sheet, draft: Draft) -> None:
        (table, field), (owner, *columns) = self.fields[0].split("."), self.columns
        empty: dict[int, Cells] = {}
        for first, cells in draft.rows(sheet, self.columns, self.screen):
            index = draft.owner(table, owner, cells)
            children = [] if index is None else draft.data[table][index].setdefault(field, [])
            if not says_none(columns[0], cells):
                location = (table, -1 if index is None else index, field, len(children))
                children.append(draft.record(location, first, columns, cells))
            elif index is not None:
                empty[index] = cells
        for index, cells in empty.items():
            if draft.data[table][index][field]:
                name = quote(cells(owner)[0].text)
                draft.faults.add(cells(columns[0])[0], f"says {NONE}, but {name} has other rows; remove it")

    def rows(self, instance: Any) -> Iterator[Sequence[Any]]:
        (table, field), columns = self.fields[0].split("."), self.columns[1:]
        for owner in getattr(instance, table):
            if getattr(owner, field) == () != type(owner).model_fields[field].default:
                yield [owner.id, Verbatim(NONE), *[None] * (len(columns) - 1)]
            for child in getattr(owner, field) or ():
                yield [owner.id, *(column.value_in(child) for column in columns)]


class Entries(Part):
    """A row for each area that a worker prefers, say: the worker, the area and a value."""

    def read(self, sheet: Sheet, draft: Draft) -> None:
        (table, field), (owner, key, value) = self.fields[0].split("."), self.columns
        for first, cells in draft.rows(sheet, self.columns, self.screen):
            index = draft.owner(table, owner, cells)
            name, amount = draft.value(key, cells), draft.value(value, cells)
            if index is not None and name is not FAULTY:
                draft.enter((table, index, field, name), amount, [*cells(value), first][0], cells(key)[0])

    def rows(self, instance: Any) -> Iterator[Sequence[Any]]:
        table, field = self.fields[0].split(".")
        for owner in getattr(instance, table):
            yield from ((owner.id, *entry) for entry in getattr(owner, field).items())


def says_none(column: Column, cells: Cells) -> bool:
    return not column.kind.is_text and any(cell.text.lower() == NONE for cell in cells(column))
