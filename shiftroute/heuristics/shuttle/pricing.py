"""Each worker's cheapest week under prices: their best duties, chosen together to suit their hours."""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.compiling import entry, helper
from shiftroute.heuristics.shuttle.data import Region, hours_penalty
from shiftroute.heuristics.shuttle.duties import duty_cost, label, trace
from shiftroute.heuristics.shuttle.fares import Fares
from shiftroute.heuristics.shuttle.states import (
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
from shiftroute.problems.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.tables import TRAVEL, Tables


class Sheets(NamedTuple):
    """One thread's space to price in."""

    prices: Prices
    paths: Paths
    weeks: Floats
    """By days so far, and hours: the least cost."""
    last_day: Ints
    """The hours of the last of those days."""
    usage: Floats
    """Like `Prices.cells`: how many times the cheapest weeks pay each price."""


def new_sheets(tables: Tables) -> Sheets:
    prices, shape = new_prices(tables), (tables.days + 1, tables.days * tables.instance.max_hours_a_day + 1)
    paths = new_paths(tables, tables.days, planes=2)
    return Sheets(prices, paths, np.zeros(shape), np.zeros(shape, np.int64), np.zeros_like(prices.cells))


@entry
def cheapest_weeks(
    region: Region,
    fares: Fares,
    day_fees: Floats,
    sheets: Sheets,
    longest_break: int,
    grids: Ints,
    first: int,
    end: int,
) -> float:
    """For these workers: their rows of the grids, their usage, and the sum of their costs, which is exact.

    A worker pays their fee for each day with work.
    """
    prices, paths, days, total = sheets.prices, sheets.paths, region.setting.days, 0.0
    for worker in range(first, end):
        sheets.weeks[0, 0] = 0.0
        for day in range(days):
            lay_out(region, prices, paths, day, worker, day, longest_break)
            label(region, prices, fares, paths, day, worker, day)
            _add_day(region, sheets, day, day_fees[worker])
        hours, cost = _best_total(region, sheets, worker)
        total += cost
        for day in range(days - 1, -1, -1):
            trace(region, prices, fares, paths, day, worker, day, sheets.last_day[day + 1, hours], grids[day])
            _tally(region, sheets.usage, grids[day], worker)
            hours -= sheets.last_day[day + 1, hours]
    return total


@helper
def _add_day(region: Region, sheets: Sheets, day: int, fee: float) -> None:
    weeks, daily = sheets.weeks, region.setting.daily_hours
    for total in range((day + 1) * daily + 1):
        weeks[day + 1, total] = math.inf
        for hours in range(max(0, total - day * daily), min(daily, total) + 1):
            cost = weeks[day, total - hours] + duty_cost(sheets.paths, day, hours) + fee * (hours > 0)
            if cost < weeks[day + 1, total]:
                weeks[day + 1, total], sheets.last_day[day + 1, total] = cost, hours


@helper
def _best_total(region: Region, sheets: Sheets, worker: int) -> tuple[int, float]:
    best, least = 0, math.inf
    for hours in range(sheets.weeks.shape[1]):
        cost = sheets.weeks[region.setting.days, hours] + hours_penalty(region, worker, hours)
        if cost < least:
            best, least = hours, cost
    return best, least


@helper
def _tally(region: Region, usage: Floats, grid: Ints, worker: int) -> None:
    length = 0
    for hour in range(1, HOURS_A_DAY - 1):
        code = grid[worker, hour]
        if code >= 0:
            cell, length = region.shifts[code].cell + hour, length + 1
            usage[AN_HOUR, cell] += 1
            if grid[worker, hour + 1] != code:
                arrives, departs = grid[worker, hour - length] == TRAVEL, grid[worker, hour + 1] == TRAVEL
                usage[ARRIVAL, cell - length + 1] += arrives
                usage[ARRIVAL_HOUR, cell - length + 1] += arrives * length
                usage[DEPARTURE, cell] += departs
                usage[DEPARTURE_HOUR, cell] += departs * length
                length = 0
