"""The rules of a week that are linear in who does what, as side rows: for MIPs, masters and conflicts.

Rest and paid time depend on starts. So there is no row for rest, and paid time is bounded by its care alone.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

from shiftroute.errors import quote
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.week.arrays import NumberedSeries
from shiftroute.problems.homecare.week.terms import Employment
from shiftroute.problems.planning.view import counted, figure
from shiftroute.problems.schema.clock import HOUR
from shiftroute.problems.side.building import RowBuilder, Terms

_HARD = math.inf


class WeekRows(RowBuilder):
    """Over some pairs of a role and a worker. Any other pair counts as not chosen."""

    def __init__(self, arrays: InstanceArrays, pairs: Iterable[Sequence[int]]) -> None:
        super().__init__()
        assert arrays.week
        self._arrays, self._week, self._day_names = arrays, arrays.week, arrays.week.terms.day_names
        self._takers, self._taken = defaultdict[int, list[int]](list), defaultdict[int, list[int]](list)
        for role, worker in pairs:
            self._takers[role].append(worker)
            self._taken[worker].append(role)

    def add_counts(self, with_paid_time: bool = True) -> "WeekRows":
        """Those on a visit's days, and on hours."""
        for series in self._week.series:
            if series.terms.is_joint:
                self._add_series(series)
        for person, terms in enumerate(self._week.people):
            self._add_hours(person, terms, with_paid_time)
        return self

    def add_days(self, by_columns: bool = False) -> "WeekRows":
        """`by_columns`, having any stop is a decision too: the worker takes one more role after the last."""
        for person, terms in enumerate(self._week.people):
            self._add_days(person, terms, self._has_a_round if by_columns else self._takes_any)
        return self

    def add_carers(self) -> "WeekRows":
        roles = defaultdict[int, list[int]](list)
        for role, client in enumerate(self._week.client_of.tolist()):
            roles[client].append(role)
        for client, name in enumerate(self._week.terms.continuity):
            self._add_carers(client, quote(name), roles[client])
        return self

    def _number(self, role: int, worker: int) -> int:
        return role * self._arrays.workers + worker

    def _has_a_round(self, worker: int) -> int:
        return self._number(self._arrays.roles, worker)

    def _takes_any(self, worker: int) -> int:
        return self.any_of([{self._number(role, worker): 1.0} for role in self._taken[worker]])

    def _at_most(self, name: str, words: str, terms: Terms, most: float, weight: float = _HARD) -> None:
        if weight and sum(terms.values()) > most:
            self.limit(name, words, -math.inf, terms, most, weight)

    def _at_least(self, name: str, words: str, least: float, terms: Terms, weight: float) -> None:
        if weight and least > 0:
            self.limit(name, words, least, terms, math.inf, weight)

    def _add_series(self, series: NumberedSeries) -> None:
        def made(days: Iterable[int]) -> Terms:
            roles = (series.first_roles[day] for day in days if day in series.first_roles)
            return {self._number(role, worker): 1.0 for role in roles for worker in self._takers[role]}

        terms, what = series.terms, f"visit {quote(series.terms.visit.id)} is made"
        for days, times in terms.quotas:
            often = f"{counted(times, 'time')} in the week of {self._day_names[days[0]]}"
            self._at_most("times_a_week", f"{what} at most {often}", made(days), times)
            self._at_least("unassigned", f"{what} {often}", times, made(days), series.penalty)
        if (apart := terms.visit.min_days_apart) > 1:
            words = f"{what} on days that are {apart} or more apart"
            for day in terms.days:
                self._at_most("days_apart", words, made(range(day, day + apart)), 1)
            self._at_most(
                "days_apart", words, made(day for day in terms.days if day < terms.last_made + apart), 0
            )
        if terms.visit.all_or_none and not terms.is_mandatory and made(terms.days):
            ever = self.any_of([made([day]) for day in terms.days])
            self.limit("all_or_none", what, 0, made(terms.days) | {ever: -terms.times}, math.inf, _HARD)

    def _add_hours(self, person: int, terms: Employment, with_paid_time: bool) -> None:
        def care(days: range) -> Terms:
            workers = (person * self._week.days + day for day in days)
            return {self._number(r, w): minutes[r] for w in workers for r in self._taken[w] if minutes[r]}

        minutes, who = self._arrays.duration, quote(terms.worker.id)
        for days, least in zip(self._week.terms.weeks, terms.least, strict=True):
            when = f"in the week from {self._day_names[days[0]]}"
            if terms.most < math.inf and (with_paid_time or not terms.counts_paid):
                words = f"{who} works at most {figure(terms.most / HOUR)} hours {when}"
                self._at_most("hours", words, care(days), terms.most, terms.per_minute_over)
            if least and not terms.counts_paid:
                words = f"{who} works at least {figure(least / HOUR)} hours {when}"
                self._at_least("hours", words, least, care(days), terms.per_minute_under)
        if weight := self._week.per_imbalance:
            self.limit(
                "imbalance", who, terms.fair_care, care(range(self._week.days)), terms.fair_care, weight
            )

    def _add_days(self, person: int, terms: Employment, works: Callable[[int], int]) -> None:
        def add(name: str, words: str, days: range, most: float) -> None:
            workers = [w for w in (person * self._week.days + day for day in days) if self._taken[w]]
            if len(workers) > most:
                worked = map(works, workers)
                self._at_most(
                    name, f"{quote(terms.worker.id)} works at most {words}", dict.fromkeys(worked, 1.0), most
                )

        for days in self._week.terms.weeks:
            when = f"in the week from {self._day_names[days[0]]}"
            add("days_worked", f"{counted(terms.most_days, 'day')} {when}", days, terms.most_days)
        if terms.most_in_a_row < math.inf:
            most, before = int(terms.most_in_a_row), terms.worker.days_in_a_row
            for first in range(-min(before, most), self._week.days - most):
                days = range(max(0, first), first + most + 1)
                add("days_in_a_row", f"{counted(most, 'day')} in a row", days, len(days) - 1)

    def _add_carers(self, client: int, who: str, roles: list[int]) -> None:
        def seen(people: Iterable[int]) -> Terms:
            return {self.any_of(list(by_person[each].values())): 1.0 for each in people}

        week, (most, most_new, _) = self._week, self._week.clients[client]
        by_person = defaultdict[int, dict[int, Terms]](dict)
        for role in roles:
            for worker in self._takers[role]:
                by_person[worker // week.days].setdefault(role, {})[self._number(role, worker)] = 1.0
        new = [each for each in by_person if not week.known[client, each]]
        if len(by_person) > most:
            self._at_most("carers", f"{who} sees at most {counted(most, 'carer')}", seen(by_person), most)
        if len(new) > most_new:
            self._at_most(
                "new_carers", f"{who} sees at most {counted(most_new, 'new carer')}", seen(new), most_new
            )
        if week.per_new_carer:
            self._at_most("new_carers", who, seen(new), 0, week.per_new_carer)
