"""Which days a visit asks for, and which a worker can work."""

import math
from dataclasses import replace
from typing import NamedTuple

from shiftroute.problems.homecare.parts import Hours, Visit, Worker
from shiftroute.problems.time.horizon import Horizon, standing

WEEK = 7


class Quota(NamedTuple):
    """A visit is made on so many of these days."""

    days: list[int]
    times: int


def weeks_of(horizon: Horizon) -> list[range]:
    """Seven days at a time, from the first."""
    return [range(first, min(first + WEEK, horizon.days)) for first in range(0, horizon.days, WEEK)]


def in_whole_weeks(horizon: Horizon) -> Horizon:
    """With the rest of its last week. One that is shorter than a week counts as a whole one."""
    return replace(horizon, days=WEEK * math.ceil(horizon.days / WEEK)) if horizon.days > WEEK else horizon


def quotas_of(horizon: Horizon, visit: Visit) -> list[Quota]:
    """One for each week that has any of its days. A last week that is cut short gets its share."""
    longer, quotas = in_whole_weeks(horizon), []
    allowed = longer.days_named(visit.on)
    for week in weeks_of(longer):
        usual = [day for day in week if day in allowed]
        if days := [day for day in usual if day < horizon.days]:
            times = (visit.times_a_week or len(usual)) * len(days) / len(usual)
            quotas.append(Quota(days, math.floor(times + 0.5)))
    return quotas


def last_day_made(horizon: Horizon, visit: Visit) -> float:
    return horizon.resolve(visit.last_made).start if visit.last_made else -math.inf


def working_days(horizon: Horizon, worker: Worker) -> set[int]:
    """Before leave. Whoever has hours only in their timetable works only on its days."""
    listed = horizon.days_named(day for row in worker.timetable for day in row.on)
    has_no_others = listed and worker.on is None and worker.shift is None and worker.available is None
    return listed if has_no_others else listed | horizon.days_named(worker.on)


def timetable_by_day(horizon: Horizon, worker: Worker) -> dict[int, list[Hours]]:
    """The rows that hold on each day that has some."""
    found: dict[int, dict[int, list[Hours]]] = {}
    for row in worker.timetable:
        for name in row.on:
            for day in horizon.resolve(name):
                found.setdefault(day, {}).setdefault(standing(name), []).append(row)
    return {day: rows[max(rows)] for day, rows in found.items()}
