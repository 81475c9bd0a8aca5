"""Routes as linked stops: changing them, timing them afresh, and keeping or undoing a step's changes."""

import math

from shiftroute.heuristics.darp.kernels.breaks import waiting_with_breaks
from shiftroute.heuristics.darp.kernels.data import NOBODY, Line, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.darp.kernels.links import charges_along
from shiftroute.heuristics.darp.kernels.timing import can_be_timed
from shiftroute.heuristics.jit.compiling import Records, helper, routine


@helper
def start_of(data: ProblemData, route: int) -> int:
    """The route's end is the next node."""
    return int(2 * (data.setting.requests + route))


@helper
def kind_of(data: ProblemData, route: int) -> int:
    return int(data.nodes[start_of(data, route)].kind)


@helper
def vehicle_of(data: ProblemData, route: int) -> Records:
    return data.types[kind_of(data, route)]


@helper
def open_routes(data: ProblemData, state: SolutionState) -> int:
    """So many routes hold all that are in use, and an idle one of each type that has any."""
    return int(
        data.setting.vehicles if len(data.types) > 1 else min(state.totals.used + 1, data.setting.vehicles)
    )


@helper
def request_of(data: ProblemData, node: int) -> int:
    return int(min(node, data.nodes[node].mate))


@helper
def objective(data: ProblemData, state: SolutionState) -> float:
    totals = state.totals
    return float(
        totals.cost + data.setting.per_left_out * (totals.banked - totals.declined) + totals.penalties
    )


@helper
def join(state: SolutionState, tail: int, head: int) -> None:
    state.stops[tail].after, state.stops[head].before = head, tail


@helper
def put_after(state: SolutionState, node: int, tail: int) -> None:
    join(state, node, state.stops[tail].after)
    join(state, tail, node)


@helper
def touch(workspace: Workspace, route: int) -> None:
    for rank in range(workspace.tally.touched):
        if workspace.touched[rank] == route:
            return
    workspace.touched[workspace.tally.touched] = route
    workspace.tally.touched += 1


@routine
def take_out(data: ProblemData, state: SolutionState, workspace: Workspace, request: int) -> None:
    """Its stops keep their own links, so a walk along the route can go on from them."""
    if state.stops[request].route == NOBODY:
        return
    touch(workspace, state.stops[request].route)
    for node in (request, request + data.setting.requests):
        stop = state.stops[node]
        join(state, stop.before, stop.after)
        stop.route = NOBODY
    workspace.pending[workspace.tally.pending] = request
    workspace.tally.pending += 1


@helper
def swap_tails(
    data: ProblemData, state: SolutionState, one: int, one_cut: int, other: int, other_cut: int
) -> None:
    """The two routes exchange whatever comes after their cuts."""
    stops, one_end, other_end = state.stops, start_of(data, one) + 1, start_of(data, other) + 1
    one_next, other_next = stops[one_cut].after, stops[other_cut].after
    join(state, one_cut, other_next)
    join(state, other_cut, one_next)
    one_last, other_last = stops[other_end].before, stops[one_end].before
    join(state, one_last, one_end)
    join(state, other_last, other_end)


@helper
def line_up(data: ProblemData, state: SolutionState, line: Line, route: int) -> int:
    node, count = start_of(data, route), 0
    while node != NOBODY:
        line.slots[count].node = node
        node, count = state.stops[node].after, count + 1
    return count


@routine
def refresh(data: ProblemData, state: SolutionState, line: Line, route: int) -> bool:
    """Brings a changed route's stops and cost up to date, unless it breaks a rule."""
    setting, summary, count = data.setting, state.routes[route], line_up(data, state, line, route)
    cost = waiting = 0.0
    if count > 2:
        if not can_be_timed(data, line, count):
            return False
        vehicle = vehicle_of(data, route)
        cost = vehicle.fixed_cost + vehicle.per_distance * _note_stops(data, state, line, route, count)
        cost += charges_along(data, line, count)
        waiting = waiting_with_breaks(data, line, count, math.inf)
        if waiting == math.inf:
            return False
        state.totals.used = max(state.totals.used, route + 1)
    if route >= setting.vehicles:  # only the descent has such routes, and must empty them
        cost += setting.per_left_out * (count // 2 - 1)
    state.totals.cost += cost + waiting - summary.cost
    summary.size, summary.cost, summary.waiting = count // 2 - 1, cost + waiting, waiting
    return True


@helper
def _note_stops(data: ProblemData, state: SolutionState, line: Line, route: int, count: int) -> float:
    """Copies what timing found, and returns the route's length."""
    slots, length, on_board = line.slots, 0.0, 0
    for index in range(count):
        slot = slots[index]
        stop, on_board = state.stops[slot.node], on_board + data.nodes[slot.node].boarding
        stop.early, stop.late = slot.offset + slot.early, slot.offset + slot.late
        stop.route, stop.on_board, stop.spare = route, on_board, math.inf
        if index + 1 < count:
            stop.leg, stop.gap = slot.leg, slots[index + 1].offset - slot.offset
            length += slot.leg
        if slot.mate < index:
            for ridden in range(slot.mate, index):
                passed = state.stops[slots[ridden].node]
                passed.spare = min(passed.spare, slot.slack)
    return length


@routine
def refresh_touched(data: ProblemData, state: SolutionState, line: Line, workspace: Workspace) -> bool:
    """Without the triangle inequality, even taking a request out can break a rule."""
    fine = True
    for rank in range(workspace.tally.touched):
        fine = fine and refresh(data, state, line, workspace.touched[rank])
    return fine


@routine
def copy_changes(
    data: ProblemData, source: SolutionState, target: SolutionState, workspace: Workspace
) -> None:
    """Ends a step. The two tours differ only in what it touched."""
    for rank in range(workspace.tally.touched):
        route = workspace.touched[rank]
        target.routes[route] = source.routes[route]
        node = start_of(data, route)
        while node != NOBODY:
            target.stops[node] = source.stops[node]
            node = source.stops[node].after
    for rank in range(workspace.tally.pending):
        for node in (workspace.pending[rank], workspace.pending[rank] + data.setting.requests):
            target.stops[node] = source.stops[node]
    copy_totals(source, target)
    workspace.tally.touched = workspace.tally.pending = 0


@helper
def copy_totals(source: SolutionState, target: SolutionState) -> None:
    totals = source.totals
    target.totals.used, target.totals.banked, target.totals.cost = totals.used, totals.banked, totals.cost
    target.totals.declined, target.totals.penalties = totals.declined, totals.penalties
    for rank in range(totals.banked):
        target.bank[rank] = source.bank[rank]
