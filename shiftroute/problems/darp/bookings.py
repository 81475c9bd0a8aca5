"""A plan's decisions, for replanning. Vehicles have no names, so a stop is booked after the one before it."""

from shiftroute.errors import quote
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.plan import Plan, Route
from shiftroute.problems.darp.trips import trips_of
from shiftroute.problems.planning.reference_plan import Booking, Bookings, Key


def bookings(instance: Instance, plan: Plan) -> Bookings:
    """By request and action. A route without times gets its cheapest, and a repeated stop counts once."""
    found: Bookings = {}
    for trip in trips_of(instance, known_part(instance, plan)):
        before: Key | None = None
        for halt in trip.halts:
            if (key := (halt.request.id, halt.action)) not in found:
                subject = f"the {halt.action} of {quote(halt.request.id, 250)}"
                value = "first on its route" if before is None else f"after {found[before].subject}"
                names = {"request": halt.request.id, "vehicle": str(trip.number)}
                found[key], before = Booking(subject, value, halt.time, names, follows=before), key
    return found


def known_part(instance: Instance, plan: Plan) -> Plan:
    """A route that falls empty stays, so that the others keep their numbers."""
    ids = {request.id for request in instance.requests}
    routes = (Route(stops=tuple(s for s in route.stops if s.request in ids)) for route in plan.routes)
    return Plan(routes=tuple(routes))
