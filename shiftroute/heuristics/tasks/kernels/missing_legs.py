"""The missing legs in the routes that a step has touched: see `heuristics.missing_legs`."""

import math

from shiftroute.heuristics.jit.compiling import Records, helper, routine
from shiftroute.heuristics.tasks.kernels.data import Day, Desk
from shiftroute.heuristics.tasks.kernels.routes import home_of, is_role, surcharge, surcharge_added
from shiftroute.heuristics.tasks.kernels.ruin import drop_pending, take_out
from shiftroute.heuristics.tasks.kernels.timing import settle
from shiftroute.problems.tasks.arrays import NOBODY


@routine
def drop_stranded(day: Day, stops: Records, desk: Desk) -> bool:
    """Takes out tasks until no leg is missing. False if the plan is then infeasible."""
    tail = _first_stranded(day, stops, desk)
    while tail != NOBODY:
        head = stops[tail].after
        role = tail if _saving(day, stops, tail) > _saving(day, stops, head) else head
        take_out(day, stops, desk, day.roles[role].task)
        tail = _first_stranded(day, stops, desk)
    drop_pending(desk)
    return settle(day, stops, desk)


@helper
def _first_stranded(day: Day, stops: Records, desk: Desk) -> int:
    """A stop with no route to the next."""
    for index in range(desk.tally.touched):
        stop = home_of(day, desk.touched[index])
        back = stop + 1
        while stop != back:
            if surcharge(day, stops, stop, stops[stop].after):
                return stop
            stop = stops[stop].after
    return NOBODY


@helper
def _saving(day: Day, stops: Records, stop: int) -> float:
    if not is_role(day, stop):
        return -math.inf
    return surcharge_added(day, stops, stops[stop].before, stop, stops[stop].after)
