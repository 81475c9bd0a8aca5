"""The thesis's three neighbourhoods, each a random move between two tours."""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.darp.kernels.data import NOBODY, Day, Desk, Line, Tour
from shiftroute.heuristics.darp.kernels.insertion import find_place, insert_as_chosen
from shiftroute.heuristics.darp.kernels.routes import (
    copy_changes,
    objective,
    refresh_touched,
    request_of,
    start_of,
    swap_tails,
    take_out,
    touch,
)
from shiftroute.heuristics.jit.compiling import Records, entry, helper
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.problems.arrays import Ints

MOVE, SWAP, TWO_OPT_STAR, _REMOVAL = range(4)
_KNOWN = np.dtype([("move", "i8"), ("least_change", "f8")])
_MOST_BITS_REMEMBERED = 20


class Memory(NamedTuple):
    """What moves would add to the cost. Most draws repeat a move between tours that are as they were."""

    versions: Ints
    """By route: a number that no other route, and no earlier state of this one, has had."""
    tours: Ints
    """The routes to draw from."""
    moves: Records
    """A hash table."""
    removals: Records
    """By request: the change from taking it out of its tour."""


def new_memory(day: Day) -> Memory:
    requests = int(day.setting["requests"])
    size = 1 << min(_MOST_BITS_REMEMBERED, (requests**2).bit_length())
    return Memory(
        np.arange(1, requests + 1),
        np.zeros(requests, np.int64),
        np.zeros(size, _KNOWN),
        np.zeros(requests, _KNOWN),
    )


@entry
def draw_moves(
    day: Day,
    states: tuple[Tour, Tour],
    line: Line,
    desk: Desk,
    memory: Memory,
    kind: int,
    draws: int,
    ceiling: float,
) -> int:
    """Makes the first move that costs less than the ceiling. Returns how many failed before it."""
    tour, trial = states
    before, ends = objective(day, tour), _list_tours(day, tour, memory.tours)
    for failed in range(draws):
        one, other = _two_tours(day, memory.tours, ends, desk)
        first, second = _draw_move(day, tour, desk, kind, one, other)
        if second == NOBODY:
            continue
        move = _hash(memory, kind, one, other, first, second)
        known = memory.moves[_slot(memory, move)]
        if known.move == move and known.least_change >= ceiling - before:
            continue
        if kind == MOVE:
            made = _move(day, states, line, desk, memory, first, other, ceiling)
        elif kind == SWAP:
            made = _swap(day, trial, line, desk, first, second, ceiling)
        else:
            made = _two_opt_star(day, trial, line, desk, one, first, other, second)
        change = objective(day, trial) - before if made else ceiling - before
        # Between equal plans the search could go round for ever.
        known.move, known.least_change = (
            move,
            math.inf if made and abs(change) <= 1e-9 * (1 + before) else change,
        )
        if known.least_change < ceiling - before:
            copy_changes(day, trial, tour, desk)
            memory.versions[one] += len(memory.versions)
            memory.versions[other] += len(memory.versions)
            return failed
        if desk.tally.touched:
            copy_changes(day, tour, trial, desk)
    return draws


@helper
def _slot(memory: Memory, move: int) -> int:
    return (move >> 32) & (len(memory.moves) - 1)


@helper
def _hash(memory: Memory, kind: int, one: int, other: int, first: int, second: int) -> int:
    mixed = kind
    for part in (int(memory.versions[one]), int(memory.versions[other]), first, second):
        mixed = (mixed ^ (mixed >> 29) ^ part) * 0x2545F4914F6CDD1D
    return mixed


@helper
def _list_tours(day: Day, tour: Tour, listed: Ints) -> tuple[int, int]:
    """Those with stops, and after them the fleet's idle ones. Returns where each of the two ends."""
    busy = 0
    for route in range(tour.totals.used):
        if tour.routes[route].size:
            listed[busy] = route
            busy += 1
    end = busy
    for route in range(min(tour.totals.used, day.setting.vehicles)):
        if not tour.routes[route].size:
            listed[end] = route
            end += 1
    return busy, end


@helper
def _two_tours(day: Day, listed: Ints, ends: tuple[int, int], desk: Desk) -> tuple[int, int]:
    """A tour beyond the fleet may also draw a vehicle that has fallen idle. A lone tour comes twice."""
    rank = below(desk.dice, ends[0])
    count = ends[1] if listed[rank] >= day.setting.vehicles else ends[0]
    other = below(desk.dice, count - 1)
    return int(listed[rank]), int(listed[min(other + (other >= rank), count - 1)])


@helper
def _draw_move(day: Day, tour: Tour, desk: Desk, kind: int, one: int, other: int) -> tuple[int, int]:
    """A request and a tour, two requests, or two cuts. The second is NOBODY if there is no such move."""
    if one == other or (kind != MOVE and not tour.routes[other].size):
        return NOBODY, NOBODY
    if kind == TWO_OPT_STAR:
        time = _random_time(day, tour, desk, one, other)
        return _empty_by(day, tour, one, time), _empty_by(day, tour, other, time)
    request = _random_request(day, tour, desk, one)
    return request, other if kind == MOVE else _random_partner(day, tour, desk, other, request)


@helper
def _move(
    day: Day,
    states: tuple[Tour, Tour],
    line: Line,
    desk: Desk,
    memory: Memory,
    request: int,
    other: int,
    ceiling: float,
) -> bool:
    """Knowing what removing the request saves, most places in the other tour need no timing."""
    tour, trial = states
    one, before = tour.stops[request].route, objective(day, tour)
    removal = _hash(memory, _REMOVAL, one, one, request, request)
    known = memory.removals[request]
    if known.move == removal and not _fits(
        day, trial, line, desk, request, other, ceiling - before - known.least_change
    ):
        return False
    take_out(day, trial, desk, request)
    fine = refresh_touched(day, trial, line, desk)
    known.move, known.least_change = removal, objective(day, trial) - before if fine else math.inf
    return fine and _insert(day, trial, line, desk, request, other, ceiling)


@helper
def _swap(day: Day, tour: Tour, line: Line, desk: Desk, request: int, partner: int, ceiling: float) -> bool:
    one, other = tour.stops[request].route, tour.stops[partner].route
    take_out(day, tour, desk, request)
    take_out(day, tour, desk, partner)
    return (
        refresh_touched(day, tour, line, desk)
        and _insert(day, tour, line, desk, request, other, ceiling)
        and _insert(day, tour, line, desk, partner, one, ceiling)
    )


@helper
def _insert(day: Day, tour: Tour, line: Line, desk: Desk, request: int, route: int, ceiling: float) -> bool:
    if not _fits(day, tour, line, desk, request, route, ceiling - objective(day, tour)):
        return False
    insert_as_chosen(day, tour, line, desk, request)
    return True


@helper
def _two_opt_star(
    day: Day, tour: Tour, line: Line, desk: Desk, one: int, one_cut: int, other: int, other_cut: int
) -> bool:
    touch(desk, one)
    touch(desk, other)
    swap_tails(day, tour, one, one_cut, other, other_cut)
    return refresh_touched(day, tour, line, desk)


@helper
def _random_time(day: Day, tour: Tour, desk: Desk, one: int, other: int) -> float:
    """From the earlier tour's first stop to the later one's last."""
    stops, starts = tour.stops, (start_of(day, one), start_of(day, other))
    first = min(stops[stops[starts[0]].after].early, stops[stops[starts[1]].after].early)
    last = max(stops[stops[starts[0] + 1].before].late, stops[stops[starts[1] + 1].before].late)
    return float(first + uniform(desk.dice) * (last - first))


@helper
def _empty_by(day: Day, tour: Tour, route: int, time: float) -> int:
    """The last stop before this time after which the vehicle is empty."""
    cut = start_of(day, route)
    node, riding = tour.stops[cut].after, 0
    while node < 2 * day.setting.requests and tour.stops[node].early <= time:
        riding += 1 if node < day.setting.requests else -1  # not seats, as a parcel takes none
        if not riding:
            cut = node
        node = tour.stops[node].after
    return cut


@helper
def _fits(day: Day, tour: Tour, line: Line, desk: Desk, request: int, route: int, below_cost: float) -> bool:
    desk.choice.cost = below_cost
    return find_place(day, tour, line, desk, request, route, route + 1)


@helper
def _random_request(day: Day, tour: Tour, desk: Desk, route: int) -> int:
    """Each request has two stops, so a random stop is a random request."""
    node = tour.stops[start_of(day, route)].after
    for _ in range(below(desk.dice, 2 * tour.routes[route].size)):
        node = tour.stops[node].after
    return request_of(day, node)


@helper
def _random_partner(day: Day, tour: Tour, desk: Desk, route: int, beside: int) -> int:
    """One of the tour's requests at the same time of day."""
    chosen, seen, node = NOBODY, 0, tour.stops[start_of(day, route)].after
    while node < 2 * day.setting.requests:
        if node < day.setting.requests and _overlap(day, node, beside):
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
