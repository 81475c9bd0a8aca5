from pathlib import Path
from typing import Annotated, cast

from typer import Exit, Option

import shiftroute
from shiftroute.cli import options, output
from shiftroute.cli.check import report


def bound(
    file: options.File,
    time_limit: options.TimeLimit = None,
    plan: Annotated[
        Path | None, Option(help="A result or solution file, whose gap is then reported.")
    ] = None,
    threads: options.Threads = None,
    solver: options.Solver = "highs",
    constraints: options.Constraints = None,
    history: options.History = None,
    format: options.Format = None,
    resources: options.Resources = None,
    decimals: options.Decimals = None,
    as_json: options.Json = False,
) -> None:
    """Prove a bound, and the gap of anyone's plan."""
    from shiftroute.api.instances import constraints_on
    from shiftroute.api.settings import Settings
    from shiftroute.api.solving import Request, run_bound
    from shiftroute.problems.schema.validation import validate
    from shiftroute.reports.progress import ProgressDisplay
    from shiftroute.reports.terminal import bound_lines

    settings = validate(Settings, {"time_limit": time_limit, "threads": threads, "solver": solver})
    instance = options.read_instance(file, format, resources, decimals, history)
    given = None if plan is None else shiftroute.read_plan(plan, instance)
    with output.printing_aside():
        own = constraints_on(instance, constraints, solver)
    if given is not None and not (verdict := shiftroute.check(instance, given, constraints=own)).feasible:
        report(instance, verdict, as_json)
    try:
        with ProgressDisplay() as progress:
            proof = run_bound(
                instance,
                Request(settings, start=given, progress=progress, started=options.STARTED, constraints=own),
            )
        status = int(proof.infeasible)
    except shiftroute.Interrupted as interruption:
        proof, status = cast("shiftroute.Bound", interruption.result), 130
    if as_json:
        output.show_json(proof.to_dict())
    else:
        output.show(bound_lines(proof))
    raise Exit(status)
