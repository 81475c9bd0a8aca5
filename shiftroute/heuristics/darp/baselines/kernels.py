"""The VND's three neighbourhoods, each a random move between two routes."""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.darp.kernels.data import (
    NOBODY,
    Line,
    ProblemData,
    SolutionState,
    Workspace,
    route_count,
)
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


def new_memory(data: ProblemData) -> Memory:
    requests = int(data.setting["requests"])
    size = 1 << min(_MOST_BITS_REMEMBERED, (requests**2).bit_length())
    return Memory(
        np.arange(1, route_count(data) + 1),
        np.zeros(route_count(data), np.int64),
        np.zeros(size, _KNOWN),
        np.zeros(requests, _KNOWN),
    )


@entry
def draw_moves(
    data: ProblemData,
    states: tuple[SolutionState, SolutionState],
    line: Line,
    workspace: Workspace,
    memory: Memory,
    kind: int,
    draws: int,
    ceiling: float,
) -> int:
    """Makes the first move that costs less than the ceiling. Returns how many failed before it."""
    state, trial = states
    before, ends = objective(data, state), _list_tours(data, state, memory.tours)
    for failed in range(draws):
        one, other = _two_tours(data, memory.tours, ends, workspace)
        first, second = _draw_move(data, state, workspace, kind, one, other)
        if second == NOBODY:
            continue
        move = _hash(memory, kind, one, other, first, second)
        known = memory.moves[_slot(memory, move)]
        if known.move == move and known.least_change >= ceiling - before:
            continue
        if kind == MOVE:
            made = _move(data, states, line, workspace, memory, first, other, ceiling)
        elif kind == SWAP:
            made = _swap(data, trial, line, workspace, first, second, ceiling)
        else:
            made = _two_opt_star(data, trial, line, workspace, one, first, other, second)
        change = objective(data, trial) - before if made else ceiling - before
        # Between equal plans the search could go round for ever.
        known.move, known.least_change = (
            move,
            math.inf if made and abs(change) <= 1e-9 * (1 + before) else change,
        )
        if known.least_change < ceiling - before:
            copy_changes(data, trial, state, workspace)
            memory.versions[one] += len(memory.versions)
            memory.versions[other] += len(memory.versions)
            return failed
        if workspace.tally.touched:
            copy_changes(data, state, trial, workspace)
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
def _list_tours(data: ProblemData, state: SolutionState, listed: Ints) -> tuple[int, int]:
    """Those with stops, and after them the fleet's idle ones. Returns where each of the two ends."""
    busy = 0
    for route in range(state.totals.used):
        if state.routes[route].size:
            listed[busy] = route
            busy += 1
    end = busy
    for route in range(min(state.totals.used, data.setting.vehicles)):
        if not state.routes[route].size:
            listed[end] = route
            end += 1
    return busy, end


@helper
def _two_tours(
    data: ProblemData, listed: Ints, ends: tuple[int, int], workspace: Workspace
) -> tuple[int, int]:
    """A tour beyond the fleet may also draw a vehicle that has fallen idle. A lone tour comes twice."""
    rank = below(workspace.random, ends[0])
    count = ends[1] if listed[rank] >= data.setting.vehicles else ends[0]
    other = below(workspace.random, count - 1)
    return int(listed[rank]), int(listed[min(other + (other >= rank), count - 1)])


@helper
def _draw_move(
    data: ProblemData, state: SolutionState, workspace: Workspace, kind: int, one: int, other: int
) -> tuple[int, int]:
    """A request and a tour, two requests, or two cuts. The second is NOBODY if there is no such move."""
    if one == other or (kind != MOVE and not state.routes[other].size):
        return NOBODY, NOBODY
    if kind == TWO_OPT_STAR:
        time = _random_time(data, state, workspace, one, other)
        return _empty_by(data, state, one, time), _empty_by(data, state, other, time)
    request = _random_request(data, state, workspace, one)
    return request, other if kind == MOVE else _random_partner(data, state, workspace, other, request)


@helper
def _move(
    data: ProblemData,
    states: tuple[SolutionState, SolutionState],
    line: Line,
    workspace: Workspace,
    memory: Memory,
    request: int,
    other: int,
    ceiling: float,
) -> bool:
    """Knowing what removing the request saves, most places in the other tour need no timing."""
    state, trial = states
    one, before = state.stops[request].route, objective(data, state)
    removal = _hash(memory, _REMOVAL, one, one, request, request)
    known = memory.removals[request]
    if known.move == removal and not _fits(
        data, trial, line, workspace, request, other, ceiling - before - known.least_change
    ):
        return False
    take_out(data, trial, workspace, request)
    fine = refresh_touched(data, trial, line, workspace)
    known.move, known.least_change = removal, objective(data, trial) - before if fine else math.inf
    return fine and _insert(data, trial, line, workspace, request, other, ceiling)


@helper
def _swap(
    data: ProblemData,
    state: SolutionState,
    line: Line,
    workspace: Workspace,
    request: int,
    partner: int,
    ceiling: float,
) -> bool:
    one, other = state.stops[request].route, state.stops[partner].route
    take_out(data, state, workspace, request)
    take_out(data, state, workspace, partner)
    return (
        refresh_touched(data, state, line, workspace)
        and _insert(data, state, line, workspace, request, other, ceiling)
        and _insert(data, state, line, workspace, partner, one, ceiling)
    )


@helper
def _insert(
    data: ProblemData,
    state: SolutionState,
    line: Line,
    workspace: Workspace,
    request: int,
    route: int,
    ceiling: float,
) -> bool:
    if not _fits(data, state, line, workspace, request, route, ceiling - objective(data, state)):
        return False
    insert_as_chosen(data, state, line, workspace, request)
    return True


@helper
def _two_opt_star(
    data: ProblemData,
    state: SolutionState,
    line: Line,
    workspace: Workspace,
    one: int,
    one_cut: int,
    other: int,
    other_cut: int,
) -> bool:
    touch(workspace, one)
    touch(workspace, other)
    swap_tails(data, state, one, one_cut, other, other_cut)
    return refresh_touched(data, state, line, workspace)


@helper
def _random_time(
    data: ProblemData, state: SolutionState, workspace: Workspace, one: int, other: int
) -> float:
    """From the earlier tour's first stop to the later one's last."""
    stops, starts = state.stops, (start_of(data, one), start_of(data, other))
    first = min(stops[stops[starts[0]].after].early, stops[stops[starts[1]].after].early)
    last = max(stops[stops[starts[0] + 1].before].late, stops[stops[starts[1] + 1].before].late)
    return float(first + uniform(workspace.random) * (last - first))


@helper
def _empty_by(data: ProblemData, state: SolutionState, route: int, time: float) -> int:
    """The last stop before this time after which the vehicle is empty."""
    cut = start_of(data, route)
    node, riding = state.stops[cut].after, 0
    while node < 2 * data.setting.requests and state.stops[node].early <= time:
        riding += 1 if node < data.setting.requests else -1  # not seats, as a parcel takes none
        if not riding:
            cut = node
        node = state.stops[node].after
    return cut


@helper
def _fits(
    data: ProblemData,
    state: SolutionState,
    line: Line,
    workspace: Workspace,
    request: int,
    route: int,
    below_cost: float,
) -> bool:
    workspace.choice.cost = below_cost
    return find_place(data, state, line, workspace, request, route, route + 1)


@helper
def _random_request(data: ProblemData, state: SolutionState, workspace: Workspace, route: int) -> int:
    """Each request has two stops, so a random stop is a random request."""
    node = state.stops[start_of(data, route)].after
    for _ in range(below(workspace.random, 2 * state.routes[route].size)):
        node = state.stops[node].after
    return request_of(data, node)


@helper
def _random_partner(
    data: ProblemData, state: SolutionState, workspace: Workspace, route: int, beside: int
) -> int:
    """One of the tour's requests at the same time of day."""
    chosen, seen, node = NOBODY, 0, state.stops[start_of(data, route)].after
    while node < 2 * data.setting.requests:
        if node < data.setting.requests and _overlap(data, node, beside):
            seen += 1
            if not below(workspace.random, seen):
                chosen = node
        node = state.stops[node].after
    return chosen


@helper
def _overlap(data: ProblemData, one: int, other: int) -> bool:
    nodes = data.nodes
    opens = max(nodes[one].earliest, nodes[other].earliest)
    return bool(opens <= min(nodes[nodes[one].mate].latest, nodes[nodes[other].mate].latest))
