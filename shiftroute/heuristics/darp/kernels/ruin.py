"""Which requests a step takes out: strings of stops around related requests, after Christiaens and Vanden
Berghe's slack induction by string removals (2020)."""

import math
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.darp.kernels.bank import rank_in_bank, reopen
from shiftroute.heuristics.darp.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.darp.kernels.links import is_held_in_place, is_linked
from shiftroute.heuristics.darp.kernels.routes import (
    kind_of,
    open_routes,
    request_of,
    start_of,
    swap_tails,
    take_out,
    touch,
)
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform
from shiftroute.problems.arrays import Ints, row_blocks
from shiftroute.problems.darp.arrays import InstanceArrays

_NEIGHBOURS = 100
# A minute between two requests' times counts as this much of a minute between their places.
_TIME_APART = 0.5
_WHOLE_ROUTES = 0.02
# Of the swaps between unlike vehicles. The others are of the rest of the day.
_WHOLE_DAYS, _HEADS, _MIDDLES = 0.1, 0.3, 0.3
_MOST_FROM_THE_BANK = 8
_NEAR_THE_SEED = 12
# In replanning, most gains lie near the stops that are new or have changed.
_AROUND_CHANGES = 0.7
_DRAWS_FOR_A_CHANGE = 200


class MoveParameters(NamedTuple):
    """How a step ruins: see `RuinParameters`."""

    neighbours: Ints
    smallest: int
    largest: int
    string: int
    tail_swaps: float


def nearest_requests(arrays: InstanceArrays) -> Ints:
    """For each request, those nearest in place and time, nearest first."""
    count, rows = arrays.requests, []
    everyone, middle = np.arange(count), (arrays.earliest + arrays.latest) / 2
    for block in (each[:, None] for each in row_blocks(count)):
        apart = sum(
            arrays.drive(end + block, end + everyone)
            + _TIME_APART * np.abs(middle[end + block] - middle[end + everyone])
            for end in (0, count)
        )
        apart = np.where(block == everyone, -1.0, apart)
        nearest = np.argpartition(apart, min(count, _NEIGHBOURS) - 1, axis=1)[:, :_NEIGHBOURS]
        rows.append(np.take_along_axis(nearest, np.take_along_axis(apart, nearest, 1).argsort(axis=1), 1))
    return np.concatenate(rows)


@routine
def ruin(data: ProblemData, state: SolutionState, workspace: Workspace, moves: MoveParameters) -> None:
    random, totals = workspace.random, state.totals
    seed = below(random, data.setting.requests)
    if len(data.links) and uniform(random) < _AROUND_CHANGES:
        seed = _changed_request(data, state, workspace)
    if totals.banked and uniform(random) < 0.5:
        seed = state.bank[below(random, totals.banked)]
    _reopen_bank(data, state, workspace, moves.neighbours[seed])
    wanted = workspace.tally.pending + moves.smallest + below(random, moves.largest - moves.smallest + 1)
    if data.setting.fixed_costs and uniform(random) < _WHOLE_ROUTES:
        _empty_a_small_route(data, state, workspace)
    longest = 1 + below(random, moves.string)
    for rank in range(moves.neighbours.shape[1]):
        if workspace.tally.pending >= wanted:
            break
        request = moves.neighbours[seed, rank]
        if state.stops[request].route != NOBODY:
            _take_string(
                data,
                state,
                workspace,
                request + data.setting.requests * below(random, 2),
                1 + below(random, longest),
            )
    if workspace.tally.touched and uniform(random) < moves.tail_swaps:
        _cross_over(data, state, workspace, (data.nodes[seed].earliest + data.nodes[seed].latest) / 2)


@helper
def _changed_request(data: ProblemData, state: SolutionState, workspace: Workspace) -> int:
    """One with a stop that is new or has left its link, or any if a few draws find none."""
    for _ in range(_DRAWS_FOR_A_CHANGE):
        node = below(workspace.random, 2 * data.setting.requests)
        if not is_linked(data, state.stops[node].before, node):
            break
    return request_of(data, node)


@helper
def _reopen_bank(data: ProblemData, state: SolutionState, workspace: Workspace, near: Ints) -> None:
    """Where requests are declined, the bank stays large, so those near the seed go first."""
    most = _MOST_FROM_THE_BANK
    if data.setting.declines:
        for request in near[:_NEAR_THE_SEED]:
            if workspace.tally.pending < most and state.stops[request].route == NOBODY:
                rank = rank_in_bank(state, request, 0)
                if rank != NOBODY:
                    reopen(data, state, workspace, rank)
        most = workspace.tally.pending + 1
    while state.totals.banked and workspace.tally.pending < most:
        reopen(data, state, workspace, below(workspace.random, state.totals.banked))


@helper
def _empty_a_small_route(data: ProblemData, state: SolutionState, workspace: Workspace) -> None:
    route = NOBODY
    for _ in range(4):
        drawn = below(workspace.random, state.totals.used)
        if state.routes[drawn].size and (
            route == NOBODY or state.routes[drawn].size < state.routes[route].size
        ):
            route = drawn
    if route != NOBODY:
        depot = start_of(data, route)
        while state.stops[depot].after != depot + 1:
            take_out(data, state, workspace, state.stops[depot].after)


@helper
def _take_string(
    data: ProblemData, state: SolutionState, workspace: Workspace, node: int, length: int
) -> None:
    """Up to `length` stops in a row, with the node among them, and their mates."""
    stops, depots = state.stops, 2 * data.setting.requests
    for _ in range(below(workspace.random, length)):
        if stops[node].before < depots:
            node = stops[node].before
    for _ in range(length):
        if node >= depots:
            break
        if not is_held_in_place(data, state, node):
            take_out(data, state, workspace, request_of(data, node))
        node = stops[node].after


@helper
def _cross_over(data: ProblemData, state: SolutionState, workspace: Workspace, time: float) -> None:
    """A ruined route swaps the rest of its day with another: a ruined one, or any, or an idle one."""
    one, other = workspace.touched[0], workspace.touched[below(workspace.random, workspace.tally.touched)]
    if other == one:
        other = below(workspace.random, open_routes(data, state))
    if other == one or state.routes[other].closed:
        return
    touch(workspace, other)
    if kind_of(data, one) == kind_of(data, other):
        _swap_from(data, state, workspace, one, other, time)
        return
    # Depots and equipment stay with their vehicles, so it matters which part of the day is swapped.
    part = uniform(workspace.random)
    if part < _HEADS + _WHOLE_DAYS:
        _swap_from(data, state, workspace, one, other, -math.inf)
    if part >= _WHOLE_DAYS:
        _swap_from(data, state, workspace, one, other, time)
    if part >= 1 - _MIDDLES:
        _swap_from(data, state, workspace, one, other, _random_time(data, workspace))
    _take_uncarried(data, state, workspace, one)
    _take_uncarried(data, state, workspace, other)


@routine
def _swap_from(
    data: ProblemData, state: SolutionState, workspace: Workspace, one: int, other: int, time: float
) -> None:
    one_cut = _cut(data, state, workspace, one, time)
    swap_tails(data, state, one, one_cut, other, _cut(data, state, workspace, other, time))


@helper
def _random_time(data: ProblemData, workspace: Workspace) -> float:
    stop = data.nodes[below(workspace.random, 2 * data.setting.requests)]
    return float(stop.earliest + stop.latest) / 2


@routine
def _take_uncarried(data: ProblemData, state: SolutionState, workspace: Workspace, route: int) -> None:
    kept = start_of(data, route)
    while state.stops[kept].after < 2 * data.setting.requests:
        node = state.stops[kept].after
        if data.carries[kind_of(data, route), request_of(data, node)]:
            kept = node
        else:
            take_out(data, state, workspace, request_of(data, node))


@routine
def _cut(data: ProblemData, state: SolutionState, workspace: Workspace, route: int, time: float) -> int:
    """Takes out whoever is on board at this time, and returns the last stop before it."""
    stops, cut = state.stops, start_of(data, route)
    node = stops[cut].after
    while node < 2 * data.setting.requests and stops[node].early + stops[node].late < 2 * time:
        mate = stops[data.nodes[node].mate]
        if node < data.setting.requests and mate.early + mate.late >= 2 * time:
            take_out(data, state, workspace, node)
        else:
            cut = node
        node = stops[cut].after
    return cut
