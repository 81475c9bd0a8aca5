"""The missing legs in the routes that a step has touched: see `heuristics.missing_legs`."""

import math

from shiftroute.heuristics.darp.kernels.data import NOBODY, Day, Desk, Line, Tour
from shiftroute.heuristics.darp.kernels.routes import refresh, request_of, start_of, take_out
from shiftroute.heuristics.darp.kernels.timing import distance
from shiftroute.heuristics.jit.compiling import helper, routine


@helper
def has_stand_ins(day: Day) -> bool:
    return bool(day.setting.per_missing_leg < math.inf)


@helper
def surcharges(day: Day, tour: Tour, desk: Desk) -> float:
    total = 0.0
    for rank in range(desk.tally.touched if has_stand_ins(day) else 0):
        route = desk.touched[rank]
        node = _next_stranded(day, tour, route, start_of(day, route))
        while node != NOBODY:
            total += tour.stops[node].leg
            node = _next_stranded(day, tour, route, tour.stops[node].after)
    return total


@routine
def drop_stranded(day: Day, tour: Tour, line: Line, desk: Desk) -> bool:
    """Leaves out requests until no leg is missing. False if a route then breaks another rule."""
    for rank in range(desk.tally.touched):
        route = desk.touched[rank]
        tail = _next_stranded(day, tour, route, start_of(day, route))
        while tail != NOBODY:
            head = tour.stops[tail].after
            node = tail if _saving(day, tour, tail) > _saving(day, tour, head) else head
            _leave_out(day, tour, desk, request_of(day, node))
            if not refresh(day, tour, line, route):
                return False
            tail = _next_stranded(day, tour, route, start_of(day, route))
    return True


@helper
def _next_stranded(day: Day, tour: Tour, route: int, node: int) -> int:
    """The first stop, from this one on, with no route to the next."""
    while tour.routes[route].size and tour.stops[node].after != NOBODY:
        if tour.stops[node].leg >= day.setting.per_missing_leg:
            return node
        node = tour.stops[node].after
    return NOBODY


@helper
def _saving(day: Day, tour: Tour, node: int) -> float:
    """In legs, from taking the stop out."""
    if node >= 2 * day.setting.requests:
        return -math.inf
    stop = tour.stops[node]
    return float(tour.stops[stop.before].leg + stop.leg - distance(day, stop.before, stop.after))


@helper
def _leave_out(day: Day, tour: Tour, desk: Desk, request: int) -> None:
    """It may be pending already, and that list has room for each request only once."""
    tally = desk.tally
    for rank in range(tally.pending):
        if desk.pending[rank] == request:
            tally.pending -= 1
            desk.pending[rank] = desk.pending[tally.pending]
            break
    take_out(day, tour, desk, request)
    tour.bank[tour.totals.banked] = request
    tour.totals.banked += 1
