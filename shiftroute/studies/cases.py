"""A study's instances: found, named, and copied once into its folder."""

import glob
import hashlib
import json
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from shiftroute.api.catalog import BUILT_IN_PROBLEMS, PROBLEMS, SIZES
from shiftroute.api.files import read
from shiftroute.api.instances import generate, generator_of
from shiftroute.api.problem_files import SOURCES
from shiftroute.api.user_code import Source, parameters_of
from shiftroute.errors import InputError, quote, unknown
from shiftroute.formats.sheets.csv_files import is_litter
from shiftroute.formats.sheets.opening import WORKBOOK_SUFFIXES
from shiftroute.formats.text import naming
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.schema.validation import validate
from shiftroute.studies.fetch import fetch_file
from shiftroute.studies.optima import Known, benchmark_set
from shiftroute.studies.spec import Instances

MAX_INSTANCES = 100_000
_SUFFIXES_IN_A_FOLDER = (".json", ".txt", ".mps", ".lp", ".mps.gz", ".lp.gz", *WORKBOOK_SUFFIXES)


@dataclass(frozen=True, eq=False)
class Case:
    name: str
    group: str
    problem: str
    """Empty for a file that has not been read yet."""
    origin: str
    """Changes whenever the content might. Under it, the folder remembers what it has copied."""
    load: Callable[[], BaseInstance] = field(repr=False)
    hash: str = ""
    test: bool = False
    path: Path | None = None
    known: Known | None = None
    credit: str = ""
    twin: str = ""
    """Generated instances that differ only in their options, the `variant`, share this."""
    variant: str = ""
    kin: str = ""
    sense: str | None = None
    """The instance's own, once it has been read."""

    @property
    def sign(self) -> int:
        """What turns an objective into a cost."""
        return -1 if (self.sense or PROBLEMS[self.problem].sense) == "max" else 1

    @property
    def kinship(self) -> str:
        """Shared by instances that are not independent: of one seed, public file or content."""
        return self.known.sha256 if self.known else self.kin or self.hash


def find_cases(
    entries: Sequence[Instances], folder: Path, mirror: str | None = None, out: Path | None = None
) -> list[Case]:
    """Paths are relative to `folder`. Only the first file of an entry is read, to learn its problem."""
    cases: list[Case] = []
    for index, entry in enumerate(entries):
        with naming(f"instances[{index}]"):
            found = (
                _of_set(entry, mirror)
                if entry.set
                else _of_files(entry, folder, out)
                if entry.files
                else _of_model(entry, folder)
                if entry.model
                else _generated(entry)
            )
            cases += [replace(case, group=entry.group or case.group, test=entry.test) for case in found]
            _require_few(len(cases))
    # A user's reader or generator may have changed since the folder copied its instance.
    own = "".join(f" {source.digest()}" for source in SOURCES.values() if source)
    cases = [
        each if each.problem in BUILT_IN_PROBLEMS else replace(each, origin=each.origin + own)
        for each in cases
    ]
    return _with_distinct_names(cases)


def grid_points(grid: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(grid, values, strict=True)) for values in product(*grid.values()))


def spelt(values: Mapping[str, Any]) -> str:
    return " ".join(f"{key}={value_text(value)}" for key, value in values.items())


def value_text(value: Any) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _require_few(count: int) -> None:
    if count > MAX_INSTANCES:
        raise InputError(f"gives {count:,} instances, and the limit is {MAX_INSTANCES:,}; split the study")


def _of_set(entry: Instances, mirror: str | None) -> Iterator[Case]:
    benchmark = benchmark_set(str(entry.set))
    for known in benchmark.select(",".join(entry.only or ())):
        path = fetch_file(benchmark, known, mirror)
        reader = partial(read, path, format=known.format, resources=known.resources)
        origin = f"file {known.sha256} {known.format} {known.resources}"
        yield Case(
            known.name, known.group, benchmark.problem, origin, reader, known=known, credit=benchmark.credit
        )


def _of_files(entry: Instances, folder: Path, out: Path | None) -> Iterator[Case]:
    paths = list(
        dict.fromkeys(path for pattern in entry.files or () for path in _matches(pattern, folder, out))
    )
    _require_few(len(paths))
    reading = f"{entry.format} {entry.resources}"
    if entry.resources or entry.decimals is not None:  # a folder may hold a copy with another rounding
        reading += f" {entry.decimals}"
    for path in paths:
        reader = partial(read, path, format=entry.format, resources=entry.resources, decimals=entry.decimals)
        with naming(path), path.open("rb") as file:
            origin = f"file {hashlib.file_digest(file, 'sha256').hexdigest()} {reading}"
        problem = reader().problem if path is paths[0] else ""
        yield Case(
            Path(path.name.removesuffix(".gz")).stem,
            path.resolve().parent.name,
            problem,
            origin,
            reader,
            path=path,
        )


def _matches(pattern: str, folder: Path, out: Path | None) -> list[Path]:
    exact = folder / Path(pattern).expanduser()
    with naming(exact):
        if exact.is_dir():
            found = [each for each in exact.iterdir() if each.name.lower().endswith(_SUFFIXES_IN_A_FOLDER)]
            found = [each for each in found if not is_litter(each)]
        elif exact.exists():
            found = [exact]
        else:
            names = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
            found = _outside(out, exact, [folder / name for name in names if "~$" not in name])
    if not (files := sorted(each for each in found if each.is_file())):
        raise InputError(
            f"files: {quote(pattern)} matches no instance file, from {folder.resolve()}; correct it"
        )
    return files


def _outside(out: Path | None, pattern: Path, paths: list[Path]) -> list[Path]:
    """A glob must not pick up what the study wrote, or it could not resume."""
    if out is None:
        return paths
    root = next(each for each in pattern.parents if each.is_dir()).resolve()
    ours = [each.resolve() for each in (out, out / "instances", out / "results")]
    ours = [each for each in ours if not root.is_relative_to(each)]
    return [path for path in paths if not any(map(path.resolve().is_relative_to, ours))]


def _generated(entry: Instances) -> Iterator[Case]:
    problems = entry.generate or ()
    _require_few(math.prod(map(len, (problems, entry.size, entry.seeds, *entry.options.values()))))
    for problem, size, options in product(problems, entry.size, grid_points(entry.options)):
        declared = generator_of(problem).options
        if size not in SIZES:
            raise InputError(unknown("size", size, SIZES))
        with naming("options"):
            values = validate(declared, options).model_dump(exclude_defaults=True)
        kind, varied = f"{problem}-{size}", {k: v for k, v in options.items() if len(entry.options[k]) > 1}
        fixed = spelt({key: value for key, value in options.items() if key not in varied})
        for seed in entry.seeds:
            yield Case(
                name=f"{kind}-{seed} {spelt(options)}".strip(),
                group=f"{kind} {spelt(options)}".strip(),
                problem=problem,
                origin=f"generated {kind} {seed} {json.dumps(values, sort_keys=True)}",
                load=partial(generate, problem, size, seed=seed, options=options),
                twin=f"{kind}-{seed} {fixed}",
                variant=spelt(varied),
                kin=f"{kind}-{seed}",
            )


def _of_model(entry: Instances, folder: Path) -> Iterator[Case]:
    """A function that builds a Pyomo model. The options are its arguments."""
    from shiftroute.api.own_model import instance_of_model  # Pyomo takes a second to import

    source = Source.find(str(entry.model), folder)
    declared = parameters_of(source.load(), 0)
    _require_few(math.prod(map(len, entry.options.values())))
    for options in grid_points(entry.options):
        with naming("options"):
            values = dict(validate(declared, options))
        origin = f"model {source.digest()} {json.dumps(options, sort_keys=True)}"
        load = partial(instance_of_model, source.load(), values)
        yield Case(f"{source.name} {spelt(options)}".strip(), source.name, "mip", origin, load)


def _with_distinct_names(cases: list[Case]) -> list[Case]:
    """Files of one name get their extension, and then their folders."""
    for parts in range(1, 4):
        uses = Counter(case.name.casefold() for case in cases)
        cases = [
            replace(case, name="/".join(case.path.resolve().parts[-parts:]))
            if case.path and uses[case.name.casefold()] > 1
            else case
            for case in cases
        ]
    for name, count in Counter(case.name for case in cases).most_common(1):
        if count > 1:
            raise InputError(f"instances: {quote(name)} is listed {count} times; keep one")
    return cases
