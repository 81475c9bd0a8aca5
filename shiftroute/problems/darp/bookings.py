"""A plan's decisions, for replanning. A stop is booked after the one before it, or first on its vehicle."""

from shiftroute.errors import quote
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.plan import Plan, Route
from shiftroute.problems.darp.trips import trips_of
from shiftroute.problems.planning.reference_plan import Booking, Bookings, Key, spelt


def bookings(instance: Instance, plan: Plan) -> Bookings:
    """By request and action. A route without times gets its cheapest, and a repeated stop counts once."""
    found: Bookings = {}
    for trip in trips_of(instance, _with_vehicles(instance, plan)):
        before: Key | None = None
        vehicle = trip.vehicle and (plan.routes[trip.number - 1].vehicle or trip.vehicle)
        for halt in trip.halts:
            if (key := (halt.request.id, halt.action)) not in found:
                subject = f"the {halt.action} of {quote(halt.request.id, 250)}"
                first = f"first on {'its route' if vehicle is None else spelt(vehicle)}"
                value = first if before is None else f"after {found[before].subject}"
                names = {"request": halt.request.id, "vehicle": vehicle or str(trip.number)}
                aside = f", on {spelt(vehicle)}" if vehicle and before else ""
                found[key], before = (
                    Booking(subject, value, halt.time, names, follows=before, aside=aside),
                    key,
                )
    return found


def known_part(instance: Instance, plan: Plan) -> Plan:
    """A route that falls empty stays, so that the others keep their numbers, unless its vehicle is gone."""
    routes = zip(plan.routes, _with_vehicles(instance, plan).routes, strict=True)
    kept = (new for old, new in routes if not instance.vehicles or old.vehicle in (None, new.vehicle))
    ids = {request.id for request in instance.requests}
    return Plan(routes=tuple(kept), declined=tuple(name for name in plan.declined if name in ids))


def _with_vehicles(instance: Instance, plan: Plan) -> Plan:
    """Of the instance's requests. A route without one of its vehicles is lent an idle one, or else any."""
    ids, named = {request.id for request in instance.requests}, instance.named_vehicles
    used = {route.vehicle for route in plan.routes if route.stops}
    idle = (name for name in named if name not in used)

    def known(route: Route) -> Route:
        stops = tuple(stop for stop in route.stops if stop.request in ids)
        keeps_vehicle = route.vehicle in named or (named and not stops)
        vehicle = route.vehicle if keeps_vehicle else next(idle, next(iter(named), None))
        return Route(vehicle=vehicle, stops=stops, breaks=route.breaks if vehicle == route.vehicle else ())

    return Plan(routes=tuple(map(known, plan.routes)))
