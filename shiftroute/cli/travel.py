import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Annotated

from typer import Option

from shiftroute.cli import options, output
from shiftroute.errors import InputError


def travel(
    file: options.File,
    osrm: Annotated[
        str | None, Option(metavar="URL", help="An OSRM server, which is sent the places' coordinates.")
    ] = None,
    table: Annotated[
        Path | None,
        Option(
            metavar="FILE",
            help="A saved reply of OSRM, Valhalla or openrouteservice, or a table of from, to and minutes.",
        ),
    ] = None,
    profile: Annotated[
        str | None, Option(metavar="ID", help="In home care, fill this profile, and not the usual travel.")
    ] = None,
    out: Annotated[
        str | None,
        Option(metavar="FILE", help=".json, .xlsx, or a folder. [default: FILE, with -roads in its name]"),
    ] = None,
    refresh: Annotated[
        bool, Option("--refresh", help="Ask the server again for what is in the cache.")
    ] = False,
    format: options.Format = None,
) -> None:
    """Write a copy of an instance with travel by road, from a server or a file."""
    from shiftroute.api import files
    from shiftroute.api.travel import filled, places_of, source_of
    from shiftroute.formats.sheets.limits import MAX_CELLS
    from shiftroute.formats.text import naming

    source, out = source_of(table, osrm, refresh), out or _beside(file)
    files.check_instance_output(out, file, *filter(None, [table]))
    instance = files.read_without_travel(file, format, of_a_profile=profile is not None)
    with naming(file):
        count = len(places_of(instance))
    if Path(out).suffix.lower() != ".json" and 2.2 * count**2 > MAX_CELLS:
        raise InputError(f"{out}: sheets cannot hold the legs of {count:,} places; give --out a .json file")
    with _showing_progress() as progress:
        files.write(filled(instance, source, profile, progress), out)
    blocks = (
        ""
        if isinstance(source, Path)
        else f" Blocks: {source.asked} asked for, {source.cached} from the cache."
    )
    output.show([f"Wrote {out}, with the travel between {count:,} places.{blocks}"])


def _beside(file: Path) -> str:
    from shiftroute.formats.sheets.opening import is_workbook

    if file.is_dir():
        return f"{file.resolve()}-roads/"
    return str(file.with_name(f"{file.stem}-roads{'.xlsx' if is_workbook(file) else '.json'}"))


@contextmanager
def _showing_progress() -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and otherwise a line for each tenth."""
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(console=Console(stderr=True), transient=True, disable=not sys.stderr.isatty())
    task, tenths = bar.add_task("Legs", total=None), {0, 10}

    def show(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if bar.disable and (tenth := 10 * done // total) not in tenths:
            tenths.add(tenth)
            output.warn([f"{done:,} of {total:,} legs"])

    with nullcontext() if bar.disable else bar:
        yield show
