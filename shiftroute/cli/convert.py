from pathlib import Path
from typing import Annotated

from typer import Argument

from shiftroute.cli import options


def convert(
    file: options.File,
    out: Annotated[Path, Argument(metavar="OUT", help="Its extension decides: .json, .lp or .mps.")],
    format: options.Format = None,
    resources: options.Resources = None,
) -> None:
    """Write an instance as shiftroute's JSON, or its exact model as LP or MPS."""
    from shiftroute.api import files
    from shiftroute.formats.text import check_output

    files.instance_file_kind(out)
    check_output(out, file)
    files.write(files.read(file, format=format, resources=resources), out)
