"""The part of a week's rules that touches a network, with what is fixed outside it."""

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.rounds import rounds_of
from shiftroute.problems.homecare.schedule import Schedule
from shiftroute.problems.homecare.week.rules import Worked, worked_on
from shiftroute.problems.homecare.week.terms import Employment
from shiftroute.problems.homecare.week_rows import WeekRows
from shiftroute.problems.side.restriction import SideBlock, block_around, whole_block

_MINUTES_A_STEP = 30


class FixedDay(NamedTuple):
    leaves: float
    back: float
    worked: Worked


class WeekPart(NamedTuple):
    weeks: list[range]
    people: dict[int, Employment]
    """Those who have a day in the network."""
    elsewhere: dict[int, FixedDay]
    """By worker: their other days that have visits."""
    rows: SideBlock | None
    per_minute_missed: float = math.inf
    """Of hard hours. It is finite where the plan breaks a rule already."""


def whole_week(arrays: InstanceArrays) -> WeekPart | None:
    if not (week := arrays.week):
        return None
    rows = (
        WeekRows(arrays, np.argwhere(np.isfinite(arrays.price)).tolist())
        .add_counts(False)
        .add_days()
        .add_carers()
    )
    return WeekPart(
        week.terms.weeks, dict(enumerate(week.people)), {}, (side := rows.side_rows()) and whole_block(side)
    )


def week_around(
    schedule: Schedule, offers: Collection[tuple[int, int]], workers: Collection[int]
) -> WeekPart | None:
    arrays = schedule.arrays
    if not (week := arrays.week):
        return None
    people = {worker // week.days: week.people[worker // week.days] for worker in workers}
    elsewhere = {
        worker: FixedDay(each.leaves, each.returns, worked_on(each))
        for worker, each in enumerate(rounds_of(arrays.instance, schedule.plan_of_arrays()))
        if each.calls and worker // week.days in people and worker not in workers
    }
    missed = math.inf if schedule.keeps_week else arrays.prohibitive / _MINUTES_A_STEP
    return WeekPart(week.terms.weeks, people, elsewhere, _rows_around(schedule, offers), missed)


def _rows_around(schedule: Schedule, offers: Collection[tuple[int, int]]) -> SideBlock | None:
    arrays, taken = schedule.arrays, set(schedule.worker_of().items())
    if not (
        side := WeekRows(arrays, sorted(taken.union(offers)))
        .add_counts(False)
        .add_days()
        .add_carers()
        .side_rows()
    ):
        return None
    pairs = [divmod(each, arrays.workers) for each in side.decisions.tolist()]
    present = side.appraise(side.values_with(np.array([each in taken for each in pairs], dtype=float)))
    return block_around(
        side, present, np.array([each in offers for each in pairs], dtype=bool), arrays.prohibitive
    )
