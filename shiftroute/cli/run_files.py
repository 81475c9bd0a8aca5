"""The files that `what-if` writes: an instance and a result for each run."""

import re
from contextlib import suppress
from functools import partial
from pathlib import Path

from shiftroute.api import files, plan_files
from shiftroute.api.comparison import Outcome
from shiftroute.api.overwriting import require_no_input
from shiftroute.cli.rescue import Failures, rescue
from shiftroute.errors import InputError
from shiftroute.formats.text import check_output, naming
from shiftroute.notices import silenced


def checked_paths(folder: Path, names: list[str], inputs: list[Path]) -> list[tuple[Path, Path]]:
    """For each run, that of its instance and that of its result."""
    with naming(folder):
        folder.mkdir(exist_ok=True)
    stems = ["-".join([str(n), *re.findall(r"[^\W_]+", name.lower())])[:40] for n, name in enumerate(names)]
    paths = [(folder / f"{stem}.json", folder / f"{stem}.result.json") for stem in stems]
    for instance_path, result_path in paths:
        plan_files.check_plan_output(result_path, *inputs)
        check_output(instance_path, *inputs)
        if not _is_as_we_left_it(instance_path, result_path):
            require_no_input(instance_path)
    return paths


def _is_as_we_left_it(instance_path: Path, result_path: Path) -> bool:
    """An earlier run's instance has the hash that its result records, until somebody edits it."""
    with suppress(InputError), silenced():
        if instance_path.is_file() and result_path.is_file():
            recorded = plan_files.fields_of(result_path).get("instance_hash")
            return files.read(instance_path).fingerprint() == recorded
    return False


def write_run(outcome: Outcome, instance_path: Path, result_path: Path, failures: Failures) -> None:
    for content, path in ((outcome.instance, instance_path), (outcome.result, result_path)):
        if not failures.attempt(write := partial(files.write, content), path):
            rescue(path.name, write, path, ".json")
