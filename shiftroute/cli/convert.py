from typing import Annotated

from typer import Argument

from shiftroute.cli import options


def convert(
    file: options.File,
    out: Annotated[
        str,
        Argument(
            metavar="OUT", help="Its extension decides: .json, .xlsx, .lp or .mps. A folder gets CSV files."
        ),
    ],
    history: options.History = None,
    format: options.Format = None,
    resources: options.Resources = None,
    decimals: options.Decimals = None,
) -> None:
    """Write an instance as JSON, a workbook or CSV files, or its exact model as LP or MPS."""
    from shiftroute.api import files

    files.check_instance_output(out, file, *history or ())
    files.write(options.read_instance(file, format, resources, decimals, history), out)
