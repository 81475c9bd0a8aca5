"""Workbooks as sheets."""

import io
import struct
import zlib
from pathlib import Path
from typing import cast
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from shiftroute.errors import InputError, quote
from shiftroute.formats.sheets import ods_survey, xls_survey, xlsx_survey
from shiftroute.formats.sheets.grid import Sheet, Value
from shiftroute.formats.sheets.limits import RowLimits
from shiftroute.formats.sheets.survey import (
    PROTECTED,
    Position,
    SheetSurvey,
    require_few_bytes,
    require_modest,
)
from shiftroute.formats.text import read_bytes

_DAMAGE = (
    *(CalamineError, BadZipFile, ExpatError, zlib.error, struct.error),
    *(EOFError, LookupError, NotImplementedError, OSError, OverflowError, ValueError),
)


def read_workbook(path: Path, row_limits: RowLimits | None = None) -> list[Sheet]:
    raw = read_bytes(path)
    try:
        surveys = _survey(raw, row_limits)
        require_modest(surveys)
        return _sheets(raw, surveys)
    except InputError:
        raise
    except BaseException as error:
        if (
            isinstance(error, _DAMAGE) or type(error).__name__ == "PanicException"
        ):  # Rust's, which has no home
            remedy = "open it in a spreadsheet program, and save it again as .xlsx"
            raise InputError(f"is damaged, or is not a workbook; {remedy}") from None
        raise


def _survey(raw: bytes, row_limits: RowLimits | None) -> list[SheetSurvey]:
    if not raw.startswith(b"PK"):
        return xls_survey.survey_xls(raw)
    with ZipFile(io.BytesIO(raw)) as archive:
        require_few_bytes(sum(member.file_size for member in archive.infolist()))
        if any(member.flag_bits & 1 for member in archive.infolist()):
            raise InputError(PROTECTED)
        if xlsx_survey.WORKBOOK in archive.namelist():
            return xlsx_survey.survey_xlsx(archive, row_limits)
        if ods_survey.MANIFEST in archive.namelist():
            return ods_survey.survey_ods(archive)
    raise InputError("is an archive, but not an xlsx or ods workbook; unpack it, or save it as .xlsx")


def _is_ods(raw: bytes) -> bool:
    return raw.startswith(b"PK") and xlsx_survey.WORKBOOK not in ZipFile(io.BytesIO(raw)).namelist()


def _sheets(raw: bytes, surveys: list[SheetSurvey]) -> list[Sheet]:
    """calamine reads no merged cells from an ods file, so those come from its survey."""
    sheets, is_ods = [], _is_ods(raw)
    with CalamineWorkbook.from_filelike(io.BytesIO(raw)) as workbook:
        for about, survey in zip(workbook.sheets_metadata, surveys, strict=True):
            if about.typ == SheetTypeEnum.WorkSheet:
                content = workbook.get_sheet_by_name(about.name, load_merged_cells=not is_ods)
                rows = cast(list[list[Value]], content.to_python(skip_empty_area=False))
                _correct(rows, survey)
                _fill_merged(rows, survey.merged if is_ods else content.merged_cell_ranges or [])
                hidden = about.visible != SheetVisibleEnum.Visible
                sheets.append(Sheet(about.name, rows, f"sheet {quote(about.name)}", hidden=hidden))
    return sheets


def _correct(rows: list[list[Value]], survey: SheetSurvey) -> None:
    if survey.corrections:
        rows += ([] for _ in range(len(rows), survey.lowest[0] + 1))
        for row in rows:
            row += [""] * (survey.rightmost[1] + 1 - len(row))
    for (at, column), value in survey.corrections.items():
        rows[at][column] = value
    for (at, column), digits in survey.padded.items():
        number = rows[at][column] if at < len(rows) and column < len(rows[at]) else None
        if isinstance(number, float | int) and number >= 0 and not number % 1:
            rows[at][column] = f"{number:0{digits}.0f}"


def _fill_merged(rows: list[list[Value]], ranges: list[tuple[Position, Position]]) -> None:
    room = sum(map(len, rows))
    for (top, left), (bottom, right) in ranges:
        for row in rows[top : bottom + 1] if rows and left < len(rows[0]) else ():
            width = len(row[left : right + 1])
            row[left : left + width] = [rows[top][left]] * width
            if (room := room - width) < 0:
                raise ValueError("merged ranges overlap")
