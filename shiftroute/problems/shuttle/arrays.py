"""An instance as arrays: what models and kernels read.

Hours count from the start of their working day. A grid holds what each worker does in each hour of a day:
a shift's number, `HOME`, `TRAVEL`, or `BREAK` minus the number of the place.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.schema.clock import HOUR, HOURS_A_DAY
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.parts import Shift
from shiftroute.problems.shuttle.plan import Tour
from shiftroute.problems.travel.roads import Roads

HOME, TRAVEL, BREAK = -1, -2, -3
_NOISE = 1e-9


class Workers(NamedTuple):
    home: Ints
    least: Ints
    most: Ints
    available: Flags
    """By worker, day and hour."""


class Shifts(NamedTuple):
    """A maximum that is not given is one that cannot be passed."""

    day: Ints
    place: Ints
    skill: Ints
    start: Ints
    end: Ints
    min_persons: Ints
    max_persons: Ints
    min_hours: Ints
    max_hours: Ints


class ReferenceDuties(NamedTuple):
    """The plan that is being replanned. Without one, everybody was at home, and may change that for free."""

    grids: Ints
    """By day, worker and hour. A duty that no plan can keep is left out, and so are the past days."""
    fees: Floats
    """By day and worker: the cost of any other duty, which is infinite for a pinned one."""
    sunk: float = 0.0
    """What every plan pays: for the past days, and for changing the duties that cannot be kept."""
    past: tuple[Ints, ...] = ()
    past_tours: tuple[Tour, ...] = ()
    """The first days' grids and tours, which no method sees."""

    @property
    def pinned(self) -> Flags:
        return np.isinf(self.fees)

    def fees_paid(self, grids: Ints) -> Floats:
        """By day and worker."""
        return np.where((grids != self.grids).any(axis=2), self.fees, 0.0)

    def cost(self, grids: Ints) -> float:
        return self.sunk + (float(self.fees_paid(grids).sum()) if self.fees.any() else 0.0)


@dataclass(frozen=True)
class InstanceArrays:
    instance: Instance
    places: tuple[str, ...]
    """The workplaces come first."""
    workplaces: int
    depot: int
    minutes: Floats
    workers: Workers
    shifts: Shifts
    skilled: Flags
    """By worker and skill."""
    reference: ReferenceDuties

    @classmethod
    def of(cls, instance: Instance) -> Self:
        workplaces = dict.fromkeys(shift.place for shift in instance.shifts)
        places = _numbered([*workplaces, *(each.home for each in instance.workers), instance.fleet.depot])
        row = _numbered([place.id for place in instance.places])
        used = np.array([row[name] for name in places])
        skills = _numbered([shift.skill for shift in instance.shifts])
        skilled = np.zeros((len(instance.workers), len(skills)), dtype=bool)
        for index, worker in enumerate(instance.workers):
            skilled[index, [skills[skill] for skill in worker.skills if skill in skills]] = True
        rows = [_shift_row(instance, shift, places, skills) for shift in instance.shifts]
        duties = (instance.days, len(instance.workers))
        return cls(
            instance=instance,
            places=tuple(places),
            workplaces=len(workplaces),
            depot=places[instance.fleet.depot],
            minutes=Roads.of(instance.places, instance.travel).minutes(used, used).astype(float),
            workers=_workers(instance, places),
            shifts=Shifts(*np.array(rows, dtype=np.int64).reshape(-1, len(Shifts._fields)).T.copy()),
            skilled=skilled,
            reference=ReferenceDuties(np.full((*duties, HOURS_A_DAY), HOME), np.zeros(duties)),
        )

    @property
    def days(self) -> int:
        return self.instance.days

    @property
    def headcount(self) -> int:
        return len(self.instance.workers)

    @cached_property
    def roads(self) -> Roads:
        """A minute's drive is the unit of distance."""
        return Roads(self.minutes, None, np.zeros((0, 3)), 0.0, 1.0)

    @cached_property
    def quickest(self) -> Roads:
        travel = self.instance.travel
        return self.roads.with_shortcuts() if travel.minutes or travel.distances else self.roads

    @property
    def quickest_minutes(self) -> Floats:
        shortcuts = self.quickest.minutes_matrix
        return self.minutes if shortcuts is None else shortcuts

    @cached_property
    def rideable(self) -> Flags:
        """By origin and destination: whether a vehicle could make the ride within its hour, on its own."""
        fleet, minutes = self.instance.fleet, self.minutes
        alone = minutes[self.depot][:, None] + minutes + minutes[:, self.depot]
        return (minutes <= HOUR + _NOISE) & (alone <= min(fleet.max_duration, fleet.max_driving) + _NOISE)

    @cached_property
    def in_reach(self) -> Flags:
        """By worker and workplace."""
        return (self.rideable & self.rideable.T)[self.workers.home, : self.workplaces]

    @cached_property
    def workable(self) -> Flags:
        """By worker, day and hour: available then, and for the hours of travel around it."""
        available, workable = self.workers.available, np.zeros_like(self.workers.available)
        workable[..., 1:-1] = available[..., :-2] & available[..., 1:-1] & available[..., 2:]
        return workable

    @cached_property
    def open(self) -> Flags:
        """By shift and hour."""
        hours = np.arange(HOURS_A_DAY)
        return (self.shifts.start[:, None] <= hours) & (hours < self.shifts.end[:, None])

    @cached_property
    def offered(self) -> Flags:
        """By worker and shift: whether a new duty of theirs could have an hour of it."""
        shifts, bits = self.shifts, 1 << np.arange(HOURS_A_DAY, dtype=np.int32)
        in_time = (self.workable @ bits)[:, shifts.day] & (self.open @ bits) != 0
        wanted = (shifts.max_persons > 0) & (shifts.max_hours > 0)
        able = self.skilled[:, shifts.skill] & self.in_reach[:, shifts.place]
        return able & in_time & wanted & ~self.reference.pinned.T[:, shifts.day]

    @cached_property
    def eligible(self) -> Flags:
        """By worker and shift: whether they could work an hour of it, be that in a new or a pinned duty."""
        eligible, grids = self.offered.copy(), self.reference.grids
        pinned_work = np.nonzero((grids >= 0) & self.reference.pinned[..., None])
        eligible[pinned_work[1], grids[pinned_work]] = True
        return eligible

    @cached_property
    def first_cells(self) -> Ints:
        """Open hours are numbered as cells, shift by shift. Add an hour to this, and that is its cell."""
        lengths = self.shifts.end - self.shifts.start
        return np.cumsum(lengths) - lengths - self.shifts.start

    @cached_property
    def cell_shifts(self) -> Ints:
        return np.nonzero(self.open)[0]

    @cached_property
    def most_cells_a_duty(self) -> int:
        """Of the shifts that one worker is eligible for on one day."""
        lengths = self.shifts.end - self.shifts.start
        days = (self.shifts.day == day for day in range(self.days))
        return max(int((self.eligible[:, own] @ lengths[own]).max()) for own in days)

    def cover(self, grids: Ints) -> tuple[Ints, Ints]:
        """The persons in each cell, and the hours of work in each shift."""
        working = np.nonzero(grids >= 0)
        cells = self.first_cells[grids[working]] + working[-1]
        shifts = len(self.shifts.day)
        return np.bincount(cells, minlength=len(self.cell_shifts)), np.bincount(
            grids[working], minlength=shifts
        )

    def hours_penalties(self, hours: Ints) -> Floats:
        """By worker, for these hours over all the days."""
        weights, workers = self.instance.weights, self.workers
        under, over = np.maximum(0, workers.least - hours), np.maximum(0, hours - workers.most)
        return weights.worker_under * under + weights.worker_over * over

    def empty_grid(self) -> Ints:
        return np.full((self.headcount, HOURS_A_DAY), HOME, dtype=np.int64)


def _numbered(names: list[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(dict.fromkeys(names))}


def _workers(instance: Instance, places: dict[str, int]) -> Workers:
    hours = instance.days * HOURS_A_DAY
    timeline = instance.hours.start + np.arange(hours)
    available = [np.isin(timeline, list(instance.available_hours(worker))) for worker in instance.workers]
    return Workers(
        np.array([places[worker.home] for worker in instance.workers]),
        np.array([worker.min_hours for worker in instance.workers]),
        np.array([_capped(each.max_hours, max(hours, each.min_hours)) for each in instance.workers]),
        np.array(available).reshape(-1, instance.days, HOURS_A_DAY),
    )


def _shift_row(instance: Instance, shift: Shift, places: dict[str, int], skills: dict[str, int]) -> list[int]:
    start, end = (hour - instance.hours.start for hour in (shift.hours.start, shift.hours.stop))
    persons = _capped(shift.max_persons, _capped(shift.max_hours, len(instance.workers)))
    ranges = [shift.min_persons, persons, shift.min_hours, _capped(shift.max_hours, persons * (end - start))]
    return [instance.day_of(shift), places[shift.place], skills[shift.skill], start, end, *ranges]


def _capped(limit: int | None, ceiling: int) -> int:
    return ceiling if limit is None else min(limit, ceiling)
