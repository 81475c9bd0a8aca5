"""What follows if somebody's day becomes a given shift: the rules that break, and the change in cost.

It is worked out for many employees at once, from a roster that keeps every rule.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.roster.parts import Request
from shiftroute.problems.roster.roster import Roster
from shiftroute.problems.roster.terms import spread_shift, spread_weekdays

# In tables by weekday and shift: any weekday, and any shift.
_ANY_DAY, _ANY_SHIFT = 7, 0

Tests = Iterator[tuple[str, Flags]]


class Ledger:
    """A roster's totals beside their limits, by employee."""

    def __init__(self, roster: Roster) -> None:
        self.arrays = arrays = roster.arrays
        self.shifts, self.skills, self.supply = roster.shifts.astype(np.int64), roster.skills, roster.supply()
        self.works, self.minutes = self.shifts > 0, arrays.minutes[self.shifts]
        self.heads, self.total_minutes = self.works.sum(axis=0), self.minutes.sum(axis=1)
        self.weekends = sum(self.works[:, days].any(axis=1) for days in arrays.horizon.weekends)
        self.limits = {
            name: np.array([getattr(terms, name) for terms in arrays.terms], dtype=float)
            for name in ("minutes", "weekly_minutes", "work_run", "rest_run", "weekends", "weekly_shifts")
        }
        self.counts = self._counts()
        self.least, self.most = self._count_limits()
        self.rarest, self.shift_window, self.weekday_window = self._spreads()

    @cached_property
    def wishes(self) -> dict[int, list[tuple[int, Request]]]:
        """By day, each with its employee's number."""
        number, wishes = {terms.id: n for n, terms in enumerate(self.arrays.terms)}, defaultdict(list)
        for request in self.arrays.instance.requests:
            for day in self.arrays.horizon.resolve(request.day):
                wishes[day].append((number[request.employee], request))
        return wishes

    def _counts(self) -> Ints:
        counts = np.zeros((self.arrays.staff, _ANY_DAY + 1, self.arrays.choices), dtype=np.int64)
        employee, day = np.nonzero(self.works)
        np.add.at(counts, (employee, self.arrays.weekday[day], self.shifts[employee, day]), 1)
        counts[:, :, _ANY_SHIFT] = counts.sum(axis=2)
        counts[:, _ANY_DAY] = counts.sum(axis=1)
        return counts

    def _count_limits(self) -> tuple[Floats, Floats]:
        least, most = np.zeros(self.counts.shape), np.full(self.counts.shape, np.inf)
        for employee, terms in enumerate(self.arrays.terms):
            for (weekday, shift), limits in terms.counts.items():
                number = _ANY_SHIFT if shift is None else self.arrays.shift_number[shift]
                cell = employee, _ANY_DAY if weekday is None else weekday, number
                least[cell], most[cell] = limits
        return least, most

    def _spreads(self) -> tuple[Ints, Ints, Ints]:
        """A window of 1 never holds two shifts."""
        arrays = self.arrays
        rarest, window, by_weekday = (
            np.ones(shape, dtype=np.int64) for shape in (*[arrays.staff] * 2, (arrays.staff, 7))
        )
        for employee, terms in enumerate(arrays.terms):
            if rule := spread_shift(terms, arrays.instance):
                rarest[employee], window[employee] = arrays.shift_number[rule[0]], rule[1]
            for weekday, weeks in spread_weekdays(terms, arrays.horizon):
                by_weekday[employee, weekday] = weeks
        return rarest, window, by_weekday


@dataclass
class Swaps:
    ledger: Ledger
    who: Ints
    day: int
    shift: int
    skill: int

    def __post_init__(self) -> None:
        self._arrays, self._lines = self.ledger.arrays, self.ledger.shifts[self.who]
        self.old = self._lines[:, self.day]
        self._adds, self._alters = self.old == 0, self.old != self.shift
        self._weekday = int(self._arrays.weekday[self.day])
        self._week_number = (self.day + self._arrays.horizon.weekday(0)) // 7
        self._week = self._arrays.horizon.weeks[self._week_number]

    def absences(self) -> Tests:
        """For each rule that closes the shift in every roster: who is not held back by it."""
        yield (
            "days_off",
            np.array([self.day not in self._arrays.terms[each].days_off for each in self.who], dtype=bool),
        )
        for name, cell in self._counted(self.shift):
            yield f"max_{name}", self.ledger.most[cell] > 0

    def limits(self) -> Tests:
        """For each rule that depends on the rest of the line: who still keeps it."""
        forbidden, padded = self._arrays.forbidden, np.pad(self._lines, ((0, 0), (1, 1)))
        before, after = padded[:, self.day], padded[:, self.day + 2]
        yield "successions", ~forbidden[before, self.shift] & ~forbidden[self.shift, after]
        yield from self._totals()
        yield from self._counts()
        yield from self._runs()

    def costs(self) -> Floats:
        weights = self._arrays.weights
        on_work = weights.split_rest * self._split_rest() + weights.headcount * self._headcount()
        weekdays = self._lines[:, self.day % 7 :: 7] > 0
        on_work += weights.weekday_spread * _bunched(
            weekdays, self.day // 7, self.ledger.weekday_window[self.who, self._weekday]
        )
        rarest = self.ledger.rarest[self.who]
        marks = (rarest == self.shift).astype(int) - (rarest == self.old)
        spread = marks * _bunched(
            self._lines == rarest[:, None], self.day, self.ledger.shift_window[self.who]
        )
        return self._cover() + self._requests() + on_work * self._adds + weights.shift_spread * spread

    def _limit(self, name: str) -> Floats:
        return self.ledger.limits[name][self.who].T

    def _counted(self, shift: Ints | int) -> Iterator[tuple[str, tuple[Ints, int, Ints | int]]]:
        yield "weekdays", (self.who, self._weekday, _ANY_SHIFT)
        yield "shifts", (self.who, _ANY_DAY, shift)
        yield "weekday_shifts", (self.who, self._weekday, shift)

    def _counts(self) -> Tests:
        ledger = self.ledger
        for name, cell in self._counted(self.shift):
            gains = self._adds if name == "weekdays" else self._alters
            yield f"max_{name}", ledger.counts[cell] + gains <= ledger.most[cell]
        for name, cell in self._counted(self.old):
            loses = self._alters & ~self._adds & (name != "weekdays")
            yield f"min_{name}", ledger.counts[cell] - loses >= ledger.least[cell]

    def _totals(self) -> Tests:
        ledger, arrays, week = self.ledger, self._arrays, self._lines[:, self._week]
        yield (
            "shifts_a_week",
            (week > 0).sum(axis=1) + self._adds <= self._limit("weekly_shifts")[1, self._week_number],
        )
        extra = arrays.minutes[self.shift] - arrays.minutes[self.old]
        yield "max_minutes_a_week", arrays.minutes[week].sum(axis=1) + extra <= self._limit("weekly_minutes")
        total, (least, most) = ledger.total_minutes[self.who] + extra, self._limit("minutes")
        yield "max_minutes", total <= most
        yield "min_minutes", total >= least
        for weekend in (days for days in arrays.horizon.weekends if self.day in days):
            is_new = ~self._lines[:, weekend].any(axis=1)
            yield "max_weekends", np.asarray(ledger.weekends)[self.who] + is_new <= self._limit("weekends")

    def _runs(self) -> Tests:
        """A run at either end of the horizon may be short."""
        rests, room = self._lines == 0, np.array([[self.day], [self._arrays.days - 1 - self.day]])
        work, rest = _streaks(~rests, self.day), _streaks(rests, self.day)
        length, (least, most) = work.sum(axis=0) + 1, self._limit("work_run")
        yield "max_work_run", length <= most
        yield "min_work_run", (length >= least) | (work == room).any(axis=0)
        long_enough = (rest == 0) | (rest == room) | (rest >= self._limit("rest_run")[0])
        yield "min_rest_run", long_enough.all(axis=0)

    def _cover(self) -> Floats:
        arrays, old_skill = self._arrays, self.ledger.skills[self.who, self.day]
        left = self.day, self.old, old_skill
        leaving = np.where(
            self.ledger.supply[left] > arrays.demand[left], -arrays.over[left], arrays.under[left]
        )
        leaving = np.where(self._adds, 0, leaving - arrays.skill_cost[self.who, old_skill])
        return (
            leaving + arrays.skill_cost[self.who, self.skill] - arrays.under[self.day, self.shift, self.skill]
        )

    def _requests(self) -> Floats:
        costs, numbers = np.zeros(self._arrays.staff), self._arrays.shift_number
        for employee, request in self.ledger.wishes.get(self.day, ()):
            old, new = (
                shift > 0 and (request.shift is None or numbers[request.shift] == shift)
                for shift in (self.ledger.shifts[employee, self.day], self.shift)
            )
            costs[employee] += request.weight * (int(new) - int(old)) * (1 if request.wants == "off" else -1)
        return costs[self.who]

    def _split_rest(self) -> Floats:
        pairs = [pair for pair in pairwise(self._week) if len(self._week) == 7]
        rests = (self._lines[:, np.array(pairs, dtype=np.int64).reshape(-1, 2)] == 0).all(axis=2)
        kept = rests[:, np.array([self.day not in pair for pair in pairs], dtype=bool)]
        return (rests.any(axis=1) & ~kept.any(axis=1)).astype(float)

    def _headcount(self) -> int:
        before = self.ledger.heads[self.day % 7 :: 7]
        after = before + (np.arange(len(before)) == self.day // 7)
        old, new = (
            int((abs(heads - heads.mean()) > self._arrays.tolerance).sum()) for heads in (before, after)
        )
        return new - old


def _streaks(marks: Flags, at: int) -> Ints:
    """Two rows: the marks in a row just before a column, and just after it."""
    sides = marks[:, :at][:, ::-1], marks[:, at + 1 :]
    return np.array([np.logical_and.accumulate(side, axis=1).sum(axis=1) for side in sides])


def _bunched(marks: Flags, at: int, window: Ints) -> Ints:
    """How many of the windows around a column hold another mark."""

    def windows(before: Ints | int, after: Ints | int) -> Ints:
        return np.maximum(0, np.minimum(before, window - 1) + np.minimum(after, window - 1) + 2 - window)

    return windows(at, marks.shape[1] - 1 - at) - windows(*_streaks(~marks, at))
