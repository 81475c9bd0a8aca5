"""Rates, breaks and prices, slot by slot. Each figure holds for the most favourable time in its slot."""

import math

from shiftroute.heuristics.jit.compiling import Records, entry, helper, routine
from shiftroute.heuristics.jit.lanes import WIDTH
from shiftroute.heuristics.tasks.kernels.data import ProblemData
from shiftroute.heuristics.tasks.pricing.route_data import (
    CHEAP,
    HOMEWARD,
    LEADER,
    MARGIN,
    PAD,
    PAID,
    RATE,
    ROOM,
    Prices,
    RouteWorkspace,
)
from shiftroute.problems.arrays import Floats

_MANY = 5e8


@helper
def whole_slots(search: Records, minutes: float) -> int:
    """Rounded down, but not for the error of the division. A drive with no route takes very many."""
    return math.floor(max(-_MANY, min(minutes / search.step + 1e-10, _MANY)))


@helper
def slot_at(search: Records, time: float) -> int:
    return int(whole_slots(search, time) - search.first_slot)


@helper
def place(search: Records, row: int, slot: int) -> int:
    """In a table of the resource's slots."""
    return int(row * search.row + PAD + slot)


@helper
def _between_knots(search: Records, knots: Floats, slot: int) -> float:
    """In a slot of the horizon."""
    knot = int(slot / search.spacing)
    return float(knots[knot] + (slot / search.spacing - knot) * (knots[knot + 1] - knots[knot]))


@helper
def add_to_knots(search: Records, knots: Floats, slot: int, amount: float) -> None:
    knot = int(slot / search.spacing)
    knots[knot] += amount * (1 + knot - slot / search.spacing)
    knots[knot + 1] += amount * (slot / search.spacing - knot)


@entry
def tabulate_prices(data: ProblemData, prices: Prices, workspace: RouteWorkspace) -> None:
    search, slots = workspace.search, workspace.starts.shape[1] - 2 * PAD
    search.first_slot = search.origin
    for role in range(data.setting.roles):
        task, row, knots = data.tasks[data.roles[role].task], workspace.starts[role], prices.by_start[role]
        row[:], peak, highest = -math.inf, 0, -math.inf
        for window in data.windows[task.first_window : task.end_window]:
            last = min(slot_at(search, min(window.closes, task.closes) + MARGIN), slots - 1)
            for slot in range(max(0, slot_at(search, window.opens - MARGIN)), last + 1):
                price = _between_knots(search, knots, slot) - window.cost / task.crew
                row[PAD + slot] = max(row[PAD + slot], price)
                if price > highest:
                    peak, highest = slot, price
        workspace.peaks[role].slot = peak
        workspace.peaks[role].price = highest + prices.by_end[data.roles[role].task, 0]
    for task in range(data.setting.tasks):
        for slot in range(slots if data.tasks[task].first_successor < data.tasks[task].end_successor else 0):
            workspace.ends[task, PAD + slot] = _between_knots(search, prices.by_end[task], slot)


@routine
def lay_out_slots(data: ProblemData, price: float, workspace: RouteWorkspace) -> tuple[float, float]:
    """A minute costs its window's rate or the multiplier, whichever is more.

    Returns what the multiplier refunds for that, and the minutes that it prices.
    """
    search, hours = workspace.search, data.resources[workspace.search.resource]
    search.first_slot = whole_slots(search, data.windows[hours.first_window].opens - MARGIN)
    search.slots = slot_at(search, data.windows[hours.end_window - 1].closes + MARGIN) + 1
    search.row = (search.slots // WIDTH + 1) * WIDTH + 2 * PAD
    search.least_rate = max(price, hours.least_rate)
    search.per_drive = data.setting.per_minute + search.least_rate
    for row, value in ((ROOM, -math.inf), (RATE, math.inf), (LEADER, -math.inf)):
        workspace.timeline[row * search.row : (row + 1) * search.row] = value
    refund = supplied = 0.0
    for window in data.windows[hours.first_window : hours.end_window]:
        _mark_window(workspace, window, max(price, window.cost), hours.unbroken)
        if window.cost <= price:
            supplied += window.closes - window.opens
            refund += (price - window.cost) * (window.closes - window.opens)
    _accumulate(data, workspace, price)
    return refund, supplied


@helper
def _mark_window(workspace: RouteWorkspace, window: Records, rate: float, unbroken: bool) -> None:
    """Work is up to a slot later than it seems, so a rate counts from the slot before its window.

    Work that may fall into a break is done later, at any rate.
    """
    search, timeline = workspace.search, workspace.timeline
    first = slot_at(search, window.opens - MARGIN)
    for slot in range(first - 1, slot_at(search, window.closes + MARGIN) + 1):
        begins, at = (search.first_slot + slot) * search.step, place(search, RATE, slot)
        is_clear = unbroken or window.since <= begins <= window.until - 2 * search.step
        timeline[at] = min(timeline[at], rate if is_clear else search.least_rate)
        room = window.until - max(window.since, begins) + MARGIN
        if slot >= first:
            timeline[place(search, ROOM, slot)] = max(timeline[place(search, ROOM, slot)], room)


@helper
def _accumulate(data: ProblemData, workspace: RouteWorkspace, price: float) -> None:
    search, timeline = workspace.search, workspace.timeline
    paid, cheap, least = 0.0, 0.0, float(timeline[place(search, RATE, search.slots - 1)])
    for slot in range(search.row - PAD - 1, -PAD - 1, -1):
        rate = float(timeline[place(search, RATE, slot)])
        least = min(least, rate)
        if rate == math.inf:
            rate = timeline[place(search, RATE, slot)] = search.least_rate
        paid, cheap = paid - rate * search.step, cheap - (rate <= price * (1 + 1e-6)) * search.step
        timeline[place(search, PAID, slot)], timeline[place(search, CHEAP, slot)] = paid, cheap
        timeline[place(search, HOMEWARD, slot)] = data.setting.per_minute + least
    search.largest = data.setting.per_minute * search.slots * search.step - 2 * paid
