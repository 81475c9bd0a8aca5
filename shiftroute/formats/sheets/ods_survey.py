"""The survey of an ods file, in which one element may stand for any number of rows or cells."""

import re
from datetime import timedelta
from itertools import product
from zipfile import ZipFile

from shiftroute.errors import InputError
from shiftroute.formats.sheets.grid import UNCOMPUTED, Value, error_shown
from shiftroute.formats.sheets.limits import MAX_ROWS
from shiftroute.formats.sheets.survey import PROTECTED, SheetSurvey, require_few_bytes, require_few_sheets
from shiftroute.formats.sheets.zipped import Attributes, elements, scan

CONTENT = "content.xml"
MANIFEST = "META-INF/manifest.xml"

_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")


def survey_ods(archive: ZipFile) -> list[SheetSurvey]:
    if elements(archive, MANIFEST, "encryption-data"):
        raise InputError(PROTECTED)
    scanner = _Scanner()
    scan(archive, CONTENT, scanner.start, scanner.text)
    return scanner.sheets


class _Scanner:
    def __init__(self) -> None:
        self.sheets: list[SheetSurvey] = []
        self._rows = self._columns = range(0)
        self._copies = 0
        self._corrected = 0
        self._uncomputed = self._number = False

    def start(self, name: str, attributes: Attributes) -> None:
        if name in ("table:table-cell", "table:covered-table-cell"):
            self._columns = _next(self._columns, attributes.get("table:number-columns-repeated"))
            self._cell(attributes, self.sheets[-1])
        elif name == "table:table-row":
            self._rows, self._columns = (
                _next(self._rows, attributes.get("table:number-rows-repeated")),
                range(0),
            )
        elif name == "text:p" and self._uncomputed:  # a formula that gives "" has no type, but has this
            self._correct("")
        elif name == "text:s":
            self.sheets[-1].characters += int(attributes.get("text:c", 1)) * max(1, self._copies)
        elif name == "table:table":
            self.sheets.append(SheetSurvey(attributes.get("table:name", "")))
            self._rows = range(0)
            require_few_sheets(len(self.sheets))

    def text(self, piece: str) -> None:
        if self._number and re.fullmatch(r"0\d+", piece):  # shown as 007
            self._correct(piece)
        if self._copies:
            self.sheets[-1].characters += len(piece) * self._copies
            require_few_bytes(self.sheets[-1].characters)

    def _cell(self, attributes: Attributes, sheet: SheetSurvey) -> None:
        rows, columns = self._rows, self._columns
        filled = any(key.startswith("office:") or key == "table:formula" for key in attributes)
        self._copies = len(rows) * len(columns) * filled
        self._uncomputed = "table:formula" in attributes and "office:value-type" not in attributes
        self._number = attributes.get("office:value-type") == "float"
        if not filled:
            return
        sheet.saw(rows[-1], columns[-1], self._copies)
        sheet.characters += len(attributes.get("office:string-value", "")) * self._copies
        down, across = (
            int(attributes.get(f"table:number-{each}-spanned", 1)) for each in ("rows", "columns")
        )
        if down * across > 1:
            sheet.merged.append(((rows[0], columns[0]), (rows[0] + down - 1, columns[0] + across - 1)))
        if (value := UNCOMPUTED if self._uncomputed else _correction(attributes)) is not None:
            self._correct(value)

    def _correct(self, value: Value) -> None:
        self._corrected += self._copies
        if self._corrected > MAX_ROWS:
            raise InputError(f"has over {MAX_ROWS:,} cells with errors or long times; save it as .xlsx")
        self.sheets[-1].corrections |= dict.fromkeys(product(self._rows, self._columns), value)


def _next(earlier: range, repeats: str | None) -> range:
    return range(earlier.stop, earlier.stop + max(1, int(repeats or 1)))


def _correction(attributes: Attributes) -> Value | None:
    if attributes.get("calcext:value-type") == "error":
        return error_shown("of a formula")
    time = _DURATION.fullmatch(attributes.get("office:time-value", ""))
    if time and int(time[1]) >= 24:  # calamine gives these as text
        return timedelta(hours=int(time[1]), minutes=int(time[2]), seconds=float(time[3]))
    return None
