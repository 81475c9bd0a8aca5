"""Tells from a file's content which format it is in."""

from pathlib import Path
from typing import Any

from pydantic import BaseModel

from shiftroute.api.catalog import (
    BUILT_IN_PROBLEMS,
    PROBLEMS,
)
from shiftroute.api.catalog.lazy import resolved
from shiftroute.api.catalog.problem import InstanceFormat, Problem, SpreadFormat
from shiftroute.errors import OWN_PROBLEM, InputError, nearest, quote, some
from shiftroute.formats.document import Document
from shiftroute.formats.neighbours import neighbour_of
from shiftroute.formats.sheets.opening import is_book

OWN_FORMAT = "json"
SHEETS = "sheets"


def public_formats() -> dict[str, InstanceFormat]:
    """Those of users' problems come first. Each must be `resolved` before use."""
    problems = sorted(PROBLEMS, key=lambda name: name in BUILT_IN_PROBLEMS)
    return {name: each for problem in problems for name, each in PROBLEMS[problem].instance_formats.items()}


def spread_format(path: Path) -> SpreadFormat | None:
    """The one by which this path names several files."""
    formats = (resolved(each.spread_format) for each in PROBLEMS.values() if each.spread_format)
    return next((each for each in formats if each.files_of(path)), None)


def model_format(document: Document, path: Path) -> str | None:
    """A file that is named as a MIP goes to a MIP's reader even if it is damaged, to get a fault's place."""
    formats, suffix = PROBLEMS["mip"].instance_formats, Path(path.name.lower().removesuffix(".gz")).suffix[1:]
    if (
        suffix not in formats
        or document.fields
        or (len(PROBLEMS) > len(BUILT_IN_PROBLEMS) and instance_format(document))
    ):
        return None
    return next((name for name, each in formats.items() if resolved(each).recognises(document)), suffix)


def instance_format(document: Document) -> str | None:
    """The format whose reader either reads the file, or can say what is wrong with it."""
    if _has_our_header(document):
        return OWN_FORMAT
    for name, format in public_formats().items():
        if resolved(format).recognises(document):
            return name
    is_ours = document.fields and any(_has_keys_of(document, each.instance) for each in PROBLEMS.values())
    return OWN_FORMAT if is_ours else None


def _has_our_header(document: Document) -> bool:
    format, problem = (str(document.fields.get(key, "")).strip().lower() for key in ("format", "problem"))
    return format.startswith("shiftroute") or bool(nearest(problem, PROBLEMS, likeness=0.8))


def _has_keys_of(document: Document, model: type[BaseModel]) -> bool:
    """Most of the file's keys are the model's, leaving aside those that any file might have."""
    keys = document.fields.keys() - {"$schema", "format", "version", "problem", "name"}
    return 2 * len(keys & model.model_fields.keys()) > len(keys)


def _is_public_plan(document: Document, problem: Problem[Any, Any]) -> bool:
    return problem.plan_format is not None and problem.plan_format.recognises(document)


def refusal(document: Document, path: Path) -> InputError:
    """For a file that is in no instance format."""
    if neighbour := neighbour_of(document):
        return unrecognised(f"it looks like {neighbour}")
    if any(
        _has_keys_of(document, each.plan) or _is_public_plan(document, each) for each in PROBLEMS.values()
    ):
        return InputError("is a plan, not an instance; give the instance file first")
    if is_book(path):
        return InputError("is one table, and an instance has several; name the folder that holds them")
    if path.name.startswith("~$"):
        return InputError("is the lock that Excel keeps beside an open workbook; name the workbook itself")
    if document.fields:
        return unrecognised(
            f"it is JSON with the keys {some([quote(key, 30) for key in document.fields], 5)}"
        )
    return unrecognised(f"it starts with {quote(document.text.lstrip()[:30])}")


def unrecognised(likeness: str) -> InputError:
    return InputError(
        f"the format is not recognised: {likeness}, and is in no known instance format\n"
        f"shiftroute reads its own {OWN_FORMAT}, {SHEETS} (a workbook, or a folder of CSV files), "
        f"{', '.join(public_formats())}; if this is a damaged file of one of those, name it with --format"
        f"{OWN_PROBLEM}"
    )
