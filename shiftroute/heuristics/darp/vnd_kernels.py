"""The thesis's three neighbourhoods, each a random move between two tours."""

import math

from shiftroute.heuristics.chance import below, uniform
from shiftroute.heuristics.compiling import entry, helper, routine
from shiftroute.heuristics.darp.data import NOBODY, Day, Desk, Line, Tour
from shiftroute.heuristics.darp.insertion import find_place, insert_as_chosen
from shiftroute.heuristics.darp.routes import (
    copy_changes,
    objective,
    refresh_touched,
    start_of,
    swap_tails,
    take_out,
    touch,
)

MOVE, SWAP, TWO_OPT_STAR = range(3)
# There may be no other.
_DRAWS_FOR_ANOTHER_TOUR = 12


@entry
def draw_moves(
    day: Day, tour: Tour, trial: Tour, line: Line, desk: Desk, kind: int, draws: int, ceiling: float
) -> int:
    """Makes the first move that costs less than the ceiling. Returns how many failed before it."""
    for failed in range(draws):
        one = _random_tour(day, tour, desk, False)
        other = one
        for _ in range(_DRAWS_FOR_ANOTHER_TOUR):
            if other == one:
                other = _random_tour(day, tour, desk, one >= day.setting.vehicles)
        if one == other:
            continue
        if kind == MOVE:
            made = _move(day, trial, line, desk, one, other)
        elif kind == SWAP:
            made = _swap(day, trial, line, desk, one, other)
        else:
            made = _two_opt_star(day, trial, line, desk, one, other)
        # Between equal plans the search could go round for ever.
        cost, before = objective(day, trial), objective(day, tour)
        if made and cost < ceiling and abs(cost - before) > 1e-9 * (1 + before):
            copy_changes(day, trial, tour, desk)
            return failed
        copy_changes(day, tour, trial, desk)
    return draws


@helper
def _random_tour(day: Day, tour: Tour, desk: Desk, or_idle: bool) -> int:
    """A tour beyond the fleet may also draw a vehicle that has fallen idle."""
    while True:
        route = below(desk.dice, tour.totals.used)
        if tour.routes[route].size or (or_idle and route < day.setting.vehicles):
            return route


@helper
def _move(day: Day, tour: Tour, line: Line, desk: Desk, one: int, other: int) -> bool:
    request = _random_request(day, tour, desk, one, NOBODY)
    if not _fits(day, tour, line, desk, request, other):
        return False
    take_out(day, tour, desk, request)
    if not refresh_touched(day, tour, line, desk):
        return False
    insert_as_chosen(day, tour, line, desk, request)
    return True


@helper
def _swap(day: Day, tour: Tour, line: Line, desk: Desk, one: int, other: int) -> bool:
    request = _random_request(day, tour, desk, one, NOBODY)
    partner = _random_request(day, tour, desk, other, request)
    if partner == NOBODY:
        return False
    take_out(day, tour, desk, request)
    take_out(day, tour, desk, partner)
    if not refresh_touched(day, tour, line, desk):
        return False
    for moved, route in ((request, other), (partner, one)):
        if not _fits(day, tour, line, desk, moved, route):
            return False
        insert_as_chosen(day, tour, line, desk, moved)
    return True


@helper
def _two_opt_star(day: Day, tour: Tour, line: Line, desk: Desk, one: int, other: int) -> bool:
    """The cut is at a random time from the earlier tour's first stop to the later one's last."""
    if not tour.routes[other].size:
        return False
    stops, starts = tour.stops, (start_of(day, one), start_of(day, other))
    first = min(stops[stops[starts[0]].after].early, stops[stops[starts[1]].after].early)
    last = max(stops[stops[starts[0] + 1].before].late, stops[stops[starts[1] + 1].before].late)
    time = first + uniform(desk.dice) * (last - first)
    touch(desk, one)
    touch(desk, other)
    swap_tails(day, tour, one, _empty_by(day, tour, one, time), other, _empty_by(day, tour, other, time))
    return refresh_touched(day, tour, line, desk)


@helper
def _empty_by(day: Day, tour: Tour, route: int, time: float) -> int:
    """The last stop before this time after which the vehicle is empty."""
    cut = start_of(day, route)
    node = tour.stops[cut].after
    while node < 2 * day.setting.requests and tour.stops[node].early <= time:
        if not tour.stops[node].on_board:
            cut = node
        node = tour.stops[node].after
    return cut


@helper
def _fits(day: Day, tour: Tour, line: Line, desk: Desk, request: int, route: int) -> bool:
    desk.choice.cost = math.inf
    return find_place(day, tour, line, desk, request, route, route + 1)


@routine
def _random_request(day: Day, tour: Tour, desk: Desk, route: int, beside: int) -> int:
    """One of the tour's requests, at the same time of day as the request `beside` if one is given."""
    chosen, seen, node = NOBODY, 0, tour.stops[start_of(day, route)].after
    while node < 2 * day.setting.requests:
        if node < day.setting.requests and (beside == NOBODY or _overlap(day, node, beside)):
            seen += 1
            if not below(desk.dice, seen):
                chosen = node
        node = tour.stops[node].after
    return chosen


@helper
def _overlap(day: Day, one: int, other: int) -> bool:
    nodes = day.nodes
    opens = max(nodes[one].earliest, nodes[other].earliest)
    return bool(opens <= min(nodes[nodes[one].mate].latest, nodes[nodes[other].mate].latest))
