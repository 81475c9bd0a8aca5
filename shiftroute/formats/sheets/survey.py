"""A first pass over a workbook, for what calamine does not tell: its true size, and cells that are errors.

Calamine holds each sheet as a full rectangle, and gives an error or an uncomputed formula as an empty cell.
"""

import re
from dataclasses import dataclass, field

from shiftroute.errors import InputError, quote
from shiftroute.formats.sheets.grid import Value, address
from shiftroute.formats.sheets.limits import MAX_CELLS, MAX_SHEETS, MAX_UNPACKED_BYTES

Position = tuple[int, int]

PROTECTED = "is protected by a password; save a copy without one"
# A sheet may have so many empty cells in its used range, and beyond that 50 for each filled one.
_EMPTY_CELLS_ALLOWED = 1_000_000


@dataclass
class SheetSurvey:
    name: str
    lowest: Position = (-1, -1)
    rightmost: Position = (-1, -1)
    filled: int = 0
    characters: int = 0
    """Of text, which a file may hold once for many cells."""
    corrections: dict[Position, Value] = field(default_factory=dict)
    """The true values of the cells that calamine gets wrong."""
    padded: dict[Position, int] = field(default_factory=dict)
    """The digits of each number whose format shows it as 007 does."""
    merged: list[tuple[Position, Position]] = field(default_factory=list)

    def saw(self, row: int, column: int, count: int = 1) -> None:
        """A filled cell, or the last of a block of them."""
        self.filled += count
        if row >= self.lowest[0]:
            self.lowest = row, column
        if column > self.rightmost[1]:
            self.rightmost = row, column

    @property
    def size(self) -> int:
        return (self.lowest[0] + 1) * (self.rightmost[1] + 1)

    @property
    def is_a_table(self) -> bool:
        """Its header reaches its right edge, and it has a filled cell for each row and column."""
        return self.rightmost[0] <= 1 and self.filled >= self.lowest[0] + self.rightmost[1]


def padding(number_format: str) -> int:
    return len(number_format) if re.fullmatch("0{2,30}", number_format) else 0


def require_few_sheets(count: int) -> None:
    if count > MAX_SHEETS:
        raise InputError(
            f"has over {MAX_SHEETS} sheets, which is the limit; remove those that are not needed"
        )


def require_few_bytes(count: int) -> None:
    if count > MAX_UNPACKED_BYTES:
        remedy = "remove what is not needed, or give coordinates in place of a matrix"
        raise InputError(f"unpacks to over {MAX_UNPACKED_BYTES >> 20} MB, which is the limit; {remedy}")


def require_modest(sheets: list[SheetSurvey]) -> None:
    for sheet in sheets:
        if sheet.size > _EMPTY_CELLS_ALLOWED + 50 * sheet.filled and not sheet.is_a_table:
            far = " and ".join(dict.fromkeys(address(*cell) for cell in (sheet.lowest, sheet.rightmost)))
            cause = f"reaches to {far}, which makes {sheet.size:,} cells, nearly all empty"
            raise InputError(f"sheet {quote(sheet.name)}: {cause}; delete what lies far from the table")
    if (size := sum(sheet.size for sheet in sheets)) > MAX_CELLS:
        largest = quote(max(sheets, key=lambda sheet: sheet.size).name)
        raise InputError(f"has {size:,} cells, and the limit is {MAX_CELLS:,}; cut down the sheet {largest}")
    require_few_bytes(sum(sheet.characters for sheet in sheets))
