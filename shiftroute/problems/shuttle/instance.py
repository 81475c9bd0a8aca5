"""A week of flexible shifts, and the checks that its parts fit together."""

from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from shiftroute.errors import quote
from shiftroute.problems.base import BaseInstance
from shiftroute.problems.schema.clock import DAY, HOUR, HOURS_A_DAY, format_clock
from shiftroute.problems.schema.fields import (
    FieldError,
    Location,
    Whole,
    gathering,
    passes,
    report,
    require_known,
    require_one_spelling,
    require_unique,
)
from shiftroute.problems.shuttle.parts import Fleet, Shift, Weights, Worker
from shiftroute.problems.time.horizon import Date, Horizon, horizon_from
from shiftroute.problems.time.hours import FullHour
from shiftroute.problems.travel.places import Place, Travel, require_travel

MAX_DAYS = 28
MAX_WORKERS = 2_000
MAX_SHIFTS = 20_000
MAX_PLACES = 2_500
MAX_SHIFTS_A_DAY = 3_000


class Instance(BaseInstance):
    """Shifts at several workplaces, the workers who could staff them, and the vehicles that carry those."""

    problem: ClassVar[str] = "shuttle"
    with_remarks: ClassVar[tuple[str, ...]] = ("places",)

    start: Date | None = None
    """The date of day 0. Without it, day 0 is a Monday, and days go by number or weekday."""
    days: Annotated[Whole, Field(ge=1, le=MAX_DAYS)] = 7
    day_starts: Annotated[FullHour, Field(lt=DAY)] = 0.0
    """The time at which one working day ends and the next begins. No ride or shift runs across it."""
    max_hours_a_day: Annotated[Whole, Field(ge=1, le=HOURS_A_DAY)] = 12
    """Of work, without breaks and travel."""
    places: Annotated[tuple[Place, ...], Field(min_length=1, max_length=MAX_PLACES)]
    travel: Travel = Travel()
    fleet: Fleet
    workers: Annotated[tuple[Worker, ...], Field(min_length=1, max_length=MAX_WORKERS)]
    shifts: Annotated[tuple[Shift, ...], Field(max_length=MAX_SHIFTS)]
    weights: Weights = Weights()

    @cached_property
    def horizon(self) -> Horizon:
        return horizon_from(self.start, self.days)

    @property
    def hours(self) -> range:
        """Those of a working day, counted from the midnight before it."""
        first = int(self.day_starts // HOUR)
        return range(first, first + HOURS_A_DAY)

    def day_of(self, shift: Shift) -> int:
        return self.horizon.resolve(shift.day)[0]

    def available_hours(self, worker: Worker) -> set[int]:
        """Counted from the midnight before day 0."""
        if worker.available is None:
            return set(range((self.days + 1) * HOURS_A_DAY))
        hours: set[int] = set()
        for span in worker.available:
            named = {day for days in span.days or () for day in self.horizon.resolve(days)}
            # The last working day may end on the next date, and a night before the first may reach into it.
            for day in range(-1, self.days + 1) if span.days is None else named:
                hours.update(day * HOURS_A_DAY + hour for hour in span.hours)
        return hours

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        with gathering():
            self.check_references()
            _check_hours(self)
        return self

    def check_references(self) -> None:
        """A workbook with faulty cells gets this check too, with None or 0 for the values in them."""
        for key in ("places", "workers", "shifts"):
            require_unique((item.id for item in getattr(self, key)), key)
        require_one_spelling("skill", _skills_used(self))
        _check_places(self)
        if self.days:
            _check_days(self)
        require_travel(self.places, self.travel)


def _skills_used(instance: Instance) -> Iterator[tuple[str, Location]]:
    for index, worker in enumerate(instance.workers):
        yield from ((skill, ("workers", index, "skills")) for skill in worker.skills)
    yield from ((shift.skill, ("shifts", index, "skill")) for index, shift in enumerate(instance.shifts))


def _check_places(instance: Instance) -> None:
    places = dict.fromkeys(place.id for place in instance.places)
    require_known("place", instance.fleet.depot, places, "fleet", "depot")
    for index, shift in enumerate(instance.shifts):
        require_known("place", shift.place, places, "shifts", index, "place")
    workplaces = {shift.place for shift in instance.shifts}
    for index, worker in enumerate(instance.workers):
        require_known("place", worker.home, places, "workers", index, "home")
        if worker.home and worker.home in workplaces:
            reason = f"{quote(worker.home)} is a workplace; give the home a place of its own, however near"
            report(("workers", index, "home"), reason)


def _check_days(instance: Instance) -> None:
    horizon, counts = instance.horizon, [0] * instance.days
    for index, worker in enumerate(instance.workers):
        for position, span in enumerate(worker.available or ()):
            for days in span.days or ():
                passes(horizon.require_inside, days, "workers", index, "available", position, "days")
    for index, shift in enumerate(instance.shifts):
        where = ("shifts", index, "day")
        if shift.day is None or not passes(horizon.one_day, shift.day, *where):
            continue
        day = instance.day_of(shift)
        counts[day] += 1
        if counts[day] > MAX_SHIFTS_A_DAY:
            raise FieldError(where, f"the limit is {MAX_SHIFTS_A_DAY:,} shifts a day; split the region up")


def _check_hours(instance: Instance) -> None:
    day, turn = instance.hours, format_clock(instance.day_starts)
    for index, shift in enumerate(instance.shifts):
        if shift.hours.stop <= day.start:
            remedy = f'put it on the day before, from "{format_clock(shift.start + DAY)}"'
            report(("shifts", index), f"is over before its day starts at {turn}; {remedy}")
        elif shift.hours.start < day.start or shift.hours.stop > day.stop:
            remedy = "set day_starts to a time that is an hour or more from every shift"
            report(("shifts", index), f"runs across {turn}, where the working day turns; {remedy}")
