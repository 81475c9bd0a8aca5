"""A worker's cheapest duty for each count of hours: a shortest path through the states of their day.

Hours in a row in one shift make a spell, which is costed as a whole. A path keeps every rule of the worker,
and no spell is longer than its shift has room for. Two spells in one shift together may be.
"""

import math

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.shuttle.kernels.data import ProblemData
from shiftroute.heuristics.shuttle.kernels.fares import Fares, fare
from shiftroute.heuristics.shuttle.kernels.states import (
    AN_HOUR,
    ARRIVAL,
    ARRIVAL_HOUR,
    AT_HOME,
    DEPARTURE,
    DEPARTURE_HOUR,
    EARLY_BREAK,
    LATE_BREAK,
    LAYERS,
    NO_STATE,
    WORKING,
    Paths,
    Prices,
)
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.shuttle.arrays import TRAVEL


@routine
def label(
    data: ProblemData, prices: Prices, fares: Fares, paths: Paths, table: int, worker: int, day: int
) -> None:
    first, by_ride = paths.first, len(paths.entering) - 1
    for layer in range(LAYERS):
        may_ride = layer > 1 and data.available[worker, day, layer - 2]
        for target in range(first[table, layer], first[table, layer + 1]):
            _clear(paths, target, layer == 0)
            for source in range(first[table, max(0, layer - 1)], first[table, layer]):
                _pass_on(paths, 0, source, target, _staying(data, paths, source, target))
            if may_ride and paths.states[target].kind != LATE_BREAK:
                for source in range(first[table, layer - 2], first[table, layer - 1]):
                    if paths.states[source].departs:
                        cost = _riding(data, fares, paths, source, target, layer - 2)
                        _pass_on(paths, by_ride, source, target, cost)
            _end_spells(data, prices, paths, target, layer - 1)
        _mark_departures(data, paths, first[table, layer], first[table, layer + 1])


@helper
def _mark_departures(data: ProblemData, paths: Paths, first: int, end: int) -> None:
    """Where breaks roam, a ride costs the same from any workplace, so few states are worth leaving by one."""
    states, labels, roams = paths.states, paths.leaving[-1], paths.states[end - 1].roams
    for source in range(first, end):
        alive = states[source].fewest <= states[source].most and states[source].kind != EARLY_BREAK
        states[source].departs = alive and (not roams or states[source].kind != WORKING)
    for hours in range(labels.shape[1] if roams else 0):
        best = end - 1
        for source in range(first + 1, end - 2):
            best = source if labels[source, hours] < labels[best, hours] else best
        states[best].departs |= labels[best, hours] < math.inf
        for source in range(first + 1, end - 2):
            spares_a_change = labels[source, hours] < labels[best, hours] + data.setting.skill_changes
            states[source].departs |= spares_a_change and states[source].skill != states[best].skill


@helper
def duty_cost(paths: Paths, table: int, hours: int) -> float:
    return float(paths.leaving[0, paths.first[table, LAYERS - 1], hours])


@helper
def _clear(paths: Paths, target: int, is_start: bool) -> None:
    state = paths.states[target]
    state.fewest, state.most = (0, 0) if is_start else (LAYERS, -1)
    for plane in range(len(paths.entering)):
        for hours in range(paths.entering.shape[2]):
            paths.entering[plane, target, hours] = paths.leaving[plane, target, hours] = math.inf
    if is_start:
        paths.entering[0, target, 0] = 0.0


@helper
def _staying(data: ProblemData, paths: Paths, source: int, target: int) -> float:
    before, after = paths.states[source], paths.states[target]
    roams = (before.roams or after.roams) and before.kind != AT_HOME and after.kind != AT_HOME
    if before.place != after.place and not roams:
        return math.inf
    if before.kind != WORKING and after.kind != WORKING:
        return 0.0 if before.kind == after.kind else math.inf
    if after.kind == EARLY_BREAK or before.code == after.code:
        return math.inf
    return float(data.setting.skill_changes * (before.skill != after.skill))


@helper
def _riding(data: ProblemData, fares: Fares, paths: Paths, source: int, target: int, hour: int) -> float:
    before, after, setting = paths.states[source], paths.states[target], data.setting
    if before.kind == EARLY_BREAK or after.kind == LATE_BREAK:
        return math.inf
    cost = fare(fares, hour, before.place, after.place)
    if before.kind != AT_HOME and after.kind != AT_HOME:
        cost += setting.place_changes + setting.skill_changes * (before.skill != after.skill)
    return cost


@helper
def _pass_on(paths: Paths, plane: int, source: int, target: int, cost: float) -> None:
    if cost < math.inf:
        before, after = paths.states[source], paths.states[target]
        after.fewest, after.most = min(after.fewest, before.fewest), max(after.most, before.most)
        _lower(paths.entering, paths.leaving, (plane, target), (plane, source), before, 0, cost)


@helper
def _lower(
    labels: Floats,
    given: Floats,
    at: tuple[int, int],
    of: tuple[int, int],
    state: Records,
    gain: int,
    cost: float,
) -> None:
    """Takes the given labels where they are less, at this cost and with so many more hours."""
    for hours in range(state.fewest, min(state.most + 1, labels.shape[2] - gain)):
        # Unsigned indices spare Numba its test for negative ones, in the loop that takes most of the time.
        here, there = (at[0], at[1], np.uint64(hours + gain)), (of[0], of[1], np.uint64(hours))
        labels[here] = min(labels[here], given[there] + cost)


@helper
def _end_spells(data: ProblemData, prices: Prices, paths: Paths, target: int, hour: int) -> None:
    state, planes = paths.states[target], len(paths.entering)
    working, opening, length = int(state.kind == WORKING), target, 1
    longest = min(prices.shifts[state.code].room, data.setting.daily_hours) if working else 1
    work = 0.0
    while opening != NO_STATE and length <= longest:
        opener = paths.states[opening]
        work = work + _hour_cost(data, prices, state, hour - length + 1, length)
        for way_in in range(planes):
            for way_out in range(planes):
                cost = work + _ride_charges(data, prices, state, hour, length, way_in, way_out)
                ends = (way_out, target), (way_in, opening)
                _lower(paths.leaving, paths.entering, ends[0], ends[1], opener, length * working, cost)
        opening, length = opener.before, length + 1
    if working:
        earlier = paths.states[target if state.before == NO_STATE else state.before]
        state.fewest = min(state.fewest, earlier.fewest)
        state.most = min(max(state.most, earlier.most) + 1, data.setting.daily_hours)


@helper
def _hour_cost(data: ProblemData, prices: Prices, state: Records, hour: int, length: int) -> float:
    """Of the hour that brings a spell to this length."""
    if state.kind != WORKING:
        return float(data.setting.breaks * (state.kind != AT_HOME))
    earned = data.setting.hours_short * (length <= prices.shifts[state.code].short)
    return float(prices.cells[AN_HOUR, data.shifts[state.code].cell + hour] - earned)


@helper
def _ride_charges(
    data: ProblemData, prices: Prices, state: Records, hour: int, length: int, arrives: int, departs: int
) -> float:
    """For a spell that ends with this hour."""
    if state.kind != WORKING or not (arrives or departs):
        return 0.0
    cells, last = prices.cells, data.shifts[state.code].cell + hour
    arrival = cells[ARRIVAL, last - length + 1] + length * cells[ARRIVAL_HOUR, last - length + 1]
    return float(
        arrives * arrival + departs * (cells[DEPARTURE, last] + length * cells[DEPARTURE_HOUR, last])
    )


@routine
def trace(
    data: ProblemData,
    prices: Prices,
    fares: Fares,
    paths: Paths,
    table: int,
    duty: tuple[int, int],
    hours: int,
    grid: Ints,
) -> None:
    """Writes the cheapest duty of so many hours into the worker's row, from the evening back."""
    worker, day = duty
    layer, target, rides = LAYERS - 1, paths.first[table, LAYERS - 1], 0
    while layer:
        state, by_ride = paths.states[target], len(paths.entering) - 1
        length, target, plane = _best_spell(data, prices, paths, target, layer - 1, hours, rides * by_ride)
        for _ in range(length):
            layer -= 1
            if layer < LAYERS - 2:
                grid[worker, layer] = state.code
        hours -= length * (state.kind == WORKING)
        may_ride = layer > 0 and data.available[worker, day, layer - 1]
        target, rides = _best_way_in(
            data, fares, paths, table, layer, target, hours, (plane == 0, may_ride and plane == by_ride)
        )
        if rides:
            layer -= 1
            grid[worker, layer] = TRAVEL


@helper
def _best_spell(
    data: ProblemData, prices: Prices, paths: Paths, target: int, hour: int, hours: int, way_out: int
) -> tuple[int, int, int]:
    """Its length, the state that opens it, and the plane that it is entered in."""
    state, least, best = paths.states[target], math.inf, (1, target, 0)
    working, opening, length, work = int(state.kind == WORKING), target, 1, 0.0
    while opening != NO_STATE and length <= (min(prices.shifts[state.code].room, hours) if working else 1):
        work += _hour_cost(data, prices, state, hour - length + 1, length)
        for way_in in range(len(paths.entering)):
            cost = work + _ride_charges(data, prices, state, hour, length, way_in, way_out)
            cost += paths.entering[way_in, opening, hours - length * working]
            if cost < least:
                least, best = cost, (length, opening, way_in)
        opening, length = paths.states[opening].before, length + 1
    return best


@helper
def _best_way_in(
    data: ProblemData,
    fares: Fares,
    paths: Paths,
    table: int,
    layer: int,
    target: int,
    hours: int,
    ways: tuple[bool, bool],
) -> tuple[int, int]:
    """The state before the target, and 1 if a ride lies between. `layer` is the one before the target's, and
    `ways` says whether staying and riding are open."""
    least, best, by_ride = math.inf, (paths.first[table, layer], 0), len(paths.entering) - 1
    for source in range(paths.first[table, layer], paths.first[table, layer + 1] * ways[0]):
        cost = paths.leaving[0, source, hours] + _staying(data, paths, source, target)
        if cost < least:
            least, best = cost, (source, 0)
    if ways[1]:
        for source in range(paths.first[table, layer - 1], paths.first[table, layer]):
            cost = paths.leaving[by_ride, source, hours]
            cost += _riding(data, fares, paths, source, target, layer - 1)
            if cost < least:
                least, best = cost, (source, 1)
    return best
