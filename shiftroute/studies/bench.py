"""Runs a study to its end, and writes its report."""

import time
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from shiftroute.api.user_code import absolute_reference
from shiftroute.studies.design import Trial, trials_of
from shiftroute.studies.report.findings import Findings, remove_findings, write_findings
from shiftroute.studies.report.runs import write_runs
from shiftroute.studies.running.runner import Listener, Runner, Step
from shiftroute.studies.scores import Row, score
from shiftroute.studies.session import AnyStudy, Checked, Where

# runs.csv follows a running study, but may take only this share of the time.
_SHARE_TO_WRITE = 0.01


def bench(
    study: AnyStudy,
    out: str | PathLike[str],
    *,
    quick: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
    constraints: str | Callable[..., Any] | None = None,
) -> Findings:
    """Runs whatever the folder does not hold yet of a study, and writes its report.

    Args:
        study: The path of a TOML file, or its content as a dict.
        out: The folder for results and the report.
        quick: Whether the study's `[quick]` keys replace its own.
        jobs: At most so many runs go at once. By default, as many as the cores allow.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        retry: Whether runs that crashed, or were ended, are repeated.
        constraints: In place of the study's: `FILE.py:NAME`, or a function at the top level of a file.
    """
    overrides = {} if constraints is None else {"constraints": absolute_reference(constraints)}
    return run_study(
        Checked(study, quick, overrides, out=Path(out)), Path(out), Where(jobs, scheduler, retry)
    )[1]


def run_study(
    checked: Checked, out: Path, where: Where, listener: Listener = lambda _: None
) -> tuple[list[Row], Findings]:
    with checked.opened(out, where) as runner:
        trials = trials_of(checked.study, checked.cases, checked.configurations)
        rows = run_and_score(runner, trials, checked.study.target, listener)
        return rows, write_findings(rows, out, checked.title, checked.preface)


def run_and_score(runner: Runner, trials: Sequence[Trial], target: float, listener: Listener) -> list[Row]:
    due = 0.0

    def write_so_far() -> None:
        nonlocal due
        began = time.monotonic()
        if rows := score(trials, runner.records, target):
            write_runs(rows, runner.store.folder)
        due = time.monotonic() + (time.monotonic() - began) / _SHARE_TO_WRITE

    def on_step(step: Step) -> None:
        if step.trial is None:
            remove_findings(runner.store.folder)
        if time.monotonic() >= due:
            write_so_far()
        listener(step)

    try:
        runner.run(trials, on_step)
    except BaseException:
        write_so_far()
        raise
    return score(trials, runner.records, target)
