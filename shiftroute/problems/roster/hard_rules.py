"""The definition of a valid line. Each rule yields its name and what is wrong."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby, pairwise

from shiftroute.errors import quote
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.lines import Line
from shiftroute.problems.roster.terms import Range, Terms, forbidden_successions
from shiftroute.problems.verdict import Violation

Faults = Iterator[tuple[str, str]]


class HardRules:
    def __init__(self, instance: Instance) -> None:
        self._horizon = horizon = instance.horizon
        self._weekday = [horizon.weekday(day) for day in range(instance.days)]
        self._weeks_named = [(week, f"in the week of {horizon.label(week[0])}") for week in horizon.weeks]
        self._length = {shift.id: shift.length for shift in instance.shifts}
        self._forbidden = forbidden_successions(instance)

    def broken_by(self, line: Line, terms: Terms) -> Iterator[Violation]:
        for rule in (self._days, self._successions, self._counts, self._weeks, self._totals, self._runs):
            for name, fault in rule(line, terms):
                yield Violation(name, f"employee {quote(terms.id)} {fault}")

    def _days(self, line: Line, terms: Terms) -> Faults:
        label = self._horizon.label
        for day, shifts in Counter(each.day for each in line.assignments).items():
            if shifts > 1:
                yield "one_shift_a_day", f"has {shifts} shifts on {label(day)}"
            if day in terms.days_off:
                yield "days_off", f"works on {label(day)}, a day off"
        for each in line.assignments:
            if each.skill is not None and each.skill not in line.employee.skills:
                yield "skills", f"lacks the skill {quote(each.skill)}, used on {label(each.day)}"

    def _successions(self, line: Line, _: Terms) -> Faults:
        for day, (first, second) in enumerate(pairwise(line.shifts), 1):
            if (first, second) in self._forbidden:
                when = self._horizon.label(day)
                yield "successions", f"works {quote(second)} on {when}, the day after {quote(first)}"

    def _counts(self, line: Line, terms: Terms) -> Faults:
        worked = Counter((self._weekday[each.day], each.shift) for each in line.assignments)
        for count, limits in terms.counts.items():
            total = sum(
                times
                for (weekday, shift), times in worked.items()
                if count.weekday in (None, weekday) and count.shift in (None, shift)
            )
            yield from _outside(count.rule, total, limits, count)

    def _weeks(self, line: Line, terms: Terms) -> Faults:
        for (week, when), limits in zip(self._weeks_named, terms.weekly_shifts, strict=True):
            shifts = [shift for day in week if (shift := line.shifts[day])]
            for _, fault in _outside("", len(shifts), limits, f"shifts {when}"):
                yield "shifts_a_week", fault
            minutes = sum(self._length[shift] for shift in shifts)
            yield from _outside("minutes_a_week", minutes, Range(0, terms.weekly_minutes), f"minutes {when}")

    def _totals(self, line: Line, terms: Terms) -> Faults:
        minutes = sum(self._length[each.shift] for each in line.assignments)
        yield from _outside("minutes", minutes, terms.minutes, "minutes")
        weekends = sum(any(line.shifts[day] for day in weekend) for weekend in self._horizon.weekends)
        yield from _outside("weekends", weekends, Range(0, terms.weekends), "weekends")

    def _runs(self, line: Line, terms: Terms) -> Faults:
        first = 0
        for works, days in groupby(line.shifts, key=bool):
            length = len(list(days))
            kind, limits = ("work", terms.work_run) if works else ("rest", terms.rest_run)
            if first == 0 or first + length == len(line.shifts):
                limits = Range(0, limits.most)
            if not limits.least <= length <= limits.most:
                what = f"{kind} days in a row from {self._horizon.label(first)}"
                yield from _outside(f"{kind}_run", length, limits, what)
            first += length


def _outside(rule: str, value: int, limits: Range, what: object) -> Faults:
    if value < limits.least:
        yield f"min_{rule}", f"has too few {what}: {value}, and the minimum is {limits.least}"
    if value > limits.most:
        yield f"max_{rule}", f"has too many {what}: {value}, and the maximum is {limits.most}"
