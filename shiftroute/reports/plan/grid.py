"""Who works what on each day, in panels of whole weeks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle

from shiftroute.errors import some
from shiftroute.problems.planning.view import TINTS, Grid, Row, day_names, listed
from shiftroute.problems.schema.dates import SATURDAY
from shiftroute.reports.canvas import (
    GREY,
    INK,
    MOST_HEIGHT,
    PALE,
    RULE,
    WIDTH,
    Canvas,
    column_width,
    even_parts,
    fitted,
    which,
    width_of,
)
from shiftroute.reports.document import Figure
from shiftroute.reports.layout import short_codes

_TOP, _ROW, _NARROWEST, _WIDEST = 32, 17, 24, 110


@dataclass(frozen=True)
class _Layout:
    grid: Grid
    days: list[str]
    codes: dict[str, str]
    tints: dict[str, str]
    left: float
    cell: float


def grids(grid: Grid) -> Iterator[Figure]:
    horizon, codes = grid.horizon, _codes(grid)
    left = column_width((row.name for row in grid.rows), 150)
    room = WIDTH - left - column_width((row.summary for row in grid.rows), 170)
    least = max(_NARROWEST, column_width(codes.values(), _WIDEST) - 6) if codes else _WIDEST - 20
    weeks_across = max(1, int(room / least / 7))
    parts = even_parts(len(horizon.weeks), weeks_across)
    spans = [range(horizon.weeks[part[0]].start, horizon.weeks[part[-1]].stop) for part in parts]
    spans = [range(horizon.days)] if horizon.days * least <= room else spans
    cell = int(min(_WIDEST, room / max(map(len, spans))))
    layout = _Layout(grid, day_names(horizon), codes, dict(zip(grid.key, cycle(TINTS))), left, cell)
    for part in even_parts(len(grid.rows), (MOST_HEIGHT - _TOP) // _ROW):
        for days in spans:
            when = f"{layout.days[days[0]]} to {layout.days[days[-1]]}"
            canvas = Canvas(which(grid.noun, part, len(grid.rows), when))
            yield _panel(canvas, layout, [grid.rows[index] for index in part], days)


def key_to(grid: Grid) -> str:
    codes = _codes(grid)
    shifts = [
        f"{codes[name]} = {name}".removeprefix(f"{name} = ") + f" ({hours})"
        for name, hours in grid.key.items()
    ]
    marked = any(cell.mark for row in grid.rows for cell in row.cells.values())
    leave = f"Leave: {some(grid.leave)}. " * bool(grid.leave)
    return (
        f"Shifts: {some(shifts, most=40)}. " * bool(shifts) + leave + f"A black corner: {grid.mark}." * marked
    )


def _codes(grid: Grid) -> dict[str, str]:
    """Short names are their own codes."""
    names = list(grid.key)
    return {name: name for name in names} if all(len(name) <= 5 for name in names) else short_codes(names)


def _panel(canvas: Canvas, layout: _Layout, rows: Sequence[Row], days: range) -> Figure:
    horizon, bottom = layout.grid.horizon, _TOP + _ROW * len(rows)
    lefts = {day: layout.left + layout.cell * i for i, day in enumerate(days)}
    right = layout.left + layout.cell * len(days)
    for day, x in lefts.items():
        weekday, number, *_ = layout.days[day].split()
        if horizon.weekday(day) >= SATURDAY:
            canvas.rect(x, 0, layout.cell, bottom, fill=PALE)
        canvas.text(x + layout.cell / 2, 9, weekday[:2], "middle", fill=GREY)
        canvas.text(x + layout.cell / 2, 23, number, "middle")
    for index, row in enumerate(rows):
        y = _TOP + _ROW * index
        canvas.line([(0, y), (WIDTH, y)], stroke=RULE)
        canvas.rect(0, y + 1, layout.left, _ROW - 2, f"{row.name}\n{row.summary}", fill="#fff")
        canvas.text(0, y + _ROW / 2, fitted(row.name, layout.left - 12))
        canvas.text(right + 8, y + _ROW / 2, fitted(row.summary, WIDTH - right - 8), fill=GREY)
        _cells(canvas, layout, row, lefts, y)
    for day, x in lefts.items():
        if horizon.weekday(day) == 0:
            canvas.line([(x, 0), (x, bottom)], stroke=GREY)
    return canvas.figure(bottom + 2)


def _cells(canvas: Canvas, layout: _Layout, row: Row, lefts: dict[int, float], y: float) -> None:
    with canvas.marks():
        for day, x in lefts.items():
            if cell := row.cells.get(day):
                tip = f"{row.name}, {layout.days[day]}\n{listed(cell.text, cell.detail)}"
                tint = layout.tints.get(cell.text, TINTS[-1] if layout.tints else TINTS[0])
                canvas.rect(x + 1, y + 1, layout.cell - 1, _ROW - 2, tip, fill=tint)
                canvas.text(x + layout.cell / 2, y + _ROW / 2, _code(layout, cell.text), "middle")
                if cell.mark:
                    edge = x + layout.cell
                    canvas.polygon([(edge - 5, y + 1), (edge, y + 1), (edge, y + 6)], fill=INK)


def _code(layout: _Layout, text: str) -> str:
    code = layout.codes.get(text) or "+".join(layout.codes.get(each, each) for each in text.split(" + "))
    return code if width_of(code) <= layout.cell else fitted(code, layout.cell) or "+"
