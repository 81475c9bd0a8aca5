"""A what-if scenario, and the editor that turns an instance into its variant."""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from copy import deepcopy
from itertools import accumulate, count, pairwise
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar, cast

from pydantic import BeforeValidator, Field, model_validator

from shiftroute.errors import InputError, find, quote, unknown
from shiftroute.problems.base import BaseInstance, BasePlan
from shiftroute.problems.planning.reference_plan import ROUNDING, Bookings
from shiftroute.problems.schema.clock import DAY
from shiftroute.problems.schema.fields import Amount, FieldError, Name, Record, Whole, as_list
from shiftroute.problems.schema.validation import validate
from shiftroute.problems.time.horizon import Days, Horizon

AnyInstance = TypeVar("AnyInstance", bound=BaseInstance)
AnyPlan = TypeVar("AnyPlan", bound=BasePlan)
Fields = dict[str, Any]

MAX_EXTRA = 1_000
MAX_FACTOR = 10


_Names = Annotated[tuple[Name, ...], BeforeValidator(as_list)]


class Scenario(Record):
    name: Name
    absent: _Names = ()
    days: Annotated[tuple[Days, ...], BeforeValidator(as_list)] = ()
    """Those of the absence. Default: all that are not yet past."""
    extra: dict[Name, Annotated[Whole, Field(ge=1, le=MAX_EXTRA)]] = Field(default_factory=dict)
    """So many more people like each of these."""
    teach: dict[Name, _Names] = Field(default_factory=dict)
    demand: Annotated[Amount, Field(le=MAX_FACTOR)] = 1.0
    weights: Fields = Field(default_factory=dict)
    set: Fields = Field(default_factory=dict)
    """Any other values, nested as in the instance, or by dotted keys. An item of a list goes by its id."""

    @model_validator(mode="after")
    def _days_of_somebody(self) -> Self:
        if self.days and not self.absent:
            raise FieldError(("days",), "are the days of an absence; say who with absent, or remove them")
        return self


class Editor(Generic[AnyInstance, AnyPlan]):
    """Edits a copy of the instance's fields. Each problem has a subclass, for what differs.

    `plan` is what the staff were to do, if that is known, and all of it before `now` is done.
    """

    staff: ClassVar[str]
    person: ClassVar[str]
    skill: ClassVar[str] = "skill"
    absence_takes_days = False

    def __init__(self, instance: AnyInstance, plan: AnyPlan | None = None, now: float = -math.inf) -> None:
        self.instance, self.plan, self.now = instance, plan, now
        self.fields: Fields = instance.model_dump(mode="json")

    def variant(self, scenario: Scenario) -> AnyInstance:
        for name, number in scenario.extra.items():
            self.hire(name, number)
        for name, skills in scenario.teach.items():
            person = self.find(name, "teach")
            for skill in skills:
                self.teach(person, find(self.skill, skill, self.skills(), "teach"))
        days = self._days_of(scenario)
        for name in scenario.absent:
            if days is None:
                self.excuse(name)
            else:
                self.give_leave(self.find(name, "absent"), name, days)
        if scenario.demand != 1:
            self.scale(scenario.demand)
        _lay_over(self.fields, {"weights": scenario.weights}, "")
        for path, value in scenario.set.items():
            _lay_over(self.fields, _nested(path, value), "set.")
        return validate(type(self.instance), self.fields)

    def find(self, name: str, where: str) -> Fields:
        return find(self.person, name, {each["id"]: each for each in self.fields[self.staff]}, where)

    def hire(self, name: str, number: int) -> None:
        """They were not there on the days that are past."""
        for person in list(copies(self.fields[self.staff], [self.find(name, "extra")] * number)):
            self.fields[self.staff].append(person)
            if self.absence_takes_days and self.now > 0:
                self.give_leave(person, name, range(int(self.now // DAY)))

    def skills(self) -> dict[str, str]:
        return {name: name for name in self.fields["skills"]}

    def teach(self, person: Fields, skill: str) -> None:
        person["skills"] = list(dict.fromkeys([*person["skills"], skill]))

    def excuse(self, name: str) -> None:
        """For all the time that is left."""
        self.fields[self.staff].remove(self.find(name, "absent"))

    def give_leave(self, person: Fields, like: str, days: Collection[int]) -> None:
        """What the plan has on these days for the person named `like` counts as done."""
        raise NotImplementedError

    def scale(self, factor: float) -> None:
        """Demand that is past stays as it was."""
        raise NotImplementedError

    def begun(self, bookings: Callable[[AnyInstance, AnyPlan], Bookings]) -> set[str]:
        """The visits, tasks or requests that the plan has started."""
        booked = bookings(self.instance, self.plan) if self.plan else {}
        return {str(key[0]) for key, booking in booked.items() if booking.start < self.now - ROUNDING}

    def scale_list(self, key: str, factor: float, past: Collection[str]) -> dict[str, str]:
        """Leaves items out, or repeats them, evenly along the list. Returns the original of each id."""
        items = self.fields[key]
        ahead = [item for item in items if item["id"] not in past]
        times = dict(zip((item["id"] for item in ahead), scaled([1] * len(ahead), factor), strict=True))
        kept = [item for item in items if times.get(item["id"], 1)]
        repeated = [item for item in ahead for _ in range(times[item["id"]] - 1)]
        self.fields[key] = [*kept, *copies(items, repeated)]
        return {new["id"]: old["id"] for new, old in zip(self.fields[key], kept + repeated, strict=True)}

    def _days_of(self, scenario: Scenario) -> frozenset[int] | None:
        if not self.absence_takes_days:
            if scenario.days:
                raise InputError(
                    f"days: a {self.instance.problem} absence is for the whole plan; remove them"
                )
            return None
        horizon: Horizon = cast(Any, self.instance).horizon
        try:
            for days in scenario.days:
                horizon.require_inside(days, "days")
        except FieldError as error:
            raise InputError(str(error)) from None
        if not scenario.days and self.now <= 0:
            return None
        named = (day for days in scenario.days or [None] for day in horizon.resolve(days))
        return frozenset(day for day in named if self.is_ahead(day))

    def is_ahead(self, day: int) -> bool:
        """Whether an absence can still affect it."""
        return DAY * day >= self.now


def scaled(amounts: Iterable[float], factor: float) -> list[int]:
    """Whole numbers whose running total follows the exact one, so that 10% more of many 1s is not lost."""
    totals = (math.floor(factor * total + 0.5 + 1e-9) for total in accumulate(amounts, initial=0))
    return [after - before for before, after in pairwise(totals)]


def copies(items: list[Fields], originals: Iterable[Fields]) -> Iterator[Fields]:
    """Each with an id that none of the items has: "Ana +1", "Ana +2", and so on."""
    taken, numbers = {item["id"] for item in items}, dict[str, Iterator[int]]()
    for original in originals:
        names = (f"{original['id'][:190]} +{n}" for n in numbers.setdefault(original["id"], count(1)))
        taken.add(name := next(each for each in names if each not in taken))
        yield deepcopy(original) | {"id": name}


def _nested(path: str, value: Any) -> Fields:
    """TOML reads a dotted key as nested tables, and so may a dict from Python."""
    key, dot, rest = path.partition(".")
    return {key: _nested(rest, value) if dot else value}


def _lay_over(fields: Fields, changes: Mapping[str, Any], where: str) -> None:
    for key, value in changes.items():
        old = fields.get(key)
        if isinstance(value, Mapping) and isinstance(old, list):
            by_id = {item["id"]: item for item in old if isinstance(item, dict) and "id" in item}
            for name, own in value.items():
                if name not in by_id or not isinstance(own, Mapping):
                    fault = (
                        f"{quote(own)} is not a table of keys"
                        if name in by_id
                        else unknown("id", name, by_id)
                    )
                    raise InputError(f"{where}{key}: {fault}")
            _lay_over(by_id, value, f"{where}{key}.")
        elif isinstance(value, Mapping) and isinstance(old, dict):
            _lay_over(old, value, f"{where}{key}.")
        else:
            fields[key] = deepcopy(value)
