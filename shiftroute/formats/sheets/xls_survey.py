"""The survey of an xls file: a stream of records, inside a container that is laid out like a small disk."""

import struct
from collections.abc import Iterator, Sequence

from shiftroute.errors import InputError
from shiftroute.formats.sheets.grid import error_shown
from shiftroute.formats.sheets.survey import PROTECTED, SheetSurvey, padding, require_few_sheets

_FORMULA, _END, _PASSWORD, _SHEET, _NUMBERS, _SWITCH_OR_ERROR, _BEGIN = 6, 0xA, 0x2F, 0x85, 0xBD, 0x205, 0x809
_FORMAT, _STYLE = 0x41E, 0xE0
_CELLS = {_FORMULA, _NUMBERS, _SWITCH_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E}
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64


def survey_xls(raw: bytes) -> list[SheetSurvey]:
    stream, sheets, formats, paddings = _workbook_stream(raw), [], {}, []
    for kind, body in _records(stream, 0):
        if kind == _PASSWORD:
            raise InputError(PROTECTED)
        if kind == _FORMAT:
            formats[body[:2]] = padding(_text(body[4:]))
        elif kind == _STYLE:
            paddings.append(formats.get(body[2:4], 0))
        elif kind == _SHEET:
            records = _records(stream, int.from_bytes(body[:4], "little"))
            sheets.append(_sheet(SheetSurvey(_text(body[7:])), records, paddings))
            require_few_sheets(len(sheets))
    return sheets


def _text(raw: bytes) -> str:
    return raw[1:].decode("utf-16-le" if raw[:1] == b"\1" else "latin-1", "replace")


def _sheet(sheet: SheetSurvey, records: Iterator[tuple[int, bytes]], paddings: list[int]) -> SheetSurvey:
    for kind, body in records:
        if kind in _CELLS:
            row, column = struct.unpack_from("<HH", body)
            count = (len(body) - 6) // 6 if kind == _NUMBERS else 1
            sheet.saw(row, column + count - 1, count)
            for at in range(count):
                (style,) = struct.unpack_from("<H", body, 4 + 6 * at)
                if style < len(paddings) and paddings[style]:
                    sheet.padded[row, column + at] = paddings[style]
            if kind == _SWITCH_OR_ERROR and body[7]:
                sheet.corrections[row, column] = error_shown(_ERRORS.get(body[6], "#"))
            elif kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff":
                sheet.corrections[row, column] = error_shown(_ERRORS.get(body[8], "#"))
    return sheet


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Those of the workbook's head, or of one sheet, without those of any chart in it."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _workbook_stream(raw: bytes) -> bytes:
    size = 4096 if raw[30] == 12 else 512
    directory_start, _, _, small_table_start = struct.unpack_from("<4I", raw, 48)
    disk = memoryview(raw)[size:]
    table = _integers(b"".join(disk[at * size : (at + 1) * size] for at in _table_sectors(raw, size)))
    directory = _chain(disk, size, table, directory_start)
    entries = [directory[at : at + 128] for at in range(0, len(directory), 128)]
    streams = {each[:64].decode("utf-16-le", "replace").split("\0")[0]: each for each in reversed(entries)}
    if "EncryptedPackage" in streams:
        raise InputError(PROTECTED)
    start, length = struct.unpack_from("<II", streams.get("Workbook") or streams["Book"], 116)
    if length >= _SMALL_STREAM:
        return _chain(disk, size, table, start)
    small_disk = memoryview(_chain(disk, size, table, struct.unpack_from("<I", entries[0], 116)[0]))
    return _chain(small_disk, _SMALL_SECTOR, _integers(_chain(disk, size, table, small_table_start)), start)


def _table_sectors(raw: bytes, size: int) -> list[int]:
    """Those that hold the table of which sector follows which. The header lists the first 109."""
    sectors, (at,), most = list(_integers(raw[76:512])), struct.unpack_from("<I", raw, 68), len(raw) // size
    while at <= _LAST_SECTOR and len(sectors) < most:
        *more, at = _integers(raw[(at + 1) * size : (at + 2) * size])
        sectors += more
    return [sector for sector in sectors if sector < most]


def _chain(disk: memoryview, size: int, table: Sequence[int], at: int) -> bytes:
    pieces = []
    while at <= _LAST_SECTOR:
        pieces.append(disk[at * size : (at + 1) * size])
        at = table[at]
        if len(pieces) * size > len(disk) + size:
            raise ValueError("the sectors form a loop")
    return b"".join(pieces)


def _integers(raw: bytes) -> Sequence[int]:
    return struct.unpack_from(f"<{len(raw) // 4}I", raw)
