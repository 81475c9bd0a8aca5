"""Tunes each method of a study, and then compares it with its defaults on instances that it has not met."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from shiftroute.api.settings import Settings
from shiftroute.errors import InputError, SolverError, quote
from shiftroute.formats.csvtext import csv_text
from shiftroute.formats.parameter_file import parameters_text
from shiftroute.formats.text import check_output, write_text
from shiftroute.problems.schema.validation import validate
from shiftroute.studies.bench import run_and_score
from shiftroute.studies.cases import Case, spelt
from shiftroute.studies.design import Configuration, Trial, trials_of
from shiftroute.studies.report.findings import Findings, write_findings
from shiftroute.studies.running.job import Guards
from shiftroute.studies.running.runner import Listener, Runner, Step
from shiftroute.studies.scores import grouped, score
from shiftroute.studies.session import AnyStudy, Checked, Where
from shiftroute.studies.spec import Tuning
from shiftroute.studies.tuning.irace import write_irace_files
from shiftroute.studies.tuning.racing import Races
from shiftroute.studies.tuning.space import Dimension, require_known_names, space_of

# Far from the seeds that a study usually tests with.
_FIRST_SEED = 1_000_000


@dataclass(frozen=True)
class _Subject:
    """One method to tune."""

    default: Configuration
    space: list[Dimension]
    training: list[Case]
    held_out: list[Case]


def tune(
    study: AnyStudy,
    out: str | PathLike[str],
    *,
    quick: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    retry: bool = False,
) -> Findings:
    """Tunes a study's methods, writes tuned.toml, and returns the findings on the held-out instances.

    Args:
        study: The path of a TOML file, or its content as a dict.
        out: The folder for results and the report.
        quick: Whether the study's `[quick]` keys replace its own.
        jobs: At most so many runs go at once. By default, as many as the cores allow.
        scheduler: The address of a Dask scheduler, whose workers then make the runs.
        retry: Whether runs that crashed, or were ended, are repeated.
    """
    return run_tuning(Checked(study, quick, out=Path(out)), Path(out), Where(jobs, scheduler, retry))


def run_tuning(checked: Checked, out: Path, where: Where, listener: Listener = lambda _: None) -> Findings:
    from shiftroute.studies.tuning.proposals import Proposer  # late, as irace's files need no Optuna

    _spaces(checked)
    if checked.path and out.is_dir():
        check_output(out / "tuned.toml", checked.path)
    with checked.opened(out, where) as runner:
        subjects, tuning = _subjects(checked), checked.study.tune
        _export(checked, subjects, out)
        tests = sum(2 * len(each.held_out) * len(checked.study.seeds) for each in subjects)
        pacer, raced = _Pacer(listener, runner, tuning.runs * len(subjects) + tests), []
        tracks = [_Track(runner, each.training, checked.budgets[0], pacer) for each in subjects]
        for each, track in zip(subjects, tracks, strict=True):
            races = Races(each.default, track, tuning.first_test)
            winner = races.winner(
                Proposer(each.default, each.space, tuning.seed), tuning.runs, len(each.space)
            )
            raced.append((each, races, replace(winner, label=f"{each.default.label} tuned", grid={})))
            pacer.total -= tuning.runs - races.spent
        _write_winners(raced, out)
        trials = [
            t for each, _, won in raced for t in trials_of(checked.study, each.held_out, [each.default, won])
        ]
        rows = run_and_score(runner, trials, checked.study.target, pacer)
        story = [_story(*each) for each in raced]
        training = score([each for track in tracks for each in track.trials], runner.records, 0.0)
        title = f"{checked.title}: tuned against default"
        findings = write_findings(rows, out, title, [*checked.preface, *story], training)
        parts = ["\n".join(story), findings.summary]
        return replace(findings, summary="\n\n".join(parts[::-1] if findings.contradictions else parts))


def export_for_irace(checked: Checked, out: Path) -> list[Path]:
    _spaces(checked)
    with checked.opened(out, Where()):
        return _export(checked, _subjects(checked), out)


def _export(checked: Checked, subjects: Sequence[_Subject], out: Path) -> list[Path]:
    study = checked.study
    limits = checked.budgets[0], Guards(study.memory_limit, study.grace), study.tune.runs
    return [
        write_irace_files(out, each.default, each.space, (each.training, each.held_out), *limits)
        for each in subjects
    ]


def _spaces(checked: Checked) -> list[list[Dimension]]:
    tuning, configurations = checked.study.tune, checked.configurations
    with checked.naming():
        if len(checked.budgets) > 1:
            raise InputError("tuning is for one budget; give one time_limit, or one number of iterations")
        if tuning.runs < 4 * tuning.first_test:
            raise InputError(
                f"tune.runs: {tuning.runs} is too few for one race; use {4 * tuning.first_test} or more"
            )
        for (_, name), alike in grouped(
            configurations, lambda each: (each.problem, each.method_name)
        ).items():
            if len(alike) > 1:
                raise InputError(
                    f"methods: {quote(name)} has several settings; keep one, and use [tune.ranges]"
                )
        require_known_names(tuning, configurations)
        return [space_of(each, tuning, checked.budgets[0].iterations is not None) for each in configurations]


def _subjects(checked: Checked) -> list[_Subject]:
    cases, spaces = grouped(checked.cases, lambda case: case.problem), _spaces(checked)
    with checked.naming():
        return [
            _Subject(each, space, *_split(cases[each.problem], checked.study.tune))
            for each, space in zip(checked.configurations, spaces, strict=True)
        ]


def _split(cases: Sequence[Case], tuning: Tuning) -> tuple[list[Case], list[Case]]:
    """Related instances stay on one side. Each group of instances gives its share of the held-out ones."""
    rng = np.random.default_rng(tuning.seed)
    families = list(grouped(cases, lambda case: case.kinship).values())
    families = [families[index] for index in rng.permutation(len(families))]
    tested = {index for index, family in enumerate(families) if any(case.test for case in family)}
    if not tested:
        in_groups = sorted(range(len(families)), key=lambda index: families[index][0].group)
        count = min(max(1, round(tuning.holdout * len(families))), len(families) - 1)
        tested = {in_groups[int((step + 0.5) * len(families) / count)] for step in range(count)}
    held_out = {case.hash for index in tested for case in families[index]}
    training = [case for family in families for case in family if case.hash not in held_out]
    if not training or not held_out:
        raise InputError(
            f"instances: tuning needs one of {cases[0].problem} to tune on and another to test on; add more"
        )
    return training, [case for case in cases if case.hash in held_out]


class _Track:
    """Runs candidates on blocks: the training instances in turn, each time with a new seed."""

    def __init__(self, runner: Runner, cases: Sequence[Case], budget: Settings, listener: Listener) -> None:
        self._runner, self._cases, self._budget, self._listener = runner, cases, budget, listener
        self.trials: list[Trial] = []

    def __call__(self, entries: Sequence[tuple[Configuration, int]]) -> list[float]:
        trials = [
            Trial(
                self._cases[block % len(self._cases)],
                each,
                self._budget.model_copy(update={"seed": _FIRST_SEED + block}),
            )
            for each, block in entries
        ]
        self._runner.run(trials, self._listener)
        records = [self._runner.records[trial.key] for trial in trials]
        objectives = [record.objective for record in records]
        if not self.trials and all(each is None for each in objectives):
            raise SolverError(
                f"none of the first {len(records)} runs of {entries[0][0].label} gave a plan "
                f"({records[0].message or records[0].status}); mend the method, or give it more time"
            )
        self.trials += trials
        return [
            math.inf if each is None else trial.case.sign * each
            for trial, each in zip(trials, objectives, strict=True)
        ]


class _Pacer:
    """Counts progress over the whole tuning, where the runner knows only the batch at hand."""

    def __init__(self, listener: Listener, runner: Runner, total: int) -> None:
        self._listener, self._runner, self.total = listener, runner, total

    def __call__(self, step: Step) -> None:
        if step.trial:
            records = self._runner.records.values()
            mean = sum(each.run.get("wall_seconds", 0.0) for each in records) / len(records)
            left = (self.total - len(records)) * mean / self._runner.slots()
            self._listener(replace(step, done=len(records), total=self.total, seconds_left=left))


_Raced = tuple[_Subject, Races[Configuration], Configuration]


def _write_winners(raced: Sequence[_Raced], out: Path) -> None:
    tables = {(won.problem, won.method_name): _all_values(won) for _, _, won in raced}
    write_text(out / "tuned.toml", parameters_text(tables))
    lines = [line for each in raced for line in _candidate_lines(*each)]
    write_text(out / "candidates.csv", csv_text(lines))


def _candidate_lines(
    _: _Subject, races: Races[Configuration], won: Configuration
) -> Iterator[dict[str, Any]]:
    for each, costs in races.costs.items():
        facts = {"problem": each.problem, "label": each.label, "winner": each.identity == won.identity}
        values = {f"parameter.{name}": value for name, value in _all_values(each).items()}
        yield facts | {"runs": len(costs), "gap_to_default": races.score(each)} | values


def _all_values(each: Configuration) -> dict[str, Any]:
    return validate(each.runnable().parameters, each.parameters).model_dump(mode="json")


def _story(subject: _Subject, races: Races[Configuration], won: Configuration) -> str:
    before, after = _all_values(subject.default), _all_values(won)
    changes = spelt({name: value for name, value in after.items() if value != before[name]})
    failures = sum(math.isinf(cost) for costs in races.costs.values() for cost in costs.values())
    return " ".join(
        [
            f"{won.problem} {subject.default.label}: {len(races.costs)} candidates raced in {races.spent} "
            "runs" + (f", of which {failures} gave no plan." if failures else "."),
            f"The winner has {changes}." if changes else "The defaults won.",
            f"Instances tuned on: {len(subject.training)}. Held out for the figures below: "
            f"{len(subject.held_out)}.",
        ]
    )
