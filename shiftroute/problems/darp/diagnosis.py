"""Proofs that a request cannot be served in any plan, in the user's words."""

from collections.abc import Iterator

from shiftroute.errors import quote
from shiftroute.problems.clock import DAY, format_clock, moment
from shiftroute.problems.darp.tables import EPSILON, Tables


def impossible_requests(tables: Tables) -> list[str]:
    return [
        f"request {quote(tables.ids[request])} cannot be served, even alone: {reason}"
        for request, reason in obstacles(tables).items()
    ]


def obstacles(tables: Tables) -> dict[int, str]:
    """Travel is taken at its quickest, so no company on the way could help either."""
    gaps = zip(*(each.tolist() for each in tables.least_gaps_alone()), strict=True)
    reasons = (next(_obstacles(tables, request, *own), None) for request, own in enumerate(gaps))
    return {request: reason for request, reason in enumerate(reasons) if reason}


def _obstacles(tables: Tables, pickup: int, out: float, ride: float, home: float) -> Iterator[str]:
    delivery, limits, opens, closes = tables.requests + pickup, tables.limits, tables.opens, tables.closes
    boarding, lead = tables.service[pickup], tables.lead[pickup]
    max_ride = lead - boarding
    if tables.boarding[pickup] > limits.seats:
        yield f"it needs {tables.boarding[pickup]} seats, and a vehicle has {limits.seats:g}"
    if ride > lead + EPSILON:
        yield f"the quickest ride takes {ride - boarding:g} minutes, and its limit is {max_ride:g}"
    if (there := opens[tables.start] + out) > closes[pickup] + EPSILON:
        yield f"no vehicle reaches the pickup before {moment(there)}, {_closing(there, closes[pickup])}"
    if (apart := opens[delivery] - closes[pickup]) > lead + EPSILON:
        yield f"its windows force a ride of {apart - boarding:g} minutes, and its limit is {max_ride:g}"
    if (there := tables.earliest[delivery]) > closes[delivery] + EPSILON:
        yield f"it cannot be delivered before {moment(there)}, {_closing(there, closes[delivery])}"
    if (back := there + home) > closes[tables.end] + EPSILON:
        yield f"the vehicle is back at {moment(back)}, and the hours end at {moment(closes[tables.end])}"
    if (lasts := out + max(ride, apart) + home) > limits.duration + EPSILON:
        yield f"its route lasts {lasts:g} minutes, and the limit is {limits.duration:g}"
    if (drives := out + ride + home - boarding - tables.service[delivery]) > limits.driving + EPSILON:
        yield f"its route drives for {drives:g} minutes, and the limit is {limits.driving:g}"


def _closing(arrival: float, closes: float) -> str:
    hint = f'; if that is after midnight, write "{format_clock(closes + DAY)}"' * bool(
        arrival - closes > DAY / 2
    )
    return f"and the window closes at {moment(closes)}{hint}"
