"""The compiled entry points: price the teams, and write rounds as entries in the master's rows."""

import math

from shiftroute.heuristics.homecare.kernels.data import ProblemData
from shiftroute.heuristics.homecare.kernels.routes import distance, drive, home_of
from shiftroute.heuristics.homecare.kernels.timing import due_at
from shiftroute.heuristics.homecare.pricing.data import NONE, FoundRoutes, LabelWorkspace, Terms
from shiftroute.heuristics.homecare.pricing.search import after_shift, choose_roles, cost_of_return, search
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
        cost, lower_bound = 0.0, math.inf
        for step in terms.steps[call.first_step : call.end_step]:
            cost -= duals[step.row] * step.amount
            step.cost = cost
        time = math.inf
        for at in range(call.end_step - 1, call.first_step - 1, -1):
            step = terms.steps[at]
            if step.time < time and step.time <= call.deadline + EPSILON:  # the last of its time counts
                lower_bound = min(lower_bound, step.cost)
            step.lower_bound, time = lower_bound, step.time


@entry
def price_teams(
    data: ProblemData, terms: Terms, workspace: LabelWorkspace, found: FoundRoutes, first: int
) -> int:
    """Returns the first team that is still to be priced."""
    team, workspace.counts.work = first, 0
    while team < len(terms.leaders) and workspace.counts.work < _WORK_A_CALL:
        found.lower_bounds[team] = math.inf
        for part in range(terms.shifts[team].parts):
            _confine(data, terms, workspace, team, part)
            _price_part(data, terms, workspace, found, team)
        team += 1
    return team


@helper
def _confine(data: ProblemData, terms: Terms, workspace: LabelWorkspace, team: int, part: int) -> None:
    """A round that leaves in this part is back by the part's end, plus the longest day."""
    counts, shift, staff = workspace.counts, terms.shifts[team], data.workers[terms.leaders[team]]
    begins = shift.first_to_leave + part * shift.step
    counts.leaves = begins if part else staff.begins
    counts.back_by = begins + shift.step + staff.longest if part + 1 < shift.parts else shift.back_by


@helper
def _price_part(
    data: ProblemData, terms: Terms, workspace: LabelWorkspace, found: FoundRoutes, team: int
) -> None:
    choose_roles(data, terms, workspace, team)
    search(data, terms, workspace, False)
    if not workspace.counts.overflowed and passes_cap(data, workspace, best_end(workspace)):
        search(data, terms, workspace, True)
    lower_bound = lower_bound_of(terms, workspace)
    if lower_bound < found.lower_bounds[team]:
        found.lower_bounds[team] = lower_bound
        gather_rounds(data, terms, workspace, found, team)
    if workspace.counts.overflowed:  # a shorter memory makes later searches quicker, and their bounds weaker
        workspace.counts.memory -= workspace.counts.memory // 3


@helper
def best_end(workspace: LabelWorkspace) -> int:
    """The last role of the cheapest round; NONE if it is cheapest to stay at home."""
    end, least = NONE, 0.0
    for role in workspace.roles[: workspace.counts.roles]:
        if workspace.spots[role].best < least:
            end, least = role, workspace.spots[role].best
    return end


@helper
def passes_cap(data: ProblemData, workspace: LabelWorkspace, end: int) -> bool:
    worked, index = 0.0, 0 if end == NONE else workspace.spots[end].best_label
    while index:
        worked += workspace.spots[workspace.labels[index].role].duration
        index = workspace.labels[index].parent
    return bool(worked > data.workers[workspace.counts.worker].cap + EPSILON)


@helper
def lower_bound_of(terms: Terms, workspace: LabelWorkspace) -> float:
    """A search that ran out of room proves nothing. But no round gains more than all roles together offer."""
    if not workspace.counts.overflowed:
        end = best_end(workspace)
        return 0.0 if end == NONE else float(workspace.spots[end].best)
    lower_bound = a_leg = float(terms.shifts[workspace.counts.team].least_a_leg)
    for role in workspace.roles[: workspace.counts.roles]:
        lower_bound += min(0.0, workspace.spots[role].least + a_leg)
    return lower_bound


@helper
def gather_rounds(
    data: ProblemData, terms: Terms, workspace: LabelWorkspace, found_routes: FoundRoutes, team: int
) -> None:
    for rank in range(found_routes.rounds.shape[1]):
        found, end = found_routes.rounds[team, rank], best_end(workspace)
        found.paid, found.filled, found.stops = 0.0, 0.0, 0
        if end != NONE:
            spot = workspace.spots[end]
            if not passes_cap(data, workspace, end):
                last = workspace.labels[spot.best_label]
                found.paid = last.paid + cost_of_return(data, terms, workspace, last)
                found.filled = minutes_filled(data, workspace, spot.best_label)
                found.stops = write_stops(workspace, spot.best_label, found_routes.stops[team, rank])
            spot.best = math.inf


@helper
def minutes_filled(data: ProblemData, workspace: LabelWorkspace, last: int) -> float:
    """Of the shift, by care and travel. Each leg is travelled as soon as it can be."""
    worker, filled = workspace.counts.worker, 0.0
    home = head = home_of(data, worker)
    while last != NONE:
        label = workspace.labels[last]
        tail, last = (label.role, label.parent) if last else (home, NONE)
        minutes = data.nodes[tail].duration + drive(
            data, worker, tail, head, distance(data, worker, tail, head)
        )
        filled, head = filled + minutes - after_shift(data, workspace, label.time, minutes), tail
    return filled


@helper
def write_stops(workspace: LabelWorkspace, last: int, stops: Records) -> int:
    """Returns their number, and writes none if they do not fit."""
    count, index = 0, last
    while index:
        count, index = count + 1, workspace.labels[index].parent
    for position in range(count - 1 if count <= len(stops) else -1, -1, -1):
        label, stop = workspace.labels[last], stops[position]
        stop.role, stop.start, stop.used, last = label.role, label.time, True, label.parent
    return count


@entry
def write_entries(
    data: ProblemData, terms: Terms, rounds: Records, sums: Floats, rows: Ints, amounts: Floats
) -> int:
    """Each round's amount in each row that it touches, once. Returns the most entries that a round has.

    `sums` has a zero for each row, before and after.
    """
    widest = 0
    for index in range(len(rounds)):
        touched = 0
        for stop in rounds[index]:
            if stop.used:
                touched = add_stop(data, terms, stop, sums, rows[index], touched)
        kept = 0
        for row in rows[index, :touched]:
            if sums[row]:
                rows[index, kept], amounts[index, kept], sums[row] = row, sums[row], 0.0
                kept += 1
        widest = max(widest, kept)
    return widest


@helper
def add_stop(data: ProblemData, terms: Terms, stop: Records, sums: Floats, rows: Ints, touched: int) -> int:
    call = terms.calls[stop.role]
    for step in terms.steps[call.first_step : call.end_step]:
        if step.time <= stop.start:
            sums[step.row] += step.amount
            rows[touched] = step.row
            touched += 1
    if call.late_row != NONE:
        sums[call.late_row] += max(0.0, stop.start - due_at(data, stop.role, stop.start))
        rows[touched] = call.late_row
        touched += 1
    return touched
