"""A duty's part in the schedule: booking it in and out, and what that does to the penalties."""

from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.shuttle.kernels.data import ProblemData, Week
from shiftroute.problems.arrays import Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import BREAK, HOME, TRAVEL


@helper
def place_at(data: ProblemData, grid: Ints, worker: int, hour: int) -> int:
    """Where the worker is, in an hour without travel."""
    code = grid[worker, hour] if 0 <= hour < HOURS_A_DAY else HOME
    if code >= 0:
        return int(data.shifts[code].place)
    return int(BREAK - code if code <= BREAK else data.workers[worker].home)


@helper
def hours_worked(grid: Ints, worker: int) -> int:
    hours = 0
    for hour in range(HOURS_A_DAY):
        hours += grid[worker, hour] >= 0
    return hours


@helper
def change_fee(data: ProblemData, rows: Ints, row: int, worker: int, day: int) -> float:
    """What the worker pays if their duty is this row, for leaving the reference plan."""
    fee = float(data.fees[day, worker])
    for hour in range(HOURS_A_DAY if fee else 0):
        if rows[row, hour] != data.reference[day, worker, hour]:
            return fee
    return 0.0


@routine
def book(data: ProblemData, week: Week, grid: Ints, worker: int, sign: int) -> float:
    """Counts the duty in (1) or out (-1). Returns the change in all penalties but the worker's hours'."""
    change = sign * inconvenience(data, grid, worker)
    for hour in range(HOURS_A_DAY):
        if grid[worker, hour] >= 0:
            change += staff(data, week, grid[worker, hour], hour, sign)
    return change


@helper
def staff(data: ProblemData, week: Week, code: int, hour: int, sign: int) -> float:
    """One person more or fewer in a cell, and the change in the shift's penalties."""
    shift, setting, leaving = data.shifts[code], data.setting, sign < 0
    lacking = setting.persons_short * (week.persons[shift.cell + hour] - leaving < shift.min_persons)
    lacking += setting.hours_short * (week.staffed[code] - leaving < shift.min_hours)
    week.persons[shift.cell + hour] += sign
    week.staffed[code] += sign
    return float(-sign * lacking)


@helper
def inconvenience(data: ProblemData, grid: Ints, worker: int) -> float:
    """The cost of a duty's breaks, and of its changes of skill and place."""
    setting, cost, before = data.setting, 0.0, HOME
    for hour in range(HOURS_A_DAY):
        code = grid[worker, hour]
        if code != TRAVEL:
            cost += setting.breaks * (code <= BREAK)
            if code != HOME and before != HOME:
                cost += setting.skill_changes * (_skill(data, code) != _skill(data, before))
                cost += setting.place_changes * (grid[worker, hour - 1] == TRAVEL)
            before = code
    return cost


@helper
def _skill(data: ProblemData, code: int) -> int:
    return int(data.shifts[code].skill) if code >= 0 else BREAK
