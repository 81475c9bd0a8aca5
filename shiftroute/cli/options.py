"""The arguments and options that several commands share."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import shiftroute
from shiftroute.errors import InputError, quote

if TYPE_CHECKING:
    from shiftroute.problems.base import BaseInstance

# The time limit covers the whole command, so it runs from here.
STARTED = time.monotonic()

File = Annotated[Path, Argument(metavar="FILE", help="The instance.")]
Format = Annotated[
    str | None, Option(help="The instance's format, if it should not be recognised from content.")
]
Resources = Annotated[int | None, Option(metavar="N", help="How many resources a TOPTW file has.")]
Decimals = Annotated[
    int | None,
    Option(
        metavar="N",
        help="Round a TOPTW file's distances down to so many decimals. "
        "[default: 1 if all coordinates are whole, else 2]",
    ),
]
ProblemFiles = Annotated[
    list[str] | None,
    Option("--problem", metavar="FILE.py", help="A file that defines a problem of your own."),
]
Json = Annotated[bool, Option("--json", help="Print only JSON on standard output.")]
Method = Annotated[
    str | None, Option(help="See: shiftroute methods. Or your own, as FILE.py:FUNCTION. [default: auto]")
]
ParameterFile = Annotated[
    Path | None, Option("--parameters", metavar="FILE.toml", help="Parameters, as tune writes them.")
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Wall time. [default: 30]")]
Iterations = Annotated[
    int | None, Option(help="Stop by count, with no default time limit. Repeats with --threads 1.")
]
Seed = Annotated[int, Option(help="The seed of all random choices.")]
Threads = Annotated[int | None, Option(help="[default: the cores available]")]
Solver = Annotated[str, Option(help="The MIP solver: highs, cp-sat, scip, or any that Pyomo knows.")]
Assignments = Annotated[
    list[str] | None, Option("--set", metavar="KEY=VALUE", help="A parameter. May be repeated.")
]
Start = Annotated[
    Path | None, Option(metavar="PLAN", help="An earlier plan to start from. It is repaired if need be.")
]
Pins = Annotated[
    list[str] | None,
    Option("--pin", metavar="NAME[@DAY]", help="Keep what --start has for this name. May be repeated."),
]
PinBefore = Annotated[
    str | None, Option(metavar="WHEN", help="Keep all that --start has before this time, or this day.")
]
ChangeCost = Annotated[float, Option(metavar="COST", help="The cost of each change from --start.")]
SETS = "mankowska, uhhc, hospice, curtois, inrc2, cordeau, cordeau-laporte, mdhdarp, li-lim, toptw or miplib."
SetName = Annotated[str, Argument(metavar="SET", help=SETS)]
StudyFolder = Annotated[Path, Option(metavar="DIR", help="The folder for results and the report.")]
Quick = Annotated[bool, Option("--quick", help="Use the study's [quick] settings.")]
Jobs = Annotated[
    int | None, Option(metavar="N", help="At most so many runs at once. [default: what cores allow]")
]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")]
Retry = Annotated[bool, Option("--retry", help="Repeat the runs that crashed or were ended.")]
Only = Annotated[str | None, Option(metavar="NAMES", help="Instances, groups or globs, as in A,C1,D[1-3].")]
Mirror = Annotated[
    str | None, Option(metavar="URL", help="Download from this folder instead of the set's own.")
]


Constraints = Annotated[
    str | None, Option(metavar="FILE.py:FUNCTION", help="Side constraints of your own, in Pyomo.")
]


History = Annotated[
    list[Path] | None,
    Option(
        metavar="RESULT",
        help="The roster or week before this one: a result or a plan workbook. May be repeated.",
    ),
]
Calendars = Annotated[
    Path | None, Option(metavar="DIR", help="Write each person's .ics calendar, and their own sheet.")
]


def read_instance(
    file: Path, format: str | None, resources: int | None, decimals: int | None, history: list[Path] | None
) -> "BaseInstance":
    instance = shiftroute.read(file, format=format, resources=resources, decimals=decimals)
    return shiftroute.with_history(instance, *history) if history else instance


def parse_assignments(assignments: list[str] | None) -> dict[str, str]:
    values = {}
    for assignment in assignments or ():
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set: {quote(assignment)} has no value; write KEY=VALUE")
        values[key.strip().replace("-", "_")] = value.strip()
    return values
