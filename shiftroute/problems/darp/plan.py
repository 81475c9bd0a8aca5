"""A dial-a-ride plan, in the user's names."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from shiftroute.problems.base import BasePlan
from shiftroute.problems.schema.fields import AnyCase, FieldError, Name, Record, Time


class Stop(Record):
    request: Name
    action: Annotated[Literal["pickup", "delivery"], AnyCase]
    time: Time | None = None
    """When service starts. A route without times is checked at its cheapest ones."""


class Route(Record):
    stops: tuple[Stop, ...] = ()

    @model_validator(mode="after")
    def _all_times_or_none(self) -> Self:
        missing = [stop.time is None for stop in self.stops]
        if any(missing) and not all(missing):
            reason = "is missing; give a time for every stop of a route, or for none"
            raise FieldError(("stops", missing.index(True), "time"), reason)
        return self


class Plan(BasePlan):
    routes: tuple[Route, ...]
