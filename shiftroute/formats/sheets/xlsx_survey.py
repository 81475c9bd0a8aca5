"""The survey of an xlsx or xlsm file."""

import posixpath
import re
from functools import lru_cache
from zipfile import ZipFile

from shiftroute.errors import InputError, quote
from shiftroute.formats.sheets.grid import UNCOMPUTED, error_shown
from shiftroute.formats.sheets.limits import MAX_CELLS, RowLimits
from shiftroute.formats.sheets.survey import (
    Position,
    SheetSurvey,
    padding,
    require_few_sheets,
    require_modest,
)
from shiftroute.formats.sheets.zipped import Attributes, elements, local, scan

WORKBOOK = "xl/workbook.xml"

# A smaller sheet is left to the reader, which tells a table's rows from titles and notes.
_QUICK_BYTES, _QUICK_ROWS = 2**22, 50_000
_A_VALUE = re.compile(rb"<v>[^<]|<is>")
_NUMBER_BEFORE_A_VALUE = re.compile(
    rb'<c r="\w++"(?: s="\d++")?+(?: t="n")?+><v>[^<]*+</v></c>(?=<c r="\w++"[^>/]*+><v>)'
)


def survey_xlsx(archive: ZipFile, row_limits: RowLimits | None = None) -> list[SheetSurvey]:
    parts = {name.lower(): name for name in archive.namelist()}
    links = elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link["Id"]: posixpath.join("/xl", link["Target"]).lstrip("/").lower() for link in links}
    sheets = elements(archive, WORKBOOK, "sheet")
    require_few_sheets(len(sheets))
    contents = {sheet["name"]: parts.get(targets.get(sheet.get("id", ""), "")) for sheet in sheets}
    if row_limits:
        _require_few_rows(archive, contents, row_limits)
    lengths = _string_lengths(archive, parts.get("xl/sharedstrings.xml"))
    paddings = _paddings(archive, parts.get("xl/styles.xml"))
    scanners = [_Scanner(SheetSurvey(sheet["name"]), lengths, paddings) for sheet in sheets]
    for sheet, scanner in zip(sheets, scanners, strict=True):
        if part := contents[sheet["name"]]:
            scan(archive, part, scanner.start, scanner.text, scanner.thin)
    # Some libraries store 0 for every formula, and leave the real work to whatever opens the file.
    unfinished = any(
        each.get("fullCalcOnLoad") in ("1", "true") for each in elements(archive, WORKBOOK, "calcPr")
    )
    if unfinished and not any(scanner.computed for scanner in scanners):
        for scanner in scanners:
            scanner.sheet.corrections |= dict.fromkeys(scanner.zeros, UNCOMPUTED)
    return [scanner.sheet for scanner in scanners]


def _require_few_rows(archive: ZipFile, contents: dict[str, str | None], row_limits: RowLimits) -> None:
    """A count in the raw bytes, since surveying and loading a million rows takes half a minute."""
    large = {
        name: part
        for name, part in contents.items()
        if part and archive.getinfo(part).file_size > _QUICK_BYTES
    }
    limits = row_limits(list(contents)) if large else {}
    for name in (name for name in large if name in limits):
        rows, most, rest = -1, max(limits[name], _QUICK_ROWS), b""
        with archive.open(large[name]) as file:
            while rows <= most and (chunk := file.read(2**22)):
                *lines, rest = (rest[-(2**22) :] + chunk).split(b"</row>")
                rows += sum(map(bool, map(_A_VALUE.search, lines)))
        if rows > most:
            cause = f"has too many rows (over {most:,}); the limit is {limits[name]:,}"
            raise InputError(f"sheet {quote(name)}: {cause}, so split it up")


def _string_lengths(archive: ZipFile, part: str | None) -> list[int]:
    lengths = [0]

    def text(piece: str) -> None:
        lengths[-1] += len(piece)

    if part:
        scan(archive, part, lambda name, _: lengths.append(0) if local(name) == "si" else None, text)
    return lengths[1:]


def _paddings(archive: ZipFile, part: str | None) -> dict[str, int]:
    """By the number of a cell's style."""
    formats: dict[str, int] = {}
    styles: list[int] = []

    def start(name: str, attributes: Attributes) -> None:
        if local(name) == "numFmt":
            formats.setdefault(attributes.get("numFmtId", ""), padding(attributes.get("formatCode", "")))
        elif local(name) == "cellXfs":  # the styles before these are not those of cells
            styles.clear()
        elif local(name) == "xf":
            styles.append(formats.get(attributes.get("numFmtId", ""), 0))

    if part:
        scan(archive, part, start)
    return {str(style): digits for style, digits in enumerate(styles) if digits}


class _Scanner:
    """A cell is `c`, with its formula in `f`, and its value in `v` or `is`."""

    def __init__(self, sheet: SheetSurvey, lengths: list[int], paddings: dict[str, int]) -> None:
        self.sheet, self._lengths, self._paddings = sheet, lengths, paddings
        self.zeros: list[Position] = []
        self.computed = False
        self._row = self._column = -1
        self._type: str | None = None
        self._formula = self._listening = False

    def thin(self, chunk: bytes) -> bytes:
        """Of the plain numbers in a row, only the last tells anything, and a matrix has millions."""
        if self.sheet.size > MAX_CELLS:
            require_modest([self.sheet])
        chunk, dropped = (chunk, 0) if self._paddings else _NUMBER_BEFORE_A_VALUE.subn(b"", chunk)
        self.sheet.filled += dropped
        return chunk

    def start(self, name: str, attributes: Attributes) -> None:
        self._listening = False
        if ":" in name:
            name = "" if name == "xm:f" else local(name)  # that formula is a validation's, not a cell's
        if name == "c":
            self._cell(attributes)
        elif name in ("v", "is"):
            self.sheet.saw(self._row, self._column)
            self._listening = self._formula or self._type in ("s", "e")
            if self._formula and self._type in ("str", "inlineStr"):  # which may rightly be empty
                self.sheet.corrections.pop((self._row, self._column), None)
        elif name == "f":
            self.sheet.saw(self._row, self._column)
            self.sheet.corrections[self._row, self._column], self._formula = UNCOMPUTED, True
        elif name == "row":
            self._row, self._column = int(attributes.get("r", self._row + 2)) - 1, -1

    def _cell(self, attributes: Attributes) -> None:
        self._type, self._formula = attributes.get("t"), False
        if address := attributes.get("r"):
            letters = address.rstrip("0123456789")
            self._row, self._column = int(address[len(letters) :]) - 1, _column(letters)
        else:
            self._column += 1
        if self._paddings and (digits := self._paddings.get(attributes.get("s", ""))):
            self.sheet.padded[self._row, self._column] = digits

    def text(self, value: str) -> None:
        if not self._listening or value.isspace():
            return
        self._listening, here = False, (self._row, self._column)
        if self._type == "e":
            self.sheet.corrections[here] = error_shown(value)
        elif self._formula:
            self.sheet.corrections.pop(here, None)
            self.zeros += [here] * (value == "0")
            self.computed |= value != "0"
        else:
            self.sheet.characters += self._lengths[int(value)]


@lru_cache(maxsize=2**15)
def _column(letters: str) -> int:
    return (
        sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[:-8:-1]))
        - 1
    )
