"""Staffing shifts in a given order: the thesis's algorithm 1, and the coverage repair's algorithm 3."""

import math

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import uniform
from shiftroute.heuristics.shuttle.baselines.drafts import (
    NOBODY,
    PartialSchedule,
    assign,
    can_work,
    total_hours,
)
from shiftroute.heuristics.shuttle.kernels.data import ProblemData
from shiftroute.problems.arrays import Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY

# How well a worker's day suits a shift so far.
_NEW_TO_THE_PLACE, _AT_THE_PLACE, _WITH_THE_SKILL = range(3)


@entry
def fill_hour_by_hour(
    data: ProblemData, schedule: PartialSchedule, order: Ints, nearest_share: float
) -> None:
    """A worker who is new to a workplace is the nearest one in this share of cases, and else a random one."""
    for code in order:
        shift, added = data.shifts[code], True
        while added:
            added = False
            for hour in range(shift.start, shift.end):
                first = True
                while _is_wanted(data, schedule, code, hour, first):
                    worker = _best_next_worker(
                        data, schedule, code, hour, uniform(schedule.random) < nearest_share
                    )
                    if worker == NOBODY:
                        break
                    assign(data, schedule, worker, code, hour)
                    added, first = True, False


@helper
def _is_wanted(
    data: ProblemData, schedule: PartialSchedule, code: int, hour: int, for_the_total: bool
) -> bool:
    shift, week = data.shifts[code], schedule.week
    lacks_hours = for_the_total and week.staffed[code] < shift.min_hours
    return bool(lacks_hours or week.persons[shift.cell + hour] < shift.min_persons)


@helper
def _best_next_worker(
    data: ProblemData, schedule: PartialSchedule, code: int, hour: int, nearest: bool
) -> int:
    """The first who has used the skill at this place today; or the first who has been there; or a new one."""
    shift, best, best_fit, least = data.shifts[code], NOBODY, _NEW_TO_THE_PLACE, math.inf
    for rank in range(data.candidates.first[code], data.candidates.first[code + 1]):
        worker = data.candidates.items[rank]
        if can_work(data, schedule, worker, code, hour):
            fit = _fit(data, schedule.week.grids[shift.day], worker, code)
            key = (
                schedule.minutes[data.workers[worker].home, shift.place]
                if nearest
                else uniform(schedule.random)
            )
            if fit > best_fit or (best_fit == _NEW_TO_THE_PLACE and key < least):
                best, best_fit, least = worker, fit, key
    return best


@helper
def _fit(data: ProblemData, grid: Ints, worker: int, code: int) -> int:
    shift, fit = data.shifts[code], _NEW_TO_THE_PLACE
    for hour in range(HOURS_A_DAY):
        if grid[worker, hour] >= 0 and data.shifts[grid[worker, hour]].place == shift.place:
            same_skill = data.shifts[grid[worker, hour]].skill == shift.skill
            fit = max(fit, _WITH_THE_SKILL if same_skill else _AT_THE_PLACE)
    return fit


@entry
def fill_by_coverage(data: ProblemData, schedule: PartialSchedule, order: Ints) -> None:
    """Each shift takes the worker who can give it the most hours in a row, again and again."""
    for code in order:
        while True:
            best, best_start, longest = NOBODY, 0, 0
            for rank in range(data.candidates.first[code], data.candidates.first[code + 1]):
                start, length = _longest_run(data, schedule, data.candidates.items[rank], code)
                if length > longest:
                    best, best_start, longest = data.candidates.items[rank], start, length
            if best == NOBODY:
                break
            for hour in range(best_start, best_start + longest):
                if _is_wanted(data, schedule, code, hour, True) and can_work(
                    data, schedule, best, code, hour
                ):
                    assign(data, schedule, best, code, hour)


@routine
def _longest_run(data: ProblemData, schedule: PartialSchedule, worker: int, code: int) -> tuple[int, int]:
    """Its first hour and its length, which is no more than the worker has left."""
    shift, best, longest, length = data.shifts[code], 0, 0, 0
    left = data.setting.daily_hours - schedule.week.hours[shift.day, worker]
    left = min(left, data.workers[worker].most - total_hours(schedule, worker))
    for hour in range(shift.start, shift.end):
        covers = _is_wanted(data, schedule, code, hour, True) and can_work(data, schedule, worker, code, hour)
        length = length + 1 if covers else 0
        if longest < length <= left:
            best, longest = hour - length + 1, length
    return best, longest
