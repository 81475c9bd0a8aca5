"""Each worker's cheapest week under prices: their best duties, chosen together to suit their hours."""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import entry, helper
from shiftroute.heuristics.shuttle.kernels.booking import hours_worked, inconvenience
from shiftroute.heuristics.shuttle.kernels.data import Region, hours_penalty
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
from shiftroute.problems.shuttle.arrays import TRAVEL, Tables


class Sheets(NamedTuple):
    """One thread's space to price in."""

    prices: Prices
    paths: Paths
    duties: Floats
    """By day and hours: the least cost of a duty."""
    kept: Ints
    """By day: the hours for which that duty is the previous plan's, or -1."""
    weeks: Floats
    """By days so far, and hours: the least cost."""
    last_day: Ints
    """The hours of the last of those days."""
    usage: Floats
    """Like `Prices.cells`: how many times the cheapest weeks pay each price."""


def new_sheets(tables: Tables) -> Sheets:
    prices, shape = new_prices(tables), (tables.days + 1, tables.days * tables.instance.max_hours_a_day + 1)
    paths = new_paths(tables, tables.days, planes=2)
    days = np.zeros((tables.days, tables.instance.max_hours_a_day + 1)), np.zeros(tables.days, np.int64)
    weeks = np.zeros(shape), np.zeros(shape, np.int64)
    return Sheets(prices, paths, *days, *weeks, np.zeros_like(prices.cells))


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
            _cost_duties(region, fares, sheets, worker, day)
            _add_day(region, sheets, day, day_fees[worker])
        hours, cost = _best_total(region, sheets, worker)
        total += cost
        for day in range(days - 1, -1, -1):
            worked = sheets.last_day[day + 1, hours]
            if worked == sheets.kept[day]:
                for hour in range(HOURS_A_DAY):
                    grids[day, worker, hour] = region.former[day, worker, hour]
            else:
                trace(region, prices, fares, paths, day, (worker, day), worked, grids[day])
            _tally(region, sheets, grids[day], worker, 1)
            hours -= worked
    return total


@helper
def _cost_duties(region: Region, fares: Fares, sheets: Sheets, worker: int, day: int) -> None:
    """Any path pays for a change, and the previous plan's duty competes with the path of its own hours."""
    fee, former = region.fees[day, worker], region.former[day]
    for hours in range(sheets.duties.shape[1]):
        sheets.duties[day, hours] = duty_cost(sheets.paths, day, hours) + fee
    sheets.kept[day] = -1
    if fee:
        cost = inconvenience(region, former, worker) + fares_of_duty(region, fares, former, worker)
        cost, hours = cost + _tally(region, sheets, former, worker, 0), hours_worked(former, worker)
        if cost <= sheets.duties[day, hours]:
            sheets.duties[day, hours], sheets.kept[day] = cost, hours


@helper
def _add_day(region: Region, sheets: Sheets, day: int, fee: float) -> None:
    weeks, daily = sheets.weeks, region.setting.daily_hours
    for total in range((day + 1) * daily + 1):
        weeks[day + 1, total] = math.inf
        for hours in range(max(0, total - day * daily), min(daily, total) + 1):
            cost = weeks[day, total - hours] + sheets.duties[day, hours] + fee * (hours > 0)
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
def _tally(region: Region, sheets: Sheets, grid: Ints, worker: int, times: int) -> float:
    """What the duty pays in prices. It is added to the usage so many times."""
    length, paid = 0, 0.0
    for hour in range(1, HOURS_A_DAY - 1):
        code = grid[worker, hour]
        if code >= 0:
            cell, length = region.shifts[code].cell + hour, length + 1
            paid += _pay(sheets, AN_HOUR, cell, 1, times)
            if grid[worker, hour + 1] != code:
                arrives, departs = grid[worker, hour - length] == TRAVEL, grid[worker, hour + 1] == TRAVEL
                paid += _pay(sheets, ARRIVAL, cell - length + 1, arrives, times)
                paid += _pay(sheets, ARRIVAL_HOUR, cell - length + 1, arrives * length, times)
                paid += _pay(sheets, DEPARTURE, cell, departs, times)
                paid += _pay(sheets, DEPARTURE_HOUR, cell, departs * length, times)
                length = 0
    return paid


@helper
def _pay(sheets: Sheets, price: int, cell: int, amount: int, times: int) -> float:
    sheets.usage[price, cell] += amount * times
    return float(amount * sheets.prices.cells[price, cell])
