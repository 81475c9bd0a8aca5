"""The answer to whether a booking fits, as plain lines of text."""

from collections.abc import Iterator

from shiftroute.api.offers import Offers
from shiftroute.problems.schema.clock import format_clock
from shiftroute.reports.layout import number, table
from shiftroute.reports.reasons import reason_lines


def offer_lines(found: Offers) -> Iterator[str]:
    if found.reason:
        yield "It does not fit into this plan."
        yield from reason_lines(found.reason)
        return
    rows = [
        (o.vehicle, format_clock(o.pickup), format_clock(o.delivery), number(o.cost)) for o in found.offers
    ]
    yield from table([("Vehicle", "Pickup", "Delivery", "Adds"), *rows], "<<<>")
