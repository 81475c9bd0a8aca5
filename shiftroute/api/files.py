"""Instances and results, from and to files."""

import json
import os
from pathlib import Path
from typing import Any

from shiftroute.api.catalog import (
    PROBLEMS,
    WORKFORCE_PROBLEMS,
    find_problem,
    required,
)
from shiftroute.api.catalog.lazy import resolved
from shiftroute.api.instances import build_model
from shiftroute.api.overwriting import require_no_input
from shiftroute.api.plan_files import FilePath, export_plan, names_a_map, names_a_workbook, write_workbook
from shiftroute.api.recognition import (
    OWN_FORMAT,
    SHEETS,
    instance_format,
    model_format,
    public_formats,
    refusal,
    spread_format,
    unrecognised,
)
from shiftroute.errors import InputError, quote, unknown
from shiftroute.formats import native
from shiftroute.formats.document import Document
from shiftroute.formats.sheets.opening import WORKBOOK_SUFFIXES, is_workbook
from shiftroute.formats.sheets.writing import write_book
from shiftroute.formats.text import NotTextError, check_output, naming, replacing, write_text
from shiftroute.notices import collecting, warn
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.travel.places import replacing_travel
from shiftroute.search.result import Result

_SUFFIXES = (".json", ".xlsx", ".lp", ".mps")
_FOLDER = "folder"


def read(
    path: FilePath, *, format: str | None = None, resources: int | None = None, decimals: int | None = None
) -> BaseInstance:
    """Reads an instance. Its problem and format are recognised from the content.

    Args:
        path: A file, a workbook, or a folder of CSV files.
        format: Overrides the recognition, as `--format` does.
        resources: How many resources a TOPTW file has, as it does not say.
        decimals: A TOPTW file's distances are rounded down to so many: by default to 1 if all coordinates are
            whole numbers, and otherwise to 2.
    """
    _require_known(format)
    with collecting() as notices:
        instance = _read(Path(path), format, {"resources": resources, "decimals": decimals})
        for warning in instance.warnings():
            warn(warning)
    return instance.with_notices(notices)


def read_without_travel(path: Path, format: str | None, of_a_profile: bool) -> BaseInstance:
    """Its travel is neither checked nor warned of, so it is fit only for `with_travel`."""
    _require_known(format)
    with replacing_travel("profiles") if of_a_profile else replacing_travel("travel", "profiles"):
        return _read(path, format, {})


def _require_known(format: str | None) -> None:
    if format is not None and format not in (known := (OWN_FORMAT, SHEETS, *public_formats())):
        raise InputError(unknown("format", format, known))


def _read(path: Path, format: str | None, toptw_options: dict[str, int | None]) -> BaseInstance:
    with naming(path):
        if format is None and not path.exists() and (spread := spread_format(path)):
            _refuse(toptw_options, "several files")
            return spread.read(path)
        if format in (None, SHEETS) and (path.is_dir() or is_workbook(path)):
            _refuse(toptw_options, SHEETS)
            from shiftroute.formats.sheets.instances import open_instance

            return open_instance(path, WORKFORCE_PROBLEMS, _layout)
        try:
            document = Document.open(path)
        except NotTextError as error:
            raise unrecognised(f"it is {error.kind}") from None
        if format == SHEETS:
            raise InputError("is neither a workbook nor a folder; leave out --format")
        if not (format := format or model_format(document, path) or instance_format(document)):
            raise refusal(document, path)
        reader = None if format == OWN_FORMAT else resolved(public_formats()[format])
        if reader and getattr(reader, "TAKES_RESOURCES", False):
            return reader.read(document, **toptw_options)
        _refuse(toptw_options, format)
        if reader is not None:
            return reader.read(document)
        problem = PROBLEMS[native.problem_named(document.fields, PROBLEMS)]
        return native.read_instance(document.fields, problem.instance)


def _refuse(toptw_options: dict[str, int | None], format: str) -> None:
    for name, value in toptw_options.items():
        if value is not None:
            raise InputError(f"--{name} is for TOPTW files, and this one is read as {format}; leave it out")


def _layout(problem: str) -> Any:
    return required(PROBLEMS[problem].planning, problem, "workbooks", "write a .json file").layout


def instance_from_text(text: str) -> BaseInstance:
    """From JSON that we wrote ourselves, whose warnings were given when it was first read."""
    fields = json.loads(text)
    return native.read_instance(fields, PROBLEMS[native.problem_named(fields, PROBLEMS)].instance)


def write(content: BaseInstance | Result, path: FilePath, *, instance: BaseInstance | None = None) -> None:
    """Writes a result or an instance. A result never replaces an instance, or other input.

    Args:
        content: A `Result`, or an instance.
        path: For a result, .json, .xlsx or .geojson. For an instance, .json or .xlsx; .lp or .mps, which get
            its model; or a folder, or a path without an extension, which gets CSV files.
        instance: The result's, which an .xlsx or .geojson file needs.
    """
    if not isinstance(content, BaseInstance | Result):
        raise InputError(
            f"cannot write a {type(content).__name__}; give an instance or a result, then a path"
        )
    if isinstance(content, Result) and names_a_workbook(path):
        if instance is None:
            raise InputError(f"{path}: a plan's workbook needs its instance; pass that as instance=")
        write_workbook(instance, content, path)
    elif isinstance(content, Result) and names_a_map(path):
        if instance is None or content.plan is None:
            raise InputError(f"{path}: GeoJSON needs a result with a plan, and its instance as instance=")
        export_plan(instance, content.plan, Path(path))
    elif isinstance(content, Result):
        require_no_input(Path(path))
        write_text(Path(path), native.result_text(content))
    elif (kind := _instance_file_kind(path)) == "json":
        write_text(Path(path), native.instance_text(content))
    elif kind in ("xlsx", _FOLDER):
        from shiftroute.formats.sheets.instances import instance_tables

        tables = instance_tables(content, _layout(content.problem))
        write_book(tables, Path(path), folder=kind == _FOLDER)
    else:
        with replacing(Path(path)) as draft:
            from shiftroute.models.export import write_model

            write_model(build_model(content).model, draft, kind)


def check_instance_output(path: FilePath, *protected: Path) -> None:
    check_output(Path(path), *protected, folder=_instance_file_kind(path) == _FOLDER)


def _instance_file_kind(name: FilePath) -> str:
    path = Path(name)
    suffix = path.suffix.lower()
    if not suffix or os.fspath(name).endswith(("/", os.sep)) or (suffix not in _SUFFIXES and path.is_dir()):
        return _FOLDER
    if suffix in _SUFFIXES:
        return suffix.removeprefix(".")
    if suffix == ".csv":
        remedy = f"it has several tables, so name a folder, as in {path.with_suffix('')}{os.sep}"
    elif suffix in WORKBOOK_SUFFIXES:
        remedy = "write .xlsx, which a spreadsheet program can save as that"
    else:
        remedy = f"use {', '.join(_SUFFIXES)}, or end a folder's name with {os.sep}"
    raise InputError(f"{path}: cannot write an instance as {quote(path.suffix)}; {remedy}")


def schema(problem: str) -> dict[str, Any]:
    return native.instance_schema(find_problem(problem).instance)
