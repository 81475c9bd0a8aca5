from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from shiftroute.cli import options, output


def solve(
    file: options.File,
    method: options.Method = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    gap: Annotated[float, Option(help="Stop once the proven gap is down to this fraction.")] = 0.0,
    solver: options.Solver = "highs",
    start: options.Start = None,
    pin: options.Pins = None,
    pin_before: options.PinBefore = None,
    change_cost: options.ChangeCost = 0.0,
    assignments: options.Assignments = None,
    parameter_file: options.ParameterFile = None,
    destroy: Annotated[
        list[str] | None,
        Option(metavar="FILE.py:FUNCTION", help="A destroy operator of your own. May be repeated."),
    ] = None,
    repair: Annotated[
        list[str] | None,
        Option(metavar="FILE.py:FUNCTION", help="A repair operator of your own. May be repeated."),
    ] = None,
    accept: Annotated[
        str | None, Option(metavar="FILE.py:FUNCTION", help="An acceptance rule of your own.")
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="RESULT.json", help="Write the result file or, as .xlsx, a workbook.")
    ] = None,
    report: Annotated[Path | None, Option(metavar="PAGE.html", help="Draw the plan as a web page.")] = None,
    export: Annotated[
        Path | None, Option(metavar="FILE", help="Write the plan in the public format, or as .geojson.")
    ] = None,
    calendars: options.Calendars = None,
    constraints: options.Constraints = None,
    history: options.History = None,
    format: options.Format = None,
    resources: options.Resources = None,
    decimals: options.Decimals = None,
    as_json: options.Json = False,
) -> None:
    """Find a plan, check it, and report its proven gap."""
    from shiftroute.api.methods import with_stored_parameters
    from shiftroute.api.replanning import Replanning
    from shiftroute.api.settings import Settings
    from shiftroute.api.signals import halting_on_signals
    from shiftroute.api.solving import Request, run_method
    from shiftroute.cli.destinations import Destinations
    from shiftroute.formats.native import result_line
    from shiftroute.problems.schema.validation import validate
    from shiftroute.reports.progress import ProgressDisplay
    from shiftroute.reports.terminal import result_lines

    limits = {"time_limit": time_limit, "iterations": iterations, "gap": gap}
    settings = validate(Settings, limits | {"seed": seed, "threads": threads, "solver": solver})
    parameters = options.parse_assignments(assignments)
    destinations = Destinations(out, export, report, calendars, start)
    destinations.check(file, *filter(None, [parameter_file]), *history or ())
    instance = options.read_instance(file, format, resources, decimals, history)
    destinations.require_fit(instance, replans=start is not None)
    method, stored = with_stored_parameters(instance.problem, method, parameter_file)
    progress = ProgressDisplay()
    request = Request(
        settings,
        method,
        {**stored, **parameters},
        start,
        progress,
        options.STARTED,
        destroy=destroy or (),
        repair=repair or (),
        accept=accept,
        replanning=Replanning.of(pin, pin_before, change_cost),
        explains=True,
        constraints=constraints,
        outputs=[*destinations.outputs, "json" if as_json else "summary"],
    )

    def show() -> bool:
        if as_json:
            output.show_json_text(result_line(result))
        else:
            output.show(result_lines(instance, result))
        return output.has_arrived()

    with halting_on_signals(request.halt):  # also while writing: a second Ctrl-C must not lose the plan
        with output.printing_aside(), progress:
            result = run_method(instance, request)
        destinations.deliver(instance, result, show)
    raise Exit(130 if result.stop_reason == "interrupted" else 0 if result.plan else 1)
