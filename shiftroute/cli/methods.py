from typing import Annotated

from typer import Argument

from shiftroute.cli import output


def methods(
    problem: Annotated[str | None, Argument(metavar="[PROBLEM]", help="[default: all]")] = None,
) -> None:
    """List the methods, and the parameters that --set takes."""
    from shiftroute.api.catalog import PROBLEMS
    from shiftroute.reports.methods import method_lines

    output.show(line for name in ([problem] if problem else PROBLEMS) for line in method_lines(name))
