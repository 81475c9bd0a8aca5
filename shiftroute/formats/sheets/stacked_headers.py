"""Headers of several rows, such as "window" merged over "from" and "to"."""

from collections.abc import Callable, Iterator
from itertools import product

from shiftroute.formats.sheets.grid import Cell, Sheet, stem

MOST_HEADER_ROWS = 3

# The name of the column that a text stands for, if any.
Find = Callable[[str], str | None]


def header_cells(sheet: Sheet, row: int, find: Find) -> tuple[range, list[Cell]]:
    """The rows of the header that `row` is in, and a cell for each column with its whole title.

    A neighbouring row belongs to the header only if that makes more columns known.
    """
    best = range(row, row + 1), sheet.filled(row)
    for height in range(2, MOST_HEADER_ROWS + 1):
        for top in range(max(0, row - height + 1), min(row, len(sheet.rows) - height) + 1):
            rows = range(top, top + height)
            cells = [] if _is_a_caption(sheet, rows) else _joined(sheet, rows, find)
            if _count_known(cells, find) > _count_known(best[1], find):
                best = rows, cells
    return best


def _is_a_caption(sheet: Sheet, rows: range) -> bool:
    """Whether the top row stands apart, or is a phrase over the whole table, such as "Max staffing"."""
    top, below = sheet.filled(rows[0]), sheet.filled(rows[1])
    if not (top and below):
        return True
    return len({cell.text for cell in top}) == 1 and " " in top[0].text and top[0].column <= below[0].column


def _count_known(cells: list[Cell], find: Find) -> int:
    return len({find(cell.text) for cell in cells} - {None})


def _joined(sheet: Sheet, rows: range, find: Find) -> list[Cell]:
    """Empty if the lower rows are data."""
    cells, taken = list[Cell](), set[str | None]()
    for stack, groups in _stacks(sheet, rows):
        *above, lowest = stack
        titles = (
            title for title in _titles(groups, lowest.text) if (name := find(title)) and name not in taken
        )
        title = next(titles, None)
        if title is None and not find(lowest.text):
            if lowest.text.isdecimal() and groups and find(f"{groups[-1]} 1") in taken - {None}:
                title = f"{groups[-1]} {lowest.text}"  # a list that goes on
            elif any(find(cell.text) for cell in above):
                return []
            else:
                title = " ".join(cell.text for cell in stack)
        cells.append(lowest._replace(value=title or lowest.text))
        taken.add(find(cells[-1].text))
    return cells


def _stacks(sheet: Sheet, rows: range) -> Iterator[tuple[list[Cell], list[str]]]:
    """For each column, its different cells from the top, and the titles that stand over the lowest.

    A CSV file has a merged title only in its first cell, so a title reaches right until the next.
    """
    reaching = dict.fromkeys(rows, "")
    for column in range(max(len(sheet.rows[row]) for row in rows)):
        stack = list[Cell]()
        for cell in (sheet.cell(row, column) for row in rows):
            if not cell.blank and cell.text != reaching[cell.row]:
                reaching |= dict.fromkeys(range(cell.row, rows.stop), "") | {cell.row: cell.text}
            if not cell.blank and not (stack and stack[-1].text == cell.text):
                stack.append(cell)
        if stack:
            yield (
                stack,
                list(dict.fromkeys(filter(None, map(reaching.get, range(rows.start, stack[-1].row))))),
            )


def _titles(groups: list[str], own: str) -> Iterator[str]:
    """What a column may be called, the fullest first.

    "Time window" and "time" over "from" give "window from", and "hours" over "min" gives "min hours".
    """
    if any(group.startswith("#") for group in groups):
        return
    forms = [dict.fromkeys((group, *group.split()[:4], "")) for group in groups]
    for words in product(*forms):
        if prefix := " ".join(words).strip():
            implied = "" if stem(prefix) == "time" else prefix
            yield from (f"{prefix} {own}", f"{own} {prefix}", f"{implied} window {own}")
