"""Derives an instance's sheets and columns from its model. A problem adds only words, and special sheets."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from shiftroute.formats.sheets import kinds
from shiftroute.formats.sheets.columns import Column
from shiftroute.formats.sheets.kinds import Kind
from shiftroute.formats.sheets.matrices import Grid
from shiftroute.formats.sheets.parts import Children, Entries, Part, Records
from shiftroute.formats.sheets.settings import SETTINGS, Settings
from shiftroute.formats.sheets.shapes import Shape, shapes_in
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.schema.fields import Location, Matrix, Minutes, Record, Remark
from shiftroute.problems.time.horizon import Date, Days

_BY_TYPE = {str: kinds.NAME, float: kinds.NUMBER, int: kinds.WHOLE, bool: kinds.SWITCH}
# Other minutes are lengths of time, unless they come as a pair.
_TIMES_OF_DAY = ("start", "end", "day_starts", "last_back")
_DURATIONS = {
    **dict.fromkeys(("duration", "minutes", "max_ride", "max_overtime"), kinds.duration_from(5)),
    **dict.fromkeys(("max_minutes", "max_duration", "max_driving", "max_day"), kinds.duration_from(25)),
    **dict.fromkeys(("after", "at_least", "at_most"), kinds.duration_from(13)),
}
_MATRIX = (
    "A row for each place to go from, and a column for each to go to, labelled with their ids. "
    'Write NA or "no route" for a leg that cannot be travelled. '
    "Or a row for each leg, with the columns from, to, and minutes or distance."
)
_MEANINGS = {
    "places": "A row for each address. It needs coordinates, unless travel is given as a grid.",
    "places.lat": "Latitude, in degrees.",
    "places.lon": "Longitude, in degrees.",
    "profiles": "A row for each way to travel, such as on foot, that differs from the usual one.",
    "travel.speed": "Units of distance an hour. Not used if the sheet of travel minutes is filled in.",
    "travel.distances": f"{_MATRIX} Default: the travel minutes if given, and otherwise straight lines.",
    "travel.minutes": f"{_MATRIX} Default: from distance and speed.",
}
_ID = "Its name, by which other sheets and the plan refer to it. No two may be the same."
_ALIASES = {
    "lat": ("latitude",),
    "lon": ("longitude", "lng"),
    "notes": ("comments", "remarks"),
    "address": ("address line", "street", "town", "city", "postcode", "zip"),
    "first": ("first", "start"),
    "last": ("last", "end", "until"),
}


@dataclass(frozen=True, eq=False)
class Layout:
    """Its mappings go by a field's dotted name, as in "workers.available"."""

    model: type[BaseInstance]
    meanings: Mapping[str, str]
    """For the guide, where a field has no docstring, or one that speaks of JSON."""
    names: Mapping[str, str] = field(default_factory=dict)
    """Of sheets and columns, where the field's own would not do."""
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """Other headers that a column may have."""
    entries: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The headers for the keys and the values of each dictionary."""
    leading: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The columns that follow a table's id, where the model's order would not do."""
    special: Sequence[Part] = ()
    """Sheets with code of their own. The fields that they hold get no other place."""
    kinds: Sequence[tuple[Any, Kind]] = ()
    """For the problem's own annotated types."""
    most_rows: Mapping[str, int] = field(default_factory=dict)
    """Of a table, where that is less than the limits on its field allow."""
    added_later: Sequence[str] = ()
    """Tables and fields whose names an older workbook may have used for its own notes, which were ignored."""
    needs: Mapping[str, str] = field(default_factory=dict)
    """Of tables and fields that came with a setting: its header. Without that, they stay ignored."""

    @cached_property
    def parts(self) -> list[Part]:
        """In the order of reading: a table comes before the sheets that name its rows."""
        fields = [(name, shape) for name, shape in shapes_in(self.model).items() if shape.item]
        columns = list(self._columns(self.model, "", (), True))
        parts: list[Part] = [
            Settings(SETTINGS, "A row for each single value.", columns, (), any(c.required for c in columns))
        ]
        for name, shape in fields:
            parts += self._table(name, shape)
            parts += [part for part in self.special if part.follows == name]
        for outer, shape in shapes_in(self.model).items():
            for inner, within in shapes_in(shape.record).items() if shape.record else ():
                if within.is_a(Matrix):
                    parts.append(
                        Grid(f"{outer} {inner}", _MEANINGS[f"{outer}.{inner}"], (), [f"{outer}.{inner}"])
                    )
        return parts

    def _table(self, name: str, shape: Shape) -> Iterator[Part]:
        assert shape.item is not None
        if self._is_special(name):
            return
        noun, record = name.removesuffix("s"), shape.item.record
        columns = self._columns_of_item(shape.item, name)
        leading = ("id", *self.leading.get(name, ()))
        columns.sort(key=lambda each: leading.index(each.header) if each.header in leading else len(leading))
        if columns[0].header == "id":
            columns[0] = replace(columns[0], aliases=(noun, f"{noun} id", "name"))
        meaning = self._meaning(name, f"A row for each {noun}.")
        required, most = self.model.model_fields[name].is_required(), self.most_rows.get(name, shape.most)
        yield Records(self.names.get(name, name), meaning, columns, [name], required, most)
        owner = Column(noun, kinds.NAME, f'An id from the sheet "{name}".', True, aliases=(f"{noun} id",))
        for inner, within in shapes_in(record).items() if record else ():
            if record and _needs_a_sheet(within) and not self._is_special(f"{name}.{inner}"):
                yield self._child_table(f"{name}.{inner}", within, owner, record, most)

    def _child_table(
        self, key: str, shape: Shape, owner: Column, parent: type[Record], owners: int | None
    ) -> Part:
        about = parent.model_fields[inner := key.split(".")[1]]
        name = self.names.get(key, _spaced(inner))
        meaning = self._meaning(key, about.description)
        limits = self.most_rows.get(key, owners and shape.most and owners * shape.most), shape.most
        if shape.item:
            columns = self._columns_of_item(shape.item, key)
            return Children(name, meaning, [owner, *columns], [key], about.is_required(), *limits)
        assert shape.entry is not None
        label, amount = self.entries[key]
        columns = [
            Column(label, kinds.NAME, f"The {label} that the row is about.", True),
            Column(amount, self._kind(shape.entry, amount), self.meanings[f"{key}.{amount}"], True),
        ]
        return Entries(name, meaning, [owner, *columns], [key], about.is_required(), *limits)

    def _columns_of_item(self, item: Shape, key: str) -> list[Column]:
        if item.record:
            return list(self._columns(item.record, f"{key}.", (), True))
        if item.end:
            return _pair(Column("", kinds.TIME, "One interval.", True))
        return [Column("id", kinds.NAME, _ID, True)]

    def _columns(self, model: type[Record], prefix: str, path: Location, required: bool) -> Iterator[Column]:
        for name, shape in shapes_in(model).items():
            key, about, here = prefix + name, model.model_fields[name], (*path, name)
            needed = required and about.is_required()
            if shape.record:
                yield from self._columns(shape.record, f"{key}.", here, needed)
            elif not (_needs_a_sheet(shape) or shape.is_a(Matrix) or (shape.item and model is self.model)):
                header = self.names.get(key, _spaced(" ".join(map(str, here))))
                meaning = self._meaning(key, about.description or (_ID if name == "id" else None))
                kind = self._kind(shape, name)
                units = (f"{header} min", f"{header} minutes") if kind.holds == kinds.DURATION.holds else ()
                default = None if about.is_required() else about.default
                aliases = (*_ALIASES.get(name, units), *self.aliases.get(key, ()))
                lookalikes = (_spaced(name),) if key in self.added_later else ()
                column = Column(
                    header, kind, meaning, needed, default, here, aliases, lookalikes, self.needs.get(key)
                )
                yield from _pair(column) if shape.end else [column]

    def _kind(self, shape: Shape, name: str) -> Kind:
        if shape.item:
            return kinds.LISTS[self._kind(shape.item, name)]
        if shape.end:
            return kinds.TIME if shape.end.is_a(Minutes) else kinds.DURATION
        minutes = kinds.TIME if name in _TIMES_OF_DAY else _DURATIONS.get(name, kinds.DURATION)
        for alias, kind in (
            *self.kinds,
            (Minutes, minutes),
            (Date, kinds.DATE),
            (Days, kinds.DAY),
            (Remark, kinds.REMARK),
        ):
            if shape.is_a(alias):
                return kind
        return kinds.choice(shape.options) if shape.options else _BY_TYPE[shape.base]

    def _meaning(self, key: str, docstring: str | None) -> str:
        return self.meanings.get(key) or _MEANINGS.get(key) or _plain(docstring or "")

    def _is_special(self, key: str) -> bool:
        return any(key in part.fields for part in self.special)


def _needs_a_sheet(shape: Shape) -> bool:
    return bool(shape.entry or (shape.item and (shape.item.record or shape.item.end or shape.item.entry)))


def _pair(column: Column) -> list[Column]:
    words = (("from", "start", "earliest", "min"), ("to", "end", "latest", "max", "until"))
    return [
        replace(
            column,
            header=f"{column.header} {usual}".strip(),
            path=(*column.path, side),
            default=column.default and column.default[side],
            aliases=tuple(f"{column.header} {other}" for other in others),
            lookalikes=tuple(f"{name} {word}" for name in column.lookalikes for word in (usual, *others)),
        )
        for side, (usual, *others) in enumerate(words)
    ]


def _spaced(name: str) -> str:
    return name.replace("_", " ")


def _plain(docstring: str) -> str:
    """A docstring's `travel.speed` is the setting "travel speed"."""
    pieces = _spaced(docstring).split("`")
    return '"'.join(piece.replace(".", " ") if at % 2 else piece for at, piece in enumerate(pieces))
