"""runs.csv: a line for each run."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from shiftroute.formats.csvtext import csv_text
from shiftroute.formats.text import write_text
from shiftroute.studies.scores import Row
from shiftroute.studies.store import result_file


def write_runs(rows: Sequence[Row], folder: Path) -> list[dict[str, Any]]:
    lines = [_line(row) for row in rows]
    write_text(folder / "runs.csv", csv_text(lines))
    return lines


def hardware_of(row: Row) -> str:
    facts = row.record.run.get("hardware")
    return "{processor}, {cores} cores, {memory_gb} GB, {system}".format(**facts) if facts else ""


def versions_of(row: Row) -> str:
    return ", ".join(f"{name} {version}" for name, version in row.record.run.get("versions", {}).items())


def _line(row: Row) -> dict[str, Any]:
    trial, record = row.trial, row.record
    case, chosen, settings = trial.case, trial.configuration, trial.settings
    return {
        "instance": case.name,
        "group": case.group,
        "method": chosen.method_name,
        "seed": settings.seed,
        "status": record.status,
        "seconds": record.seconds,
        "objective": record.objective,
        "bound": record.bound,
        "gap": record.gap,
        "best_known": case.known and case.known.best_known,
        "proven": case.known and case.known.proven,
        "gap_to_known": row.gap_to_known,
        "problem": case.problem,
        "label": chosen.label,
        "time_limit": settings.time_limit,
        "iterations": settings.iterations,
        "threads": settings.threads,
        "outcome": record.outcome,
        "message": record.message,
        "stop_reason": record.stop_reason,
        "gap_to_best": row.gap_to_best,
        "primal_gap": row.primal_gap,
        "time_to_target": row.time_to_target,
        "primal_integral": row.primal_integral,
        **{key: record.run.get(key) for key in ("wall_seconds", "memory_gb", "ended", "host")},
        "hardware": hardware_of(row),
        "versions": versions_of(row),
        "instance_hash": case.hash,
        "result": result_file(trial),
        **{f"parameter.{name}": value for name, value in (chosen.given | chosen.parameters).items()},
        **{f"figure.{name}": value for name, value in record.figures.items()},
    }
