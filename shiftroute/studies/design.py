"""From a study to its trials: every instance, under every configuration, seed and budget."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from shiftroute.api.catalog import (
    PROBLEMS,
    find_problem,
)
from shiftroute.api.methods import BUILT_IN, Runnable, plugins_for, runnable
from shiftroute.api.problem_files import load_source, source_for_runs
from shiftroute.api.replanning import require_constrainable
from shiftroute.api.settings import Settings
from shiftroute.api.user_code import Function, Source, is_reference
from shiftroute.errors import InputError, quote
from shiftroute.formats.parameter_file import read_parameters
from shiftroute.formats.text import naming
from shiftroute.problems.schema.validation import validate
from shiftroute.studies.cases import Case, grid_points, spelt
from shiftroute.studies.spec import MAX_RUNS, Methods, Study

Code = str | Source


def loaded(code: Code) -> str | Function:
    return code if isinstance(code, str) else code.load()


@dataclass(frozen=True, eq=False)
class Configuration:
    """A method of one problem, with values for its parameters."""

    label: str
    problem: str
    method: Code
    parameters: dict[str, Any] = field(default_factory=dict)
    """Those that are off their defaults, so that a parameter added later changes no stored run's key."""
    destroy: tuple[Code, ...] = ()
    accept: Source | None = None
    family: str = ""
    """The label without the `grid`: the parameters that the study varies."""
    grid: dict[str, Any] = field(default_factory=dict)
    given: dict[str, Any] = field(default_factory=dict)
    problem_source: Source | None = None
    repair: tuple[Code, ...] = ()
    constraints: Source | None = None

    @property
    def method_name(self) -> str:
        return _name(self.method)

    def runnable(self) -> Runnable:
        load_source(self.problem_source)
        return runnable(PROBLEMS[self.problem], loaded(self.method))

    @cached_property
    def identity(self) -> str:
        codes = [self.method, self.accept or "", *self.destroy, *filter(None, [self.problem_source])]
        codes += ["repair", *self.repair] if self.repair else []
        codes += ["constraints", self.constraints] if self.constraints else []
        names = [each if isinstance(each, str) else each.digest() for each in codes]
        return json.dumps([names, self.parameters], sort_keys=True)


@dataclass(frozen=True, eq=False)
class Trial:
    case: Case
    configuration: Configuration
    settings: Settings

    @cached_property
    def key(self) -> str:
        """The same for two trials only if one's run can stand for the other's."""
        each = self.settings
        limits = json.dumps(
            [each.time_limit, each.iterations, each.seed, each.threads, each.gap, each.solver]
        )
        text = "\n".join([self.case.problem, self.case.hash, self.configuration.identity, limits])
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    @property
    def budget(self) -> str:
        seconds, count = self.settings.time_limit, self.settings.iterations
        parts = [f"{count:,} iteration{'s' * (count != 1)}"] if count is not None else []
        return ", ".join(parts + ([f"{seconds:g} s"] if seconds else []))


def budgets_of(study: Study) -> list[Settings]:
    """Each has seed 0."""
    if study.solver != "highs":
        with naming("solver"):
            from shiftroute.models.solver_process.solvers import require_solver

            require_solver(study.solver)
    times = study.time_limit or ((None,) if study.iterations else (Settings().seconds,))
    return [
        Settings(
            time_limit=seconds, iterations=count, threads=study.threads, gap=study.gap, solver=study.solver
        )
        for seconds, count in product(times, study.iterations or (None,))
    ]


def configurations_of(study: Study, problems: Iterable[str], folder: Path) -> list[Configuration]:
    found: list[Configuration] = []
    for problem, (index, entry) in product(dict.fromkeys(problems), enumerate(study.methods)):
        with naming(f"methods[{index}]"):
            _require_few(len(found) + len(entry.method) * math.prod(map(len, entry.parameters.values())))
            for name in entry.problem or ():
                find_problem(name)
            if problem in (entry.problem or PROBLEMS):
                found += [each for name in entry.method for each in _expanded(entry, name, problem, folder)]
    for (_, label), count in Counter((each.problem, each.label) for each in found).most_common(1):
        if count > 1:
            raise InputError(f"methods: {count} are called {quote(label)}; remove one, or give it a label")
    if study.constraints is None:
        return found
    with naming("constraints"):
        source = Source.find(study.constraints, folder)
    for each in found:
        require_constrainable(source, each.method_name)
    return [replace(each, constraints=source) for each in found]


def require_sound(study: Study, cases: Sequence[Case], configurations: Sequence[Configuration]) -> None:
    """A file that is not read yet counts once."""
    by_problem = Counter(each.problem for each in configurations) | Counter([""])
    for case in cases:
        if not by_problem[case.problem]:
            raise InputError(
                f"methods: none is for {case.problem}, the problem of {quote(case.name)}; add one"
            )
    budgets = len(study.time_limit or [0]) * len(study.iterations or [0])
    _require_few(sum(by_problem[case.problem] for case in cases) * len(study.seeds) * budgets)


def trials_of(study: Study, cases: Sequence[Case], configurations: Sequence[Configuration]) -> list[Trial]:
    """Seed by seed and instance by instance, so that an unfinished study favours no method."""
    own = {name: [each for each in configurations if each.problem == name] for name in PROBLEMS}
    settings = [
        each.model_copy(update={"seed": seed}) for seed, each in product(study.seeds, budgets_of(study))
    ]
    return [
        Trial(case, each, limits) for limits, case in product(settings, cases) for each in own[case.problem]
    ]


def off_defaults(method: Runnable, values: dict[str, Any]) -> dict[str, Any]:
    return validate(method.parameters, values).model_dump(mode="json", exclude_defaults=True)


def _require_few(count: int) -> None:
    if count > MAX_RUNS:
        raise InputError(f"gives {count:,} runs, and the limit is {MAX_RUNS:,}; split the study")


def _expanded(entry: Methods, name: str, problem: str, folder: Path) -> Iterator[Configuration]:
    code = Source.find(name, folder) if is_reference(name) else name.strip().lower()
    destroy, repair = (
        tuple(each if each == BUILT_IN else Source.find(each, folder) for each in given or ())
        for given in (entry.destroy, entry.repair)
    )
    accept = Source.find(entry.accept, folder) if entry.accept else None
    with naming(problem):
        method = runnable(PROBLEMS[problem], loaded(code))
    plugins_for(
        None,
        method.name,
        list(map(loaded, destroy)),
        accept.load() if accept else None,
        list(map(loaded, repair)),
    )
    stored, extras = {}, [_name(each) for each in (*destroy, *repair, accept) if each]
    if entry.parameter_file:
        stored = dict(read_parameters(folder / entry.parameter_file, problem, method.name)[1])
        extras.append(Path(entry.parameter_file).stem)
    fixed = {key: values[0] for key, values in entry.parameters.items() if len(values) == 1}
    family = entry.label or " ".join([_name(code), *extras, spelt(fixed)]).strip()
    for point in grid_points(entry.parameters):
        with naming(f"parameters of {method.name}"):
            values = off_defaults(method, stored | point)
        grid = {key: value for key, value in point.items() if key not in fixed}
        label = f"{family} {spelt(grid)}".strip()
        yield Configuration(
            label,
            problem,
            code,
            values,
            destroy,
            accept,
            family,
            grid,
            point,
            source_for_runs(problem),
            repair,
        )


def _name(code: Code) -> str:
    return code if isinstance(code, str) else code.name
