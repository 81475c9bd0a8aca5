from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shiftroute.cli import options


def generate(
    problem: Annotated[
        str, Argument(metavar="PROBLEM", help="homecare, roster, darp, shuttle, tasks or patterns.")
    ],
    out: Annotated[str, Option(metavar="FILE", help="A .json or .xlsx file, or a folder for CSV files.")],
    size: Annotated[str, Option(help="tiny, small, paper or huge.")] = "small",
    seed: options.Seed = 0,
    assignments: options.Assignments = None,
) -> None:
    """Write a seeded instance."""
    from shiftroute.api import files, instances
    from shiftroute.api.overwriting import require_no_instance_by_hand

    files.check_instance_output(out)
    require_no_instance_by_hand(Path(out))
    files.write(
        instances.generate(problem, size, seed=seed, options=options.parse_assignments(assignments)), out
    )
