"""All that is wrong with a book, gathered so that one run reports it."""

from collections.abc import Iterator

from shiftroute.errors import InputError
from shiftroute.formats.sheets.grid import Cell, Sheet

MOST_SHOWN = 200

# None stands for the whole book.
Where = Cell | Sheet | None


class Faults:
    def __init__(self) -> None:
        self._faults: dict[tuple[Where, str], None] = {}
        self._warnings: dict[tuple[Where, str], None] = {}

    def __len__(self) -> int:
        return len(self._faults)

    def add(self, where: Where, reason: str) -> None:
        """The reason quotes the value and ends in a remedy, as in `"abc" is not a number; write one`."""
        self._faults[where, reason] = None

    def warn(self, where: Where, reason: str) -> None:
        self._warnings[where, reason] = None

    def warnings(self) -> Iterator[str]:
        return (_line(where, reason) for where, reason in list(self._warnings)[:MOST_SHOWN])

    def raise_any(self) -> None:
        """One InputError with a line for each fault, sheet by sheet and from the top."""
        if not self._faults:
            return
        faults = sorted(self._faults, key=lambda fault: _position(fault[0]))
        lines = [_line(where, reason) for where, reason in faults[:MOST_SHOWN]]
        if len(faults) > MOST_SHOWN:
            lines.append(f"and {len(faults) - MOST_SHOWN:,} more faults")
        raise InputError("\n".join(lines))


def _position(where: Where) -> tuple[str, int, int]:
    if isinstance(where, Cell):
        return where.sheet.label, where.row, where.column
    return where.label if where else "", -1, -1


def _line(where: Where, reason: str) -> str:
    if isinstance(where, Cell):
        return f"{where.sheet.label}, cell {where.address}: {reason}"
    return f"{where.label}: {reason}" if where else reason
