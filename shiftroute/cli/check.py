from pathlib import Path
from typing import Annotated, NoReturn

from typer import Argument, Exit

import shiftroute
from shiftroute.cli import options, output


def check(
    file: options.File,
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="A result file, a plan workbook, or a public solution file.")
    ],
    constraints: options.Constraints = None,
    history: options.History = None,
    format: options.Format = None,
    resources: options.Resources = None,
    decimals: options.Decimals = None,
    as_json: options.Json = False,
) -> None:
    """Cost a plan rule by rule, and list every rule that it breaks."""
    from shiftroute.api.instances import warn_of_forgotten_constraints
    from shiftroute.reports.terminal import plan_lines

    instance = options.read_instance(file, format, resources, decimals, history)
    given = shiftroute.read_plan(plan, instance)
    if constraints is None:
        warn_of_forgotten_constraints(plan)
    with output.printing_aside():
        verdict = shiftroute.check(instance, given, constraints=constraints)
    if not as_json:
        output.show(plan_lines(instance, given))
    report(instance, verdict, as_json)


def report(instance: object, verdict: "shiftroute.Verdict", as_json: bool) -> NoReturn:
    from shiftroute.api.catalog import sense_of
    from shiftroute.reports.terminal import verdict_lines

    if as_json:
        output.show_json(verdict.to_dict())
    else:
        output.show(verdict_lines(verdict, sense_of(instance)))
    raise Exit(0 if verdict.feasible else 1)
