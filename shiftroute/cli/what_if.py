from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from shiftroute.cli import options, output

if TYPE_CHECKING:
    from shiftroute.api.comparison import Outcome


def what_if(
    file: options.File,
    scenario_file: Annotated[Path, Argument(metavar="SCENARIOS.toml", help="The variants to try.")],
    method: Annotated[str, Option(help="See: shiftroute methods.")] = "auto",
    time_limit: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Wall time for all runs. [default: 20, and 10 a scenario]"),
    ] = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    solver: options.Solver = "highs",
    start: options.Start = None,
    pin: options.Pins = None,
    pin_before: options.PinBefore = None,
    change_cost: options.ChangeCost = 0.0,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write each instance and result here.")] = None,
    constraints: options.Constraints = None,
    history: options.History = None,
    format: options.Format = None,
    resources: options.Resources = None,
    decimals: options.Decimals = None,
    as_json: options.Json = False,
) -> None:
    """Solve variants of an instance, and say which differences the bounds prove."""
    from shiftroute.api.replanning import Replanning
    from shiftroute.api.settings import Settings
    from shiftroute.api.signals import halting_on_signals
    from shiftroute.api.solving import Request
    from shiftroute.api.what_if import BASE, checked_scenarios, outcomes_of
    from shiftroute.cli.rescue import Failures
    from shiftroute.cli.run_files import checked_paths, write_run
    from shiftroute.problems.schema.validation import validate
    from shiftroute.reports.progress import ProgressDisplay
    from shiftroute.reports.what_if import comparison_lines
    from shiftroute.search.budget import Halt

    limits = {"time_limit": time_limit, "iterations": iterations}
    settings = validate(Settings, limits | {"seed": seed, "threads": threads, "solver": solver})
    instance = options.read_instance(file, format, resources, decimals, history)
    with output.printing_aside():
        scenarios = checked_scenarios(instance, scenario_file, constraints)
    replanning = Replanning.of(pin, pin_before, change_cost)
    names = [BASE, *(each.name for each in scenarios)]
    inputs = [file, scenario_file, *filter(None, [start]), *(history or ())]
    paths, outcomes = checked_paths(out, names, inputs) if out else [], list["Outcome"]()
    halt, failures = Halt(), Failures()
    try:
        with halting_on_signals(halt), output.printing_aside(), ProgressDisplay() as progress:
            request = Request(
                settings,
                method,
                {},
                start,
                progress,
                options.STARTED,
                halt,
                replanning=replanning,
                constraints=constraints,
            )
            for outcome in outcomes_of(instance, scenarios, request):
                outcomes.append(outcome)
                if paths:
                    write_run(outcome, *paths.pop(0), failures)
    finally:  # neither Ctrl-C nor a fault loses the runs that are done
        if outcomes and as_json:
            output.show_json([each.to_dict() for each in outcomes])
        elif outcomes:
            output.show(comparison_lines(outcomes))
    failures.raise_any()
    raise Exit(130 if halt.reason else 0 if any(each.result.plan for each in outcomes) else 1)
