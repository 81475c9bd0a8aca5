"""Whether a standing dial-a-ride plan can take one more booking, and when."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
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


class _Asked(Record):
    most: Annotated[Whole, Field(ge=1, le=100)]


@remembering()
def offer(
    instance: BaseInstance,
    plan: AnyPlan,
    request: Request | Mapping[str, Any] | str,
    *,
    places: Sequence[Place | Mapping[str, Any]] = (),
    most: int = 3,
    pin: str | Sequence[str] = (),
    pin_before: str | float | None = None,
) -> Offers:
    """The cheapest times at which a dial-a-ride plan can take a request, or why it cannot.

    Nobody changes vehicle, and stops keep their order. Their times may move within their windows.

    Args:
        instance: A day of rides.
        plan: The standing plan: a plan object, a `Result`, a dict or a path.
        request: A new one, as an object or a dict, or the id of one in the instance that is on no route.
        places: Any new ones that it needs, with coordinates.
        most: How many offers to make.
        pin: Requests or vehicles whose times must stay, as for `solve`.
        pin_before: The time now. What is earlier stays, and nothing new starts before it.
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
    explainer = Explainer(instance, standing, reference)
    if offers := _offers(explainer.insertions, booking, most):
        return Offers(offers, None, instance)
    return Offers([], reasons_for([explainer.shortfall(booking)])[0], instance)


def _with_booking(
    instance: Instance,
    request: Request | Mapping[str, Any] | str,
    places: Sequence[Place | Mapping[str, Any]],
) -> tuple[Instance, Request]:
    if not isinstance(request, BaseModel | Mapping):
        return instance, find(
            "request", str(request), {each.id: each for each in instance.requests}, "request"
        )
    added = {"places": (*instance.places, *places), "requests": (*instance.requests, request)}
    larger = validate(
        Instance, {key: getattr(instance, key) for key in Instance.model_fields} | added
    ).with_settled(instance.settled)
    return larger, larger.requests[-1]


def _offers(insertions: Insertions, booking: Request, most: int) -> list[Offer]:
    try:
        found = [(each, insertions.with_ties(each)) for each in insertions.cheapest(booking, most)]
    except TooManyInsertionsError:
        return []
    offers = []
    for inserted, whole in found:
        if not isinstance(whole, Request):
            plan, cost = whole
            number = min(inserted.trip.number, len(insertions.plan.routes) + 1)
            times = [stop.time or 0.0 for stop in plan.routes[number - 1].stops if stop.request == booking.id]
            offers.append(Offer(inserted.trip.vehicle or str(number), times[0], times[1], cost, plan))
    return sorted(offers, key=lambda each: each.cost)
