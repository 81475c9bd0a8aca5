"""Writes the plan workbook. Only the sheet that is read back can be edited."""

import re
from itertools import cycle
from pathlib import Path
from typing import Any

from shiftroute.formats.account import Account
from shiftroute.formats.plans.editable import EXACT, PLAN_FORMAT, WARNINGS_SHEET, Editable
from shiftroute.formats.plans.fitting import fitted
from shiftroute.formats.plans.pin_ups import pin_ups
from shiftroute.formats.sheets.settings import PLAN_SHEET
from shiftroute.formats.sheets.tables import Clock, Table
from shiftroute.formats.sheets.xlsx_writer import PAGE_CHARACTERS, column_widths, new_workbook, print_across
from shiftroute.formats.text import naming
from shiftroute.problems.planning.view import TINTS, counted, day_names
from shiftroute.problems.time.horizon import Horizon

_STILL_ALLOWED = {"format_columns": True, "format_rows": True}
_TITLE = {"italic": True, "font_size": 9}
# Only such a name goes into the formula that colours its cells.
_PLAIN_NAME = re.compile(r"\w[\w :.-]{0,40}")
_FIRST_ROW = 2
_LEAST_SCALE = 0.6


def write_plan_book(account: Account, editable: Editable | None, path: Path) -> None:
    grid = account.checked.view.grid if account.checked else None
    plan_sheet = _table(editable, account.warnings) if editable else None
    with naming(path):
        others = fitted(plan_sheet, list(pin_ups(account, with_grid=not (editable and editable.shifts))))
    with new_workbook(path, PLAN_FORMAT) as book:

        def add(table: Table) -> Any:
            sheet = book.add(table, _TITLE)
            if grid and list(table.header[-grid.horizon.days :]) == day_names(grid.horizon):
                _print_whole_weeks(sheet, table, grid.horizon)
            return sheet

        if editable and plan_sheet:
            _ease_editing(add(plan_sheet), editable, book.workbook)
        for table in others:
            add(table).protect("", _STILL_ALLOWED)


def _table(editable: Editable, warnings: list[str]) -> Table:
    columns = enumerate(zip(*editable.rows, strict=True))
    typed = {at for at, column in columns if not {Clock, int}.isdisjoint(map(type, column))}
    texts = [at for at in range(len(editable.header)) if at not in typed]
    title = f"Edit this sheet: it alone is read back. {editable.advice}"
    if warnings:
        title = f'{counted(len(warnings), "warning")}: see the sheet "{WARNINGS_SHEET}". {title}'
    return Table(PLAN_SHEET, editable.header, editable.rows, title, text_columns=texts)


def _print_whole_weeks(sheet: Any, table: Table, horizon: Horizon) -> None:
    """As many on a page as stay legible."""
    first = len(table.header) - horizon.days
    widths = column_widths(table)
    weeks = [sum(widths[first + day] for day in week) for week in horizon.weeks]
    lead = sum(widths[:first])
    across = max(1, int((PAGE_CHARACTERS / _LEAST_SCALE - lead) / max(weeks)))
    widest = lead + max(sum(weeks[at : at + across]) for at in range(0, len(weeks), across))
    sheet.print_area(_FIRST_ROW - 1, 0, _FIRST_ROW - 1 + len(table.rows), len(table.header) - 1)
    sheet.repeat_columns(0, first - 1)
    print_across(sheet, widest)
    sheet.set_v_pagebreaks([first + week.start for week in horizon.weeks[across::across]])


def _ease_editing(sheet: Any, editable: Editable, workbook: Any) -> None:
    last_row, last_column = _FIRST_ROW + len(editable.rows), len(editable.header) - 1
    sheet.set_tab_color("#E69F00")
    if EXACT in editable.header:
        at = editable.header.index(EXACT)
        sheet.set_column(at, at, 20, None, {"hidden": True})
        sheet.autofilter(_FIRST_ROW - 1, 0, last_row - 1, last_column)
    # A cell's colour follows what is typed into it.
    for shift, tint in zip(editable.shifts, cycle(TINTS)):
        if _PLAIN_NAME.fullmatch(shift):
            rule = f'=LEFT(B{_FIRST_ROW + 1}&" (",{len(shift) + 2})="{shift} ("'
            look = {"type": "formula", "criteria": rule, "format": workbook.add_format({"bg_color": tint})}
            sheet.conditional_format(_FIRST_ROW, 1, last_row, last_column, look)
