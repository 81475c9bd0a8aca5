"""The parts of a home-care instance. Each class is also the JSON object of the same shape."""

import math
from itertools import pairwise
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from shiftroute.problems.schema.clock import DAY, HOUR, HOURS_A_DAY, parse_clock
from shiftroute.problems.schema.fields import (
    Amount,
    AnyCase,
    FieldError,
    Interval,
    Lag,
    Minutes,
    Name,
    Record,
    Remark,
    Score,
    Weight,
    Whole,
    as_list,
    require_at_most,
    require_unique,
)
from shiftroute.problems.time.horizon import Date, Days

MAX_ROLES_A_VISIT = 12
MAX_INTERVALS = 100
MAX_WINDOWS = 12
MAX_DAYS = 28
_SHIFT_IN_SHEETS = 'in sheets, "working day from" and "working day to"'

Strictness = Annotated[Literal["soft", "hard"], AnyCase]
_DayList = Annotated[tuple[Days, ...], BeforeValidator(as_list), Field(max_length=MAX_INTERVALS)]
_Count = Annotated[Whole, Field(ge=0, le=10_000)]
_HOURS_A_WEEK = 7 * HOURS_A_DAY


def _hours(value: Any) -> Any:
    hours = parse_clock(value) / HOUR if isinstance(value, str) and ":" in value else value
    if isinstance(hours, int | float) and hours > _HOURS_A_WEEK:
        raise ValueError(f"{hours:g} hours are more than a week has; write hours, not minutes, as in 37.5")
    return hours


InHours = Annotated[
    Amount,
    Field(le=_HOURS_A_WEEK),
    BeforeValidator(_hours),
    WithJsonSchema({"type": ["number", "string"], "minimum": 0, "examples": [37.5, "37:30"]}),
]


class Contract(Record):
    """Which visits a worker may make, and what they cost."""

    id: Name
    allows: tuple[Name, ...] | None = None
    """Visit ids or kinds. Default: all visits."""
    hourly_rate: Amount = 0.0
    """Paid for the duration of each role."""
    fee: Amount = 0.0
    """Paid for each role."""
    fees: dict[Name, Amount] = Field(default_factory=dict)
    """Replaces `fee` for a visit id or, failing that, a kind."""
    fte: Annotated[Amount, Field(le=1000)] = 1.0
    """The share of full time. A fair workload is in proportion to it."""
    min_hours: InHours = 0.0
    """In a week. Leave lowers it in proportion."""
    max_hours: InHours | None = None
    """In a week."""
    hours_count: Annotated[Literal["care", "paid"], AnyCase] = "care"
    """Care alone, or all from a day's first visit to its last, less the break."""
    under_hours_cost: Amount | None = None
    """For each hour short of `min_hours`. Default: none may be."""
    over_hours_cost: Amount | None = None
    """For each hour beyond `max_hours`. Default: none may be."""
    min_rest_hours: InHours = 0.0
    """From being back on one working day to leaving on the next."""
    max_days: Annotated[Whole, Field(ge=0, le=7)] | None = None
    """Worked in a week."""
    max_days_in_a_row: Annotated[_Count, Field(ge=1)] | None = None
    """Worked without a day off."""

    @model_validator(mode="after")
    def _hours_in_order(self) -> Self:
        require_at_most(self, "min_hours", "max_hours")
        return self


class Hours(Record):
    """A worker's hours on some days, in place of their usual `shift` and `available`."""

    on: Annotated[_DayList, Field(min_length=1)]
    """A date overrides its weekday."""
    shift: Interval | None = None
    available: Interval | None = None
    """For several intervals, give the day several rows."""
    leave: bool = False
    """Whether the rest of the day is leave. It then counts as a day of leave towards their contract."""

    @model_validator(mode="after")
    def _has_hours(self) -> Self:
        if self.shift is None and self.available is None:
            raise ValueError(f"gives no hours; add a shift ({_SHIFT_IN_SHEETS}), or when they are available")
        return self


class Client(Record):
    """Whom some visits are for, and how many different workers they may see."""

    id: Name
    max_carers: _Count | None = None
    """Default: `rules.max_carers`."""
    max_new_carers: _Count | None = None
    """Of those who are not `known`. Default: `rules.max_new_carers`."""
    known: tuple[Name, ...] = ()
    """The workers whom they know already."""


class Worker(Record):
    id: Name
    start: Name
    """The place that the round starts from."""
    end: Name | None = None
    """The place that the round ends at. Default: `start`."""
    skills: tuple[Name, ...] = ()
    available: Annotated[tuple[Interval, ...], Field(max_length=MAX_INTERVALS)] | None = None
    """Intervals that each role should lie inside. Default: always."""
    areas: tuple[Name, ...] | None = None
    """Areas that the worker is available in. Default: all."""
    preferred_areas: dict[Name, Score] = Field(default_factory=dict)
    contract: Name | None = None
    max_minutes: Minutes | None = None
    """A cap on the summed durations of the worker's roles."""
    profile: Name | None = None
    """How they travel. Default: by the instance's `travel`."""
    fixed_cost: Amount = 0.0
    """Paid if the worker has any stop."""
    shift: Interval | None = None
    """They leave, and are back, inside it. Default: any time."""
    max_overtime: Minutes = 0.0
    """How long after their shift they may be back, at a cost."""
    fixed_start: bool = False
    """Whether their day begins with their shift. Otherwise they leave just in time for their first stop."""
    max_day: Minutes | None = None
    """A cap on the time from leaving to being back."""
    on: _DayList | None = None
    """The days they can work, besides their timetable's. Default: all, unless it has all their hours."""
    leave: _DayList = ()
    """Days off, which count towards their contract's hours."""
    timetable: Annotated[tuple[Hours, ...], Field(max_length=MAX_INTERVALS)] = ()
    days_in_a_row: _Count = 0
    """Those that they have worked, up to the day before the first."""
    days_off: _Count = 0
    """Those that they have had since their last round, up to the day before the first."""
    last_back: Minutes | None = None
    """When they were back from their last round, as a time of its day."""

    @model_validator(mode="after")
    def _has_its_shift(self) -> Self:
        has_shift = self.shift or any(each.shift for each in self.timetable)
        for key in ("max_overtime", "fixed_start"):
            if not has_shift and getattr(self, key):
                raise FieldError((key,), f"needs a shift ({_SHIFT_IN_SHEETS}); add one, or leave this out")
        return self


class BreakRule(Record):
    """One break in a worker's day. It is due if either `window` or `after` asks for it."""

    duration: Annotated[Minutes, Field(ge=1)]
    window: Interval | None = None
    """A day that spans it has a break that starts inside it."""
    after: Minutes | None = None
    """The longest stretch of a day without a break."""
    workers: tuple[Name, ...] | None = None
    """Default: all whom no other rule names."""
    penalty: Amount | None = None
    """The cost of missing a break that is due. Default: it may not be missed."""
    always: bool = False
    """Whether it is due however short the day is, and even on a day without visits."""
    detour: bool = False
    """Whether it may be at any served visit's place, and not only at the one before or after it."""

    @model_validator(mode="after")
    def _says_when(self) -> Self:
        if self.window is None and self.after is None:
            raise ValueError("does not say when the break is due; give a window, or after, or both")
        if self.always and self.penalty is None:
            raise FieldError(("always",), "needs a penalty, as a worker with no visit misses the break")
        return self


class Role(Record):
    """One person's part in a visit."""

    id: Name | None = None
    """Default: its position, from "1"."""
    duration: Minutes | None = None
    """Default: the visit's."""
    skills: tuple[Name, ...] = ()
    """Required on top of the visit's."""
    lag: Lag = (0.0, 0.0)
    """[min, max] minutes from the first role's start to this one's."""
    window: Interval | None = None
    """Default: the visit's."""
    independent: bool = False
    """Whether its start has no lag to the first role's."""


class Job(NamedTuple):
    """A role with every default filled in."""

    id: str
    duration: float
    skills: frozenset[str]
    lag: tuple[float, float]
    windows: tuple[tuple[float, float], ...]
    """Of its start, in order. One that is too short to end in closes before it opens."""

    @property
    def window(self) -> tuple[float, float]:
        return self.windows[0][0], self.windows[-1][1]


class Visit(Record):
    id: Name
    place: Name
    start: Minutes | None = None
    """A fixed start: short for a window of zero width."""
    window: Interval | None = None
    """When each role should start, both ends included. Default: the whole first day."""
    duration: Minutes | None = None
    skills: tuple[Name, ...] = ()
    """Required of every role."""
    roles: Annotated[tuple[Role, ...], Field(min_length=1, max_length=MAX_ROLES_A_VISIT)] | None = None
    """Default: one role."""
    area: Name | None = None
    kind: Name | None = None
    """A label for contracts to refer to."""
    preferred_skills: dict[Name, Score] = Field(default_factory=dict)
    preferred_workers: dict[Name, Score] = Field(default_factory=dict)
    mandatory: bool | None = None
    """Whether a plan has to serve it. Default: if `rules.unassigned` is hard."""
    priority: Annotated[Amount, Field(le=1e6)] = 1.0
    """Leaving it out costs so many times `weights.unassigned`."""
    client: Remark = None
    """Whom it is for. Refusals go by this name."""
    notes: Remark = None
    """Printed on the sheet of whoever does it."""
    windows: Annotated[tuple[Interval, ...], Field(max_length=MAX_WINDOWS)] = ()
    """In place of `window`: several, of which any will do."""
    met_by: Annotated[Literal["start", "end"], AnyCase] = "start"
    """Whether a role has to start by the close of a window, or to end by then."""
    different_workers: bool = False
    """Whether each role needs a worker of its own, even if one could take them in turn."""
    on: Annotated[_DayList, Field(min_length=1)] | None = None
    """The days that it is made on or, with `times_a_week`, may be. Default: all."""
    times_a_week: Annotated[Whole, Field(ge=1, le=7)] | None = None
    """The solver then chooses the days."""
    min_days_apart: Annotated[Whole, Field(ge=1, le=MAX_DAYS)] = 1
    """Of the days that the solver chooses. At 2, Monday may be followed by Wednesday."""
    same_time_within: Annotated[Minutes, Field(le=DAY / 2)] | None = None
    """The most by which its starts may differ from day to day."""
    all_or_none: bool = False
    """Whether it is made as often as it asks, or never."""
    last_made: Date | None = None
    """A date before the first day, for `min_days_apart`."""

    @property
    def jobs(self) -> tuple[Job, ...]:
        if self.roles is None:  # most visits, and a large day asks tens of thousands of times
            starts = self._starts(None, self.duration or 0)
            return (Job("1", self.duration or 0, frozenset(self.skills), (0.0, 0.0), starts),)
        return tuple(
            Job(
                id=role.id or str(position),
                duration=(duration := (self.duration if role.duration is None else role.duration) or 0),
                skills=frozenset(self.skills + role.skills),
                lag=(-math.inf, math.inf) if role.independent else role.lag,
                windows=self._starts(role.window, duration),
            )
            for position, role in enumerate(self.roles, start=1)
        )

    def _starts(self, own: tuple[float, float] | None, duration: float) -> tuple[tuple[float, float], ...]:
        if self.start is not None and own is None:
            return ((self.start, self.start),)
        windows = sorted(self.windows) if self.windows and own is None else [own or self.window or (0, DAY)]
        if self.met_by == "end":
            return tuple((opens, closes - duration) for opens, closes in windows)
        return tuple(windows)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        roles = self.roles or (_SOLE_ROLE,)
        given = [key for key in ("start", "window", "windows") if getattr(self, key) not in (None, ())]
        if len(given) > 1:
            raise ValueError(f"has both {given[0]} and {given[1]}; keep one")
        if any(a[0] == b[0] or a[1] > b[1] for a, b in pairwise(sorted(self.windows))):
            raise FieldError(("windows",), "has one window inside another; keep the wider one")
        if self.duration is None and any(role.duration is None for role in roles):
            raise FieldError(("duration",), "is missing; give it here, or for every role")
        if roles[0].lag != (0, 0):
            raise FieldError(("roles", 0, "lag"), "lags count from the first role; put it on a later one")
        if roles[0].independent:
            raise FieldError(("roles", 0, "independent"), "counts from the first role; put it on a later one")
        for at, role in enumerate(roles):
            if role.independent and role.lag != (0, 0):
                raise FieldError(("roles", at, "independent"), "cannot go with a lag; keep one")
        require_unique((job.id for job in self.jobs), "roles")
        return self


class Gap(Record):
    """The minutes from one visit's start to another's. It holds only if both are served."""

    first: Name
    then: Name
    at_least: Minutes = 0.0
    at_most: Minutes | None = None

    @property
    def wanted(self) -> str:
        return f"{self.at_least:g} " + ("or more" if self.at_most is None else f"to {self.at_most:g}")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.first == self.then:
            raise FieldError(("then",), "is the first visit again; name another one")
        require_at_most(self, "at_least", "at_most")
        return self


class Refusal(Record):
    """The worker makes none of the client's visits."""

    client: Name
    worker: Name


class Rules(Record):
    """A soft rule is paid for when broken; a hard one may not be broken."""

    lateness: Strictness = "soft"
    availability: Strictness = "soft"
    unassigned: Strictness = "soft"
    max_carers: _Count | None = None
    """The most different workers that a client sees, over all days."""
    max_new_carers: _Count | None = None
    """The most among them whom the client does not know."""


class Weights(Record):
    """Those left out are derived from the instance, so that each tier outweighs the ones below."""

    operating: Weight = 1.0
    """For each unit of distance and of staff cost."""
    preference: Weight | None = None
    """For each point of preference missed."""
    availability: Weight | None = None
    """For each role outside its worker's hours, and each outside its worker's areas."""
    unassigned: Weight | None = None
    """For each visit left out."""
    total_lateness: Weight | None = None
    """For each minute that a role starts after its window."""
    worst_lateness: Weight | None = None
    """For each minute of the largest such delay."""
    overtime: Weight | None = None
    """For each minute by which a worker is back after their shift."""
    waiting: Weight = 0.0
    """For each minute that a worker waits at a stop, once their day has begun."""
    idle: Weight = 0.0
    """For each minute of a shift that is neither care, travel nor a break."""
    worst_idle: Weight = 0.0
    """For each such minute of the worker who has the most."""
    imbalance: Weight = 0.0
    """For each minute by which a worker's care and travel differ from their fair share."""
    new_carers: Weight = 0.0
    """For each worker whom a client sees, and does not know."""


_SOLE_ROLE = Role()
