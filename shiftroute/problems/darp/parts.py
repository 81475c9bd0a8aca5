"""The parts of a day of rides. Each class is also the JSON object of the same shape."""

from collections import Counter
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from shiftroute.problems.schema.fields import (
    Amount,
    Cost,
    FieldError,
    Interval,
    Minutes,
    Name,
    Record,
    Remark,
    Whole,
    as_list,
)

SEAT = "seat"
# Equipment that a scenario takes from a vehicle that drops out, and that all but its begun rides then need.
ON_DUTY = "a driver on duty"
MAX_SPACES = 6
MAX_LAYOUTS = 20
MAX_VEHICLES = 5_000

Count = Annotated[Whole, Field(ge=1, le=100_000)]
_Number = Annotated[Whole, Field(ge=0, le=100_000)]
_Labels = Annotated[tuple[Name, ...], BeforeValidator(as_list), Field(max_length=100)]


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
    load: _Number = 1
    """Passengers, each of whom takes a seat unless `spaces` says otherwise. Use 0 for a parcel."""
    max_ride: Minutes | None = None
    """Replaces the instance's limits on a ride."""
    notes: Remark = None
    """Printed on the sheet of whoever does it."""
    spaces: _Labels = ()
    """A kind of space for each passenger, as in wheelchair, seat. Any others of the `load` take seats."""
    equipment: _Labels = ()
    """What its vehicle must have."""
    optional: bool | None = None
    """Whether it may be declined. Default: as the instance says."""
    priority: Annotated[Amount, Field(ge=0.01, le=10_000)] = 1.0
    """Declining it costs so many times `weights.declined`. Higher is more important."""
    tied_to: Name | None = None
    """Another request, such as the outward trip. Both are served, or neither."""

    @property
    def passengers(self) -> int:
        return max(self.load, len(self.spaces))

    @property
    def demand(self) -> Counter[str]:
        """Passengers by the kind of space that they ask for."""
        return Counter(self.spaces) + Counter({SEAT: self.passengers - len(self.spaces)})


class Space(Record):
    """A kind of place for one passenger. A seat is one, whether it is listed or not."""

    id: Name
    may_take: _Labels = ()
    """The other kinds of space that will do for a passenger who asks for this one."""


class Fleet(Record):
    """Vehicles that are all alike, or the defaults of named ones. A limit that is left out does not apply."""

    depot: Name | None = None
    """Where routes start. It is needed unless each named vehicle has its own."""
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


class Vehicle(Record):
    """A named vehicle, or a type of them. Whatever it leaves out is as in `fleet`."""

    id: Name
    count: Annotated[Whole, Field(ge=0, le=MAX_VEHICLES)] = 1
    """How many there are. Several go by the id and a number, as in van 1 and van 2."""
    depot: Name | None = None
    """Where its route starts. Default: `fleet.depot`."""
    end: Name | None = None
    """Where its route ends. Default: its own depot if it has one, and otherwise as the fleet's."""
    seats: Count | None = None
    """If it has no other kind of space. Default: `fleet.seats`."""
    layouts: Annotated[tuple[dict[Name, _Number], ...], Field(max_length=MAX_LAYOUTS)] = ()
    """Each way to fit it out, as a number for each kind of space. It may change its layout at any stop."""
    equipment: _Labels = ()
    """What it has that a request may need, such as a lift."""
    hours: Interval | None = None
    """It leaves no earlier, and is back no later. Default: `fleet.hours`."""
    max_duration: Minutes | None = None
    """From leaving to being back. Default: `fleet.max_duration`."""
    max_driving: Minutes | None = None
    """Its minutes on the road. Default: `fleet.max_driving`."""
    fixed_cost: Cost | None = None
    """Paid if it is used. Default: `fleet.fixed_cost`."""
    distance_cost: Cost | None = None
    """For each unit of distance. Default: `weights.distance`."""

    @property
    def names(self) -> list[str]:
        return [self.id] if self.count == 1 else [f"{self.id} {n}" for n in range(1, self.count + 1)]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.count > 1 and len(self.id) > 190:
            raise FieldError(("id",), "is too long for a number to follow; use 190 characters at most")
        if self.layouts and self.seats is not None:
            reason = f'is given beside layouts; remove it, and give each layout its number of "{SEAT}"'
            raise FieldError(("seats",), reason)
        return self


class Break(Record):
    """A driver's break, with nobody on board."""

    duration: Annotated[Minutes, Field(ge=1)]
    """How long the break is."""
    window: Interval
    """When it should start. A route that is back by the window's end has none."""
    vehicles: Annotated[tuple[Name, ...], BeforeValidator(as_list), Field(max_length=MAX_VEHICLES)] = ()
    """Whose it is: named vehicles, or types. Default: everybody's."""


class Weights(Record):
    distance: Cost = 1.0
    """For each unit of distance."""
    waiting: Cost = 0.0
    """For each passenger and minute from a window's opening to a pickup, or from a delivery to its close."""
    declined: Cost | None = None
    """For declining a request of priority 1. Default: far more than serving one can cost."""
