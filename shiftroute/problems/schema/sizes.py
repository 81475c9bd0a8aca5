"""Limits of size, checked on raw data: validating a million rows before refusing them takes many seconds."""

from collections.abc import Mapping, Sized
from typing import Any

from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.problems.schema.fields import FieldError, Record

# Up to here, validation is quick, and names each faulty row.
FEW_ROWS = 5_000


def items(data: Any, key: str) -> list[Any] | tuple[Any, ...]:
    """The list under a key of raw data, or none if there is no list."""
    value = data.get(key) if isinstance(data, Mapping) else None
    return value if isinstance(value, list | tuple) else ()


def whole(data: Mapping[str, Any], key: str, most: int) -> int | None:
    """The number under a key, if it is plainly one from 1 to `most`."""
    value = data.get(key)
    return int(value) if isinstance(value, int | float) and 1 <= value <= most else None


def require_lengths(model: type[Record], data: Mapping[str, Any]) -> None:
    """Of the lists whose fields have a `max_length`."""
    for key, field in model.model_fields.items():
        for most in filter(None, (getattr(mark, "max_length", None) for mark in field.metadata)):
            require_few(items(data, key), most, key)


def require_few(rows: Sized, most: int, key: str) -> None:
    if len(rows) > most:
        raise FieldError((key,), f"has too many items ({len(rows):,}); the limit is {most:,}, so split it up")


def most_demand_rows(days: int, rows_a_day: int) -> int:
    """A row is for one day, one weekday or every day, and may not repeat another."""
    return (days + len(WEEKDAYS) + 1) * rows_a_day


def require_room_for_demand(rows: Sized, days: int, rows_a_day: int, of_what: str) -> None:
    if len(rows) > max(FEW_ROWS, most := most_demand_rows(days, rows_a_day)):
        reason = f"has {len(rows):,} rows, and the limit for its days, {of_what} is {most:,}"
        raise FieldError(("demand",), f"{reason}; remove those that repeat another, or lie outside the plan")
