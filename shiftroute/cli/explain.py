from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from shiftroute.cli import options, output


def explain(
    file: options.File,
    plan: Annotated[
        Path | None, Argument(metavar="PLAN", help="Without it, look for rules that conflict.")
    ] = None,
    time_limit: options.TimeLimit = None,
    solver: options.Solver = "highs",
    constraints: options.Constraints = None,
    history: options.History = None,
    format: options.Format = None,
    resources: options.Resources = None,
    decimals: options.Decimals = None,
    as_json: options.Json = False,
) -> None:
    """Say why a plan leaves work undone, or why no plan exists."""
    from shiftroute.api.explaining import run_explanation
    from shiftroute.api.settings import Settings
    from shiftroute.problems.schema.validation import validate
    from shiftroute.reports.reasons import explanation_lines
    from shiftroute.search.budget import Budget

    settings = validate(Settings, {"time_limit": time_limit, "solver": solver})
    instance = options.read_instance(file, format, resources, decimals, history)
    budget = Budget(settings.seconds, started=options.STARTED)
    with output.printing_aside():
        found, interrupted = run_explanation(instance, plan, settings, budget, constraints)
    if as_json:
        output.show_json(found.to_dict())
    else:
        output.show(explanation_lines(found, of_a_plan=plan is not None))
    raise Exit(130 if interrupted else int(bool(found.infeasible)))
