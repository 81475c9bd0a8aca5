"""What `bench` and `tune` share: a checked study, and then its folder and a runner."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from shiftroute.api.instances import constraints_on
from shiftroute.api.problem_files import load_problem_file
from shiftroute.errors import InputError, quote
from shiftroute.formats.text import naming
from shiftroute.formats.tomltext import read_toml
from shiftroute.studies.cases import Case, find_cases
from shiftroute.studies.design import Configuration, budgets_of, configurations_of, require_sound
from shiftroute.studies.running.job import Guards
from shiftroute.studies.running.pools import opened_pool
from shiftroute.studies.running.runner import Runner
from shiftroute.studies.spec import Study, study_of
from shiftroute.studies.store import Store, opened_store, parsed_instance

AnyStudy = str | PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Where:
    """How the runs are made, which changes none of their results."""

    jobs: int | None = None
    scheduler: str | None = None
    retry: bool = False


class Checked:
    """A study in which no mistake was found, as far as that shows without reading every instance."""

    def __init__(
        self,
        study: AnyStudy,
        quick: bool = False,
        overrides: Mapping[str, Any] | None = None,
        mirror: str | None = None,
        out: Path | None = None,
    ) -> None:
        if not isinstance(study, str | PathLike | Mapping):
            raise InputError(
                f"a {type(study).__name__} is not a study; give the path of a TOML file, or a dict"
            )
        self.path = None if isinstance(study, Mapping) else Path(study)
        self._folder = self.path.parent if self.path else Path()
        with self.naming():
            content = study if isinstance(study, Mapping) else read_toml(Path(study))
            self.study: Study = study_of(content, quick).model_copy(update=overrides)
            for reference in self.study.problem_files or ():
                load_problem_file(reference, self._folder)
            self.budgets = budgets_of(self.study)
            self.cases = find_cases(self.study.instances, self._folder, mirror, out)
        if self.study.constraints:  # the listed values are for the instances as they are
            self.cases = [replace(case, known=None, kin=case.kinship, credit="") for case in self.cases]
        self.title = self.study.name or (self.path.stem if self.path else "Study")
        self.preface = [
            " ".join(part.split()) for part in self.study.description.split("\n\n") if part.strip()
        ]
        self.configurations = self._configurations(self.cases)

    def naming(self) -> AbstractContextManager[None]:
        return naming(self.path) if self.path else nullcontext()

    @contextmanager
    def opened(self, out: Path, where: Where) -> Iterator[Runner]:
        """Every instance is read, and the study is checked against them all, before the first run."""
        with opened_pool(self.study.threads, where.jobs, where.scheduler) as pool, opened_store(out) as store:
            self.cases = store.keep_cases(self.cases)
            self.configurations = self._configurations(self.cases)
            self._try_constraints(store)
            yield Runner(store, pool, Guards(self.study.memory_limit, self.study.grace), where.retry)

    def _try_constraints(self, store: Store) -> None:
        if source := self.configurations[0].constraints:
            for case in self.cases:
                with naming(quote(case.name)):
                    constraints_on(parsed_instance(store.instance_text(case)), source.load())

    def _configurations(self, cases: Sequence[Case]) -> list[Configuration]:
        with self.naming():
            found = configurations_of(
                self.study, (case.problem for case in cases if case.problem), self._folder
            )
            require_sound(self.study, cases, found)
        return found
