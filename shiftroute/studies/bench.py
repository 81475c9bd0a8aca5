"""Runs a method over benchmark instances, and scores it against the known values."""

import csv
import io
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path
from statistics import fmean

from shiftroute.api.files import read, write
from shiftroute.api.solving import Request, run_method
from shiftroute.formats.text import write_text
from shiftroute.search.budget import Halt
from shiftroute.search.result import Interrupted, oriented
from shiftroute.studies.optima import Known

# Listed values are rounded, and come from rounded matrices.
_SAME_COST = 0.01


@dataclass(frozen=True)
class Row:
    """One line of runs.csv. Gaps are fractions; `gap_to_known` is negative where ours is better."""

    instance: str
    group: str
    method: str
    seed: int
    status: str
    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None
    best_known: float
    proven: bool
    gap_to_known: float | None

    @property
    def reached(self) -> bool:
        return self.gap_to_known is not None and self.gap_to_known * self.best_known <= _SAME_COST


@dataclass(frozen=True)
class GroupScore:
    """A mean is None unless every run of the group has that figure: a failed run must not flatter it."""

    group: str
    runs: int
    reached: int
    optimal: int
    mean_to_known: float | None
    worst_to_known: float | None
    mean_gap: float | None
    mean_seconds: float


def run_one(known: Known, path: Path, request: Request, out: Path) -> Row:
    """The time limit includes reading the file. The whole result is kept in `out`."""
    request = replace(request, started=time.monotonic(), halt=Halt())
    result = run_method(read(path, resources=known.resources), request)
    if result.stop_reason == "interrupted":
        raise Interrupted(result)
    write(result, out / f"{known.name}.json")
    excess = None if result.objective is None else (result.objective - known.best_known) / known.best_known
    measured = (result.status, result.seconds, result.objective, result.bound, result.gap)
    return Row(
        known.name,
        known.group,
        result.method,
        result.seed,
        *measured,
        known.best_known,
        known.proven,
        oriented(excess, result.sense),
    )


def write_runs(rows: Iterable[Row], path: Path) -> None:
    text = io.StringIO()
    writer = csv.DictWriter(text, [each.name for each in fields(Row)], lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow(
            {key: round(v, 6) + 0.0 if isinstance(v, float) else v for key, v in asdict(row).items()}
        )
    write_text(path, text.getvalue())


def score_groups(rows: Sequence[Row]) -> list[GroupScore]:
    groups = defaultdict(list)
    for row in rows:
        groups[row.group].append(row)
    return [_score(group, members) for group, members in (*groups.items(), ("all", rows)) if members]


def _score(group: str, rows: Sequence[Row]) -> GroupScore:
    to_known = [row.gap_to_known for row in rows if row.gap_to_known is not None]
    gaps = [row.gap for row in rows if row.gap is not None]
    return GroupScore(
        group=group,
        runs=len(rows),
        reached=sum(row.reached for row in rows),
        optimal=sum(row.status == "optimal" for row in rows),
        mean_to_known=fmean(to_known) if len(to_known) == len(rows) else None,
        worst_to_known=max(to_known) if len(to_known) == len(rows) else None,
        mean_gap=fmean(gaps) if len(gaps) == len(rows) else None,
        mean_seconds=fmean(row.seconds for row in rows),
    )
