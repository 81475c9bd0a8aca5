"""A day of rides. Each class is also the JSON object of the same shape."""

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from shiftroute.problems.base import BaseInstance
from shiftroute.problems.schema.fields import (
    Cost,
    FieldError,
    Interval,
    Minutes,
    Name,
    Record,
    Remark,
    Whole,
    gathering,
    require_known,
    require_unique,
)
from shiftroute.problems.travel.places import Place, Travel, require_travel

MAX_REQUESTS = 5_000
MAX_PLACES = 20_000

Count = Annotated[Whole, Field(ge=1, le=100_000)]


class Call(Record):
    """One end of a ride."""

    place: Name
    window: Interval | None = None
    """When service should start, both ends included. Default: at any time."""
    service: Minutes = 0.0
    """How long it takes to get in or out."""
    waiting_cost: Cost | None = None
    """Replaces `weights.waiting` here."""

    @model_validator(mode="after")
    def _waits_in_a_window(self) -> Self:
        if self.waiting_cost and self.window is None:
            raise FieldError(("waiting_cost",), "needs a window to count from; add one, or remove the cost")
        return self


class Request(Record):
    id: Name
    pickup: Call
    delivery: Call
    load: Annotated[Whole, Field(ge=0, le=100_000)] = 1
    """Passengers, each of whom takes a seat. Use 0 for a parcel, which takes none."""
    max_ride: Minutes | None = None
    """Replaces the instance's `max_ride`."""
    notes: Remark = None
    """Printed on the sheet of whoever does it."""


class Fleet(Record):
    """Vehicles that are all alike. A limit that is left out does not apply."""

    depot: Name
    end: Name | None = None
    """Where routes end. Default: the depot."""
    vehicles: Count | None = None
    seats: Count | None = None
    hours: Interval | None = None
    """No route leaves earlier, or is back later."""
    max_duration: Minutes | None = None
    """From leaving the depot to being back."""
    max_driving: Minutes | None = None
    """A route's minutes on the road, without service and standing."""
    fixed_cost: Cost = 0.0
    """Paid for each vehicle that is used."""


class Weights(Record):
    distance: Cost = 1.0
    """For each unit of distance."""
    waiting: Cost = 0.0
    """For each passenger and minute from a window's opening to a pickup, or from a delivery to its close."""


class Instance(BaseInstance):
    """Requests for rides, the vehicles that must serve them all, and what a plan costs."""

    problem: ClassVar[str] = "darp"
    with_remarks: ClassVar[tuple[str, ...]] = ("places", "requests")

    places: Annotated[tuple[Place, ...], Field(min_length=1, max_length=MAX_PLACES)]
    fleet: Fleet
    requests: Annotated[tuple[Request, ...], Field(max_length=MAX_REQUESTS)]
    max_ride: Minutes | None = None
    """From the end of a pickup's service to the start of its delivery's."""
    travel: Travel = Travel()
    weights: Weights = Weights()

    def ride_limit(self, request: Request) -> float | None:
        return self.max_ride if request.max_ride is None else request.max_ride

    def waiting_rate(self, call: Call) -> float:
        if call.window is None:
            return 0.0
        return self.weights.waiting if call.waiting_cost is None else call.waiting_cost

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        with gathering():
            self.check_references()
        return self

    def check_references(self) -> None:
        """A workbook with faulty cells gets this check too, with None or 0 for the values in them."""
        for key in ("places", "requests"):
            require_unique((item.id for item in getattr(self, key)), key)
        places = dict.fromkeys(place.id for place in self.places)
        for key in ("depot", "end"):
            require_known("place", getattr(self.fleet, key), places, "fleet", key)
        for index, request in enumerate(self.requests):
            for key in ("pickup", "delivery"):
                require_known("place", getattr(request, key).place, places, "requests", index, key, "place")
        require_travel(self.places, self.travel)
