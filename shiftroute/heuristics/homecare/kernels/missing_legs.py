"""The missing legs in a tour under repair: see `heuristics.missing_legs`."""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, Day, Desk, Tour
from shiftroute.heuristics.homecare.kernels.insertion import remove_visit
from shiftroute.heuristics.homecare.kernels.routes import count_as_left_out, distance, is_missing, is_role
from shiftroute.heuristics.homecare.kernels.timing import retime
from shiftroute.heuristics.jit.compiling import helper, routine


@helper
def lacks_legs(day: Day) -> bool:
    return bool(day.setting.per_missing_leg < math.inf)


@helper
def surcharges(day: Day, tour: Tour) -> float:
    total = 0.0
    for node in range(len(tour.stops) if lacks_legs(day) else 0):
        if _has_no_way_on(day, tour, node):
            total += tour.stops[node].leg
    return total


@routine
def drop_stranded(day: Day, tour: Tour, desk: Desk) -> bool:
    """Leaves out visits until no leg is missing. False if no starts are then feasible."""
    marked, tail = 0, _first_stranded(day, tour)
    if tail == NOBODY:
        return True
    while tail != NOBODY:
        head = tour.stops[tail].after
        role = tail if _saving(day, tour, tail) > _saving(day, tour, head) else head
        first_role = day.nodes[role].first_role
        marked = remove_visit(day, tour, desk, first_role, marked)
        count_as_left_out(day, tour, first_role, 1)
        tail = _first_stranded(day, tour)
    return retime(day, tour, desk, marked)


@helper
def _has_no_way_on(day: Day, tour: Tour, node: int) -> bool:
    return bool(tour.stops[node].worker != NOBODY and is_missing(day, tour.stops[node].leg))


@helper
def _first_stranded(day: Day, tour: Tour) -> int:
    for node in range(len(tour.stops)):
        if _has_no_way_on(day, tour, node):
            return node
    return NOBODY


@helper
def _saving(day: Day, tour: Tour, node: int) -> float:
    """In legs, from taking the stop out."""
    if not is_role(day, node):
        return -math.inf
    stop = tour.stops[node]
    joined = 0.0 if stop.before == stop.after else distance(day, stop.before, stop.after)
    return float(tour.stops[stop.before].leg + stop.leg - joined)
