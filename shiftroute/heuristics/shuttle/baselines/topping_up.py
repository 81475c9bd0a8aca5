"""The thesis's section 4.4: more hours for workers who lack them, and fewer breaks and hours of travel."""

from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.shuttle.baselines.drafts import (
    NOBODY,
    PartialSchedule,
    assign,
    can_work,
    idle_activity,
    total_hours,
    work_nearby,
)
from shiftroute.heuristics.shuttle.kernels.data import ProblemData, offers_of
from shiftroute.problems.arrays import Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import BREAK

_ANYWHERE = -1
_IN_BREAKS, _AT_THE_BEGINNING, _AT_THE_END, _AT_ANY_HOUR = range(4)


@entry
def top_up(data: ProblemData, schedule: PartialSchedule, targets: Ints) -> None:
    """For each worker, the four steps of algorithm 5 until they have their target of hours."""
    for worker in range(len(targets)):
        for step in (_IN_BREAKS, _AT_THE_BEGINNING, _AT_THE_END, _AT_ANY_HOUR):
            _add_hours(data, schedule, worker, step, targets[worker])


@entry
def lay_out_days(data: ProblemData, schedule: PartialSchedule) -> None:
    """Turns into work what breaks it can, and then fills in the breaks and the hours of travel.

    An hour of travel too many becomes a break first, so this does the work of sections 4.4.2 and 4.4.3.
    """
    for worker in range(len(data.workers)):
        _add_hours(data, schedule, worker, _IN_BREAKS, data.workers[worker].most)
        for day in range(data.setting.days):
            grid = schedule.week.grids[day]
            for hour in range(HOURS_A_DAY):
                if grid[worker, hour] < 0:
                    grid[worker, hour] = idle_activity(data, grid, worker, hour)


@routine
def _add_hours(data: ProblemData, schedule: PartialSchedule, worker: int, step: int, target: int) -> None:
    for day in range(data.setting.days):
        grid = schedule.week.grids[day]
        for rank in range(1, HOURS_A_DAY - 1):
            hour = HOURS_A_DAY - 1 - rank if step == _AT_THE_BEGINNING else rank
            if total_hours(schedule, worker) >= target:
                return
            if grid[worker, hour] < 0:
                code = _shift_for(data, schedule, worker, day, hour, step)
                if code != NOBODY:
                    assign(data, schedule, worker, code, hour)


@helper
def _shift_for(
    data: ProblemData, schedule: PartialSchedule, worker: int, day: int, hour: int, step: int
) -> int:
    """The shift before the hour, or the one after it, or else any at the place that the step is about."""
    grid, place = schedule.week.grids[day], _ANYWHERE
    if step == _IN_BREAKS:
        place = BREAK - idle_activity(data, grid, worker, hour)
        if place < 0:
            return NOBODY
    elif step != _AT_ANY_HOUR and grid[worker, hour + (1 if step == _AT_THE_BEGINNING else -1)] < 0:
        return NOBODY
    for way in (1, -1) if step == _AT_THE_BEGINNING else (-1, 1):
        near = work_nearby(grid, worker, hour, way)
        if near != NOBODY and _suits(data, schedule, worker, grid[worker, near], hour, place):
            return int(grid[worker, near])
    for offer in range(*offers_of(data, worker, day)):
        if _suits(data, schedule, worker, data.offers.items[offer], hour, place):
            return int(data.offers.items[offer])
    return NOBODY


@helper
def _suits(
    data: ProblemData, schedule: PartialSchedule, worker: int, code: int, hour: int, place: int
) -> bool:
    there = place == _ANYWHERE or place == data.shifts[code].place
    return there and can_work(data, schedule, worker, code, hour)
