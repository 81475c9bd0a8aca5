"""A field-service plan, in the user's names."""

from shiftroute.problems.base import BasePlan
from shiftroute.problems.schema.fields import Name, Record, Time


class Member(Record):
    resource: Name
    skill: Name


class Assignment(Record):
    task: Name
    start: Time
    crew: tuple[Member, ...]


class Plan(BasePlan):
    assignments: tuple[Assignment, ...]
    """Tasks that are not listed are left undone."""
