"""Validates a draft, and traces each of the model's faults to its cell."""

import re
from collections.abc import Iterator
from functools import cache
from typing import Any, get_origin

from pydantic import TypeAdapter, ValidationError

from shiftroute.errors import quote
from shiftroute.formats.sheets.draft import FAULTY, Draft, Origin
from shiftroute.formats.sheets.faults import Where
from shiftroute.formats.sheets.grid import Cell
from shiftroute.formats.sheets.layout import Layout
from shiftroute.formats.sheets.settings import SETTINGS
from shiftroute.formats.sheets.shapes import annotations_in, shapes_in
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.schema.fields import FieldErrors, Key, Location, Record, gathering
from shiftroute.problems.schema.validation import Fault, faults_in

_OTHER_ITEM = re.compile(r" (from|of|as|before) (?:item|window) (\d+)(?=[^\"]*$)")


def validated(layout: Layout, draft: Draft) -> BaseInstance | None:
    """None, with the faults added to the draft's, unless it is valid."""
    _fill_absent_children(layout, draft)
    try:
        return layout.model.model_validate(draft.data)
    except ValidationError as error:
        faults = list(faults_in(error))
    if draft.whole:
        located = {each.location for each in faults}
        faults += [each for each in _broken_references(layout, draft) if each.location not in located]
    else:
        faults = [each for each in faults if each.kind not in ("relation", "too_short")]
    for fault in faults:
        if not _reported(fault.location, draft):
            draft.faults.add(_where(fault, draft), _reworded(fault, layout, draft))
    return None


def _fill_absent_children(layout: Layout, draft: Draft) -> None:
    """An owner with no rows in a required sheet has none of what it lists, which the model may allow."""
    for key in (key for part in layout.parts if part.required for key in part.fields if "." in key):
        table, field = key.split(".")
        owner = shapes_in(layout.model)[table].item
        assert owner is not None and owner.record is not None
        for record in draft.data.get(table, ()):
            record.setdefault(field, {} if shapes_in(owner.record)[field].entry else [])


def _reported(location: Location, draft: Draft) -> bool:
    return any(location[:length] in draft.faulty for length in range(1, len(location) + 1))


def _broken_references(layout: Layout, draft: Draft) -> Iterator[Fault]:
    """The model checks names only once all values are valid, which would take a second run."""
    # One faulty setting, such as the start, leaves the calendar unknown, so all of them are left out.
    unsure = any(len(location) == 1 for location in draft.faulty)
    data = {key: value for key, value in draft.data.items() if not unsure or isinstance(value, list | dict)}
    try:
        with gathering():
            _salvaged(layout.model, data).check_references()
    except FieldErrors as gathered:
        yield from (Fault(each.location, each.reason, "relation") for each in gathered.errors)


def _salvaged(model: type[Record], data: dict[str, Any]) -> Any:
    """The record with its valid values. In place of the others, it has None, 0 or an empty collection."""
    values: dict[str, Any] = {}
    for name, shape in shapes_in(model).items():
        value = data.get(name)
        if value is None and not model.model_fields[name].is_required():
            continue
        if shape.record:
            values[name] = _salvaged(shape.record, value or {})
        elif shape.item and shape.item.record:
            values[name] = tuple(_salvaged(shape.item.record, each) for each in value or ())
        else:
            values[name] = _valid_or_blank(model, name, value)
    return model.model_construct(**values)


def _valid_or_blank(model: type[Record], name: str, value: Any) -> Any:
    try:
        return _adapter(model, name).validate_python(value)
    except ValidationError:
        base = shapes_in(model)[name].base
    if get_origin(base) in (tuple, dict):  # the names in it can still be checked
        return value if isinstance(value, dict) else [each for each in _listed(value) if each is not FAULTY]
    return 0 if base in (int, float) else None


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


@cache
def _adapter(model: type[Record], name: str) -> TypeAdapter[Any]:
    return TypeAdapter(annotations_in(model)[name])


def _where(fault: Fault, draft: Draft) -> Where:
    origin, rest = _origin(fault.location, draft)
    if origin.key and (isinstance(fault.location[-1], Key) or rest == ("[key]",)):
        return origin.key
    for column in origin.columns if rest else ():
        if column.path[: len(rest)] == rest[: len(column.path)] and (cells := origin.cells(column)):
            return cells[0]
    return origin.where


def _origin(location: Location, draft: Draft) -> tuple[Origin, Location]:
    """That of the innermost record around it, and the path from there."""
    for length in range(len(location), -1, -1):
        if origin := draft.origins.get(location[:length]):
            return origin, location[length:]
    return Origin(None), location


def _reworded(fault: Fault, layout: Layout, draft: Draft) -> str:
    """In terms of sheets, rows and columns, where the model speaks of lists and items."""
    key = ".".join(step for step in fault.location if isinstance(step, str))
    part = next((part for part in layout.parts if key in part.fields), None)
    if part and fault.kind in ("too_short", "too_long") and isinstance(fault.location[-1], str):
        owner = _where(fault, draft)
        subject = f"{quote(owner.text)} has" if isinstance(owner, Cell) else "has"
        sheet = f" in the sheet {quote(part.name)}" * isinstance(owner, Cell)
        if fault.kind == "too_short":
            return f"{subject} no rows{sheet}; add one"
        return f"{subject} too many rows{sheet}; {fault.reason.rpartition('; ')[2]}"
    reason = _OTHER_ITEM.sub(lambda match: _other_row(match, fault.location, draft), fault.reason)
    origin, rest = _origin(fault.location, draft)
    if origin.where is None and any(column.path == rest for column in layout.parts[0].columns):
        reason += f", in a sheet {quote(SETTINGS)} with the columns setting and value"
    field = " ".join(step for step in rest if isinstance(step, str)).replace("_", " ")
    return f"{quote(field)} {reason}" if field and re.match(r"(is|are|has|needs|all) ", reason) else reason


def _other_row(match: re.Match[str], location: Location, draft: Draft) -> str:
    item = max((at for at, step in enumerate(location) if isinstance(step, int)), default=0)
    other = draft.origins.get((*location[:item], int(match[2])))
    return f" {match[1]} row {other.where.row + 1}" if other and isinstance(other.where, Cell) else ""
