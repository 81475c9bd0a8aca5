"""The files that define users' problems: running them, and keeping their text for other processes."""

import linecache
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shiftroute.api.catalog import BUILT_IN_PROBLEMS
from shiftroute.api.user_code import Source
from shiftroute.errors import InputError

SOURCES: dict[str, Source | None] = {}
"""By problem. None for one that was defined in a notebook."""


def source_of(problem: str, module: Mapping[str, Any]) -> Source | None:
    """From the globals of the module that defines it. One inside a package is imported by name."""
    if not (path := module.get("__file__")):
        return None
    imported = module["__name__"] if module.get("__package__") and module["__name__"] != "__main__" else None
    return Source(problem, str(Path(path).resolve()), "".join(linecache.getlines(path)), imported)


def load_problem_file(reference: str, folder: Path = Path()) -> None:
    """`reference` is a Python file, or the name of a module."""
    load_source(source := Source.of_file(reference, folder))
    if not any(each and each.path == source.path for each in SOURCES.values()):
        raise InputError(
            f"{source.path}: defines no problem; call shiftroute.define_problem at its top level"
        )


def load_source(source: Source | None) -> None:
    """Once only, as a second run would give the classes that existing instances do not have."""
    if source and not any(
        each and (each.path, each.text) == (source.path, source.text) for each in SOURCES.values()
    ):
        source.execute()


def source_for_runs(problem: str) -> Source | None:
    """What a run's process needs to know the problem."""
    if problem not in BUILT_IN_PROBLEMS and SOURCES[problem] is None:
        raise InputError(f"each run is a process of its own, so define the problem {problem} in a .py file")
    return SOURCES.get(problem)
