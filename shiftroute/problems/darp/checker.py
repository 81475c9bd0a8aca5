"""The definition of the dial-a-ride problem: every rule and every cost, written to be obvious."""

from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, pairwise

from shiftroute.errors import quote
from shiftroute.problems.darp.instance import Instance
from shiftroute.problems.darp.plan import Plan
from shiftroute.problems.darp.timing import NOISE
from shiftroute.problems.darp.trips import Trip, trips_of
from shiftroute.problems.memo import remembered
from shiftroute.problems.schema.clock import moment
from shiftroute.problems.travel.atlas import without_route
from shiftroute.problems.verdict import Verdict, Violation

# People and other programs round the times that they write.
ROUNDING = 1e-3


@remembered
def check(instance: Instance, plan: Plan) -> Verdict:
    trips = trips_of(instance, plan)
    priced = [(h, rate) for trip in trips for h in trip.halts if (rate := instance.waiting_rate(h.call))]
    amounts = {
        "distance": sum((trip.distance for trip in trips), 0.0),
        "vehicles": float(len(trips)),
        "waiting": sum((halt.request.load * halt.waited for halt, _ in priced), 0.0),
    }
    terms = {
        "distance": instance.weights.distance * amounts["distance"],
        "vehicles": instance.fleet.fixed_cost * amounts["vehicles"],
        "waiting": sum((rate * halt.request.load * halt.waited for halt, rate in priced), 0.0),
    }
    return Verdict(terms, amounts, tuple(violations_in(instance, trips)))


def violations_in(instance: Instance, trips: list[Trip]) -> Iterator[Violation]:
    for rule in (served, fleet_size):
        yield from (Violation(rule.__name__, message) for message in rule(instance, trips))
    for trip in trips:
        yield from _faults(instance, trip)


def _faults(instance: Instance, trip: Trip) -> Iterator[Violation]:
    for rule in (pairing, seats, no_route, driving):
        for message in rule(instance, trip):
            yield Violation(rule.__name__, f"route {trip.number}: {message}")
    lead_in, allowance = ("", ROUNDING) if trip.schedulable else ("no times fit this order; at best, ", NOISE)
    for timed_rule in (travel, window, ride_time, hours, duration):
        for message in timed_rule(instance, trip, allowance):
            yield Violation(timed_rule.__name__, f"route {trip.number}: {lead_in}{message}")


def served(instance: Instance, trips: list[Trip]) -> Iterator[str]:
    made = Counter((halt.request.id, halt.action) for trip in trips for halt in trip.halts)
    for request in instance.requests:
        pickups, deliveries = made[request.id, "pickup"], made[request.id, "delivery"]
        if pickups == deliveries == 0:
            yield f"request {quote(request.id)} is on no route"
        elif (pickups, deliveries) != (1, 1):
            yield f"request {quote(request.id)} has pickups: {pickups}, deliveries: {deliveries}"


def fleet_size(instance: Instance, trips: list[Trip]) -> Iterator[str]:
    if instance.fleet.vehicles is not None and len(trips) > instance.fleet.vehicles:
        yield f"the plan uses {len(trips)} vehicles, and there are {instance.fleet.vehicles}"


def pairing(instance: Instance, trip: Trip) -> Iterator[str]:
    paired = {position for ride in trip.rides() for position in ride}
    for position, halt in enumerate(trip.halts):
        if position not in paired:
            yield f"{halt} has no {'delivery after' if halt.action == 'pickup' else 'pickup before'} it"


def seats(instance: Instance, trip: Trip) -> Iterator[str]:
    limit = instance.fleet.seats
    for halt, on_board in zip(trip.halts, accumulate(halt.boarding for halt in trip.halts), strict=True):
        if limit is not None and halt.action == "pickup" and on_board > limit:
            yield f"{on_board} are on board after {halt}, and there are {limit} seats"


def no_route(instance: Instance, trip: Trip) -> Iterator[str]:
    return (f"it {without_route(leg)}" for leg in trip.missing_legs)


def driving(instance: Instance, trip: Trip) -> Iterator[str]:
    limit = instance.fleet.max_driving
    if limit is not None and sum(trip.drives) > limit + NOISE:
        yield f"it drives for {sum(trip.drives):.10g} minutes, and the limit is {limit:g}"


def travel(instance: Instance, trip: Trip, allowance: float) -> Iterator[str]:
    for (before, halt), drive in zip(pairwise(trip.halts), trip.drives[1:-1], strict=True):
        arrival = before.time + before.call.service + drive
        if halt.time < arrival - allowance:
            yield f"{halt} is at {moment(halt.time)}, before the vehicle can be there at {arrival:.10g}"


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


def hours(instance: Instance, trip: Trip, allowance: float) -> Iterator[str]:
    opens, closes = instance.fleet.hours or (0, trip.returns)
    if trip.leaves < opens - allowance:
        yield f"it must leave at {moment(trip.leaves)}, before the hours begin at {moment(opens)}"
    if trip.returns > closes + allowance:
        yield f"it is back at {moment(trip.returns)}, after the hours end at {moment(closes)}"


def duration(instance: Instance, trip: Trip, allowance: float) -> Iterator[str]:
    limit = instance.fleet.max_duration
    if limit is not None and trip.returns - trip.leaves > limit + allowance:
        yield f"it lasts {trip.returns - trip.leaves:.10g} minutes, and the limit is {limit:g}"
