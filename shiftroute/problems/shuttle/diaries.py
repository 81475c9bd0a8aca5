"""A plan's duties hour by hour, with their names looked up: what the checker and the summary read."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from shiftroute.errors import InputError, find, quote
from shiftroute.problems.memo import remembered
from shiftroute.problems.schema.clock import HOUR, format_clock
from shiftroute.problems.schema.fields import FieldError
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.parts import Shift, Worker
from shiftroute.problems.shuttle.plan import Plan, Spell


class Doing(NamedTuple):
    activity: str
    place: str | None
    """None while travelling."""
    shift: Shift | None = None

    @property
    def at_work(self) -> bool:
        return self.activity in ("shift", "break")

    @property
    def skill(self) -> str | None:
        """A break has a skill of its own, None."""
        return self.shift.skill if self.shift else None


class Ride(NamedTuple):
    worker: Worker
    hour: int
    origin: str
    destination: str

    def __str__(self) -> str:
        return f"{self.worker.id} at {at(self.hour)}"


@cache
def at(hour: int) -> str:
    return format_clock(hour * HOUR)


@dataclass
class Diary:
    """One worker's day. Hours count from its midnight."""

    worker: Worker
    day: int
    away: dict[int, Doing] = field(default_factory=dict)
    clashes: list[int] = field(default_factory=list)
    """The hours that have more than one spell."""

    def __getitem__(self, hour: int) -> Doing:
        return self.away.get(hour) or Doing("home", self.worker.home)

    def worked(self) -> list[tuple[int, Shift]]:
        return [(hour, doing.shift) for hour, doing in sorted(self.away.items()) if doing.shift]

    def travel_hours(self) -> list[int]:
        return sorted(hour for hour, doing in self.away.items() if doing.activity == "travel")

    def rides(self) -> Iterator[Ride]:
        for hour in self.travel_hours():
            origin, destination = self[hour - 1].place, self[hour + 1].place
            if origin and destination and origin != destination:
                yield Ride(self.worker, hour, origin, destination)

    def successions(self) -> Iterator[tuple[Doing, Doing]]:
        """Pairs of hours at a workplace that follow each other, straight away or across a ride."""
        for hour, doing in self.away.items():
            following = self[hour + 2] if self[hour + 1].activity == "travel" else self[hour + 1]
            if doing.at_work and following.at_work:
                yield doing, following


@remembered
def diaries_of(instance: Instance, plan: Plan) -> list[Diary]:
    """Raises InputError where the plan names something that the instance lacks."""
    workers = {worker.id: worker for worker in instance.workers}
    shifts = {shift.id: shift for shift in instance.shifts}
    workplaces = {shift.place: shift.place for shift in instance.shifts}
    diaries: dict[tuple[str, int], Diary] = {}
    for index, duty in enumerate(plan.duties):
        where = f"duties[{index}]"
        worker, day = find("worker", duty.worker, workers, where), day_named(instance, duty.day, where)
        diary = diaries.setdefault((worker.id, day), Diary(worker, day))
        for position, spell in enumerate(duty.spells):
            doing = _doing(spell, shifts, workplaces, f"{where}.spells[{position}]")
            for hour in spell.hours:
                if hour in diary.away:
                    diary.clashes.append(hour)
                diary.away[hour] = doing
    return list(diaries.values())


def day_named(instance: Instance, day: int | str, where: str) -> int:
    try:
        return instance.horizon.one_day(day, where, "day")
    except FieldError as error:
        raise InputError(str(error)) from None


def _doing(spell: Spell, shifts: dict[str, Shift], workplaces: dict[str, str], where: str) -> Doing:
    if spell.shift is None:
        return Doing(spell.activity, spell.place and find("workplace", spell.place, workplaces, where))
    shift = find("shift", spell.shift, shifts, where)
    if spell.place not in (None, shift.place):
        raise InputError(
            f"{where}: the shift {quote(shift.id)} is at {quote(shift.place)}, not {quote(spell.place)}; "
            "correct the place, or remove it"
        )
    return Doing("shift", shift.place, shift)


Crews = defaultdict[str, defaultdict[int, list[str]]]


def crews_of(diaries: list[Diary]) -> Crews:
    """By shift and hour: who works in it."""
    crews: Crews = defaultdict(lambda: defaultdict(list))
    for diary in diaries:
        for hour, shift in diary.worked():
            crews[shift.id][hour].append(diary.worker.id)
    return crews


def persons_short(shift: Shift, crews: Crews) -> int:
    return sum(max(0, shift.min_persons - len(crews[shift.id][hour])) for hour in shift.hours)


def hours_staffed(shift: Shift, crews: Crews) -> int:
    return sum(map(len, crews[shift.id].values()))
