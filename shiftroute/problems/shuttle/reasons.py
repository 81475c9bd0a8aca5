"""Why shifts are short. An insertion gives one worker some hours in a row of the shift.

They come from home for it, come earlier, stay on, or work through a break. Each new ride has a vehicle of its
own, a ride that is no longer needed leaves its tour, and nothing else moves.
"""

from collections.abc import Iterator
from functools import cache, cached_property, partial
from itertools import combinations

import numpy as np

from shiftroute.errors import quote
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.explanation.insertion_filter import (
    PINS,
    Criterion,
    Insertion,
    InsertionFilter,
    Obstacle,
    Shortfall,
    sifting,
)
from shiftroute.problems.planning.reference_plan import ReferencePlan
from shiftroute.problems.schema.clock import DAY, HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import BREAK, HOME, TRAVEL, InstanceArrays
from shiftroute.problems.shuttle.bookings import bookings
from shiftroute.problems.shuttle.diagnosis import has_routes, obstacle, out_of_reach, tour_minutes
from shiftroute.problems.shuttle.diaries import (
    Diary,
    Ride,
    at,
    crews_of,
    diaries_of,
    hours_staffed,
    persons_short,
)
from shiftroute.problems.shuttle.instance import Instance
from shiftroute.problems.shuttle.plan import Plan
from shiftroute.problems.shuttle.spare_rides import DayOfTours

# Hours at home on either side of a day, so that every run has two neighbours each way.
_MARGIN = 2
_AWAY, _ON_A_BREAK = -2, -1


def seconds_to_prepare(instance: Instance) -> float:
    return len(instance.workers) * (1e-5 * instance.days + 3e-8 * len(instance.shifts))


def shortfalls(
    instance: Instance, plan: Plan, reference: ReferencePlan[Plan] | None = None
) -> Iterator[Shortfall]:
    diaries, weights = diaries_of(instance, plan), instance.weights
    crews, week = (
        crews_of(diaries),
        cache(lambda: _Week(InstanceArrays.of(instance), plan, diaries, reference)),
    )

    def proof(number: int) -> Obstacle | None:
        return obstacle(week().arrays, number)

    def insertion_filter(number: int) -> InsertionFilter:
        return _filter(week(), number)

    for number, shift in enumerate(instance.shifts):
        lacking, hours = persons_short(shift, crews), max(0, shift.min_hours - hours_staffed(shift, crews))
        if lacking or hours:
            day, count = instance.horizon.label(instance.day_of(shift)), max(lacking, hours)
            subject = f"shift {quote(shift.id)} on {day}, {count} hour{'s' * (count > 1)} short"
            penalty = weights.persons_short * lacking + weights.hours_short * hours
            yield Shortfall(subject, penalty, partial(proof, number), partial(insertion_filter, number))


class _Week:
    def __init__(
        self, arrays: InstanceArrays, plan: Plan, diaries: list[Diary], reference: ReferencePlan[Plan] | None
    ) -> None:
        self.arrays, self.plan, self.reference = arrays, plan, reference
        self.grids = _grids(arrays, diaries)
        self.tours = [DayOfTours(arrays.instance, plan, diaries, day) for day in range(arrays.days)]
        self.hours = (self.grids >= 0).sum(axis=(0, 2))
        self._persons = arrays.cover(self.grids)[0]

    def persons(self, shift: int) -> Ints:
        """In each of its hours."""
        shifts = self.arrays.shifts
        return self._persons[
            self.arrays.first_cells[shift] + np.arange(shifts.start[shift], shifts.end[shift])
        ]

    @cached_property
    def reference_grids(self) -> tuple[Ints, Flags, Flags]:
        """By day and worker: the reference duty, whether the plan still has it, and whether any can."""
        assert self.reference is not None
        instance, old = self.arrays.instance, self.reference.bookings

        def alike(plan: Plan) -> Flags:
            new = bookings(instance, plan)
            keys = [[(worker.id, day) for worker in instance.workers] for day in range(instance.days)]
            return np.array([[new[key].value == old[key].value for key in row] for row in keys])

        grids = _grids(self.arrays, diaries_of(instance, self.reference.plan))
        return grids, alike(self.plan), alike(self.reference.plan)


def _grids(arrays: InstanceArrays, diaries: list[Diary]) -> Ints:
    """By day, worker and hour."""
    instance, grids = arrays.instance, np.full((arrays.days, arrays.headcount, HOURS_A_DAY), HOME)
    workers = {worker.id: number for number, worker in enumerate(instance.workers)}
    shifts = {shift.id: number for number, shift in enumerate(instance.shifts)}
    idle = {None: TRAVEL} | {name: BREAK - number for number, name in enumerate(arrays.places)}
    for diary in diaries:
        for hour in filter(instance.hours.__contains__, diary.away):
            code = shifts[shift.id] if (shift := diary[hour].shift) else idle[diary[hour].place]
            grids[diary.day, workers[diary.worker.id], hour - instance.hours.start] = code
    return grids


class _Runs:
    """The insertions into one shift: a row for each worker with its skill, a column for each run of hours."""

    def __init__(self, week: _Week, number: int) -> None:
        arrays = self._arrays = week.arrays
        self._week, self._number, self.shift = week, number, arrays.instance.shifts[number]
        self.day, self._place, self._skill, start, end = (int(column[number]) for column in arrays.shifts[:5])
        self.who = np.flatnonzero(arrays.skilled[:, self._skill])
        self._grid = np.pad(
            week.grids[self.day, self.who], ((0, 0), (_MARGIN, _MARGIN)), constant_values=HOME
        )
        edges = np.array(list(combinations(range(start + _MARGIN, end + _MARGIN + 1), 2))).T
        self._persons = np.zeros(self._grid.shape[1], dtype=np.int64)
        self._persons[start + _MARGIN : end + _MARGIN] = week.persons(number)
        self._hours_short = max(0, self.shift.min_hours - int(self._persons.sum()))
        self.first, self.last = edges
        helps = (self._count(self._persons < self.shift.min_persons) > 0) | (self._hours_short > 0)
        self.first, self.last = edges[:, helps]
        self._length = self.last - self.first
        self._tell_kinds()

    def _count(self, marks: Flags, before: int = 0, after: int = 0) -> Ints:
        """How many hours are marked in each run, with so many more on either side."""
        sums = np.cumsum(np.insert(marks, 0, False, axis=-1), axis=-1)
        return sums[..., np.maximum(self.first - before, self.last + after)] - sums[..., self.first - before]

    def _tell_kinds(self) -> None:
        grid, first, last = self._grid, self.first, self.last
        here = (grid == BREAK - self._place) | (
            (grid >= 0) & (self._arrays.shifts.place[grid.clip(0)] == self._place)
        )
        away = grid != HOME
        leaves = here[:, first - 1] & (grid[:, first] == TRAVEL)
        arrives = here[:, last] & (grid[:, last - 1] == TRAVEL)
        self.stays_on = leaves & (self._count(away, -1, 1) == 0)
        self.comes_early = arrives & (self._count(away, 1, -1) == 0)
        self.on_a_break = self._count(grid == BREAK - self._place) == self._length
        self.rides_in = ~self.stays_on & ~self.on_a_break
        self.rides_out = ~self.comes_early & ~self.on_a_break
        self.is_free = self.stays_on | self.comes_early | self.on_a_break | (self._count(away, 1, 1) == 0)
        self.is_jammed = (self.rides_in & away[:, first - 2]) | (self.rides_out & away[:, last + 1])

    def tests(self, costs: Floats) -> Iterator[tuple[Criterion, Flags]]:
        arrays, shift, grid, skill = self._arrays, self.shift, self._grid, quote(self.shift.skill)
        those = f"nobody else with the skill {skill}"
        yield (
            Criterion("skill", "skill", f"nobody{' else' * bool(len(self.who))} has the skill {skill}"),
            np.ones(1, dtype=bool),
        )
        reach = arrays.in_reach[self.who, self._place, None]
        yield Criterion("reach", *out_of_reach(arrays, self._number, self.who[~reach[:, 0]], those)), reach
        absent = np.pad(
            ~arrays.workers.available[self.who, self.day], ((0, 0), (_MARGIN, _MARGIN)), constant_values=True
        )
        message = f"{those} is available then, with an hour to travel before and after"
        yield Criterion("availability", "availability", message), self._count(absent, 1, 1) == 0
        full = self._persons >= (np.inf if shift.max_persons is None else shift.max_persons)
        yield (
            Criterion("max_persons", "availability", "it is full whenever others could come"),
            self._count(full) == 0,
        )
        room = np.inf if shift.max_hours is None else shift.max_hours - self._persons.sum()
        yield (
            Criterion("max_hours", "availability", "it has all the hours that it may have"),
            self._length <= room,
        )
        busy = "everybody else who could work it has other work then, or no hour to travel"
        yield Criterion("one_place", "busy", busy), self.is_free
        yield Criterion("travel_hour", "busy", busy), ~self.is_jammed
        worked = (grid >= 0).sum(axis=1, keepdims=True) + self._length
        tired = "everybody who is free would work too many hours that day"
        yield Criterion("daily_hours", "busy", tired), worked <= arrays.instance.max_hours_a_day
        yield (
            Criterion("travel", "busy", "everybody who is free has a ride that their tour needs"),
            costs < np.inf,
        )

    def is_new(self) -> Flags:
        return self._count(self._grid == self._number) == 0

    def costs(self) -> Floats:
        arrays, weights, who = self._arrays, self._arrays.instance.weights, self.who
        filled = weights.persons_short * self._count(self._persons < self.shift.min_persons)
        filled = filled + weights.hours_short * np.minimum(self._length, self._hours_short)
        hours = self._week.hours
        wishes = (arrays.hours_penalties(hours + self._length[:, None]) - arrays.hours_penalties(hours)).T[
            who
        ]
        home = arrays.workers.home[who, None]
        rides = self.rides_in * self._tour(home, self._place) + self.rides_out * self._tour(self._place, home)
        rest = weights.skill_changes * self._skill_changes() - weights.breaks * self._length * self.on_a_break
        return wishes + rides + rest - self._savings() - filled

    def _tour(self, origin: Ints | int, destination: Ints | int) -> Floats:
        """Where a leg has no route, `reach` bars the worker, and the tour is only ranked last."""
        arrays, instance = self._arrays, self._arrays.instance
        drives = np.nan_to_num(tour_minutes(arrays, origin, destination), posinf=3 * arrays.roads.slowest)
        return instance.fleet.fixed_cost + instance.weights.driving * drives

    def _skill_changes(self) -> Ints:
        """With the hours on either side. Those may lie beyond a ride, and a break is a skill of its own."""
        grid, changes = self._grid, np.zeros(self.is_free.shape, dtype=np.int64)
        skills = np.where(
            grid >= 0, self._arrays.shifts.skill[grid.clip(0)], np.where(grid <= BREAK, _ON_A_BREAK, _AWAY)
        )
        for hour, step, joins in ((self.first - 1, -1, self.stays_on), (self.last, 1, self.comes_early)):
            other = np.where(grid[:, hour] == TRAVEL, skills[:, hour + step], skills[:, hour])
            changes += (joins | self.on_a_break) & (other != _AWAY) & (other != self._skill)
            changes -= self.on_a_break & (other >= 0)
        return changes

    def _savings(self) -> Floats:
        instance, savings = self._arrays.instance, np.zeros(self.is_free.shape)
        for row, run in np.argwhere(self.stays_on | self.comes_early).tolist():
            worker = instance.workers[self.who[row]]
            hour = self._clock(self.first[run] if self.stays_on[row, run] else self.last[run] - 1)
            savings[row, run] = self._week.tours[self.day].saving_without(Ride(worker, hour, "", ""))
        return savings

    def under(self, reference: ReferencePlan[Plan]) -> tuple[Flags, Floats]:
        """Which runs the pins allow, and their change cost. A run may also restore the previous duty."""
        workers = self._arrays.instance.workers
        grids, unchanged, possible = (each[self.day, self.who] for each in self._week.reference_grids)
        old = np.pad(grids, ((0, 0), (_MARGIN, _MARGIN)), constant_values=HOME)
        differs = np.where(old == TRAVEL, HOME, old) != np.where(self._grid == TRAVEL, HOME, self._grid)
        restores = self._count(differs) == differs.sum(axis=1, keepdims=True)
        restores &= possible[:, None] & (self._count(old == self._number) == self._length)
        keys = [(workers[each].id, self.day) for each in self.who]
        unpinned = np.array([key not in reference.pinned for key in keys], dtype=bool)
        counts = np.array([reference.bookings[key].counts for key in keys], dtype=bool)
        charges = reference.change_cost * (unchanged[:, None].astype(int) - restores) * counts[:, None]
        return unpinned[:, None] & (DAY * self.day >= reference.now), charges

    def _clock(self, hour: int) -> int:
        return int(hour) - _MARGIN + self._arrays.instance.hours.start

    def insertion(self, row: int, run: int, cost: float) -> Insertion:
        """One that clashes with the worker's day has no cost, as it would not say what they give up."""
        name, free = (
            self._arrays.instance.workers[self.who[row]].id,
            bool(self.is_free[row, run] and not self.is_jammed[row, run]),
        )
        start, end = self._clock(self.first[run]), self._clock(self.last[run])
        kinds = {
            "staying on": self.stays_on,
            "coming earlier": self.comes_early,
            "in place of a break": self.on_a_break,
        }
        kind = next((words for words, flags in kinds.items() if flags[row, run]), "from home")
        words = f"{quote(name)} {at(start)}-{at(end)}" + f", {kind}" * free
        in_the_day = self.first[run] > _MARGIN and self.last[run] < HOURS_A_DAY + _MARGIN
        priced = (
            free
            and in_the_day
            and cost < np.inf
            and has_routes(self._arrays, self._number, self.who[[row]])[0]
        )
        return Insertion(words, cost if priced else None, (name, start, end, kind))


def _filter(week: _Week, shift: int) -> InsertionFilter:
    runs = _Runs(week, shift)
    costs = runs.costs()
    tests = list(runs.tests(costs))
    if week.reference and week.reference.binds:
        unpinned, charges = runs.under(week.reference)
        tests, costs = [*tests, (PINS, unpinned)], costs + charges
    listed = rows, columns = np.nonzero(runs.is_new())
    return sifting(
        [(criterion, np.broadcast_to(flags, costs.shape)[listed]) for criterion, flags in tests],
        costs[listed],
        lambda index: runs.insertion(rows[index], columns[index], float(costs[listed][index])),
    )
