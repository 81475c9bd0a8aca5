"""Tells the workbooks that may be replaced from those that hold somebody's typing."""

import zlib
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from shiftroute.errors import InputError
from shiftroute.formats.native import INSTANCE_FORMAT
from shiftroute.formats.sheets.opening import is_workbook
from shiftroute.formats.text import naming

_WRITTEN = datetime(2000, 1, 1)  # so that equal content gives equal bytes
# Saving a workbook keeps its keywords, but changes this date or, in LibreOffice, adds properties after it.
_UNCHANGED = f"{_WRITTEN.isoformat()}Z</dcterms:modified></cp:coreProperties>"
_PROPERTIES, _MOST_BYTES = "docProps/core.xml", 2**16


def stamp(format: str) -> dict[str, object]:
    """The properties of a new workbook."""
    return {"keywords": format, "created": _WRITTEN}


def require_replaceable(path: Path, format: str) -> None:
    """A plan may replace a plan. An instance may replace an instance that nobody has saved since."""
    with naming(path):
        if not is_workbook(path):
            return
        properties, remedy = _properties(path), "move or delete it, or choose another name"
        if f"keywords>{format}<" not in properties:
            kind = format.rpartition("-")[2]
            raise InputError(f"would overwrite a workbook that is no {kind} from shiftroute; {remedy}")
        if format == INSTANCE_FORMAT and not properties.endswith(_UNCHANGED):
            raise InputError(f"would overwrite a workbook that was edited; {remedy}")


def _properties(path: Path) -> str:
    damage = suppress(BadZipFile, KeyError, RuntimeError, EOFError, zlib.error)
    with damage, ZipFile(path) as archive, archive.open(_PROPERTIES) as part:
        return part.read(_MOST_BYTES).decode(errors="replace")
    return ""
