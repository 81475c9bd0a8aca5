"""Whether a standing dial-a-ride plan can take one more booking, and when."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from operator import sub
from typing import Annotated, Any

from pydantic import BaseModel, Field

from shiftroute.api.explaining import require_sound
from shiftroute.api.instances import AnyPlan, as_plan
from shiftroute.api.replanning import Replanning, reference_of
from shiftroute.errors import InputError, find, quote
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.darp import Instance, Place, Plan, Request
from shiftroute.problems.darp.insertions import Insertions
from shiftroute.problems.darp.reasons import Explainer
from shiftroute.problems.darp.trips import ROUNDING, trips_of
from shiftroute.problems.explanation.insertion_filter import TooManyInsertionsError, reasons_for
from shiftroute.problems.explanation.reasons import Reason
from shiftroute.problems.memo import remembering
from shiftroute.problems.schema.fields import Record, Whole
from shiftroute.problems.schema.validation import validate


@dataclass(frozen=True)
class Offer:
    """One way to take a booking. Times are minutes from midnight."""

    vehicle: str
    """Its name or, if vehicles have none, the route's number."""
    pickup: float
    delivery: float
    cost: float
    """What it adds for distance, vehicles and waiting."""
    plan: Plan
    """The standing plan with the booking, and with any request that is tied to it."""
    tied: dict[str, float]
    """By id: the pickup time of each of those."""
    moved: dict[str, float]
    """By id: the minutes by which another request's pickup or delivery moves, whichever is more."""


@dataclass(frozen=True)
class Offers:
    """What `offer` found."""

    offers: list[Offer]
    """Cheapest first. Empty if the booking does not fit."""
    reason: Reason | None
    """Why it does not."""
    instance: Instance
    """With the booking: the instance that the offers' plans belong to."""

    def to_dict(self) -> dict[str, Any]:
        """As `offer --json` prints it."""
        offers = [vars(each) | {"plan": each.plan.model_dump(mode="json")} for each in self.offers]
        return {"offers": offers, "reason": self.reason and asdict(self.reason)}


Booking = Request | Mapping[str, Any]


class _Asked(Record):
    most: Annotated[Whole, Field(ge=1, le=100)]


@remembering()
def offer(
    instance: BaseInstance,
    plan: AnyPlan,
    request: Booking | Sequence[Booking] | str,
    *,
    places: Sequence[Place | Mapping[str, Any]] = (),
    most: int = 3,
    pin: str | Sequence[str] = (),
    pin_before: str | float | None = None,
) -> Offers:
    """The cheapest times at which a dial-a-ride plan can take a request, or why it cannot.

    Nobody changes vehicle, and stops keep their order. Their times move within their windows, if that
    is needed or cheaper.

    Args:
        instance: A day of rides.
        plan: The standing plan: a plan object, a `Result`, a dict or a path.
        request: A new one, as an object or a dict; or a list of it and those that are tied to it; or the id
            of one in the instance that is on no route.
        places: Any new ones that it needs, with coordinates.
        most: How many offers to make.
        pin: Requests or vehicles whose times must stay, as for `solve`.
        pin_before: The time now. What is earlier stays, and no vehicle sets off for the booking before it.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"offer is for dial-a-ride, and this is an instance of {instance.problem}")
    most, standing = validate(_Asked, {"most": most}).most, as_plan(instance, plan)
    assert isinstance(standing, Plan)
    require_sound(instance, standing)
    instance, booking = _with_booking(instance, request, places)
    if any(stop.request == booking.id for route in standing.routes for stop in route.stops):
        raise InputError(f"request {quote(booking.id)} is in the plan already; name one that is on no route")
    replanning = Replanning.of(pin, pin_before, 0.0)
    reference = reference_of(instance, standing, replanning, "auto") if replanning.given else None
    explainer = Explainer(instance, standing, reference, to_dispatch=True)
    if offers := list(_offers(explainer.insertions, booking, most)):
        return Offers(offers, None, instance)
    return Offers([], reasons_for([explainer.shortfall(booking)])[0], instance)


def _with_booking(
    instance: Instance,
    request: Booking | Sequence[Booking] | str,
    places: Sequence[Place | Mapping[str, Any]],
) -> tuple[Instance, Request]:
    new = [request] if isinstance(request, BaseModel | Mapping) else request
    if not (new and isinstance(new, list | tuple)):
        return instance, find(
            "request", str(request), {each.id: each for each in instance.requests}, "request"
        )
    fields = {key: getattr(instance, key) for key in Instance.model_fields}
    fields |= {"places": (*instance.places, *places), "requests": (*instance.requests, *new)}
    larger = validate(Instance, fields).with_settled(instance.settled)
    first, *others = larger.requests[-len(new) :]
    if loose := [each.id for each in others if larger.ties[each.id] is not larger.ties[first.id]]:
        raise InputError(
            f"request {quote(loose[0])} is not tied to {quote(first.id)}; tie it, or ask for it apart"
        )
    return larger, first


def _offers(insertions: Insertions, booking: Request, most: int) -> Iterator[Offer]:
    try:
        found = insertions.with_ties(booking, most)
    except TooManyInsertionsError:
        return
    before = _times(insertions.instance, insertions.plan)
    for plan, cost, steps in found:
        after = _times(insertions.instance, plan)
        number, route = next(
            (n, r) for n, r in enumerate(plan.routes, 1) if any(s.request == booking.id for s in r.stops)
        )
        tied = {name: after[name][0] for name in steps if name != booking.id}
        shifts = {name: max(map(sub, after[name], old), key=abs) for name, old in before.items()}
        moved = {name: minutes for name, minutes in shifts.items() if abs(minutes) > ROUNDING}
        yield Offer(route.vehicle or str(number), *after[booking.id], cost, plan, tied, moved)


def _times(instance: Instance, plan: Plan) -> dict[str, tuple[float, float]]:
    """Of each request's pickup and delivery."""
    rides = (
        (trip.halts[on], trip.halts[off]) for trip in trips_of(instance, plan) for on, off in trip.rides()
    )
    return {pickup.request.id: (pickup.time, delivery.time) for pickup, delivery in rides}
