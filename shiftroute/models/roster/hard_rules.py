"""The hard rules of one line in Pyomo, each under the name that the checker reports."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from shiftroute.models.linear import Term, linear
from shiftroute.models.roster.cells import Cells, at_most, within
from shiftroute.models.roster.subproblem import Subproblem


def one_shift_a_day(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    for day in line.free_days:
        yield linear([(-1, line.works[day]), *((1, chosen) for _, chosen in line.choices[day])]) == 0


def successions(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    """A clique for each set of shifts that some shift rules out, with all shifts that rule it out."""
    for ruled_out in np.unique(subproblem.forbidden[subproblem.forbidden.any(axis=1)], axis=0):
        before = set(np.flatnonzero(subproblem.forbidden[:, ruled_out].all(axis=1)).tolist())
        after = set(np.flatnonzero(ruled_out).tolist())
        for day, next_day in line.windows(2):
            if (first := line.on([day], before)) and (second := line.on([next_day], after)):
                yield from at_most(model, first + second, 1)


def counts(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    """HC2 to HC7, which the checker reports as limits on weekdays, shifts and weekday_shifts."""
    for (weekday, shift), (least, most) in line.terms.counts.items():
        days = range(subproblem.horizon.days) if weekday is None else subproblem.horizon.every(weekday)
        if least > 0 or most < len(days):
            shifts = None if shift is None else [subproblem.shift_number[shift]]
            yield from within(model, least, line.on(days, shifts), most)


def shifts_a_week(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    for week, (least, most) in zip(subproblem.horizon.weeks, line.terms.weekly_shifts, strict=True):
        yield from within(model, least, line.on(week), most)


def minutes(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    least, most = line.terms.minutes
    yield from _minutes_within(
        model, subproblem, least, _minutes_on(subproblem, line, range(subproblem.horizon.days)), most
    )


def max_minutes_a_week(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    for week in filter(line.touches, subproblem.horizon.weeks):
        yield from _minutes_within(
            model, subproblem, 0, _minutes_on(subproblem, line, week), line.terms.weekly_minutes
        )


def _minutes_on(subproblem: Subproblem, line: Cells, days: range) -> list[Term]:
    length = subproblem.minutes.tolist()
    return [(length[shift], item) for day in days for shift, item in line.choices[day]]


def _minutes_within(
    model: Any, subproblem: Subproblem, least: int, terms: list[Term], most: float
) -> Iterator[Any]:
    """In units that divide every shift, so that the limits can be rounded inwards."""
    unit = math.gcd(*subproblem.minutes.tolist()) or 1
    in_units = [(length // unit, item) for length, item in terms]
    return within(model, -(-least // unit), in_units, most if most == math.inf else most // unit)


def max_work_run(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    if (most := line.terms.work_run.most) < subproblem.horizon.days:
        for days in line.windows(int(most) + 1):
            yield from at_most(model, line.on(days), most)


def max_rest_run(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    if (most := line.terms.rest_run.most) < subproblem.horizon.days:
        for days in line.windows(int(most) + 1):
            yield from within(model, 1, line.on(days), math.inf)


def min_work_run(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    return _no_short_run(model, line, line.terms.work_run.least, 1)


def min_rest_run(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    return _no_short_run(model, line, line.terms.rest_run.least, -1)


def _no_short_run(model: Any, line: Cells, least: int, sign: int) -> Iterator[Any]:
    """A run that starts on a window's second day still goes on at its end. The sign is -1 for rest."""
    for length in range(3, min(least + 2, len(line.works) + 1)):
        for days in line.windows(length):
            before, start, end = (line.works[days[place]] for place in (0, 1, -1))
            yield from at_most(model, [(sign, start), (-sign, before), (-sign, end)], int(sign < 0))


def max_weekends(model: Any, subproblem: Subproblem, line: Cells) -> Iterator[Any]:
    if line.terms.weekends >= len(subproblem.horizon.weekends):
        return
    worked = []
    for index, weekend in enumerate(subproblem.horizon.weekends):
        if line.touches(weekend):
            worked.append((1.0, model.weekend[line.number, index]))
            for day in weekend:
                yield from at_most(model, [(1, line.works[day]), (-1, worked[-1][1])], 0)
        else:
            worked.append((1, max(line.works[day] for day in weekend)))
    yield from at_most(model, worked, line.terms.weekends)


HARD_RULES = (
    *(one_shift_a_day, successions, counts, shifts_a_week, minutes, max_minutes_a_week),
    *(max_work_run, max_rest_run, min_work_run, min_rest_run, max_weekends),
)
