"""A study's progress on standard error: a line for each run and, on a terminal, a live bar below them."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn

from shiftroute.cli import output
from shiftroute.reports.layout import number, percent
from shiftroute.studies.design import Trial
from shiftroute.studies.records import Record
from shiftroute.studies.running.runner import Listener, Step
from shiftroute.studies.scores import shortfall


@contextmanager
def showing_progress() -> Iterator[Listener]:
    columns = BarColumn(), MofNCompleteColumn(), TextColumn("{task.description}")
    bar = Progress(*columns, console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    task = bar.add_task("", total=None)

    def show(step: Step) -> None:
        left = _time_left(step)
        bar.update(task, completed=step.done, total=step.total, description=left)
        news = _run_line(step.trial, step.record) if step.trial and step.record else "starting"
        output.warn([f"[{step.done}/{step.total}] {news}  {left}".rstrip()])

    if bar.disable:
        yield show
        return
    with bar:
        yield show


def _run_line(trial: Trial, record: Record) -> str:
    name = f"{trial.case.name}  {trial.configuration.label}  seed {trial.settings.seed}"
    if record.objective is None:
        return f"{name}  {record.outcome if record.failed else 'no plan'}: {record.message}".removesuffix(
            ": "
        )
    line = f"{name}  {record.seconds:.1f} s  objective {number(record.objective)}"
    if known := trial.case.known:
        gap = shortfall(record.objective, known.best_known, trial.case.sign)
        line += f"  to listed {percent(gap, '+')}"
    return line if record.gap is None else f"{line}  proven gap {percent(record.gap)}"


def _time_left(step: Step) -> str:
    if step.seconds_left is None or step.done >= step.total:
        return ""
    for unit, seconds in (("days", 86_400), ("h", 3600), ("min", 60)):
        if step.seconds_left >= 2 * seconds:
            return f"(about {step.seconds_left / seconds:.0f} {unit} left)"
    return f"(about {step.seconds_left:.0f} s left)"
