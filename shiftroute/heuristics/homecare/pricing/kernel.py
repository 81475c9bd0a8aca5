"""The compiled entry points: price the teams, and write rounds as entries in the master's rows."""

import math

from shiftroute.heuristics.homecare.kernels.data import Day
from shiftroute.heuristics.homecare.pricing.data import NONE, Harvest, Pad, Terms
from shiftroute.heuristics.homecare.pricing.search import choose_roles, search
from shiftroute.heuristics.jit.compiling import Records, entry, helper
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.homecare.arrays import EPSILON

# A call ends after about this many legs, so that Python can watch the clock.
_WORK_A_CALL = 5_000_000


@entry
def charge(terms: Terms, duals: Floats, per_minute_late: float) -> None:
    """Turns the duals into what each role costs at each time."""
    for call in terms.calls:
        call.per_minute_late = per_minute_late - (0.0 if call.late_row == NONE else duals[call.late_row])
        cost, floor = 0.0, math.inf
        for step in terms.steps[call.first_step : call.end_step]:
            cost -= duals[step.row] * step.amount
            step.cost = cost
        time = math.inf
        for at in range(call.end_step - 1, call.first_step - 1, -1):
            step = terms.steps[at]
            if step.time < time and step.time <= call.deadline + EPSILON:  # the last of its time counts
                floor = min(floor, step.cost)
            step.floor, time = floor, step.time


@entry
def price_teams(day: Day, terms: Terms, pad: Pad, harvest: Harvest, first: int) -> int:
    """Returns the first team that is still to be priced."""
    team, pad.counts.work = first, 0
    while team < len(terms.leaders) and pad.counts.work < _WORK_A_CALL:
        choose_roles(day, terms, pad, team)
        search(day, terms, pad, False)
        if not pad.counts.overflowed and passes_cap(day, pad, best_end(pad)):
            search(day, terms, pad, True)
        harvest.floors[team] = floor_of(pad)
        gather_rounds(day, pad, harvest, team)
        if pad.counts.overflowed:  # a shorter memory makes later searches quicker, and their floors weaker
            pad.counts.memory -= pad.counts.memory // 3
        team += 1
    return team


@helper
def best_end(pad: Pad) -> int:
    """The last role of the cheapest round; NONE if it is cheapest to stay at home."""
    end, least = NONE, 0.0
    for role in pad.roles[: pad.counts.roles]:
        if pad.spots[role].best < least:
            end, least = role, pad.spots[role].best
    return end


@helper
def passes_cap(day: Day, pad: Pad, end: int) -> bool:
    worked, index = 0.0, 0 if end == NONE else pad.spots[end].best_label
    while index:
        worked += pad.spots[pad.labels[index].role].duration
        index = pad.labels[index].parent
    return bool(worked > day.workers[pad.counts.worker].cap + EPSILON)


@helper
def floor_of(pad: Pad) -> float:
    """A search that ran out of room proves nothing. But no round gains more than all roles together offer."""
    if not pad.counts.overflowed:
        end = best_end(pad)
        return 0.0 if end == NONE else float(pad.spots[end].best)
    floor = 0.0
    for role in pad.roles[: pad.counts.roles]:
        floor += min(0.0, pad.spots[role].least)
    return floor


@helper
def gather_rounds(day: Day, pad: Pad, harvest: Harvest, team: int) -> None:
    for rank in range(harvest.rounds.shape[1]):
        found, end = harvest.rounds[team, rank], best_end(pad)
        found.paid, found.stops = 0.0, 0
        if end != NONE:
            spot = pad.spots[end]
            if not passes_cap(day, pad, end):
                found.paid = pad.labels[spot.best_label].paid + spot.homeward
                found.stops = write_stops(pad, spot.best_label, harvest.stops[team, rank])
            spot.best = math.inf


@helper
def write_stops(pad: Pad, last: int, stops: Records) -> int:
    """Returns their number, and writes none if they do not fit."""
    count, index = 0, last
    while index:
        count, index = count + 1, pad.labels[index].parent
    for position in range(count - 1 if count <= len(stops) else -1, -1, -1):
        label, stop = pad.labels[last], stops[position]
        stop.role, stop.start, stop.used, last = label.role, label.time, True, label.parent
    return count


@entry
def write_entries(day: Day, terms: Terms, rounds: Records, sums: Floats, rows: Ints, amounts: Floats) -> int:
    """Each round's amount in each row that it touches, once. Returns the most entries that a round has.

    `sums` has a zero for each row, before and after.
    """
    widest = 0
    for index in range(len(rounds)):
        touched = 0
        for stop in rounds[index]:
            if stop.used:
                touched = add_stop(day, terms, stop, sums, rows[index], touched)
        kept = 0
        for row in rows[index, :touched]:
            if sums[row]:
                rows[index, kept], amounts[index, kept], sums[row] = row, sums[row], 0.0
                kept += 1
        widest = max(widest, kept)
    return widest


@helper
def add_stop(day: Day, terms: Terms, stop: Records, sums: Floats, rows: Ints, touched: int) -> int:
    call = terms.calls[stop.role]
    for step in terms.steps[call.first_step : call.end_step]:
        if step.time <= stop.start:
            sums[step.row] += step.amount
            rows[touched] = step.row
            touched += 1
    if call.late_row != NONE:
        sums[call.late_row] += max(0.0, stop.start - day.nodes[stop.role].due)
        rows[touched] = call.late_row
        touched += 1
    return touched
