"""What a worker could be doing in each hour of a day: the nodes that a duty is a path through."""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, helper, record, routine
from shiftroute.heuristics.shuttle.kernels.data import ProblemData, offers_of
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.schema.clock import HOURS_A_DAY
from shiftroute.problems.shuttle.arrays import BREAK, HOME, InstanceArrays

# A stay must have work in it, so a break before the work is not like a break after some.
AT_HOME, WORKING, EARLY_BREAK, LATE_BREAK = range(4)
# The rows of `Prices.cells`. The last four apply to a spell that begins or ends with a ride.
AN_HOUR, ARRIVAL, ARRIVAL_HOUR, DEPARTURE, DEPARTURE_HOUR = range(5)
NO_SKILL = NO_STATE = -1
# In place of a longest break: one kind of break for all workplaces, which only a relaxation may have.
ROAMING = -1
# There is a layer at home before the day, and another after it.
LAYERS = HOURS_A_DAY + 2

# `code` is as in a grid. `before` is the state of the same shift an hour earlier. Labels are finite at most
# from `fewest` to `most` hours. `departs` is whether rides from it are worth trying.
STATE = record(ints="kind code place skill before roams departs fewest most")
# `short` is how many hours earn `hours_short`, `room` how many are allowed, and `latest` the newest state.
# `vacated` is when a step last took somebody out of the shift, by the fares' clock.
TERMS = record(ints="short room latest", floats="vacated")


class Prices(NamedTuple):
    """What work costs the worker at hand. An hour that is not to be had is infinite."""

    cells: Floats
    shifts: Records


class Paths(NamedTuple):
    """The states of one or more days, and their labels: the least cost for each count of hours worked."""

    states: Records
    first: Ints
    """By table and layer: the first state. A table holds a day, and layer h + 1 its hour h."""
    entering: Floats
    leaving: Floats
    """Before and after a state's spell. If rides pay by the spell, a second plane is for those by a ride."""
    work_hours: Ints
    """By workplace: a bit for each hour with work to be had there."""
    places: Ints
    """The workplaces that have any."""


def new_prices(arrays: InstanceArrays) -> Prices:
    shifts = np.zeros(len(arrays.shifts.day), TERMS)
    shifts["room"] = arrays.shifts.max_hours
    return Prices(np.zeros((5, int(arrays.open.sum()))), shifts)


def new_paths(arrays: InstanceArrays, path_tables: int, planes: int) -> Paths:
    breaks = 2 * HOURS_A_DAY * min(arrays.most_cells_a_duty, arrays.workplaces)
    count = path_tables * (arrays.most_cells_a_duty + breaks + LAYERS)
    entering, leaving = np.zeros((2, planes, count, arrays.instance.max_hours_a_day + 1))
    work_hours, places = np.zeros((2, arrays.workplaces), np.int64)
    return Paths(
        np.zeros(count, STATE),
        np.zeros((path_tables, LAYERS + 1), np.int64),
        entering,
        leaving,
        work_hours,
        places,
    )


@routine
def lay_out(
    data: ProblemData, prices: Prices, paths: Paths, table: int, worker: int, day: int, longest_break: int
) -> None:
    """Sheets are filled in order, and a layer is home, work, and then breaks.

    A break is offered only this near to work at its place."""
    places, count = _find_work(data, prices, paths, worker, day), 0
    if table:
        count = paths.first[table - 1, LAYERS]
    for hour in range(-1, HOURS_A_DAY + 1):
        paths.first[table, hour + 1] = count
        count = _add(paths, count, AT_HOME, HOME, data.workers[worker].home, NO_SKILL)
        if 0 <= hour < HOURS_A_DAY and data.workable[worker, day, hour]:
            count = _add_work(data, prices, paths, count, worker, day, hour)
            count = _add_breaks(paths, count, places, hour, longest_break)
    paths.first[table, LAYERS] = count
    for rank in range(places):
        paths.work_hours[paths.places[rank]] = 0


@helper
def _find_work(data: ProblemData, prices: Prices, paths: Paths, worker: int, day: int) -> int:
    places = 0
    for offer in range(*offers_of(data, worker, day)):
        shift = data.shifts[data.offers.items[offer]]
        for hour in range(shift.start, shift.end):
            if data.workable[worker, day, hour] and prices.cells[AN_HOUR, shift.cell + hour] < math.inf:
                if not paths.work_hours[shift.place]:
                    paths.places[places] = shift.place
                    places += 1
                paths.work_hours[shift.place] |= 1 << hour
    return places


@helper
def _add_work(
    data: ProblemData, prices: Prices, paths: Paths, count: int, worker: int, day: int, hour: int
) -> int:
    for offer in range(*offers_of(data, worker, day)):
        code = data.offers.items[offer]
        shift, terms = data.shifts[code], prices.shifts[code]
        if shift.start <= hour < shift.end and prices.cells[AN_HOUR, shift.cell + hour] < math.inf:
            goes_on = hour > shift.start and data.workable[worker, day, hour - 1]
            count = _add(paths, count, WORKING, code, shift.place, shift.skill)
            if goes_on and prices.cells[AN_HOUR, shift.cell + hour - 1] < math.inf:
                paths.states[count - 1].before = terms.latest
            terms.latest = count - 1
    return count


@helper
def _add_breaks(paths: Paths, count: int, places: int, hour: int, longest: int) -> int:
    """Where rides cost the same at any hour, a second hour of break before work gains nothing."""
    if longest == ROAMING:
        for kind in range(EARLY_BREAK, LATE_BREAK + 1 if places else 0):
            count = _add(paths, count, kind, BREAK - paths.places[0], paths.places[0], NO_SKILL)
            paths.states[count - 1].roams = True
        return count
    nearby = (1 << longest) - 1
    for rank in range(places):
        place = paths.places[rank]
        if (paths.work_hours[place] >> (hour + 1)) & nearby & 1:
            count = _add(paths, count, EARLY_BREAK, BREAK - place, place, NO_SKILL)
        if ((paths.work_hours[place] << longest) >> hour) & nearby:
            count = _add(paths, count, LATE_BREAK, BREAK - place, place, NO_SKILL)
    return count


@helper
def _add(paths: Paths, count: int, kind: int, code: int, place: int, skill: int) -> int:
    state = paths.states[count]
    state.kind, state.code, state.place, state.skill, state.before = kind, code, place, skill, NO_STATE
    state.roams = False
    return count + 1
