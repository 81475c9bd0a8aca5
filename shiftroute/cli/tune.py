from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from shiftroute.cli import options, output


def tune(
    study: Annotated[Path, Argument(metavar="STUDY.toml", help="The instances, methods and budget.")],
    out: options.StudyFolder,
    quick: options.Quick = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    retry: options.Retry = False,
    mirror: options.Mirror = None,
    irace: Annotated[
        bool, Option("--irace", help="Only write the files for irace, and run nothing.")
    ] = False,
) -> None:
    """Tune each method of a study by racing, and test the winner on held-out instances."""
    from shiftroute.cli.study_progress import showing_progress
    from shiftroute.studies.session import Checked, Where
    from shiftroute.studies.tuning.tune import export_for_irace, run_tuning

    checked = Checked(study, quick, mirror=mirror, out=out)
    if irace:
        output.show(f"Wrote {folder}. Run irace in that folder." for folder in export_for_irace(checked, out))
        return
    with showing_progress() as listener:
        findings = run_tuning(checked, out, Where(jobs, scheduler, retry), listener)
    output.show(findings.summary.split("\n"))
    output.warn(
        [f"Wrote {out / 'tuned.toml'}, for --parameters, and beside it report.html and candidates.csv."]
    )
    raise Exit(int(bool(findings.contradictions) or any(run["objective"] is None for run in findings.runs)))
