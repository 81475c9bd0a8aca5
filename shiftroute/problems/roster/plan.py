"""A roster, in the user's names."""

from shiftroute.problems.base import BasePlan
from shiftroute.problems.fields import Name, Record, Whole


class Assignment(Record):
    employee: Name
    day: Whole
    """Counted from 0."""
    shift: Name
    skill: Name | None = None
    """The skill that the shift covers. Without it, the employee's first."""


class Plan(BasePlan):
    assignments: tuple[Assignment, ...]
