"""Which requests a step takes out: strings of stops around related requests, after Christiaens and Vanden
Berghe's slack induction by string removals (2020)."""

from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.darp.kernels.data import NOBODY, Day, Desk, Tour
from shiftroute.heuristics.darp.kernels.links import is_held_in_place, is_linked
from shiftroute.heuristics.darp.kernels.routes import request_of, start_of, swap_tails, take_out, touch
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.problems.arrays import Ints, row_blocks
from shiftroute.problems.darp.arrays import Tables

_NEIGHBOURS = 100
# A minute between two requests' times counts as this much of a minute between their places.
_TIME_APART = 0.5
_WHOLE_ROUTES = 0.02
_MOST_FROM_THE_BANK = 8
# In replanning, most gains lie near the stops that are new or have changed.
_AROUND_CHANGES = 0.7
_DRAWS_FOR_A_CHANGE = 200


class Mix(NamedTuple):
    """How a step ruins: see `RuinParameters`."""

    neighbours: Ints
    smallest: int
    largest: int
    string: int
    tail_swaps: float


def nearest_requests(tables: Tables) -> Ints:
    """For each request, those nearest in place and time, nearest first."""
    count, rows = tables.requests, []
    everyone, middle = np.arange(count), (tables.earliest + tables.latest) / 2
    for block in (each[:, None] for each in row_blocks(count)):
        apart = sum(
            tables.drive(end + block, end + everyone)
            + _TIME_APART * np.abs(middle[end + block] - middle[end + everyone])
            for end in (0, count)
        )
        apart = np.where(block == everyone, -1.0, apart)
        nearest = np.argpartition(apart, min(count, _NEIGHBOURS) - 1, axis=1)[:, :_NEIGHBOURS]
        rows.append(np.take_along_axis(nearest, np.take_along_axis(apart, nearest, 1).argsort(axis=1), 1))
    return np.concatenate(rows)


@routine
def ruin(day: Day, tour: Tour, desk: Desk, mix: Mix) -> None:
    dice, totals = desk.dice, tour.totals
    seed = below(dice, day.setting.requests)
    if len(day.links) and uniform(dice) < _AROUND_CHANGES:
        seed = _changed_request(day, tour, desk)
    if totals.banked and uniform(dice) < 0.5:
        seed = tour.bank[below(dice, totals.banked)]
    _reopen_bank(tour, desk)
    wanted = desk.tally.pending + mix.smallest + below(dice, mix.largest - mix.smallest + 1)
    if day.setting.fixed_cost and uniform(dice) < _WHOLE_ROUTES:
        _empty_a_small_route(day, tour, desk)
    longest = 1 + below(dice, mix.string)
    for rank in range(mix.neighbours.shape[1]):
        if desk.tally.pending >= wanted:
            break
        request = mix.neighbours[seed, rank]
        if tour.stops[request].route != NOBODY:
            _take_string(
                day, tour, desk, request + day.setting.requests * below(dice, 2), 1 + below(dice, longest)
            )
    if desk.tally.touched and uniform(dice) < mix.tail_swaps:
        _cross_over(day, tour, desk, (day.nodes[seed].earliest + day.nodes[seed].latest) / 2)


@helper
def _changed_request(day: Day, tour: Tour, desk: Desk) -> int:
    """One with a stop that is new or has left its link, or any if a few draws find none."""
    for _ in range(_DRAWS_FOR_A_CHANGE):
        node = below(desk.dice, 2 * day.setting.requests)
        if not is_linked(day, tour.stops[node].before, node):
            break
    return request_of(day, node)


@helper
def _reopen_bank(tour: Tour, desk: Desk) -> None:
    totals = tour.totals
    while totals.banked and desk.tally.pending < _MOST_FROM_THE_BANK:
        rank = below(desk.dice, totals.banked)
        totals.banked -= 1
        desk.pending[desk.tally.pending], tour.bank[rank] = tour.bank[rank], tour.bank[totals.banked]
        desk.tally.pending += 1


@helper
def _empty_a_small_route(day: Day, tour: Tour, desk: Desk) -> None:
    route = NOBODY
    for _ in range(4):
        drawn = below(desk.dice, tour.totals.used)
        if tour.routes[drawn].size and (route == NOBODY or tour.routes[drawn].size < tour.routes[route].size):
            route = drawn
    if route != NOBODY:
        depot = start_of(day, route)
        while tour.stops[depot].after != depot + 1:
            take_out(day, tour, desk, tour.stops[depot].after)


@helper
def _take_string(day: Day, tour: Tour, desk: Desk, node: int, length: int) -> None:
    """Up to `length` stops in a row, with the node among them, and their mates."""
    stops, depots = tour.stops, 2 * day.setting.requests
    for _ in range(below(desk.dice, length)):
        if stops[node].before < depots:
            node = stops[node].before
    for _ in range(length):
        if node >= depots:
            break
        if not is_held_in_place(day, tour, node):
            take_out(day, tour, desk, request_of(day, node))
        node = stops[node].after


@helper
def _cross_over(day: Day, tour: Tour, desk: Desk, time: float) -> None:
    """A ruined route swaps the rest of its day with another: a ruined one, or any, or an idle one."""
    one, other = desk.touched[0], desk.touched[below(desk.dice, desk.tally.touched)]
    if other == one:
        other = below(desk.dice, min(tour.totals.used + 1, day.setting.vehicles))
    if other != one:
        touch(desk, other)
        one_cut, other_cut = _cut(day, tour, desk, one, time), _cut(day, tour, desk, other, time)
        swap_tails(day, tour, one, one_cut, other, other_cut)


@routine
def _cut(day: Day, tour: Tour, desk: Desk, route: int, time: float) -> int:
    """Takes out whoever is on board at this time, and returns the last stop before it."""
    stops, cut = tour.stops, start_of(day, route)
    node = stops[cut].after
    while node < 2 * day.setting.requests and stops[node].early + stops[node].late < 2 * time:
        mate = stops[day.nodes[node].mate]
        if node < day.setting.requests and mate.early + mate.late >= 2 * time:
            take_out(day, tour, desk, node)
        else:
            cut = node
        node = stops[cut].after
    return cut
