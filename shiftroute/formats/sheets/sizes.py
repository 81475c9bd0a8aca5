"""Refuses a table that passes a limit of size, before its cells are read."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from typing import Any

from shiftroute.errors import InputError, quote
from shiftroute.formats.sheets.grid import Sheet, shown

# It is given a long table's sheet, and the first value of each row.
Screen = Callable[[Sheet, Sequence[Any]], None]


def require_few_rows(sheet: Sheet, rows: Collection[Any], most: int | None) -> None:
    if most and len(rows) > most:
        raise InputError(
            f"{sheet.label}: has too many rows ({len(rows):,}); the limit is {most:,}, so split it up"
        )


def require_few_each(sheet: Sheet, owners: Sequence[Any], most: int | None) -> None:
    """For a table whose rows belong to the owners that they name."""
    [(owner, count)] = Counter(owners).most_common(1)
    if most and count > most:
        cause = f"{quote(shown(owner))} has too many rows ({count:,}); the limit is {most:,}"
        raise InputError(f"{sheet.label}: {cause}, so remove some")
