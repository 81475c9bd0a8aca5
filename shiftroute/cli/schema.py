from typing import Annotated

from typer import Argument

from shiftroute.cli import output


def schema(
    problem: Annotated[
        str, Argument(metavar="PROBLEM", help="homecare, roster, darp, shuttle, tasks or patterns.")
    ],
) -> None:
    """Print the JSON Schema of a problem's instance files."""
    from shiftroute.api import files
    from shiftroute.formats.jsontext import dump_json

    output.show(dump_json(files.schema(problem)).splitlines())
