"""A region's patterns, employees and demand, and the checks that they fit together."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from shiftroute.errors import quote
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.patterns import sizes
from shiftroute.problems.patterns.demand import people_wanted
from shiftroute.problems.patterns.parts import (
    MAX_PATTERNS,
    MAX_SKILLS,
    Demand,
    Employee,
    Pattern,
    Rules,
    Shift,
    Weights,
)
from shiftroute.problems.schema.clock import HOUR, HOURS_A_DAY, format_clock
from shiftroute.problems.schema.dates import WEEKDAY_NAMES
from shiftroute.problems.schema.fields import (
    Name,
    Whole,
    gathering,
    passes,
    report,
    require_known,
    require_unique,
)
from shiftroute.problems.schema.sizes import (
    items,
    most_demand_rows,
    require_lengths,
    require_room_for_demand,
    whole,
)
from shiftroute.problems.time.horizon import Date, Horizon, horizon_from

MAX_WEEKS = 53
MAX_EMPLOYEES = 10_000
MAX_SHIFTS = 600
MAX_ROWS = 1_000_000
# No more of them can differ.
MAX_DEMAND_ROWS = most_demand_rows(7 * MAX_WEEKS, HOURS_A_DAY * MAX_SKILLS)


class Instance(BaseInstance):
    """A pool of patterns, the employees who work them now, and the demand to come."""

    problem: ClassVar[str] = "patterns"

    start: Date | None = None
    """The date of day 0, which is a Monday. Without it, days go by number or weekday."""
    weeks: Annotated[Whole, Field(ge=1, le=MAX_WEEKS)]
    skills: Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_SKILLS)]
    shifts: Annotated[tuple[Shift, ...], Field(min_length=1, max_length=MAX_SHIFTS)]
    patterns: Annotated[tuple[Pattern, ...], Field(min_length=1, max_length=MAX_PATTERNS)]
    employees: Annotated[tuple[Employee, ...], Field(min_length=1, max_length=MAX_EMPLOYEES)]
    demand: Annotated[tuple[Demand, ...], Field(max_length=MAX_ROWS)]
    rules: Rules = Rules()
    weights: Weights = Weights()

    @cached_property
    def horizon(self) -> Horizon:
        return horizon_from(self.start, 7 * self.weeks)

    @classmethod
    def check_size(cls, data: Mapping[str, Any]) -> None:
        require_lengths(cls, data)
        weeks, rows_a_day = whole(data, "weeks", MAX_WEEKS), HOURS_A_DAY * max(1, len(items(data, "skills")))
        require_room_for_demand(
            items(data, "demand"), 7 * (weeks or MAX_WEEKS), rows_a_day, "hours and skills"
        )
        sizes.check_totals(data, weeks or 1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        with gathering():
            self.check_references()
            _check_patterns(self)
            _check_options(self)
        _check_total_demand(self)
        return self

    def check_references(self) -> None:
        """A workbook with faulty cells gets this check too, with None or 0 for the values in them."""
        require_unique(self.skills, "skills")
        for key in ("shifts", "patterns", "employees"):
            require_unique((item.id for item in getattr(self, key)), key)
        if self.weeks:
            _check_start(self)
        _check_shift_names(self)
        _check_employees(self)
        _check_demand(self)


def _check_start(instance: Instance) -> None:
    if weekday := instance.horizon.weekday(0):
        reason = f"{quote(instance.start)} is a {WEEKDAY_NAMES[weekday]}, and patterns start on a Monday"
        report(("start",), f'{reason}; the next is "{instance.horizon.date_of(7 - weekday)}"')


def _check_shift_names(instance: Instance) -> None:
    shifts = dict.fromkeys(shift.id for shift in instance.shifts)
    for index, pattern in enumerate(instance.patterns):
        for day, name in pattern.worked(0, len(pattern.weeks)):
            require_known("shift", name, shifts, "patterns", index, "weeks", *divmod(day, 7))


def _check_patterns(instance: Instance) -> None:
    hours = {shift.id: shift.hours for shift in instance.shifts}
    written = 0
    for index, pattern in enumerate(instance.patterns):
        worked = [(day, name) for day, name in pattern.worked(0, len(pattern.weeks)) if name in hours]
        _require_no_overlap(worked, 7 * len(pattern.weeks), hours, index)
        written += len(worked)
    sizes.require_few_unrolled(written, instance.weeks)


def _require_no_overlap(
    worked: list[tuple[int, str]], days: int, hours: Mapping[str, range], index: int
) -> None:
    """The last week is followed by the first."""
    in_order = sorted(worked, key=lambda each: (each[0], hours[each[1]].start))
    again = [(day + days, name) for day, name in in_order[:1]]
    for (day, name), (next_day, next_name) in pairwise(in_order + again):
        if (next_day - day) * HOURS_A_DAY + hours[next_name].start < hours[name].stop:
            begins, ends = hours[next_name].start * HOUR, hours[name].stop % HOURS_A_DAY * HOUR
            earlier = f"{quote(name)} of {WEEKDAY_NAMES[day % 7]} in week {day // 7}"
            reason = f"{quote(next_name)} starts at {format_clock(begins)}, and overlaps {earlier}"
            location = ("patterns", index, "weeks", *divmod(next_day % days, 7))
            report(location, f"{reason}, which ends at {format_clock(ends)}; change one of them")


def _check_employees(instance: Instance) -> None:
    patterns, skills = {each.id: each for each in instance.patterns}, dict.fromkeys(instance.skills)
    for index, employee in enumerate(instance.employees):
        require_known("pattern", employee.pattern, patterns, "employees", index, "pattern")
        if (pattern := patterns.get(employee.pattern)) and (fault := pattern.fault_in(employee.start_week)):
            report(("employees", index, "start_week"), fault)
        for name in employee.preferred_patterns:
            require_known("pattern", name, patterns, "employees", index, "preferred_patterns")
        require_unique(employee.skills, "employees", index, "skills")
        for name in employee.skills:
            require_known("skill", name, skills, "employees", index, "skills")


def _check_options(instance: Instance) -> None:
    weeks = {pattern.id: len(pattern.weeks) for pattern in instance.patterns}
    options = sum(weeks.get(name, 0) for each in instance.employees for name in each.preferred_patterns)
    sizes.require_few_options(options)


def _check_demand(instance: Instance) -> None:
    skills = dict.fromkeys(instance.skills)
    for index, row in enumerate(instance.demand):
        require_known("skill", row.skill, skills, "demand", index, "skill")
        if instance.weeks:
            passes(instance.horizon.require_inside, row.day, "demand", index, "day")


def _check_total_demand(instance: Instance) -> None:
    sizes.require_few_hours(sum(map(math.ceil, people_wanted(instance.demand, instance.horizon).values())))
