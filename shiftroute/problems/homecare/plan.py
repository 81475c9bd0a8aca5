"""A home-care plan, in the user's names."""

from shiftroute.problems.base import BasePlan
from shiftroute.problems.schema.fields import Name, Record, Time


class Stop(Record):
    visit: Name
    role: Name = "1"
    start: Time


class Route(Record):
    worker: Name
    stops: tuple[Stop, ...] = ()


class Plan(BasePlan):
    routes: tuple[Route, ...]
    unassigned: tuple[Name, ...] = ()
    """Visit ids. A visit on no route counts as unassigned whether it is listed or not."""
