"""The checker's rules and costs that tie days together. It judges each day in the unrolled week."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple, cast

from shiftroute.errors import quote, some
from shiftroute.problems.homecare.rounds import ROUNDING, Call, Round
from shiftroute.problems.homecare.week.terms import Series, client_of
from shiftroute.problems.homecare.week.unrolling import Duty, Occurrence, Week
from shiftroute.problems.planning.view import counted, figure
from shiftroute.problems.schema.clock import DAY, HOUR, format_clock

Faults = Iterator[tuple[str, str]]
"""Each a rule's name, and a sentence."""


class Worked(NamedTuple):
    """Minutes."""

    care: float = 0.0
    paid: float = 0.0
    waiting: float = 0.0
    """The part of the paid time that is neither care nor travel."""


def duty_of(round_: Round) -> Duty:
    return cast(Duty, round_.worker)


def occurrence_of(call: Call) -> Occurrence:
    return cast(Occurrence, call.visit)


def worked_on(round_: Round) -> Worked:
    """Paid time runs from the start of the first visit to the end of the last, without the break."""
    halts = round_.halts[round_.halts.index(round_.calls[0]) + 1 : round_.halts.index(round_.calls[-1]) + 1]
    waiting = sum(max(0.0, halt.start - halt.ready) for halt in halts)
    return Worked(round_.care, round_.care + sum(halt.drive for halt in halts) + waiting, waiting)


def last_start(occurrence: Occurrence, due: float) -> float:
    """The first midnight after its window has closed."""
    return DAY * max(occurrence.day + 1, math.ceil(due / DAY))


def may_take(duty: Duty, occurrence: Occurrence) -> bool:
    """A round has its own day's visits, and those of the next that open before its hours end."""
    opens = min(job.window[0] for job in occurrence.jobs)
    return occurrence.day == duty.day or (occurrence.day == duty.day + 1 and opens < duty.hours_end)


class Diary:
    """One worker's rounds that have visits, in the order of their days."""

    def __init__(self, week: Week, worker: str, rounds: Sequence[Round]) -> None:
        self._week, self.terms, self._who = week, week.staff[worker], quote(worker)
        self.rounds = sorted((each for each in rounds if each.calls), key=lambda each: duty_of(each).day)
        self.days = [duty_of(each).day for each in self.rounds]
        self.weeks = [
            Worked(
                *map(sum, zip(*(worked_on(r) for r in self.rounds if duty_of(r).day in days), strict=True))
            )
            for days in week.weeks
        ]

    @property
    def under(self) -> list[float]:
        """By week. Waiting does not count here, or idling would meet a contract."""
        done = (each.paid - each.waiting if self.terms.counts_paid else each.care for each in self.weeks)
        return [max(0.0, least - minutes) for least, minutes in zip(self.terms.least, done, strict=True)]

    @property
    def over(self) -> list[float]:
        done = (each.paid if self.terms.counts_paid else each.care for each in self.weeks)
        return [max(0.0, minutes - self.terms.most) for minutes in done]

    @property
    def above_fair_share(self) -> float:
        return sum(each.care for each in self.weeks) - self.terms.fair_care

    def amounts(self) -> dict[str, float]:
        """Those of hours are costs already, as contracts differ."""
        under, over = self.terms.per_minute_under, self.terms.per_minute_over
        return {
            "under_hours": under * sum(self.under) if under < math.inf else 0.0,
            "over_hours": over * sum(self.over) if over < math.inf else 0.0,
            "imbalance": abs(self.above_fair_share),
        }

    def faults(self) -> Faults:
        for rule in (self.day_off, self.own_day, self.hours, self.rest, self.days_worked, self.days_in_a_row):
            yield from ((rule.__name__, f"{self._who} {fault}") for fault in rule())

    # The hard rules. Each is reported under its method's name.

    def day_off(self) -> Iterator[str]:
        for day in sorted(set(self.days) - self.terms.days):
            yield f"works on {self._week.day_names[day]}, which is a day off"

    def own_day(self) -> Iterator[str]:
        for round_, day in zip(self.rounds, self.days, strict=True):
            name = self._week.day_names[day]
            if round_.sets_off < DAY * day - ROUNDING:
                yield f"has to leave before midnight for the round of {name}"
            for call in round_.calls:
                if not may_take(duty_of(round_), visit := occurrence_of(call)):
                    yield f"makes visit {quote(visit.id)} on the round of {name}"
                elif call.start > last_start(visit, call.job.window[1]) + ROUNDING:
                    yield f"starts visit {quote(visit.id)} after the midnight that follows its window"

    def rest(self) -> Iterator[str]:
        rested = self.terms.rested_from
        for round_, day in zip(self.rounds, self.days, strict=True):
            if round_.leaves < rested - ROUNDING:
                had = (round_.leaves - rested + self.terms.rest) / HOUR
                leaves = f"leaves at {format_clock(round_.leaves - DAY * day)} on {self._week.day_names[day]}"
                wanted = f"after {figure(had)} hours of rest, not {figure(self.terms.rest / HOUR)}"
                yield f"{leaves}, {wanted if had >= 0 else 'before being back from the round before'}"
            rested = round_.returns + self.terms.rest

    def days_worked(self) -> Iterator[str]:
        for days in self._week.weeks:
            if (count := len(set(self.days).intersection(days))) > self.terms.most_days:
                worked = f"{counted(count, 'day')} {self._in(days)}"
                yield f"works {worked}, over the limit of {self.terms.most_days:g}"

    def days_in_a_row(self) -> Iterator[str]:
        for _, run in groupby(enumerate(sorted(set(self.days))), lambda each: each[1] - each[0]):
            days, most = [day for _, day in run], self.terms.most_in_a_row
            if (count := len(days) + self.terms.worker.days_in_a_row * (days[0] == 0)) > most:
                last = self._week.day_names[days[-1]]
                yield f"works {count} days in a row, to {last}, over the limit of {most:g}"

    def hours(self) -> Iterator[str]:
        terms = self.terms
        for days, least, under, over in zip(
            self._week.weeks, terms.least, self.under, self.over, strict=True
        ):
            if under > ROUNDING and terms.per_minute_under == math.inf:
                yield f"is {figure(under / HOUR)} hours short of {figure(least / HOUR)} {self._in(days)}"
            if over > ROUNDING and terms.per_minute_over == math.inf:
                yield f"is {figure(over / HOUR)} hours over {figure(terms.most / HOUR)} {self._in(days)}"

    def _in(self, days: range) -> str:
        return f"in the week from {self._week.day_names[days[0]]}"


def new_carers(week: Week, client: str, carers: set[str]) -> set[str]:
    return carers - week.continuity[client].known


def continuity_faults(week: Week, client: str, carers: set[str]) -> Faults:
    most, most_new, _ = week.continuity[client]
    for rule, seen, cap in (
        ("carers", carers, most),
        ("new_carers", new_carers(week, client, carers), most_new),
    ):
        if len(seen) > cap:
            names = some([*map(quote, sorted(seen))])
            sees = f"{quote(client)} sees {counted(len(seen), rule[:-1].replace('_', ' '))}"
            yield rule, f"{sees}, over the cap of {cap:g}: {names}"


def times_missed(series: Series, days: set[int]) -> int:
    return sum(max(0, times - len(days.intersection(own))) for own, times in series.quotas)


def series_faults(week: Week, series: Series, days: set[int]) -> Faults:
    """Of a visit whose days depend on each other, and that is made on these."""
    visit, what = series.visit, f"visit {quote(series.visit.id)}"
    for own, times in series.quotas:
        if (made := len(days.intersection(own))) > times:
            yield "times_a_week", f"{what} is made {made} times from {week.day_names[own[0]]}, not {times}"
    for before, day in pairwise([series.last_made, *sorted(days)]):
        if day - before < visit.min_days_apart:
            after = f"{counted(day - before, 'day')} after the last time, not {visit.min_days_apart} or more"
            yield "days_apart", f"{what} is made on {week.day_names[int(day)]}, {after}"
    if (missed := times_missed(series, days)) and series.is_mandatory:
        yield "unassigned", f"{what} is not served on {missed} of {series.times} days"
    elif missed and days and visit.all_or_none:
        yield (
            "all_or_none",
            f"{what} is made {series.times - missed} times, and wants all {series.times} or none",
        )


class WeekTally:
    """A plan's rounds by worker, its workers by client, and its days by visit."""

    def __init__(self, week: Week, rounds: Sequence[Round]) -> None:
        self.week, by_worker = week, defaultdict[str, list[Round]](list)
        self.carers: dict[str, set[str]] = {name: set() for name in week.continuity}
        self.days: dict[str, set[int]] = {name: set() for name in week.series}
        for round_ in rounds:
            by_worker[worker := duty_of(round_).of].append(round_)
            for visit in map(occurrence_of, round_.calls):
                self.carers[client_of(week.series[visit.of].visit)].add(worker)
                self.days[visit.of].add(visit.day)
        self.diaries = {name: Diary(week, name, by_worker[name]) for name in week.staff}
        self.joint = {name: each for name, each in week.series.items() if each.is_joint}

    def faults(self) -> Faults:
        for diary in self.diaries.values():
            yield from diary.faults()
        for client, carers in self.carers.items():
            yield from continuity_faults(self.week, client, carers)
        for name, series in self.joint.items():
            yield from series_faults(self.week, series, self.days[name])

    @property
    def priority_missed(self) -> float:
        optional = ((name, each) for name, each in self.joint.items() if not each.is_mandatory)
        return sum(each.priority * times_missed(each, self.days[name]) for name, each in optional)

    def costs(self) -> dict[str, tuple[float, float]]:
        """The weight and amount of each term that the instance has."""
        own = [diary.amounts() for diary in self.diaries.values()]
        amounts = {name: sum(each[name] for each in own) for name in own[0]}
        amounts["new_carers"] = sum(len(new_carers(self.week, *each)) for each in self.carers.items())
        return {name: (weight, amounts[name]) for name, weight in term_weights(self.week).items() if weight}


def term_weights(week: Week) -> dict[str, float]:
    contracts, weights = week.instance.contracts, week.instance.weights
    return {
        "under_hours": float(any(each.under_hours_cost for each in contracts)),
        "over_hours": float(any(each.over_hours_cost for each in contracts)),
        "imbalance": weights.imbalance,
        "new_carers": weights.new_carers,
    }
