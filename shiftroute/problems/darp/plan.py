"""A dial-a-ride plan, in the user's names."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from shiftroute.problems.base import BasePlan
from shiftroute.problems.schema.fields import AnyCase, FieldError, Name, Record, Time


class Stop(Record):
    request: Name
    action: Annotated[Literal["pickup", "delivery"], AnyCase]
    time: Time | None = None
    """When service starts. A route without times is checked at its cheapest ones."""


class Route(Record):
    vehicle: Annotated[Name | None, Field(exclude_if=lambda name: name is None)] = None
    """Its name, if the instance has named vehicles."""
    stops: tuple[Stop, ...] = ()
    breaks: Annotated[tuple[Time, ...], Field(max_length=100, exclude_if=lambda starts: not starts)] = ()
    """When its driver's breaks start. The checker looks for room for any that is left out."""

    @model_validator(mode="after")
    def _all_times_or_none(self) -> Self:
        missing = [stop.time is None for stop in self.stops]
        if any(missing) and not all(missing):
            reason = "is missing; give a time for every stop of a route, or for none"
            raise FieldError(("stops", missing.index(True), "time"), reason)
        if self.breaks and any(missing):
            raise FieldError(
                ("breaks",), "have times, and the stops have none; remove them, or time the stops"
            )
        return self


class Plan(BasePlan):
    routes: tuple[Route, ...]
    declined: Annotated[tuple[Name, ...], Field(exclude_if=lambda names: not names)] = ()
    """Request ids. An optional request on no route counts as declined whether it is listed or not."""
