"""The parts of a rostering instance."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from shiftroute.errors import quote, some, unknown
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.dates import WEEKDAYS, parse_weekday
from shiftroute.problems.schema.fields import Amount, AnyCase, FieldError, Minutes, Name, Record, Whole
from shiftroute.problems.time.horizon import Days

NO_LIMIT = -1
MAX_PEOPLE = 100_000


def _by_weekday(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    tidy: dict[str, Any] = {}
    for key, item in value.items():
        weekday = parse_weekday(str(key))
        if weekday is None:
            raise ValueError(unknown("weekday", key, WEEKDAYS))
        if weekday in tidy:
            raise ValueError(f"{quote(key)} names a weekday that is there already; keep one")
        tidy[weekday] = item
    return tidy


def _by_shift(value: Any) -> Any:
    if not isinstance(value, dict):
        raise ValueError(f'{quote(value)} names no shift; give a limit for each, as in {{"late": 10}}')
    return value


def _hours_and_minutes(value: Any) -> Any:
    if isinstance(value, str) and not re.fullmatch(r"\s*-?\d+\s*", value):
        if not (match := re.fullmatch(r"\s*(\d{1,6}):([0-5]\d)\s*", value)):
            raise ValueError(f'{quote(value)} is not a length; write minutes (2250), or hours as "37:30"')
        return 60 * int(match[1]) + int(match[2])
    return value


def _as_list(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else [value]


Limit = Annotated[Whole, Field(ge=NO_LIMIT)]
MinutesLimit = Annotated[
    Limit, BeforeValidator(_hours_and_minutes), WithJsonSchema({"type": ["integer", "string"], "minimum": -1})
]
ByShift = Annotated[dict[Name, Limit], BeforeValidator(_by_shift)]
ByWeekday = Annotated[dict[str, Limit], BeforeValidator(_by_weekday)]
ByWeekdayAndShift = Annotated[dict[str, ByShift], BeforeValidator(_by_weekday)]
_Cycle = Annotated[
    tuple[Annotated[Limit, Field(le=7)], ...],
    Field(min_length=1, max_length=160),
    BeforeValidator(_as_list),
    WithJsonSchema({"type": ["integer", "array"], "items": {"type": "integer"}, "examples": [5, [4, 5]]}),
]


class Shift(Record):
    id: Name
    start: Annotated[Minutes, Field(lt=DAY)] | None = None
    end: Annotated[Minutes, Field(le=2 * DAY)] | None = None
    """An end at or before the start is on the next day."""
    minutes: Annotated[MinutesLimit, Field(ge=0, le=2 * DAY)] | None = None
    """The minutes that count as worked. By default, from start to end."""
    not_followed_by: tuple[Name, ...] = ()
    """Shifts that nobody may work on the day after this one."""

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if (self.start is None) != (self.end is None):
            raise FieldError(("start" if self.start is None else "end",), "is missing; give both times")
        if self.start is None and self.minutes is None:
            raise ValueError("has no length; give start and end, or minutes")
        return self

    @property
    def span(self) -> tuple[float, float] | None:
        """Start and end, in minutes from the midnight before the start."""
        if self.start is None or self.end is None:
            return None
        return self.start, self.end + DAY * (self.end <= self.start)

    @property
    def length(self) -> int:
        start, end = self.span or (0, 0)
        return round(end - start) if self.minutes is None else self.minutes


class Skill(Record):
    id: Name
    priority: Amount = 1
    """Multiplies the cost of under- and over-cover of this skill."""


class Contract(Record):
    """The hard rules of one person's roster. -1 means no limit."""

    id: Name
    minutes_a_week: Annotated[MinutesLimit, Field(ge=0, le=7 * DAY)] | None = None
    """The contracted week. No limit: it sets fair shares, what leave counts, and the summary's hours."""
    min_weekdays: ByWeekday = Field(default_factory=dict)
    """The fewest Mondays, Tuesdays and so on to work."""
    max_weekdays: ByWeekday = Field(default_factory=dict)
    min_shifts: ByShift = Field(default_factory=dict)
    """The fewest shifts of each type to work."""
    max_shifts: ByShift = Field(default_factory=dict)
    min_weekday_shifts: ByWeekdayAndShift = Field(default_factory=dict)
    """The fewest shifts of each type to work on a weekday, as in {"sat": {"late": 1}}."""
    max_weekday_shifts: ByWeekdayAndShift = Field(default_factory=dict)
    shifts_a_week: _Cycle | None = None
    """Exactly so many in each Monday-to-Sunday week. A list repeats: [4, 5] alternates, from 4."""
    min_minutes: MinutesLimit | None = None
    """Over the whole horizon."""
    max_minutes: MinutesLimit | None = None
    max_minutes_a_week: MinutesLimit | None = None
    min_work_run: Limit | None = None
    """The fewest working days in a row. A run at either end of the horizon may be shorter."""
    max_work_run: Limit | None = None
    min_rest_run: Limit | None = None
    """The fewest rest days in a row. A run at either end of the horizon may be shorter."""
    max_rest_run: Limit | None = None
    max_weekends: Limit | None = None
    """A weekend is worked if its Saturday or its Sunday is."""


class Employee(Contract):
    """A person. Any rule given here takes the place of the contract's."""

    contract: Name | None = None
    skills: tuple[Name, ...] = ()
    """Most preferred first."""
    days_off: tuple[Days, ...] = ()


class Demand(Record):
    day: Days | None = None
    """Without it, every day. A row for one day overrides a weekday's, and that overrides every day's."""
    shift: Name
    skill: Name | None = None
    people: Annotated[Whole, Field(ge=0, le=MAX_PEOPLE)]
    min: Annotated[Whole, Field(ge=0, le=MAX_PEOPLE)] = 0
    """A roster with fewer people is not valid."""
    max: Annotated[Whole, Field(ge=0, le=MAX_PEOPLE)] | None = None
    """A roster with more people is not valid."""
    under: Amount | None = None
    """The cost of each person too few, in place of weights.under_cover."""
    over: Amount | None = None
    """The cost of each person too many, in place of weights.over_cover."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min > self.people:
            raise FieldError(("min",), f"{self.min} is above the {self.people} people wanted; lower it")
        if self.max is not None and self.max < self.people:
            raise FieldError(("max",), f"{self.max} is below the {self.people} people wanted; raise it")
        return self


class Request(Record):
    employee: Name
    day: Days
    shift: Name | None = None
    """Without it, any shift."""
    wants: Annotated[Literal["on", "off"], AnyCase]
    weight: Amount = 1
    """The cost of not granting it."""


class Weights(Record):
    """The cost of one unit of each soft rule. 0 switches a rule off."""

    under_cover: Amount = 1
    over_cover: Amount = 1
    skill_rank: Amount = 1
    """For each shift, times the rank of its skill in the employee's list, counted from 0."""
    split_rest: Amount = 1
    """For each employee's week without two rest days in a row."""
    shift_spread: Amount = 1
    """For bunching an employee's rarest shift type."""
    weekday_spread: Amount = 1
    """For bunching the work on a weekday that is capped."""
    headcount: Amount = 1
    """For each day whose headcount is further than headcount_tolerance from its weekday's mean."""

    @classmethod
    def on_unknown_key(cls, key: str) -> None:
        """Several names are alike, so the nearest one may well be the wrong one."""
        raise ValueError(f"unknown weight {quote(key)}; use one of: {some(list(cls.model_fields))}")
