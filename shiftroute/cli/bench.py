from typing import Annotated, Any

from typer import Argument, Exit, Option

from shiftroute.cli import options, output
from shiftroute.errors import InputError


def bench(
    name: Annotated[
        str,
        Argument(
            metavar="STUDY.toml|SET|FOLDER", help=f"A study file, a folder of instances, or {options.SETS}"
        ),
    ],
    out: options.StudyFolder,
    method: options.Method = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: Annotated[int | None, Option(help="The one seed to run. [default: the study's, or 0]")] = None,
    threads: Annotated[
        int | None, Option(help="For each run. [default: the study's; 1 for a folder; all cores for a set]")
    ] = None,
    solver: Annotated[str | None, Option(help="The MIP solver. [default: the study's, or highs]")] = None,
    assignments: options.Assignments = None,
    parameter_file: options.ParameterFile = None,
    constraints: options.Constraints = None,
    only: options.Only = None,
    resources: options.Resources = None,
    decimals: options.Decimals = None,
    mirror: options.Mirror = None,
    quick: options.Quick = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    retry: options.Retry = False,
) -> None:
    """Run a study, or one method on a public set or a folder. The same command resumes."""
    from shiftroute.api.user_code import absolute_reference
    from shiftroute.cli.study_progress import showing_progress
    from shiftroute.studies import batch
    from shiftroute.studies.bench import run_study
    from shiftroute.studies.report.findings import as_lines, contradiction_lines
    from shiftroute.studies.report.tables import against_listed
    from shiftroute.studies.session import Checked, Where

    overrides = _overrides(
        time_limit=time_limit, iterations=iterations, seed=seed, threads=threads, solver=solver
    )
    overrides |= {"constraints": absolute_reference(constraints)} if constraints else {}
    selection = {"only": only, "resources": resources, "decimals": decimals}
    if is_study := name.lower().endswith(".toml"):
        _refuse(method=method, set=assignments, parameters=parameter_file, **selection)
        checked = Checked(name, quick, overrides, mirror, out)
    else:
        if quick:
            raise InputError("--quick is for a study file; use --time-limit here")
        entry = batch.method_entry(method, options.parse_assignments(assignments), parameter_file)
        with batch.without_study_terms():
            checked = Checked(batch.short_study(name, selection, entry), False, overrides, mirror, out)
        batch.protect_instances(checked.cases, out)
    with showing_progress() as listener:
        listeners = listener if is_study else batch.naming_results(listener, out)
        rows, findings = run_study(checked, out, Where(jobs, scheduler, retry), listeners)
    if not is_study:
        batch.name_results(rows, out)
    if not is_study and (credit := checked.cases[0].credit):
        output.show(
            [*contradiction_lines(findings.contradictions), *as_lines(against_listed(rows)), "", credit]
        )
    else:
        output.show(findings.summary.split("\n"))
    output.warn([f"Wrote {out / 'report.html'}, and beside it runs.csv, the tables and the figures."])
    raise Exit(int(bool(findings.contradictions) or any(row.record.objective is None for row in rows)))


def _overrides(**flags: Any) -> dict[str, Any]:
    """The study's keys that flags replace."""
    from shiftroute.api.settings import Settings
    from shiftroute.problems.schema.validation import validate

    given = validate(Settings, {key: value for key, value in flags.items() if value is not None})
    lists = {"time_limit": "time_limit", "iterations": "iterations", "seed": "seeds"}
    values = given.model_dump(exclude_unset=True)
    return {lists.get(key, key): (value,) if key in lists else value for key, value in values.items()}


def _refuse(**flags: object) -> None:
    for flag, value in flags.items():
        if value not in (None, []):
            raise InputError(f"--{flag} does not go with a study file; say it in the file")
