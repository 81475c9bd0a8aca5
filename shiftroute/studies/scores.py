"""Scores each run against the best value of its instance, and gathers the runs that can be compared."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from shiftroute.problems.arrays import Floats
from shiftroute.studies.cases import Case
from shiftroute.studies.design import Trial
from shiftroute.studies.records import Record
from shiftroute.studies.statistics import ranks_in_blocks

Item = TypeVar("Item")
Key = TypeVar("Key")

# Differences below this share of a value are rounding, and must tie in a rank test.
_DECIMALS = 9


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def shortfall(value: float, reference: float, sign: int) -> float:
    """As a share of the reference, or as a plain difference where that is 0."""
    return round(sign * (value - reference) / (abs(reference) or 1.0), _DECIMALS) + 0.0


@dataclass(frozen=True)
class Row:
    """Gaps are fractions, and None for a run without a valid plan."""

    trial: Trial
    record: Record
    best: float | None
    """The listed value, or the best that any run of the study found if that is better."""
    target: float
    horizon: float
    """Its time limit, or without one the longest run on its instance and budget."""

    @property
    def gap_to_known(self) -> float | None:
        known = self.trial.case.known
        return self._gap_to(known.best_known if known else None)

    @property
    def gap_to_best(self) -> float | None:
        return self._gap_to(self.best)

    @property
    def time_to_target(self) -> float | None:
        if self.best is None:
            return None
        behind = self.trial.case.sign * (np.asarray(self.record.values) - self.best)
        within = np.flatnonzero(behind <= (self.target + 10**-_DECIMALS) * (abs(self.best) or 1.0))
        # A run's last improvement may be reported a moment after its limit.
        in_time = len(within) and self.record.times[within[0]] <= 1.1 * self.horizon
        return float(self.record.times[within[0]]) if in_time else None

    @property
    def primal_integral(self) -> float | None:
        """Berthold's: the primal gap, summed over time."""
        edges = np.minimum(np.r_[0.0, self.record.times, self.horizon], self.horizon)
        return float(self._primal_gaps() @ np.diff(edges)) if self.horizon else None

    @property
    def primal_gap(self) -> float:
        return float(self._primal_gaps()[-1])

    def primal_gap_at(self, times: Floats) -> Floats:
        return self._primal_gaps()[np.searchsorted(self.record.times, times, side="right")]

    def _primal_gaps(self) -> Floats:
        """1 without a plan, and then each plan's distance from the best over the larger of the two."""
        values, best = np.asarray(self.record.values), self.best or 0.0
        larger = np.maximum(np.maximum(abs(values), abs(best)), 1e-300)
        return np.r_[1.0, np.minimum(1.0, abs(values - best) / larger)]

    def _gap_to(self, reference: float | None) -> float | None:
        if reference is None or self.record.objective is None:
            return None
        return shortfall(self.record.objective, reference, self.trial.case.sign)


def score(trials: Sequence[Trial], records: Mapping[str, Record], target: float) -> list[Row]:
    """A row for each trial that has ended."""
    ended = [(trial, records[trial.key]) for trial in trials if trial.key in records]
    best = {
        case: _best_value(case, [record for _, record in runs])
        for case, runs in grouped(ended, lambda run: run[0].case).items()
    }
    longest = {
        key: max(record.seconds or 0.0 for _, record in runs)
        for key, runs in grouped(ended, lambda run: (run[0].case, run[0].budget)).items()
    }
    return [
        Row(
            trial,
            record,
            best[trial.case],
            target,
            trial.settings.time_limit or longest[trial.case, trial.budget],
        )
        for trial, record in ended
    ]


def _best_value(case: Case, records: Sequence[Record]) -> float | None:
    values = [each.objective for each in records if each.objective is not None]
    values += [case.known.best_known] if case.known else []
    return (min if case.sign > 0 else max)(values, default=None)


def mean_of(values: Iterable[float | None]) -> float | None:
    """None unless every run has the figure: a failed run must not flatter a mean."""
    figures = np.array(list(values), dtype=float)
    return float(figures.mean()) if len(figures) and np.isfinite(figures).all() else None


class Panel:
    """The runs of one problem under one budget: every configuration, on every instance, with every seed."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows, self.problem, self.budget = rows, rows[0].trial.case.problem, rows[0].trial.budget
        self.by_case = grouped(rows, lambda row: row.trial.case)
        self.cases = list(self.by_case)
        position = {case: index for index, case in enumerate(self.cases)}
        runs = grouped(
            sorted(rows, key=lambda row: position[row.trial.case]), lambda row: row.trial.configuration
        )
        gaps = [
            [math.inf if (gap := row.gap_to_best) is None else gap for row in own] for own in runs.values()
        ]
        scores = np.reshape(gaps, (len(runs), len(self.cases), -1))
        ranks = ranks_in_blocks(self._by_block(scores)).mean(axis=1)
        order = np.lexsort((scores.mean(axis=(1, 2)), ranks))
        self.in_study_order = list(runs)
        self.runs = {each: runs[each] for each in (self.in_study_order[index] for index in order)}
        """By configuration, from the best mean rank to the worst, as are the next three."""
        self.labels = [each.label for each in self.runs]
        self.mean_ranks: Floats = ranks[order]
        self.scores: Floats = scores[order]
        """Gaps to the best, by configuration, instance and seed. Infinite for a run without a plan."""

    @cached_property
    def blocks(self) -> Floats:
        """Mean scores by configuration and independent instance."""
        return self._by_block(self.scores)

    def _by_block(self, scores: Floats) -> Floats:
        """Related instances are not independent, so they count once."""
        alike = grouped(range(len(self.cases)), lambda index: self.cases[index].kinship)
        return np.column_stack([scores[:, each].mean(axis=(1, 2)) for each in alike.values()]).round(
            _DECIMALS
        )


def panels_of(rows: Sequence[Row]) -> list[Panel]:
    return [
        Panel(own) for own in grouped(rows, lambda row: (row.trial.case.problem, row.trial.budget)).values()
    ]
