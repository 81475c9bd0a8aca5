"""The parts of a roster-pattern instance. Each class is also the JSON object of the same shape."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, PlainSerializer, WithJsonSchema, model_validator

from shiftroute.errors import quote
from shiftroute.problems.schema.clock import DAY, HOUR, HOURS_A_DAY, format_clock
from shiftroute.problems.schema.fields import Amount, Cost, FieldError, Name, Record, Whole, as_list
from shiftroute.problems.time.horizon import Days
from shiftroute.problems.time.hours import FullHour, Span, hours_between

MAX_PATTERN_WEEKS = 104
MAX_PATTERNS = 20_000
MAX_SKILLS = 100
MAX_SHIFTS_A_DAY = 4
MAX_PEOPLE = 100_000
REST = ("", "-", "off")


def is_rest(value: Any) -> bool:
    return value is None or (isinstance(value, str) and value.strip().lower() in REST)


def _one_day(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [item for item in value if not is_rest(item)]
    return [] if is_rest(value) else [value]


def _seven_days(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 7:
        example = '["day", "day", "day", "day", "late", "off", "off"]'
        raise ValueError(f"{quote(value)} is not a week; list seven days from Monday, as in {example}")
    return value


def _list_of_weeks(value: Any) -> Any:
    if (
        isinstance(value, list | tuple)
        and len(value) == 7
        and all(day is None or isinstance(day, str) for day in value)
    ):
        raise ValueError(f"{quote(value)} is one week, not a list of weeks; put it in another [ ]")
    return value


_Day = Annotated[
    tuple[Name, ...],
    Field(max_length=MAX_SHIFTS_A_DAY),
    BeforeValidator(_one_day),
    PlainSerializer(lambda day: day[0] if len(day) == 1 else list(day) or "off"),
    WithJsonSchema({"type": ["string", "integer", "null", "array"], "examples": ["day", "off"]}),
]
_Week = Annotated[tuple[_Day, ...], BeforeValidator(_seven_days)]
_People = Annotated[
    tuple[Annotated[Amount, Field(le=MAX_PEOPLE)], ...],
    Field(min_length=1, max_length=HOURS_A_DAY),
    BeforeValidator(as_list),
    WithJsonSchema({"type": ["number", "array"], "items": {"type": "number", "minimum": 0}}),
]
_Cap = Annotated[Whole, Field(ge=0)]


def _require_one_day(start: float, hours: range) -> None:
    if start >= DAY:
        raise FieldError(("start",), f'"{format_clock(start)}" is on the next day; use "00:00" to "23:00"')
    if len(hours) > HOURS_A_DAY:
        raise FieldError(("end",), f"is {len(hours)} hours after the start; use at most {HOURS_A_DAY}")


class Shift(Span):
    id: Name

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if is_rest(self.id):
            raise FieldError(("id",), f"{quote(self.id)} means a rest day; give the shift another name")
        _require_one_day(self.start, self.hours)
        return self


class Pattern(Record):
    """Weeks of shifts that repeat. It is taken to keep every law and contract."""

    id: Name
    weeks: Annotated[
        tuple[_Week, ...], Field(min_length=1, max_length=MAX_PATTERN_WEEKS), BeforeValidator(_list_of_weeks)
    ]
    """Each has seven days from Monday. A day is a shift's id, a list of ids, or "off"."""

    def worked(self, start_week: int, weeks: int) -> Iterator[tuple[int, str]]:
        """The day, from 0, and the id of each shift in so many weeks."""
        for week in range(weeks):
            for weekday, shifts in enumerate(self.weeks[(start_week + week) % len(self.weeks)]):
                yield from ((7 * week + weekday, shift) for shift in shifts)

    def fault_in(self, start_week: int) -> str | None:
        if 0 <= start_week < len(self.weeks):
            return None
        remedy = f"use 0 to {len(self.weeks) - 1}" if len(self.weeks) > 1 else "use 0"
        return f"{start_week} is outside the pattern {quote(self.id)}, whose weeks count from 0; {remedy}"


class Employee(Record):
    id: Name
    pattern: Name
    """The one that they work now."""
    start_week: Whole = 0
    """The week of that pattern, counted from 0, that they would work in the plan's first week."""
    preferred_patterns: Annotated[tuple[Name, ...], Field(max_length=MAX_PATTERNS)] = ()
    """Others that they would work. Their current one always counts."""
    skills: Annotated[tuple[Name, ...], Field(min_length=1, max_length=MAX_SKILLS)]
    """Those that they prefer, the favourite first. They can work any."""


class Demand(Record):
    """The people wanted with one skill, hour by hour."""

    skill: Name
    day: Days | None = None
    """Default: every day. In any hour, a weekday's row overrides that, and a single day's row both."""
    start: FullHour
    end: FullHour | None = None
    """Needed only if `people` is one number for several hours. One before the start is on the next day."""
    people: _People
    """One number, or one for each hour from the start."""

    @model_validator(mode="after")
    def _hours_match(self) -> Self:
        if not self.hours:
            raise FieldError(("end",), 'is the same as the start; for all day, use "00:00" to "24:00"')
        _require_one_day(self.start, self.hours)
        if len(self.people) not in (1, len(self.hours)):
            reason = f"has {len(self.people)} numbers for {len(self.hours)} hours"
            raise FieldError(("people",), f"{reason}; give one for each hour, or leave out end")
        return self

    @property
    def hours(self) -> range:
        """Counted from the midnight before the start."""
        return hours_between(
            self.start, self.start + HOUR * len(self.people) if self.end is None else self.end
        )


class Rules(Record):
    max_pattern_changes: _Cap | None = None
    """HC2: the most employees whose pattern may change. Default: no limit."""
    max_week_changes: _Cap | None = None
    """HC3: the most employees whose starting week may change. Default: no limit."""
    preferred_only: bool = True
    """HC4: an employee may get only their current pattern or a preferred one. Otherwise any."""


class Weights(Record):
    """Only their ratios matter."""

    demand: Cost = 1.0
    """SC1: the share of demand that is met."""
    listed_skills: Cost = 1.0
    """SC2: shifts on a skill that the employee lists."""
    skill_ranks: Cost = 1.0
    """SC3: shifts on a skill that is high on that list."""
    evenness: Cost = 1.0
    """SC4: no hour and skill far shorter of people than the rest."""

    @model_validator(mode="after")
    def _something_counts(self) -> Self:
        if not any(self.model_dump().values()):
            raise ValueError("all are 0, so no roster is better than another; raise one")
        return self

    def shares(self) -> dict[str, float]:
        weights = self.model_dump()
        return {rule: weight / sum(weights.values()) for rule, weight in weights.items()}
