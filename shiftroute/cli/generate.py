from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shiftroute.cli import options


def generate(
    problem: Annotated[
        str, Argument(metavar="PROBLEM", help="homecare, roster, darp, shuttle, tasks or patterns.")
    ],
    out: Annotated[Path, Option(metavar="FILE", help="The instance file to write.")],
    size: Annotated[str, Option(help="tiny, small, paper or huge.")] = "small",
    seed: options.Seed = 0,
    assignments: options.Assignments = None,
) -> None:
    """Write a seeded instance."""
    from shiftroute.api import files, instances
    from shiftroute.formats.text import check_output

    files.instance_file_kind(out)
    check_output(out)
    files.write(
        instances.generate(problem, size, seed=seed, options=options.parse_assignments(assignments)), out
    )
