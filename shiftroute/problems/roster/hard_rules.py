"""The definition of a valid line. Each rule yields its name and what is wrong."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from shiftroute.errors import quote
from shiftroute.problems.roster.instance import Instance
from shiftroute.problems.roster.limits import Range, Terms
from shiftroute.problems.roster.line_rules import breaches_of
from shiftroute.problems.roster.lines import RESTS, WORKS, Line
from shiftroute.problems.roster.terms import forbidden_successions
from shiftroute.problems.verdict import Violation

Faults = Iterator[tuple[str, str]]


_RUN = re.compile(f"[{WORKS}]+|[{RESTS}]+")


class HardRules:
    def __init__(self, instance: Instance) -> None:
        self._horizon = horizon = instance.horizon
        self._weekday = [horizon.weekday(day) for day in range(instance.days)]
        self._weeks = [slice(week.start, week.stop) for week in horizon.weeks]
        self._weekends = [slice(days[0], days[-1] + 1) for days in horizon.weekends]
        self._length = {None: 0} | {shift.id: shift.length for shift in instance.shifts}
        self._forbidden = forbidden_successions(instance)

    def broken_by(self, line: Line, terms: Terms) -> Iterator[Violation]:
        rules = (self._days, self._skills, self._successions, self._counts, self._by_week, self._totals)
        for rule in (*rules, self._runs, self._general):
            for name, fault in rule(line, terms):
                yield Violation(name, f"employee {quote(terms.id)} {fault}")

    def _days(self, line: Line, terms: Terms) -> Faults:
        label = self._horizon.label
        if len(line.days_worked) > line.pattern.count(WORKS):
            for day, shifts in Counter(line.days_worked).items():
                if shifts > 1:
                    yield "one_shift_a_day", f"has {shifts} shifts on {label(day)}"
        for day in sorted(terms.days_off):
            if line.shifts[day]:
                what = f"of leave ({quote(leave.label)})" if (leave := terms.fixed.leave.get(day)) else "off"
                yield "days_off", f"works on {label(day)}, a day {what}"

    def _skills(self, line: Line, _: Terms) -> Faults:
        if lacking := set(line.skills_used) - {None, *line.employee.skills}:
            for each in (each for each in line.assignments if each.skill in lacking):
                yield (
                    "skills",
                    f"lacks the skill {quote(each.skill)}, used on {self._horizon.label(each.day)}",
                )

    def _successions(self, line: Line, _: Terms) -> Faults:
        if broken := self._forbidden.intersection(pairwise(line.shifts)):
            for day, (first, second) in enumerate(pairwise(line.shifts), 1):
                if (first, second) in broken:
                    when = self._horizon.label(day)
                    yield "successions", f"works {quote(second)} on {when}, the day after {quote(first)}"

    def _counts(self, line: Line, terms: Terms) -> Faults:
        by_weekday: dict[int | None, list[str]] = {weekday: [] for weekday in range(7)}
        for day, shift in zip(line.days_worked, line.shifts_worked, strict=True):
            by_weekday[self._weekday[day]].append(shift)
        for count, limits in terms.counts.items():
            shifts = by_weekday.get(count.weekday, line.shifts_worked)
            total = len(shifts) if count.shift is None else shifts.count(count.shift)
            yield from _outside(count.rule, total, limits, count)

    def _by_week(self, line: Line, terms: Terms) -> Faults:
        lengths = [self._length[shift] for shift in line.shifts]
        for week, limits in zip(self._weeks, terms.weekly_shifts, strict=True):
            shifts, minutes = line.pattern[week].count(WORKS), sum(lengths[week])
            if not limits.least <= shifts <= limits.most or minutes > terms.weekly_minutes:
                when = f"in the week of {self._horizon.label(week.start)}"
                for _, fault in _outside("", shifts, limits, f"shifts {when}"):
                    yield "shifts_a_week", fault
                yield from _outside(
                    "minutes_a_week", minutes, Range(0, terms.weekly_minutes), f"minutes {when}"
                )

    def _totals(self, line: Line, terms: Terms) -> Faults:
        minutes = sum(map(self._length.__getitem__, line.shifts_worked))
        yield from _outside("minutes", minutes, terms.minutes, "minutes")
        weekends = sum([WORKS in line.pattern[weekend] for weekend in self._weekends])
        yield from _outside("weekends", weekends, Range(0, terms.weekends), "weekends")

    def _runs(self, line: Line, terms: Terms) -> Faults:
        if terms.work_run == terms.rest_run == Range():
            return
        first = 0
        for run in _RUN.findall(line.pattern):
            length = len(run)
            kind, limits = ("work", terms.work_run) if WORKS in run else ("rest", terms.rest_run)
            if first == 0 or first + length == len(line.pattern):
                limits = Range(0, limits.most)
            if not limits.least <= length <= limits.most:
                what = f"{kind} days in a row from {self._horizon.label(first)}"
                yield from _outside(f"{kind}_run", length, limits, what)
            first += length

    def _general(self, line: Line, terms: Terms) -> Faults:
        for own in terms.rules:
            if own.rule.is_hard:
                yield from ((own.rule.name, each.words) for each in breaches_of(own, line.shifts))


def _outside(rule: str, value: int, limits: Range, what: object) -> Faults:
    if value < limits.least:
        yield f"min_{rule}", f"has too few {what}: {value}, and the minimum is {limits.least}"
    if value > limits.most:
        yield f"max_{rule}", f"has too many {what}: {value}, and the maximum is {limits.most}"
