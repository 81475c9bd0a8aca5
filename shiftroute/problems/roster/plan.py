"""A roster, in the user's names."""

from typing import Annotated

from shiftroute.problems.base import BasePlan
from shiftroute.problems.bulk import in_bulk
from shiftroute.problems.fields import Name, Record, Whole


class Assignment(Record):
    employee: Name
    day: Whole
    """Counted from 0."""
    shift: Name
    skill: Name | None = None
    """The skill that the shift covers. Without it, the employee's first."""


class Plan(BasePlan):
    assignments: Annotated[tuple[Assignment, ...], in_bulk(Assignment)]
