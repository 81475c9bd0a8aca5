"""Each worker's cheapest week under prices: their best duties, chosen together to suit their hours."""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import entry, helper
from shiftroute.heuristics.shuttle.kernels.booking import hours_worked, inconvenience
from shiftroute.heuristics.shuttle.kernels.data import ProblemData, hours_penalty
from shiftroute.heuristics.shuttle.kernels.duties import duty_cost, label, trace
from shiftroute.heuristics.shuttle.kernels.fares import Fares, fares_of_duty
from shiftroute.heuristics.shuttle.kernels.states import (
    AN_HOUR,
    ARRIVAL,
    ARRIVAL_HOUR,
    DEPARTURE,
    DEPARTURE_HOUR,
    Paths,
    Prices,
    lay_out,
    new_paths,
    new_prices,
)
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import TRAVEL, InstanceArrays


class PathTables(NamedTuple):
    """One thread's space to price in."""

    prices: Prices
    paths: Paths
    duties: Floats
    """By day and hours: the least cost of a duty."""
    kept: Ints
    """By day: the hours for which that duty is the reference plan's, or -1."""
    weeks: Floats
    """By days so far, and hours: the least cost."""
    last_day: Ints
    """The hours of the last of those days."""
    usage: Floats
    """Like `Prices.cells`: how many times the cheapest weeks pay each price."""


def new_path_tables(arrays: InstanceArrays) -> PathTables:
    prices, shape = new_prices(arrays), (arrays.days + 1, arrays.days * arrays.instance.max_hours_a_day + 1)
    paths = new_paths(arrays, arrays.days, planes=2)
    days = np.zeros((arrays.days, arrays.instance.max_hours_a_day + 1)), np.zeros(arrays.days, np.int64)
    weeks = np.zeros(shape), np.zeros(shape, np.int64)
    return PathTables(prices, paths, *days, *weeks, np.zeros_like(prices.cells))


@entry
def cheapest_weeks(
    data: ProblemData,
    fares: Fares,
    day_fees: Floats,
    path_tables: PathTables,
    longest_break: int,
    grids: Ints,
    first: int,
    end: int,
) -> float:
    """For these workers: their rows of the grids, their usage, and the sum of their costs, which is exact.

    A worker pays their fee for each day with work.
    """
    prices, paths, days, total = path_tables.prices, path_tables.paths, data.setting.days, 0.0
    for worker in range(first, end):
        path_tables.weeks[0, 0] = 0.0
        for day in range(days):
            lay_out(data, prices, paths, day, worker, day, longest_break)
            label(data, prices, fares, paths, day, worker, day)
            _cost_duties(data, fares, path_tables, worker, day)
            _add_day(data, path_tables, day, day_fees[worker])
        hours, cost = _best_total(data, path_tables, worker)
        total += cost
        for day in range(days - 1, -1, -1):
            worked = path_tables.last_day[day + 1, hours]
            if worked == path_tables.kept[day]:
                for hour in range(HOURS_A_DAY):
                    grids[day, worker, hour] = data.reference[day, worker, hour]
            else:
                trace(data, prices, fares, paths, day, (worker, day), worked, grids[day])
            _tally(data, path_tables, grids[day], worker, 1)
            hours -= worked
    return total


@helper
def _cost_duties(data: ProblemData, fares: Fares, path_tables: PathTables, worker: int, day: int) -> None:
    """Any path pays for a change, and the reference plan's duty competes with the path of its own hours."""
    fee, reference = data.fees[day, worker], data.reference[day]
    for hours in range(path_tables.duties.shape[1]):
        path_tables.duties[day, hours] = duty_cost(path_tables.paths, day, hours) + fee
    path_tables.kept[day] = -1
    if fee:
        cost = inconvenience(data, reference, worker) + fares_of_duty(data, fares, reference, worker)
        cost, hours = cost + _tally(data, path_tables, reference, worker, 0), hours_worked(reference, worker)
        if cost <= path_tables.duties[day, hours]:
            path_tables.duties[day, hours], path_tables.kept[day] = cost, hours


@helper
def _add_day(data: ProblemData, path_tables: PathTables, day: int, fee: float) -> None:
    weeks, daily = path_tables.weeks, data.setting.daily_hours
    for total in range((day + 1) * daily + 1):
        weeks[day + 1, total] = math.inf
        for hours in range(max(0, total - day * daily), min(daily, total) + 1):
            cost = weeks[day, total - hours] + path_tables.duties[day, hours] + fee * (hours > 0)
            if cost < weeks[day + 1, total]:
                weeks[day + 1, total], path_tables.last_day[day + 1, total] = cost, hours


@helper
def _best_total(data: ProblemData, path_tables: PathTables, worker: int) -> tuple[int, float]:
    best, least = 0, math.inf
    for hours in range(path_tables.weeks.shape[1]):
        cost = path_tables.weeks[data.setting.days, hours] + hours_penalty(data, worker, hours)
        if cost < least:
            best, least = hours, cost
    return best, least


@helper
def _tally(data: ProblemData, path_tables: PathTables, grid: Ints, worker: int, times: int) -> float:
    """What the duty pays in prices. It is added to the usage so many times."""
    length, paid = 0, 0.0
    for hour in range(1, HOURS_A_DAY - 1):
        code = grid[worker, hour]
        if code >= 0:
            cell, length = data.shifts[code].cell + hour, length + 1
            paid += _pay(path_tables, AN_HOUR, cell, 1, times)
            if grid[worker, hour + 1] != code:
                arrives, departs = grid[worker, hour - length] == TRAVEL, grid[worker, hour + 1] == TRAVEL
                paid += _pay(path_tables, ARRIVAL, cell - length + 1, arrives, times)
                paid += _pay(path_tables, ARRIVAL_HOUR, cell - length + 1, arrives * length, times)
                paid += _pay(path_tables, DEPARTURE, cell, departs, times)
                paid += _pay(path_tables, DEPARTURE_HOUR, cell, departs * length, times)
                length = 0
    return paid


@helper
def _pay(path_tables: PathTables, price: int, cell: int, amount: int, times: int) -> float:
    path_tables.usage[price, cell] += amount * times
    return float(amount * path_tables.prices.cells[price, cell])
