"""The file that `tune` writes: a table of parameters for each problem and method."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shiftroute.errors import InputError, quote, some
from shiftroute.formats.text import naming
from shiftroute.formats.tomltext import check_header, read_toml, toml_value

FORMAT, VERSION = "shiftroute-parameters", 1

Values = Mapping[str, Any]


def read_parameters(path: Path, problem: str, method: str | None) -> tuple[str, Values]:
    """A method and its parameters. Without a `method`, the file must hold just one for the problem."""
    with naming(path):
        methods = check_header(read_toml(path), FORMAT, VERSION).get(problem)
        if not isinstance(methods, dict) or not methods:
            raise InputError(
                f"has no parameters for {problem}; put them under [{problem}.{method or 'auto'}]"
            )
        if method is None and len(methods) > 1:
            raise InputError(f"has parameters for {some(list(methods))}; choose one with --method")
        method = method or next(iter(methods))
        if not isinstance(methods.get(method), dict):
            raise InputError(
                f"has no table for the method {quote(method)}, only {some(list(methods))}; "
                f"choose that method, or add [{problem}.{method}]"
            )
        return method, methods[method]


def sole_method(path: Path) -> str:
    with naming(path):
        tables = check_header(read_toml(path), FORMAT, VERSION).values()
        methods = list(dict.fromkeys(name for table in tables if isinstance(table, dict) for name in table))
        if len(methods) != 1:
            raise InputError(f"has parameters for {some(methods) or 'no method'}; choose one with --method")
        return str(methods[0])


def parameters_text(tables: Mapping[tuple[str, str], Values]) -> str:
    lines = [f'format = "{FORMAT}"', f"version = {VERSION}"]
    for (problem, method), values in tables.items():
        lines += ["", f"[{problem}.{toml_value(method)}]"]
        lines += [f"{key} = {toml_value(value)}" for key, value in values.items() if value is not None]
    return "\n".join(lines) + "\n"
