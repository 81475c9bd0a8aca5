"""The parts of a home-care instance. Each class is also the JSON object of the same shape."""

from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from shiftroute.problems.schema.clock import DAY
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
    require_unique,
)

MAX_ROLES_A_VISIT = 12
MAX_INTERVALS = 100

Strictness = Annotated[Literal["soft", "hard"], AnyCase]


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


class Job(NamedTuple):
    """A role with every default filled in."""

    id: str
    duration: float
    skills: frozenset[str]
    lag: tuple[float, float]
    window: tuple[float, float]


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

    @property
    def jobs(self) -> tuple[Job, ...]:
        window = (self.start, self.start) if self.start is not None else self.window or (0, DAY)
        if self.roles is None:  # most visits, and a large day asks tens of thousands of times
            return (Job("1", self.duration or 0, frozenset(self.skills), (0.0, 0.0), window),)
        return tuple(
            Job(
                id=role.id or str(position),
                duration=(self.duration if role.duration is None else role.duration) or 0,
                skills=frozenset(self.skills + role.skills),
                lag=role.lag,
                window=role.window or window,
            )
            for position, role in enumerate(self.roles, start=1)
        )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        roles = self.roles or (_SOLE_ROLE,)
        if self.start is not None and self.window is not None:
            raise ValueError("has both start and window; keep one")
        if self.duration is None and any(role.duration is None for role in roles):
            raise FieldError(("duration",), "is missing; give it here, or for every role")
        if roles[0].lag != (0, 0):
            raise FieldError(("roles", 0, "lag"), "lags count from the first role; put it on a later one")
        require_unique((job.id for job in self.jobs), "roles")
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


_SOLE_ROLE = Role()
