"""A week as people see it: who works when, hours against contracts, and each client's carers."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from shiftroute.problems.homecare.parts import Worker
from shiftroute.problems.homecare.rounds import Call, Halt, Round
from shiftroute.problems.homecare.week.rules import (
    Diary,
    WeekTally,
    duty_of,
    new_carers,
    occurrence_of,
    times_missed,
)
from shiftroute.problems.homecare.week.terms import Series, client_of
from shiftroute.problems.homecare.week.unrolling import Duty, Week, later
from shiftroute.problems.planning.view import (
    Cell,
    Grid,
    People,
    Row,
    clock_span,
    counted,
    day_names,
    figure,
    listed,
)
from shiftroute.problems.schema.clock import DAY, HOUR, format_clock

_LEAVE = "leave"
_CONTRACTS = (
    "Worker",
    "Week from",
    "Counts",
    "Contract",
    "Days",
    "Care",
    "Paid",
    "Waiting",
    "Under",
    "Over",
    "Least rest",
)


def on_its_day(duty: Duty) -> Worker:
    """Under the worker's id, and with times from the day's own midnight."""
    hours = duty.available and [later(each, -duty.day) for each in duty.available]
    return duty.model_copy(update={"id": duty.of, "shift": later(duty.shift, -duty.day), "available": hours})


def rounds_by_day(week: Week, rounds: Sequence[Round]) -> list[list[Round]]:
    """Those that go out, likewise."""
    days = [list[Round]() for _ in range(week.horizon.days)]
    for round_ in (each for each in rounds if each.halts):
        day, worker, rule = duty_of(round_).day, on_its_day(duty_of(round_)), round_.break_rule
        halts = [_halt_on_its_day(each, day, worker) for each in round_.halts]
        rule = rule and rule.model_copy(update={"window": later(rule.window, -day)})
        days[day].append(Round(worker, rule, round_.roads, halts))
    return days


def _halt_on_its_day(halt: Halt, day: int, worker: Worker) -> Halt:
    halt = replace(halt, start=halt.start - DAY * day, end=halt.end - DAY * day, ready=halt.ready - DAY * day)
    if not isinstance(halt, Call):
        return halt
    job = halt.job._replace(windows=tuple((a - DAY * day, b - DAY * day) for a, b in halt.job.windows))
    return replace(
        halt, worker=worker, job=job, visit=halt.visit.model_copy(update={"id": occurrence_of(halt).of})
    )


def days_missed(tally: WeekTally) -> Iterator[tuple[Series, int | None]]:
    """Each time that a visit is left out. None where the solver chooses its days."""
    for name, series in tally.week.series.items():
        if series.visit.times_a_week:
            yield from [(series, None)] * times_missed(series, tally.days[name])
        else:
            yield from ((series, day) for day in series.days if day not in tally.days[name])


def grid_of(tally: WeekTally) -> Grid:
    horizon = tally.week.horizon

    def row(diary: Diary) -> Row:
        cells = dict.fromkeys(horizon.days_named(diary.terms.worker.leave), Cell(_LEAVE))
        for day, each in zip(diary.days, diary.rounds, strict=True):
            cells[day] = Cell(
                clock_span(each.leaves - DAY * day, each.returns - DAY * day),
                counted(len(each.calls), "stop"),
            )
        care = sum(each.care for each in diary.weeks) / HOUR
        return Row(
            diary.terms.worker.id, cells, f"{counted(len(diary.days), 'day')}, {figure(care, 1)} h of care"
        )

    return Grid("Worker", horizon, list(map(row, tally.diaries.values())))


def hours_against_contracts(tally: WeekTally) -> People:
    """In hours, a row for each worker and week."""
    return People(_CONTRACTS, [row for diary in tally.diaries.values() for row in _hours(tally, diary)])


def _hours(tally: WeekTally, diary: Diary) -> Iterator[list[str | float]]:
    terms = diary.terms
    rests = {
        day: then.leaves - before.returns
        for day, before, then in zip(diary.days[1:], diary.rounds, diary.rounds[1:], strict=False)
    }
    for at, days in enumerate(tally.week.weeks):
        limits = [figure(each / HOUR, 1) for each in (terms.least[at], terms.most) if each < math.inf]
        contract = (
            " to ".join(dict.fromkeys(limits))
            if limits[1:]
            else f"{limits[0]} or more" * (terms.least[at] > 0)
        )
        minutes = *diary.weeks[at], diary.under[at], diary.over[at]
        rest = min((each for day, each in rests.items() if day in days), default=None)
        yield [
            *(
                terms.worker.id,
                tally.week.day_names[days[0]],
                terms.contract.hours_count * bool(contract),
                contract,
            ),
            len(set(diary.days).intersection(days)),
            *(round(each / HOUR, 2) for each in minutes),
            "" if rest is None else round(rest / HOUR, 2),
        ]


def clients_weeks(tally: WeekTally, rounds: list[Round]) -> People:
    week, calls = tally.week, defaultdict[tuple[str, int], list[tuple[float, str]]](list)
    for round_ in rounds:
        for call in round_.calls:
            visit = occurrence_of(call)
            calls[client_of(week.series[visit.of].visit), visit.day].append(
                (call.start - DAY * visit.day, duty_of(round_).of)
            )
    missed = defaultdict[str, int](int)
    for name, series in week.series.items():
        missed[client_of(series.visit)] += times_missed(series, tally.days[name])

    def row(client: str, carers: set[str]) -> list[str | float]:
        days = (sorted(calls[client, day]) for day in range(week.horizon.days))
        counts = len(carers), len(new_carers(week, client, carers)), missed[client]
        visits = (listed(*(f"{format_clock(start)} {who}" for start, who in own)) for own in days)
        return [client, *counts, listed(*sorted(carers)), *visits]

    header = ("Client", "Carers", "New carers", "Visits missed", "Who", *day_names(week.horizon))
    return People(header, [row(*each) for each in tally.carers.items()])
