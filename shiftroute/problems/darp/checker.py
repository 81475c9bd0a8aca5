"""The definition of the dial-a-ride problem: every rule and every cost, written to be obvious."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

from shiftroute.errors import quote
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.parts import Request
from shiftroute.problems.darp.plan import Plan
from shiftroute.problems.darp.timing import NOISE
from shiftroute.problems.darp.trips import ROUNDING, Trip, trips_of
from shiftroute.problems.darp.vehicles import shortage
from shiftroute.problems.memo import remembered
from shiftroute.problems.schema.clock import moment
from shiftroute.problems.travel.atlas import without_route
from shiftroute.problems.verdict import Verdict, Violation


@remembered
def check(instance: Instance, plan: Plan) -> Verdict:
    trips = trips_of(instance, plan)
    terms, amounts = route_costs(instance, trips)
    if instance.may_decline:
        declined = [each for each in left_out(instance, trips) if instance.is_optional(each)]
        amounts["declined"] = float(len(declined))
        terms["declined"] = instance.declined_weight * sum((each.priority for each in declined), 0.0)
    return Verdict(terms, amounts, tuple(violations_in(instance, trips)))


def route_costs(instance: Instance, trips: list[Trip]) -> tuple[dict[str, float], dict[str, float]]:
    """The terms and the amounts of these routes."""
    priced = [(h, rate) for trip in trips for h in trip.halts if (rate := instance.waiting_rate(h.call))]
    distances, fixed_costs = defaultdict[float, float](float), Counter(t.terms.fixed_cost for t in trips)
    for trip in trips:
        distances[trip.terms.distance_cost] += trip.distance
    terms = {
        "distance": sum((rate * distance for rate, distance in distances.items()), 0.0),
        "vehicles": sum((cost * count for cost, count in fixed_costs.items()), 0.0),
        "waiting": sum((rate * halt.request.passengers * halt.waited for halt, rate in priced), 0.0),
    }
    amounts = {
        "distance": sum((trip.distance for trip in trips), 0.0),
        "vehicles": float(len(trips)),
        "waiting": sum((halt.request.passengers * halt.waited for halt, _ in priced), 0.0),
    }
    return terms, amounts


def left_out(instance: Instance, trips: list[Trip]) -> list[Request]:
    routed = {halt.request.id for trip in trips for halt in trip.halts}
    return [request for request in instance.requests if request.id not in routed]


def violations_in(instance: Instance, trips: list[Trip]) -> Iterator[Violation]:
    for rule in (served, tie, fleet_size):
        yield from (Violation(rule.__name__, message) for message in rule(instance, trips))
    for trip in trips:
        yield from route_faults(instance, trip)


def route_faults(instance: Instance, trip: Trip) -> Iterator[Violation]:
    for rule in (pairing, equipment, seats, no_route, driving):
        for message in rule(instance, trip):
            yield Violation(rule.__name__, f"{trip}: {message}")
    lead_in, allowance = ("", ROUNDING) if trip.schedulable else ("no times fit this order; at best, ", NOISE)
    for timed_rule in (travel, window, ride_time, breaks, hours, duration):
        for message in timed_rule(instance, trip, allowance):
            yield Violation(timed_rule.__name__, f"{trip}: {lead_in}{message}")


def served(instance: Instance, trips: list[Trip]) -> Iterator[str]:
    made = Counter((halt.request.id, halt.action) for trip in trips for halt in trip.halts)
    for request in instance.requests:
        pickups, deliveries = made[request.id, "pickup"], made[request.id, "delivery"]
        if pickups == deliveries == 0:
            if not instance.is_optional(request):
                yield f"request {quote(request.id)} is on no route"
        elif (pickups, deliveries) != (1, 1):
            yield f"request {quote(request.id)} has pickups: {pickups}, deliveries: {deliveries}"


def tie(instance: Instance, trips: list[Trip]) -> Iterator[str]:
    """A request that must be served anyway breaks `served` instead."""
    declined = {request.id: instance.is_optional(request) for request in left_out(instance, trips)}
    ties = dict.fromkeys(tuple(sorted((each.id, each.tied_to))) for each in instance.requests if each.tied_to)
    for pair in ties:
        for one, other in (pair, pair[::-1]):
            if declined.get(one) and other not in declined:
                yield f"request {quote(one)} is on no route, but {quote(other)}, its tie, is served"


def fleet_size(instance: Instance, trips: list[Trip]) -> Iterator[str]:
    if instance.fleet.vehicles is not None and len(trips) > instance.fleet.vehicles:
        yield f"the plan uses {len(trips)} vehicles, and there are {instance.fleet.vehicles}"
    for name, routes in Counter(trip.vehicle for trip in trips if trip.vehicle).items():
        if routes > 1:
            yield f"vehicle {quote(name)} has {routes} routes"


def pairing(instance: Instance, trip: Trip) -> Iterator[str]:
    paired = {position for ride in trip.rides() for position in ride}
    for position, halt in enumerate(trip.halts):
        if position not in paired:
            yield f"{halt} has no {'delivery after' if halt.action == 'pickup' else 'pickup before'} it"


def equipment(instance: Instance, trip: Trip) -> Iterator[str]:
    for request in (halt.request for halt in trip.halts if halt.action == "pickup"):
        for label in (label for label in request.equipment if label not in trip.terms.equipment):
            yield f"{quote(request.id)} needs {quote(label)}, which the vehicle lacks"


def seats(instance: Instance, trip: Trip) -> Iterator[str]:
    limit, riding = trip.terms.capacity, Counter[str]()
    for halt, on_board in zip(trip.halts, accumulate(halt.boarding for halt in trip.halts), strict=True):
        if instance.spaces:
            (riding.update if halt.action == "pickup" else riding.subtract)(halt.request.demand)
            if halt.action == "pickup" and (why := shortage(instance.spaces, trip.terms.layouts, riding)):
                yield f"after {halt}, {why}"
        elif halt.action == "pickup" and on_board > limit:
            yield f"{on_board} are on board after {halt}, and there are {limit} seats"


def no_route(instance: Instance, trip: Trip) -> Iterator[str]:
    return (f"it {without_route(leg)}" for leg in trip.missing_legs)


def driving(instance: Instance, trip: Trip) -> Iterator[str]:
    limit = trip.terms.max_driving
    if limit is not None and sum(trip.drives) > limit + NOISE:
        yield f"it drives for {sum(trip.drives):.10g} minutes, and the limit is {limit:g}"


def travel(instance: Instance, trip: Trip, allowance: float) -> Iterator[str]:
    for (before, halt), drive in zip(pairwise(trip.halts), trip.drives[1:-1], strict=True):
        arrival = before.done + drive
        if halt.time < arrival - allowance:
            yield f"{halt} is at {moment(halt.time)}, before the vehicle can be there at {moment(arrival)}"


def window(instance: Instance, trip: Trip, allowance: float) -> Iterator[str]:
    for halt in trip.halts:
        opens, closes = halt.call.window or (halt.time, halt.time)
        if not opens - allowance <= halt.time <= closes + allowance:
            yield f"{halt} is at {moment(halt.time)}, and its window is {moment(opens)} to {moment(closes)}"


def ride_time(instance: Instance, trip: Trip, allowance: float) -> Iterator[str]:
    for first, last in trip.rides():
        pickup, delivery = trip.halts[first], trip.halts[last]
        limit, ride = instance.ride_limit(pickup.request), delivery.time - pickup.time - pickup.call.service
        if limit is not None and ride > limit + allowance:
            yield f"{quote(pickup.request.id)} rides for {ride:.10g} minutes, and the limit is {limit:g}"


def breaks(instance: Instance, trip: Trip, allowance: float) -> Iterator[str]:
    taken = [rest for rest in trip.breaks if rest]
    for rule, rest in zip(trip.terms.breaks, trip.breaks, strict=True):
        if rest is None:
            when = f"{moment(rule.opens)} to {moment(rule.closes)}"
            yield f"it is never empty and idle for a break of {rule.duration:g} minutes, starting from {when}"
        elif not trip.outline.has_room(rest, taken):
            which = f"{rule.duration:g} minutes of its break at {moment(rest.start)}"
            yield f"it is not empty and idle for the {which}"
    for start in (Counter(trip.stated_breaks) - Counter(rest.start for rest in taken)).elements():
        yield f"it has a break at {moment(start)}, which is in the window of none that it has still to take"


def hours(instance: Instance, trip: Trip, allowance: float) -> Iterator[str]:
    opens, closes = trip.terms.hours or (0, trip.returns)
    if trip.leaves < opens - allowance:
        yield f"it must leave at {moment(trip.leaves)}, before the hours begin at {moment(opens)}"
    if trip.returns > closes + allowance:
        yield f"it is back at {moment(trip.returns)}, after the hours end at {moment(closes)}"


def duration(instance: Instance, trip: Trip, allowance: float) -> Iterator[str]:
    limit = trip.terms.max_duration
    if limit is not None and trip.returns - trip.leaves > limit + allowance:
        yield f"it lasts {trip.returns - trip.leaves:.10g} minutes, and the limit is {limit:g}"
