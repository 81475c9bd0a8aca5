"""A roster, in the user's names."""

import json
from functools import cache, partial
from typing import Annotated

from shiftroute.problems.base import BasePlan
from shiftroute.problems.schema.bulk import in_bulk
from shiftroute.problems.schema.fields import Name, Record, Whole


class Assignment(Record):
    employee: Name
    day: Whole
    """Counted from 0."""
    shift: Name
    skill: Name | None = None
    """The skill that the shift covers. Without it, the employee's first."""


class Plan(BasePlan):
    assignments: Annotated[tuple[Assignment, ...], in_bulk(Assignment)]

    def json_lines(self) -> str:
        """The same text in a third of the time, as there may be millions of lines."""
        spelt = cache(partial(json.dumps, ensure_ascii=False))
        lines = [
            f'{{"employee":{spelt(each.employee)},"day":{each.day},'
            f'"shift":{spelt(each.shift)},"skill":{spelt(each.skill)}}}'
            for each in self.assignments
        ]
        return "".join(['{"assignments":[', ",\n".join(lines), "]}"])
