"""The program: its commands, and the exit status of each kind of failure."""

import functools
import gc
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from inspect import Parameter, Signature, signature
from typing import Annotated, Any

import typer

from shiftroute.cli import (
    bench,
    bound,
    check,
    compile,
    convert,
    explain,
    fetch,
    generate,
    methods,
    offer,
    options,
    output,
    report,
    schema,
    solve,
    travel,
    tune,
    what_if,
)
from shiftroute.errors import ClusterError, DownloadError, InputError, SolverError, users_traceback
from shiftroute.problems.memo import remembering
from shiftroute.version import __version__

app = typer.Typer(
    add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False
)


def _show_version(wanted: bool) -> None:
    if wanted:
        output.show([f"shiftroute {__version__}"])
        raise typer.Exit


@app.callback()
def shiftroute(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Schedule, roster and route a workforce, with checked plans and proven gaps."""


def _as_command(command: Callable[..., None]) -> Callable[..., None]:
    """Adds the option --problem, and turns each kind of failure into its exit status."""

    @functools.wraps(command)
    @remembering()
    def guarded(problem_files: Sequence[str] | None = None, **arguments: Any) -> None:
        try:
            for reference in problem_files or ():
                from shiftroute.api.problem_files import load_problem_file

                with redirect_stdout(sys.stderr):
                    load_problem_file(reference)
            command(**arguments)
        except (InputError, DownloadError, SolverError, ClusterError) as error:
            output.warn(f"error: {line}" for line in str(error).splitlines())
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
        except Exception as error:
            if (own := users_traceback(error)) is None:
                raise
            output.warn(own.splitlines())
            raise typer.Exit(1) from None
        except KeyboardInterrupt:
            output.warn(["interrupted"])
            sys.stdout.flush()
            os._exit(130)  # a normal exit could wait for, or crash in, a thread that is still compiling
        finally:
            gc.freeze()  # spares the exit a last collection over everything

    if command is not fetch.fetch:
        own = Parameter(
            "problem_files", Parameter.KEYWORD_ONLY, default=None, annotation=options.ProblemFiles
        )
        vars(guarded)["__signature__"] = Signature([*signature(command).parameters.values(), own])
        guarded.__annotations__ = command.__annotations__ | {own.name: own.annotation}
    return guarded


for _command in (
    solve.solve,
    bound.bound,
    check.check,
    explain.explain,
    offer.offer,
    report.report,
    what_if.what_if,
    generate.generate,
    convert.convert,
    travel.travel,
    methods.methods,
    schema.schema,
    fetch.fetch,
    compile.compile,
    bench.bench,
    tune.tune,
):
    app.command()(_as_command(_command))


def run() -> None:
    gc.set_threshold(100_000)  # by default, collecting takes a third of the time to read a large instance
    output.set_up()
    try:
        app(prog_name="shiftroute")
    except SystemExit as ending:
        output.tell_of_lost_output()
        if output.has_arrived() or ending.code == 130:
            raise
        sys.exit(2)
