"""Routes as linked stops: changing them, timing them afresh, and keeping or undoing a step's changes."""

import math

from shiftroute.heuristics.darp.kernels.data import NOBODY, Day, Desk, Line, Tour
from shiftroute.heuristics.darp.kernels.links import charges_along
from shiftroute.heuristics.darp.kernels.timing import can_be_timed
from shiftroute.heuristics.darp.kernels.waiting import least_waiting
from shiftroute.heuristics.jit.compiling import helper, routine


@helper
def start_of(day: Day, route: int) -> int:
    """The route's end is the next node."""
    return int(2 * (day.setting.requests + route))


@helper
def request_of(day: Day, node: int) -> int:
    return int(min(node, day.nodes[node].mate))


@helper
def objective(day: Day, tour: Tour) -> float:
    return float(tour.totals.cost + day.setting.per_left_out * tour.totals.banked)


@helper
def join(tour: Tour, tail: int, head: int) -> None:
    tour.stops[tail].after, tour.stops[head].before = head, tail


@helper
def put_after(tour: Tour, node: int, tail: int) -> None:
    join(tour, node, tour.stops[tail].after)
    join(tour, tail, node)


@helper
def touch(desk: Desk, route: int) -> None:
    for rank in range(desk.tally.touched):
        if desk.touched[rank] == route:
            return
    desk.touched[desk.tally.touched] = route
    desk.tally.touched += 1


@routine
def take_out(day: Day, tour: Tour, desk: Desk, request: int) -> None:
    """Its stops keep their own links, so a walk along the route can go on from them."""
    if tour.stops[request].route == NOBODY:
        return
    touch(desk, tour.stops[request].route)
    for node in (request, request + day.setting.requests):
        stop = tour.stops[node]
        join(tour, stop.before, stop.after)
        stop.route = NOBODY
    desk.pending[desk.tally.pending] = request
    desk.tally.pending += 1


@helper
def swap_tails(day: Day, tour: Tour, one: int, one_cut: int, other: int, other_cut: int) -> None:
    """The two routes exchange whatever comes after their cuts."""
    stops, one_end, other_end = tour.stops, start_of(day, one) + 1, start_of(day, other) + 1
    one_next, other_next = stops[one_cut].after, stops[other_cut].after
    join(tour, one_cut, other_next)
    join(tour, other_cut, one_next)
    one_last, other_last = stops[other_end].before, stops[one_end].before
    join(tour, one_last, one_end)
    join(tour, other_last, other_end)


@helper
def line_up(day: Day, tour: Tour, line: Line, route: int) -> int:
    node, count = start_of(day, route), 0
    while node != NOBODY:
        line.slots[count].node = node
        node, count = tour.stops[node].after, count + 1
    return count


@routine
def refresh(day: Day, tour: Tour, line: Line, route: int) -> bool:
    """Brings a changed route's stops and cost up to date, unless it breaks a rule."""
    setting, summary, count = day.setting, tour.routes[route], line_up(day, tour, line, route)
    cost = waiting = 0.0
    if count > 2:
        if not can_be_timed(day, line, count):
            return False
        cost = setting.fixed_cost + setting.per_distance * _note_stops(day, tour, line, route, count)
        cost += charges_along(day, line, count)
        waiting = least_waiting(day, line, count) if setting.waits else 0.0
        tour.totals.used = max(tour.totals.used, route + 1)
    if route >= setting.vehicles:  # only the descent has such routes, and must empty them
        cost += setting.per_left_out * (count // 2 - 1)
    tour.totals.cost += cost + waiting - summary.cost
    summary.size, summary.cost, summary.waiting = count // 2 - 1, cost + waiting, waiting
    return True


@helper
def _note_stops(day: Day, tour: Tour, line: Line, route: int, count: int) -> float:
    """Copies what timing found, and returns the route's length."""
    slots, length, on_board = line.slots, 0.0, 0
    for index in range(count):
        slot = slots[index]
        stop, on_board = tour.stops[slot.node], on_board + day.nodes[slot.node].boarding
        stop.early, stop.late = slot.offset + slot.early, slot.offset + slot.late
        stop.route, stop.on_board, stop.spare = route, on_board, math.inf
        if index + 1 < count:
            stop.leg, stop.gap = slot.leg, slots[index + 1].offset - slot.offset
            length += slot.leg
        if slot.mate < index:
            for ridden in range(slot.mate, index):
                passed = tour.stops[slots[ridden].node]
                passed.spare = min(passed.spare, slot.slack)
    return length


@routine
def refresh_touched(day: Day, tour: Tour, line: Line, desk: Desk) -> bool:
    """Without the triangle inequality, even taking a request out can break a rule."""
    fine = True
    for rank in range(desk.tally.touched):
        fine = fine and refresh(day, tour, line, desk.touched[rank])
    return fine


@routine
def copy_changes(day: Day, source: Tour, target: Tour, desk: Desk) -> None:
    """Ends a step. The two tours differ only in what it touched."""
    for rank in range(desk.tally.touched):
        route = desk.touched[rank]
        target.routes[route] = source.routes[route]
        node = start_of(day, route)
        while node != NOBODY:
            target.stops[node] = source.stops[node]
            node = source.stops[node].after
    for rank in range(desk.tally.pending):
        for node in (desk.pending[rank], desk.pending[rank] + day.setting.requests):
            target.stops[node] = source.stops[node]
    copy_totals(source, target)
    desk.tally.touched = desk.tally.pending = 0


@helper
def copy_totals(source: Tour, target: Tour) -> None:
    totals = source.totals
    target.totals.used, target.totals.banked, target.totals.cost = totals.used, totals.banked, totals.cost
    for rank in range(totals.banked):
        target.bank[rank] = source.bank[rank]
