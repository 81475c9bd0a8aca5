"""A schedule while the thesis's operators work on it: only its hours of work, until the rest is laid out.

Between two hours of work, a worker goes home if three hours lie between. Otherwise they stay, or ride on.
"""

from typing import NamedTuple

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import RandomState
from shiftroute.heuristics.shuttle.kernels.booking import staff
from shiftroute.heuristics.shuttle.kernels.data import ProblemData, Week, hours_on_other_days
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import BREAK, HOME, TRAVEL

NOBODY = -1
_LONGEST_GAP = 2


class PartialSchedule(NamedTuple):
    week: Week
    rideable: Flags
    minutes: Floats
    random: RandomState


@helper
def total_hours(schedule: PartialSchedule, worker: int) -> int:
    return hours_on_other_days(schedule.week, worker, NOBODY)


@routine
def can_work(data: ProblemData, schedule: PartialSchedule, worker: int, code: int, hour: int) -> bool:
    """For a worker who is eligible for the shift. Nobody is given more hours than they would like."""
    week, shift = schedule.week, data.shifts[code]
    grid = week.grids[shift.day]
    if not (shift.start <= hour < shift.end and data.workable[worker, shift.day, hour]):
        return False
    if grid[worker, hour] >= 0 or week.hours[shift.day, worker] >= data.setting.daily_hours:
        return False
    if week.persons[shift.cell + hour] >= shift.max_persons or week.staffed[code] >= shift.max_hours:
        return False
    for way in (-1, 1):
        other = work_nearby(grid, worker, hour, way)
        if other != NOBODY and data.shifts[grid[worker, other]].place != shift.place:
            there = data.shifts[grid[worker, other]].place
            rideable = (
                schedule.rideable[there, shift.place] if way < 0 else schedule.rideable[shift.place, there]
            )
            if other == hour + way or not rideable:
                return False
    return bool(total_hours(schedule, worker) < data.workers[worker].most)


@helper
def work_nearby(grid: Ints, worker: int, hour: int, way: int) -> int:
    """The nearest hour of work in this direction that is too near to go home in between."""
    for apart in range(1, _LONGEST_GAP + 2):
        other = hour + way * apart
        if 0 <= other < HOURS_A_DAY and grid[worker, other] >= 0:
            return other
    return NOBODY


@routine
def assign(data: ProblemData, schedule: PartialSchedule, worker: int, code: int, hour: int) -> None:
    week, day = schedule.week, data.shifts[code].day
    week.grids[day, worker, hour] = code
    week.hours[day, worker] += 1
    staff(data, week, code, hour, 1)


@routine
def idle_activity(data: ProblemData, grid: Ints, worker: int, hour: int) -> int:
    """The code for an hour without work. Of two hours between workplaces, the first is a break."""
    before, after = work_nearby(grid, worker, hour, -1), work_nearby(grid, worker, hour, 1)
    if before == NOBODY or after == NOBODY or after - before > _LONGEST_GAP + 1:
        next_to_work = (before != NOBODY and before == hour - 1) or after == hour + 1
        return TRAVEL if next_to_work else HOME
    place = data.shifts[grid[worker, before]].place
    return (
        TRAVEL
        if after == hour + 1 and data.shifts[grid[worker, after]].place != place
        else int(BREAK - place)
    )
