from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from shiftroute.cli import options, output


def offer(
    file: options.File,
    plan: Annotated[Path, Argument(metavar="PLAN", help="The standing plan.")],
    request: Annotated[str, Argument(metavar="REQUEST", help="The id of a request that is on no route.")],
    most: Annotated[int, Option(help="How many offers to make.")] = 3,
    pin: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Keep the times of this request or vehicle. May be repeated."),
    ] = None,
    pin_before: Annotated[
        str | None, Option(metavar="TIME", help="The time now. All before it stays.")
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="PLAN", help="Take the first offer, and write that plan as .xlsx or .json."),
    ] = None,
    format: options.Format = None,
    as_json: options.Json = False,
) -> None:
    """Say at what times a dial-a-ride plan can take one more booking, or why it cannot."""
    from shiftroute.api import offers
    from shiftroute.api.plan_files import check_plan_output, write_plan
    from shiftroute.reports.offers import offer_lines

    if out:
        check_plan_output(out, file)
    instance = options.read_instance(file, format, None, None, None)
    found = offers.offer(instance, plan, request, most=most, pin=pin or (), pin_before=pin_before)
    if out and found.offers:
        write_plan(found.instance, found.offers[0].plan, out)
    if as_json:
        output.show_json(found.to_dict())
    else:
        output.show(offer_lines(found))
    raise Exit(int(not found.offers))
