"""A choice of patterns, in the user's names."""

from typing import Annotated

from shiftroute.problems.base import BasePlan
from shiftroute.problems.schema.bulk import in_bulk
from shiftroute.problems.schema.fields import Name, Record, Whole


class Duty(Record):
    day: Whole
    """Counted from 0."""
    shift: Name
    skill: Name


class Assignment(Record):
    employee: Name
    pattern: Name
    start_week: Whole
    duties: Annotated[tuple[Duty, ...], in_bulk(Duty)] = ()
    """The skill of each shift. One that is not listed is worked with the employee's first skill."""


class Plan(BasePlan):
    assignments: tuple[Assignment, ...]
