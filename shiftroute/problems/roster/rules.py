"""A ward's own rules, its leave, and what it carries over from earlier rosters."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from shiftroute.errors import quote, some
from shiftroute.problems.roster.parts import MinutesLimit
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.dates import WEEKDAYS
from shiftroute.problems.schema.fields import (
    Amount,
    AnyCase,
    Cost,
    FieldError,
    Name,
    Number,
    Record,
    Whole,
    as_list,
)
from shiftroute.problems.time.horizon import Days

MAX_HISTORY = 370
# In days: the longest minimum of a run, a rest or a gap; and the longest pattern.
MAX_SEQUENCE, MAX_PATTERN = 31, 14

LineKind = Literal["run", "rest", "gap", "count", "pattern", "all_or_none", "one_shift_type"]
TeamKind = Literal["cover", "apart", "together", "fair"]
LimitKind = Literal[
    "min_weekdays",
    "max_weekdays",
    "min_shifts",
    "max_shifts",
    "min_weekday_shifts",
    "max_weekday_shifts",
    "shifts_a_week",
    "min_minutes",
    "max_minutes",
    "max_minutes_a_week",
    "min_work_run",
    "max_work_run",
    "min_rest_run",
    "max_rest_run",
    "max_weekends",
]

# By kind: the keys that it takes besides its name, weight and people, and those of which it needs one.
_KEYS = {
    "run": ("shifts days min max unit", "min max"),
    "rest": ("shifts days min unit", "min"),
    "gap": ("shifts days min unit", "min"),
    "count": ("shifts days min max unit per window", "min max"),
    "pattern": ("days pattern", "pattern"),
    "all_or_none": ("shifts days", ""),
    "one_shift_type": ("shifts days", ""),
    "cover": ("shifts days min max", "min max"),
    "apart": ("shifts days", ""),
    "together": ("shifts days partners", "partners"),
    "fair": ("shifts days max unit", ""),
}
_OF_A_LIMIT = ("", "weight")
_UNITS = {"run": ("days",), "gap": ("days",), "rest": ("hours", "days")}
_COUNTED_UNITS = ("shifts", "hours", "weekends")


def _as_key(value: Any) -> Any:
    return re.sub(r"[\s-]+", "_", value.strip().lower()) if isinstance(value, str) else value


def _steps(value: Any) -> Any:
    return value.split(",") if isinstance(value, str) else value


Names = Annotated[tuple[Name, ...], BeforeValidator(as_list)]
RuleLimit = Annotated[Amount, Field(title="Limit")]
RuleWeight = Annotated[Cost, Field(title="Weight")]


class Rule(Record):
    """It holds for the people who match all of `employees`, `contracts` and `skills` that are given."""

    rule: Annotated[Literal[LineKind, TeamKind, LimitKind], BeforeValidator(_as_key)]
    """Its kind. The name of a contract's limit makes that limit soft."""
    name: Name | None = None
    """What costs and breaches are listed under. By default, its kind."""
    employees: Names = ()
    contracts: Names = ()
    skills: Names = ()
    """Those who have one of these."""
    shifts: Names = ()
    """By default, all. A run may also be of `off`."""
    days: Annotated[tuple[Days, ...], BeforeValidator(as_list)] = ()
    """By default, all."""
    min: RuleLimit | None = None
    max: RuleLimit | None = None
    unit: Annotated[Literal["shifts", "hours", "days", "weekends"], AnyCase] | None = None
    """What `min` and `max` count."""
    per: Annotated[Literal["roster", "week"], AnyCase] | None = None
    """A count holds over the whole roster, unless this is `week`, or it has a window."""
    window: Annotated[Whole, Field(ge=1, le=MAX_HISTORY)] | None = None
    """A count holds in any so many days in a row or, if it counts weekends, in any so many of those."""
    pattern: Annotated[tuple[Name, ...], Field(max_length=MAX_PATTERN), BeforeValidator(_steps)] = ()
    """The days in a row that are unwanted, as in: night, off, early."""
    partners: Names = ()
    """For `together`: one of these works the same shift."""
    weight: RuleWeight | None = None
    """The cost of each unit by which it is missed. Without it, the rule is hard."""

    @field_validator("weight", mode="before")
    @classmethod
    def _hard_is_no_weight(cls, value: Any) -> Any:
        return None if _as_key(value) == "hard" else value

    @property
    def label(self) -> str:
        return self.name or self.rule

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        _check_keys(self)
        _check_unit(self)
        _check_limits(self)
        return self


def _check_keys(rule: Rule) -> None:
    taken, needed = (each.split() for each in _KEYS.get(rule.rule, _OF_A_LIMIT))
    for key in ("shifts", "days", "min", "max", "unit", "per", "window", "pattern", "partners"):
        if getattr(rule, key) not in (None, ()) and key not in taken:
            takes = f"it takes: {some(taken)}" if taken else "the contract has the limit itself"
            raise FieldError((key,), f"means nothing to the rule {rule.rule}; remove it, as {takes}")
    if needed and all(getattr(rule, key) in (None, ()) for key in needed):
        raise FieldError((needed[0],), f"is missing; the rule {rule.rule} needs {' or '.join(needed)}")
    if rule.per and rule.window:
        raise FieldError(("window",), f"contradicts per {quote(rule.per)}; keep one of the two")


def _check_unit(rule: Rule) -> None:
    units = _UNITS.get(rule.rule, _COUNTED_UNITS)
    if rule.unit not in (None, *units):
        raise FieldError(("unit",), f"{quote(rule.unit)} does not suit {rule.rule}; use {' or '.join(units)}")
    if rule.rule == "rest" and rule.unit is None:
        raise FieldError(("unit",), f"is missing; say whether {rule.min:g} is in hours or days")


def _check_limits(rule: Rule) -> None:
    if rule.min is not None and rule.max is not None and rule.min > rule.max:
        raise FieldError(("min",), f"{rule.min:g} is above the max, {rule.max:g}; swap or correct them")
    for key, limit in (("min", rule.min), ("max", rule.max)):
        if limit and limit % 1 and rule.unit != "hours" and rule.rule != "fair":
            raise FieldError((key,), f"{limit:g} is not a whole number; only hours may have a fraction")
    longest = MAX_SEQUENCE * (24 if rule.unit == "hours" else 1)
    if rule.rule in _UNITS and (rule.min or 0) > longest:
        raise FieldError(("min",), f"{rule.min:g} is over {longest} {rule.unit or 'days'}; lower it")


class Leave(Record):
    """Days away that count as worked. They may lie outside the roster."""

    employee: Name
    first: Days
    last: Days | None = None
    """By default, the first day."""
    label: Name = "AL"
    """What the roster shows, as in AL."""
    minutes: Annotated[MinutesLimit, Field(ge=0, le=DAY)] | None = None
    """What each of its days counts. By default, a week of leave counts as a week of the contract."""
    sick: bool = False
    """It came without notice, so it breaks no run or pattern that it cuts short."""

    @model_validator(mode="after")
    def _has_dates(self) -> Self:
        for key in ("first", "last"):
            _require_one_day(getattr(self, key), key)
        return self


class PastShift(Record):
    """What somebody did before day 0."""

    employee: Name
    day: Days
    """A date, or a number: -1 is the day before the roster."""
    shift: Name | None = None
    """Without it, a rest day."""

    @model_validator(mode="after")
    def _has_a_date(self) -> Self:
        _require_one_day(self.day, "day")
        return self


class Balance(Record):
    """How far somebody is ahead of their fair share, from earlier rosters."""

    employee: Name
    rule: Name
    """The name of a `fair` rule."""
    amount: Number
    """In that rule's unit. Negative if they are behind."""


def _require_one_day(day: int | str | None, key: str) -> None:
    if day in WEEKDAYS:
        raise FieldError((key,), f"{quote(day)} is a weekday; write a date, or a day's number")
