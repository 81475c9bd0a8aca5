"""Keeps a plan workbook within the limits of size at which it is read back."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from shiftroute.errors import InputError
from shiftroute.formats.sheets import limits
from shiftroute.formats.sheets.tables import Styled, Table
from shiftroute.notices import warn

# In the unpacked file, besides its text.
_BYTES_A_CELL = 45
# The title, the header, and a row that says where a sheet is cut.
_EXTRA_ROWS = 3
_ROOM = 0.95


def fitted(editable: Table | None, pin_ups: Sequence[Table]) -> list[Table]:
    """The pin-ups, of which the largest are cut if need be. The sheet that is read back never is."""
    room = _ROOM - (_share(editable) if editable else 0.0)
    if editable and (room < 0 or len(editable.rows) + _EXTRA_ROWS > limits.MAX_ROWS):
        raise InputError("the plan is too large for a workbook that can be read back; write a .json file")
    shares, kept = list(map(_share, pin_ups)), list(pin_ups)
    for done, index in enumerate(sorted(range(len(kept)), key=shares.__getitem__)):
        allowed = min(shares[index], room / (len(kept) - done))
        rows = int(len(kept[index].rows) * (allowed / shares[index]))
        kept[index] = _cut(kept[index], min(rows, limits.MAX_ROWS - _EXTRA_ROWS))
        room -= allowed
    return kept


def _share(table: Table) -> float:
    """Of the limit on cells or of that on bytes, whichever it comes nearer to."""
    cells = (len(table.rows) + _EXTRA_ROWS) * len(table.header)
    entries = list(filter(None, chain.from_iterable(table.rows)))
    values = (entry.value if type(entry) is Styled else entry for entry in entries)
    text = sum(len(value.encode(errors="replace")) for value in values if type(value) is str)
    return max(cells / limits.MAX_CELLS, (_BYTES_A_CELL * len(entries) + text) / limits.MAX_UNPACKED_BYTES)


def _cut(table: Table, rows: int) -> Table:
    if rows >= len(table.rows):
        return table
    cut = f"is cut after {rows:,} of its {len(table.rows):,} rows, so that the workbook can be read back"
    warn(f'The sheet "{table.name}" {cut}. The plan itself is whole.')
    return replace(table, rows=[*table.rows[:rows], [Styled(f"This sheet {cut}.", bold=True)]])
