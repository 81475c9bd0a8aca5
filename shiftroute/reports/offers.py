"""The answer to whether a booking fits, as plain lines of text."""

from collections.abc import Iterator

from shiftroute.api.offers import Offer, Offers
from shiftroute.errors import quote, some
from shiftroute.problems.schema.clock import format_clock
from shiftroute.reports.layout import number, table
from shiftroute.reports.reasons import reason_lines


def offer_lines(found: Offers) -> Iterator[str]:
    if found.reason:
        yield "It does not fit into this plan."
        yield from reason_lines(found.reason)
        return
    yield from table([("Vehicle", "Pickup", "Delivery", "Adds", "Also"), *map(_row, found.offers)], "<<<><")


def _row(offer: Offer) -> tuple[str, ...]:
    tied = [f"picks up {quote(name)} at {format_clock(time)}" for name, time in offer.tied.items()]
    moved = [
        f"{quote(name)} by {minutes:+.0f} min" for name, minutes in offer.moved.items() if abs(minutes) >= 0.5
    ]
    also = "; ".join([*tied, *[f"moves {some(moved)}"] * bool(moved)])
    return offer.vehicle, format_clock(offer.pickup), format_clock(offer.delivery), number(offer.cost), also
