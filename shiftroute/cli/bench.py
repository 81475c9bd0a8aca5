from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from shiftroute.cli import options, output
from shiftroute.reports.layout import number, percent, table

if TYPE_CHECKING:
    from shiftroute.studies.bench import GroupScore, Row


def bench(
    name: options.SetName,
    out: Annotated[Path, Option(metavar="DIR", help="The folder for runs.csv and each run's result.")],
    method: options.Method = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    solver: options.Solver = "highs",
    assignments: options.Assignments = None,
    only: options.Only = None,
    mirror: options.Mirror = None,
) -> None:
    """Run a method on a public benchmark, and score it against the known values."""
    from shiftroute.api.settings import Settings
    from shiftroute.api.solving import Request
    from shiftroute.formats.text import check_output, naming
    from shiftroute.problems.validation import validate
    from shiftroute.studies.bench import run_one, score_groups, write_runs
    from shiftroute.studies.fetch import fetch_file
    from shiftroute.studies.optima import benchmark_set

    limits = {"time_limit": time_limit, "iterations": iterations}
    settings = validate(Settings, limits | {"seed": seed, "threads": threads, "solver": solver})
    request = Request(settings, method or "auto", options.parse_assignments(assignments))
    benchmark = benchmark_set(name)
    paths = {known: fetch_file(benchmark, known, mirror) for known in benchmark.select(only)}
    with naming(out):
        out.mkdir(parents=True, exist_ok=True)
    check_output(out / "runs.csv")
    rows = []
    for known, path in paths.items():
        rows.append(run_one(known, path, request, out))
        write_runs(rows, out / "runs.csv")
        output.warn([f"[{len(rows)}/{len(paths)}] {_run_line(rows[-1])}"])
    output.show([*_group_lines(score_groups(rows)), "", benchmark.credit])
    raise Exit(int(any(row.objective is None for row in rows)))


def _run_line(row: "Row") -> str:
    scores = f"to listed {percent(row.gap_to_known, '+')}  proven gap {percent(row.gap)}"
    return f"{row.instance}  {row.seconds:.1f} s  objective {number(row.objective)}  {scores}"


def _group_lines(scores: list["GroupScore"]) -> list[str]:
    header = ("Group", "Runs", "Listed met", "Proven", "Mean to listed", "Worst", "Mean proven gap", "Mean s")
    rows = [
        (
            score.group,
            *map(str, (score.runs, score.reached, score.optimal)),
            *(percent(score.mean_to_known, "+"), percent(score.worst_to_known, "+"), percent(score.mean_gap)),
            f"{score.mean_seconds:.1f}",
        )
        for score in scores
    ]
    return table([header, *rows], "<>>>>>>>")
