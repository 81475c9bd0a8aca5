"""Each person's days that no roster can change: history, leave and days off. And what their leave counts."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import count, groupby
from statistics import mode
from typing import Any

from shiftroute.problems.roster.day_kinds import Day, Off, days_of
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.parts import Contract, Employee
from shiftroute.problems.roster.rules import MAX_HISTORY, Leave
from shiftroute.problems.time.horizon import Horizon

_DAYS_A_WEEK = 5


@dataclass(frozen=True)
class FixedDays:
    days: Mapping[int, Day] = field(default_factory=dict)
    """From the first day of the history to the day after the roster. Other days outside are unknown."""
    leave: Mapping[int, Leave] = field(default_factory=dict)
    credit: Mapping[int, int] = field(default_factory=dict)
    """The days of leave that count as a shift, with their minutes. Some may follow the roster."""

    @property
    def first(self) -> int:
        """The first day that is known."""
        return min(0, min(self.days, default=0))

    def lowered(self, most: float, credit: Mapping[int, int], free: Sequence[int], top: int) -> float:
        """What leave leaves of a maximum, to which each of the `free` days can add up to `top`.

        Sickness leaves room for what could have been worked before it, as that cannot be undone.
        """
        sick = sorted(day for day in credit if self.leave[day].sick)
        most -= sum(credit.values()) - sum(credit[day] for day in sick)
        for day in sick:
            most = max(most - credit[day], min(most, top * bisect_left(free, day)))
        return max(0, most)


def limit_of(employee: Employee, contract: Contract, key: str) -> Any:
    return getattr(contract if getattr(employee, key) is None else employee, key)


def with_contracts(instance: Instance) -> list[tuple[Employee, Contract]]:
    """Somebody without a contract is their own."""
    contracts = {contract.id: contract for contract in instance.contracts}
    return [(each, contracts.get(each.contract or "", each)) for each in instance.employees]


def fixed_days_of(instance: Instance) -> list[FixedDays]:
    if not (instance.rules or instance.history or instance.leave):
        return [FixedDays()] * len(instance.employees)
    history, leave, horizon = _history(instance), _leave(instance), instance.horizon
    # Leave just after the roster counts in the weeks and windows that reach it.
    found, end = [], instance.days + max([6, *(rule.window or 0 for rule in instance.rules)])
    for employee, contract in with_contracts(instance):
        days_off = {day for each in employee.days_off for day in horizon.resolve(each)}
        past = history[employee.id]
        away = {
            day: row
            for day, row in leave[employee.id].items()
            if 0 <= day < end or past.get(day) is Off.REST  # a shift that was worked stands
        }
        days = past | dict.fromkeys(days_off, Off.DAY_OFF)
        days |= {
            day: Off.SICK if row.sick else Off.LEAVE for day, row in away.items() if day <= instance.days
        }
        earning = {day: row for day, row in away.items() if day not in days_off}
        ranks = dict(_ranks(leave[employee.id], days_off, horizon))
        found.append(FixedDays(days, away, _credit(instance, (employee, contract), earning, ranks)))
    return found


def _history(instance: Instance) -> dict[str, dict[int, Day]]:
    """Whoever has a row rested on each other day from the earliest row of all."""
    shifts, own = {shift.id for shift in instance.shifts}, defaultdict[str, dict[int, Day]](dict)
    for row in instance.history:
        day = instance.horizon.resolve(row.day)[0]
        own[row.employee][day] = row.shift if row.shift and row.shift in shifts else Off.REST
    first = min((min(days) for days in own.values()), default=0)
    for name, days in own.items():
        own[name] = {day: days.get(day, Off.REST) for day in range(first, 0)}
    return own


def _leave(instance: Instance) -> dict[str, dict[int, Leave]]:
    own = defaultdict[str, dict[int, Leave]](dict)
    for row in instance.leave:
        days = days_of(row.first, row.last, instance.horizon)
        near = range(max(days.start, -MAX_HISTORY), min(days.stop, instance.days + MAX_HISTORY))
        own[row.employee] |= dict.fromkeys(near, row)
    return own


def _ranks(leave: Collection[int], days_off: Collection[int], horizon: Horizon) -> Iterator[tuple[int, int]]:
    """For each day of leave: how many earlier weekdays its stretch has, apart from those with a day off."""
    for _, group in groupby(enumerate(sorted(leave)), lambda each: each[1] - each[0]):
        stretch = {day: horizon.weekday(day) for _, day in group}
        weekdays = sorted(set(stretch.values()) - {stretch[day] for day in stretch if day in days_off})
        yield from ((day, bisect_left(weekdays, weekday)) for day, weekday in stretch.items())


def _credit(
    instance: Instance,
    owners: tuple[Employee, Contract],
    leave: Mapping[int, Leave],
    ranks: Mapping[int, int],
) -> dict[int, int]:
    """Without minutes of its own, leave counts on as many weekdays as the contract works, from Monday."""
    cycle = limit_of(*owners, "shifts_a_week") or (_DAYS_A_WEEK,)
    cycle = [_DAYS_A_WEEK if shifts < 0 else shifts for shifts in cycle]
    weekly, usual = limit_of(*owners, "minutes_a_week"), mode(s.length for s in instance.shifts)
    a_day = Fraction(usual) if weekly is None else Fraction(weekly * len(cycle), max(1, sum(cycle)))
    in_turn = (int(a_day * (number + 1)) - int(a_day * number) for number in count())  # so that weeks add up
    credit, counted = {}, Counter[int]()
    for day, row in sorted(leave.items()):
        week = (day + instance.horizon.weekday(0)) // 7
        if row.minutes is not None or max(counted[week], ranks[day]) < cycle[week % len(cycle)]:
            credit[day], counted[week] = (
                next(in_turn) if row.minutes is None else row.minutes,
                counted[week] + 1,
            )
    return credit
