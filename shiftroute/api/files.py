"""Instances and results, from and to files."""

import json
from pathlib import Path
from typing import Any, cast

from shiftroute.api.catalog import PROBLEMS, Problem, find_problem, load, problem_of
from shiftroute.api.plan_files import FilePath, is_public_plan
from shiftroute.errors import InputError, quote, unknown
from shiftroute.formats import native
from shiftroute.formats.document import Document
from shiftroute.formats.jsontext import dump_json
from shiftroute.formats.text import naming, replacing, write_text
from shiftroute.problems.base import BaseInstance
from shiftroute.search.result import Result

_OWN_FORMAT = "json"
_PUBLIC_FORMATS = {
    name: module for problem in PROBLEMS.values() for name, module in problem.instance_formats.items()
}
_SUFFIXES = (".json", ".lp", ".mps")


def read(path: FilePath, *, format: str | None = None, resources: int | None = None) -> BaseInstance:
    """Reads an instance. Its problem and format are recognised from the content, unless `format` is given.

    A TOPTW file does not say how many resources there are, so it needs `resources`.
    """
    if format is not None and format not in (_OWN_FORMAT, *_PUBLIC_FORMATS):
        raise InputError(unknown("format", format, (_OWN_FORMAT, *_PUBLIC_FORMATS)))
    with naming(Path(path)):
        document = Document.open(Path(path))
        format = format or _recognise(document)
        reader = None if format == _OWN_FORMAT else load(_PUBLIC_FORMATS[format])
        if getattr(reader, "TAKES_RESOURCES", False):
            return cast(BaseInstance, cast(Any, reader).read(document, resources))
        if resources is not None:
            raise InputError(
                f"--resources is for TOPTW files, and this one is read as {format}; leave it out"
            )
        if reader is not None:
            return cast(BaseInstance, reader.read(document))
        problem = PROBLEMS[native.problem_named(document.fields, PROBLEMS)]
        return native.read_instance(document.fields, load(problem.instance))


def instance_from_text(text: str) -> BaseInstance:
    """From JSON that we wrote ourselves, whose doubts were voiced when it was first read."""
    fields = json.loads(text)
    return native.quiet_instance(fields, load(PROBLEMS[native.problem_named(fields, PROBLEMS)].instance))


def _recognise(document: Document) -> str:
    for name, module in _PUBLIC_FORMATS.items():
        if "problem" not in document.fields and load(module).recognises(document):
            return name
    if "format" not in document.fields and any(_is_plan(document, each) for each in PROBLEMS.values()):
        raise InputError("is a plan, not an instance; give the instance file first")
    if document.fields:
        return _OWN_FORMAT
    raise InputError(
        f"starts with {quote(document.text.lstrip()[:30])}, which is no known instance format; "
        f"use shiftroute's JSON, or one of: {', '.join(_PUBLIC_FORMATS)}"
    )


def _is_plan(document: Document, problem: Problem) -> bool:
    own_keys = document.fields.keys() & load(problem.plan).model_fields.keys()
    return bool(own_keys) or is_public_plan(document, problem)


def write(content: BaseInstance | Result, path: FilePath) -> None:
    """Writes a result as JSON, or an instance as the extension says: .json, or its model as .lp or .mps."""
    if not isinstance(content, BaseInstance | Result):
        raise InputError(
            f"cannot write a {type(content).__name__}; give an instance or a result, then a path"
        )
    path = Path(path)
    if isinstance(content, Result):
        write_text(path, dump_json(content.to_dict()) + "\n")
    elif (kind := instance_file_kind(path)) == "json":
        write_text(path, native.instance_text(content))
    else:
        with replacing(path) as draft:
            load("models.export:write_model")(load(problem_of(content).model)(content).model, draft, kind)


def instance_file_kind(path: Path) -> str:
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(
            f"{path}: cannot write an instance as {quote(path.suffix)}; use {', '.join(_SUFFIXES)}"
        )
    return path.suffix.lower().removeprefix(".")


def schema(problem: str) -> dict[str, Any]:
    return native.instance_schema(load(find_problem(problem).instance))
