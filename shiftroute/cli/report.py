from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shiftroute.cli import options, output
from shiftroute.errors import InputError, quote
from shiftroute.notices import warn


def report(
    file: options.File,
    result: Annotated[Path, Argument(metavar="PLAN", help="A result file, or any plan that check reads.")],
    out: Annotated[
        Path | None,
        Option(metavar="PAGE.html", help="The page, or a .xlsx or .geojson file. [default: PLAN, as .html]"),
    ] = None,
    calendars: options.Calendars = None,
    history: options.History = None,
    format: options.Format = None,
    resources: options.Resources = None,
    decimals: options.Decimals = None,
) -> None:
    """Draw a plan as one self-contained web page."""
    from shiftroute.api.accounts import account_of
    from shiftroute.api.periods import require_calendars, write_calendars_of
    from shiftroute.api.plan_files import check_plan_output, export_plan, names_a_map, write_account
    from shiftroute.reports.plan.page import report_of

    out = out or result.parent / f"{result.stem}.html"
    if out.suffix.lower() not in ("", ".html", ".htm", ".xlsx", ".geojson"):
        raise InputError(f"{out}: cannot write a report as {quote(out.suffix)}; use .html, .xlsx or .geojson")
    check_plan_output(out, file, result, *history or ())
    account = account_of(options.read_instance(file, format, resources, decimals, history), result)
    if calendars:
        require_calendars(account.instance, calendars)
        write_calendars_of(account, calendars)
    if out.suffix.lower() == ".xlsx":
        write_account(account, out)
    elif names_a_map(out):
        if account.checked is None:
            raise InputError(f"{result}: holds no plan, so there are no rounds to write; solve again")
        export_plan(account.instance, account.checked.plan, out)
    else:
        report_of(account).save(out)
    if account.warning:
        warn(account.warning)
    output.show([f"Wrote {each}" for each in (out, calendars) if each])
