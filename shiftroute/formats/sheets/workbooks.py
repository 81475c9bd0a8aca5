"""Workbooks as sheets."""

from collections.abc import Iterator
from pathlib import Path
from typing import cast

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from shiftroute.errors import quote
from shiftroute.formats.sheets.grid import Sheet, Value


def read_workbook(path: Path) -> Iterator[Sheet]:
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                rows = workbook.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                hidden = about.visible != SheetVisibleEnum.Visible
                yield Sheet(
                    about.name, cast(list[list[Value]], rows), f"sheet {quote(about.name)}", "", hidden
                )
