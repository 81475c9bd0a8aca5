"""The short forms of `bench`: one method on a public set, or on a folder of instances."""

import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from shiftroute.api.plan_files import check_plan_output
from shiftroute.api.settings import available_cores
from shiftroute.errors import InputError, unknown
from shiftroute.formats.parameter_file import sole_method
from shiftroute.formats.text import naming, replacing
from shiftroute.studies.cases import Case
from shiftroute.studies.design import Trial
from shiftroute.studies.optima import benchmark_sets
from shiftroute.studies.records import Record
from shiftroute.studies.running.runner import Listener, Step
from shiftroute.studies.scores import Row
from shiftroute.studies.store import result_file


def method_entry(method: str | None, values: Mapping[str, str], file: Path | None) -> dict[str, Any]:
    """Without a method, a file of parameters names it."""
    if file is None:
        return {"method": method or "auto", "parameters": values}
    return {"method": method or sole_method(file), "parameters": values, "parameter_file": str(file)}


def short_study(name: str, selection: Mapping[str, Any], method: Mapping[str, Any]) -> dict[str, Any]:
    """A set's runs have all cores, as `solve` has. A folder's go side by side, which ends sooner."""
    study = {"name": name[-200:], "methods": [method]}
    extras = {key: value for key, value in selection.items() if value is not None}
    if stray := extras.keys() & ({"resources", "decimals"} if name in benchmark_sets() else {"only"}):
        raise InputError(f"--{min(stray)} does not go with {name}; leave it out")
    if name in benchmark_sets():
        return study | {"instances": [{"set": name} | extras], "threads": min(available_cores(), 256)}
    if Path(name).exists() or any(mark in name for mark in "/\\*?."):
        return study | {"instances": [{"files": name} | extras]}
    raise InputError(f"{unknown('benchmark set', name, benchmark_sets())} (or name a study file or a folder)")


def protect_instances(cases: Sequence[Case], out: Path) -> None:
    """Refuses a folder in which a named result would replace an instance."""
    for case in cases if out.is_dir() else ():
        check_plan_output(_named(case, out), *filter(None, [case.path]))


def name_results(rows: Sequence[Row], out: Path) -> None:
    """With one run for each instance, its result is also kept under the instance's name."""
    for row in rows:
        _name_result(row.trial, row.record, out)


def naming_results(listener: Listener, out: Path) -> Listener:
    """The same for each run as it ends."""

    def on_step(step: Step) -> None:
        if step.trial and step.record:
            _name_result(step.trial, step.record, out)
        listener(step)

    return on_step


@contextmanager
def without_study_terms() -> Iterator[None]:
    """The user gave flags, and knows of no entries."""
    try:
        yield
    except InputError as error:
        raise InputError(re.sub(r"(?m)^(instances|methods)\[0\]: (files: )?", "", str(error))) from None


def _name_result(trial: Trial, record: Record, out: Path) -> None:
    named = _named(trial.case, out)
    if record.failed:  # another run's plan must not pass for this one's
        with naming(named):
            named.unlink(missing_ok=True)
    else:
        with replacing(named) as draft:
            shutil.copyfile(out / result_file(trial), draft)


def _named(case: Case, out: Path) -> Path:
    return out / f"{case.name.replace('/', '-').removesuffix('.json')}.json"
