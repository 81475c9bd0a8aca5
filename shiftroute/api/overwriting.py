"""Keeps a result, a solution file or a page from taking the place of somebody's input."""

import re
from pathlib import Path

from shiftroute.api.recognition import instance_format
from shiftroute.errors import InputError
from shiftroute.formats.document import Document
from shiftroute.formats.neighbours import neighbour_of
from shiftroute.formats.plans.editable import PLAN_FORMAT
from shiftroute.formats.sheets.csv_files import SUFFIXES as TABLE_SUFFIXES
from shiftroute.formats.sheets.opening import is_workbook
from shiftroute.formats.sheets.provenance import require_replaceable
from shiftroute.formats.text import RESULT_HEAD, naming
from shiftroute.notices import silenced
from shiftroute.search.result import RESULT_FORMAT

_PAGE_HEAD = re.compile(rb"\s*<!doctype html", re.IGNORECASE)
_GENERATED_NAME = re.compile(rb'"name": "[\w-]+-(tiny|small|paper|huge)(-\w+)?-\d+"')
_BY_SUFFIX = {
    ".toml": "a study, scenario or parameter file",
    ".py": "a Python file",
    **dict.fromkeys(TABLE_SUFFIXES, "a table"),
}


def require_no_input(path: Path) -> None:
    require_replaceable(path, PLAN_FORMAT)
    with naming(path):
        if path.is_file() and not is_workbook(path) and (held := _input_in(path)):
            raise InputError(f"would overwrite {held}; move or delete it, or choose another name")


def require_no_instance_by_hand(path: Path) -> None:
    """For `generate`, which may replace an instance that bears a generated one's name."""
    with naming(path):
        if path.is_file() and not is_workbook(path):
            with path.open("rb") as file:
                head = file.read(200)
            if not _GENERATED_NAME.search(head):
                require_no_input(path)


def _input_in(path: Path) -> str | None:
    """Results and pages may be large, so they are known by how they start."""
    with path.open("rb") as file:
        head = file.read(100)
    if not head or RESULT_HEAD.match(head) or _PAGE_HEAD.match(head):
        return None
    try:
        with silenced():
            document = Document.open(path)
    except InputError:
        return "a file that cannot be read, and may be a damaged instance" if head.strip() else None
    if document.fields.get("format") == RESULT_FORMAT:
        return None
    if instance_format(document):
        return "an instance"
    if neighbour := neighbour_of(document):
        return f"what looks like {neighbour}"
    return None if document.fields else _BY_SUFFIX.get(path.suffix.lower())
