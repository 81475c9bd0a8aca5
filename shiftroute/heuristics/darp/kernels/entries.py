"""What Python calls: loading and timing routes, greedy insertion, and ruin and recreate under annealing."""

import math
from collections.abc import Sequence

import numpy as np

from shiftroute.heuristics.darp.kernels.data import Day, Desk, Line, Tour
from shiftroute.heuristics.darp.kernels.insertion import find_place, insert_as_chosen
from shiftroute.heuristics.darp.kernels.links import refund
from shiftroute.heuristics.darp.kernels.missing_legs import drop_stranded, has_stand_ins, surcharges
from shiftroute.heuristics.darp.kernels.routes import (
    copy_changes,
    copy_totals,
    objective,
    refresh,
    refresh_touched,
)
from shiftroute.heuristics.darp.kernels.ruin import Mix, ruin
from shiftroute.heuristics.darp.kernels.timing import can_be_timed
from shiftroute.heuristics.darp.kernels.waiting import least_waiting, shorten_rides
from shiftroute.heuristics.jit.compiling import entry, helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.heuristics.missing_legs import MOST_SURCHARGE, SHARE_OF_BOLD_STEPS
from shiftroute.problems.arrays import Floats, Ints

_ORDERS = 6
_LEGS_A_REQUEST = 4


@entry
def refresh_routes(day: Day, tour: Tour, line: Line, count: int) -> int:
    """Times and costs the first routes, whose links are set. Returns how many passed before one failed."""
    for route in range(count):
        if not refresh(day, tour, line, route):
            return route
    return count


@entry
def time_stops(day: Day, line: Line, nodes: Ints, times: Floats) -> float:
    """The least waiting cost of these stops in this order, or infinity. Sets their times, if asked to."""
    for index in range(len(nodes)):
        line.slots[index].node = nodes[index]
    if not can_be_timed(day, line, len(nodes)):
        return math.inf
    cost = least_waiting(day, line, len(nodes))
    if len(times):
        shorten_rides(day, line, len(nodes))
        for index in range(len(nodes)):
            times[nodes[index]] = line.slots[index].offset + line.slots[index].time
    return cost


def waiting_cost(day: Day, line: Line, nodes: Sequence[int] | Ints) -> float:
    """Infinite if these stops, in this order, break a rule."""
    return time_stops(day, line, np.asarray(nodes, dtype=np.int64), np.zeros(0))


@entry
def search(
    day: Day,
    tours: tuple[Tour, Tour, Tour],
    line: Line,
    desk: Desk,
    mix: Mix,
    iterations: int,
    temperature: float,
) -> None:
    """`trial` equals `current` before and after. A step knows its ceiling at once, and gives up past it."""
    current, trial, best = tours
    for _ in range(iterations):
        ceiling = objective(day, current) - temperature * math.log(1 - uniform(desk.dice))
        ruin(day, trial, desk, mix)
        _order_pending(day, desk)
        bold = has_stand_ins(day) and uniform(desk.dice) < SHARE_OF_BOLD_STEPS
        if refresh_touched(day, trial, line, desk) and _recreate(day, trial, line, desk, ceiling, bold):
            copy_changes(day, trial, current, desk)
            if objective(day, current) < objective(day, best):
                _keep_links(day, current, best)
        else:
            copy_changes(day, current, trial, desk)


@entry
def place_in_first_route(day: Day, tour: Tour, line: Line, desk: Desk, request: int) -> bool:
    """Whether the request fits there. If so, `desk.choice` says where it costs least."""
    desk.choice.cost = math.inf
    return find_place(day, tour, line, desk, request, 0, 1)


@entry
def insert_pending(day: Day, tour: Tour, line: Line, desk: Desk) -> bool:
    """It can fail only with stand-ins for missing legs, and the tour is then of no use."""
    fine = _recreate(day, tour, line, desk, math.inf, has_stand_ins(day))
    desk.tally.touched = desk.tally.pending = 0
    return fine


@routine
def _recreate(day: Day, tour: Tour, line: Line, desk: Desk, ceiling: float, bold: bool) -> bool:
    """On the way it may pass the ceiling, by what the pending requests could get back for restoring links."""
    refunds = 0.0
    for rank in range(desk.tally.pending):
        refunds += _refunds(day, desk.pending[rank])
    for rank in range(desk.tally.pending):
        request, routes = desk.pending[rank], min(tour.totals.used + 1, day.setting.vehicles)
        refunds -= _refunds(day, request)
        allowed, penalty = ceiling + refunds + surcharges(day, tour, desk), day.setting.per_missing_leg
        limit = min(allowed - objective(day, tour), _most_worth_paying(day, request))
        desk.choice.cost = (
            limit + _LEGS_A_REQUEST * MOST_SURCHARGE * penalty if bold else min(limit, penalty / 2)
        )
        if find_place(day, tour, line, desk, request, 0, routes):
            insert_as_chosen(day, tour, line, desk, request)
        else:
            tour.bank[tour.totals.banked] = request
            tour.totals.banked += 1
            if objective(day, tour) > allowed:
                return False
    if has_stand_ins(day) and not drop_stranded(day, tour, line, desk):
        return False
    return objective(day, tour) <= ceiling


@helper
def _refunds(day: Day, request: int) -> float:
    return refund(day, request) + refund(day, request + day.setting.requests)


@helper
def _most_worth_paying(day: Day, request: int) -> float:
    """A request is left out sooner than break another's held link."""
    if not len(day.links):
        return math.inf
    own = day.links[request].charge + day.links[request + day.setting.requests].charge
    return float(day.setting.per_left_out + own)


@helper
def _order_pending(day: Day, desk: Desk) -> None:
    """At random, or by time in either direction, or the longest rides first."""
    pending, order = desk.pending, below(desk.dice, _ORDERS)
    for rank in range(1, desk.tally.pending):
        other = below(desk.dice, rank + 1)
        pending[rank], pending[other] = pending[other], pending[rank]
    for rank in range(1, desk.tally.pending):
        while rank and _key(day, pending[rank], order) < _key(day, pending[rank - 1], order):
            pending[rank], pending[rank - 1] = pending[rank - 1], pending[rank]
            rank -= 1


@helper
def _key(day: Day, request: int, order: int) -> float:
    pickup, delivery = day.nodes[request], day.nodes[request + day.setting.requests]
    if order < 2:
        return float((1 - 2 * order) * (pickup.earliest + delivery.latest))
    return float(pickup.earliest - delivery.earliest) if order == 2 else 0.0


@helper
def _keep_links(day: Day, source: Tour, target: Tour) -> None:
    """All that is needed to read the routes."""
    for node in range(2 * (day.setting.requests + source.totals.used)):
        target.stops[node].after = source.stops[node].after
    copy_totals(source, target)
