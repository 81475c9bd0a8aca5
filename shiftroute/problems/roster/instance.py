"""A rostering instance, and the checks that its parts fit together."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from shiftroute.errors import some
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.roster.parts import Contract, Demand, Employee, Request, Shift, Skill, Weights
from shiftroute.problems.roster.rule_validation import InstanceParts, check_rules
from shiftroute.problems.roster.rules import Balance, Leave, PastShift, Rule
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.problems.schema.fields import (
    Amount,
    FieldError,
    Key,
    Minutes,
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

MAX_DAYS = 1_100
MAX_EMPLOYEES = 5_000
MAX_SHIFTS = 100
MAX_SKILLS = 100
MAX_ROWS = 1_000_000
MAX_RULES = 5_000
MAX_LEAVE = 100_000
# The most employees, and skills, times days times shifts.
MAX_CELLS = {"employees": 20_000_000, "skills": 500_000}
# No more of them can differ.
MAX_DEMAND_ROWS = MAX_CELLS["skills"] + most_demand_rows(0, MAX_SHIFTS * MAX_SKILLS)


class Instance(BaseInstance):
    """Employees, the shifts that they should cover, and what a roster costs."""

    problem: ClassVar[str] = "roster"

    start: Date | None = None
    """The date of day 0. Without it, day 0 is a Monday, and days go by number or weekday."""
    days: Annotated[Whole, Field(ge=1, le=MAX_DAYS)]
    shifts: Annotated[tuple[Shift, ...], Field(min_length=1, max_length=MAX_SHIFTS)]
    min_rest: Minutes = 0
    """The least time from the end of a shift to the start of the next, for shifts with clock times."""
    skills: Annotated[tuple[Skill, ...], Field(max_length=MAX_SKILLS)] = ()
    contracts: Annotated[tuple[Contract, ...], Field(max_length=MAX_EMPLOYEES)] = ()
    employees: Annotated[tuple[Employee, ...], Field(min_length=1, max_length=MAX_EMPLOYEES)]
    demand: Annotated[tuple[Demand, ...], Field(max_length=MAX_ROWS)]
    requests: Annotated[tuple[Request, ...], Field(max_length=MAX_ROWS)] = ()
    rules: Annotated[tuple[Rule, ...], Field(max_length=MAX_RULES)] = ()
    leave: Annotated[tuple[Leave, ...], Field(max_length=MAX_LEAVE)] = ()
    history: Annotated[tuple[PastShift, ...], Field(max_length=MAX_ROWS)] = ()
    balances: Annotated[tuple[Balance, ...], Field(max_length=MAX_LEAVE)] = ()
    weights: Weights = Weights()
    headcount_tolerance: Amount = 1
    """How many people a day's headcount may be from its weekday's mean, free of charge."""

    @cached_property
    def horizon(self) -> Horizon:
        return horizon_from(self.start, self.days)

    @classmethod
    def check_size(cls, data: Mapping[str, Any]) -> None:
        require_lengths(cls, data)
        days, shifts = whole(data, "days", MAX_DAYS), len(items(data, "shifts"))
        for key in MAX_CELLS:
            _check_cells(key, len(items(data, key)) * (days or 0) * shifts)
        rows_a_day = max(1, shifts) * max(1, len(items(data, "skills")))
        require_room_for_demand(items(data, "demand"), days or MAX_DAYS, rows_a_day, "shifts and skills")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in MAX_CELLS:
            _check_cells(key, len(getattr(self, key)) * self.horizon.days * len(self.shifts))
        with gathering():
            self.check_references()
            _check_rest(self)
            _check_repeated_demand(self)
            check_rules(InstanceParts._make(getattr(self, key) for key in InstanceParts._fields))
        return self

    def check_references(self) -> None:
        """A workbook with faulty cells gets this check too, with None or 0 for the values in them."""
        for key in ("shifts", "skills", "contracts", "employees"):
            require_unique((item.id for item in getattr(self, key)), key)
        _check_shifts(self)
        _check_employees(self)
        _check_demand(self)
        _check_requests(self)


def _check_cells(key: str, cells: int) -> None:
    if cells > (most := MAX_CELLS[key]):
        raise FieldError(
            (key,), f"{key} x days x shifts is {cells:,}, and the limit is {most:,}; split it up"
        )


def _check_shifts(instance: Instance) -> None:
    shifts = _ids(instance.shifts)
    for index, shift in enumerate(instance.shifts):
        for name in shift.not_followed_by:
            require_known("shift", name, shifts, "shifts", index, "not_followed_by")


def _check_rest(instance: Instance) -> None:
    for index, shift in enumerate(instance.shifts):
        if instance.min_rest and shift.span is None:
            report(("shifts", index), "has no clock times, which min_rest needs; add start and end")
    if spans := [shift.span for shift in instance.shifts if shift.span]:
        most = 2 * DAY + min(start for start, _ in spans) - max(end for _, end in spans)
        if instance.min_rest > most:
            reason = f"{instance.min_rest:g} minutes can outlast a whole day off; use at most {most:g}"
            report(("min_rest",), f"{reason}, and min_rest_run for longer rests")


def _check_employees(instance: Instance) -> None:
    shifts, skills, contracts = _ids(instance.shifts), _ids(instance.skills), _ids(instance.contracts)
    for key in ("contracts", "employees"):
        for index, owner in enumerate(getattr(instance, key)):
            _check_shift_limits(owner, shifts, key, index)
    for index, employee in enumerate(instance.employees):
        require_known("contract", employee.contract, contracts, "employees", index, "contract")
        require_unique(employee.skills, "employees", index, "skills")
        if skills and not employee.skills:
            report(("employees", index, "skills"), f"is empty; list some of: {some(list(skills))}")
        for name in employee.skills:
            require_known("skill", name, skills, "employees", index, "skills")
        for days in employee.days_off:
            _check_day(instance, days, "employees", index, "days_off")


def _check_shift_limits(owner: Contract, shifts: Collection[str], *location: str | int) -> None:
    for side in ("min", "max"):
        for name in getattr(owner, f"{side}_shifts"):
            require_known("shift", name, shifts, *location, f"{side}_shifts", Key(name))
        for weekday, limits in getattr(owner, f"{side}_weekday_shifts").items():
            for name in limits:
                require_known("shift", name, shifts, *location, f"{side}_weekday_shifts", weekday, Key(name))


def _check_demand(instance: Instance) -> None:
    shifts, skills = _ids(instance.shifts), _ids(instance.skills)
    for index, row in enumerate(instance.demand):
        require_known("shift", row.shift, shifts, "demand", index, "shift")
        require_known("skill", row.skill, skills, "demand", index, "skill")
        if skills and row.skill is None:
            report(("demand", index, "skill"), f"is missing; use one of: {some(list(skills))}")
        _check_day(instance, row.day, "demand", index, "day")


def _check_repeated_demand(instance: Instance) -> None:
    first_seen: dict[object, int] = {}
    for index, row in enumerate(instance.demand):
        dated = instance.start and row.day not in (None, *WEEKDAYS)
        days = instance.horizon.resolve(row.day)[0] if dated else row.day
        if (first := first_seen.setdefault((days, row.shift, row.skill), index)) != index:
            report(("demand", index), f"repeats the day, shift and skill of item {first}; keep one")


def _check_requests(instance: Instance) -> None:
    shifts, employees = _ids(instance.shifts), _ids(instance.employees)
    for index, request in enumerate(instance.requests):
        require_known("employee", request.employee, employees, "requests", index, "employee")
        require_known("shift", request.shift, shifts, "requests", index, "shift")
        _check_day(instance, request.day, "requests", index, "day")


def _check_day(instance: Instance, days: int | str | None, *location: str | int) -> None:
    if instance.days:
        passes(instance.horizon.require_inside, days, *location)


def _ids(items: Collection[Shift | Skill | Contract]) -> dict[str, None]:
    return dict.fromkeys(item.id for item in items)
