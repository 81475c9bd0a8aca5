"""Chooses the visits to take out of a plan. Each rule fills `workspace.pending`, and returns how many it
holds.

String removal follows Christiaens and Vanden Berghe (2020), with relatedness in time as well as in space.
"""

from shiftroute.heuristics.homecare.kernels.accounts import account_of_person
from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.insertion import is_served
from shiftroute.heuristics.homecare.kernels.routes import distance, drive, home_of, is_role, is_stop
from shiftroute.heuristics.homecare.kernels.series import times_made
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform

_SHARE_OF_STRINGS = 0.4
_LONGEST_STRING = 10
_SHARE_OF_TIED = 0.5
_SHARE_AT_FAULTS, _MOST_PROBES = 0.3, 200
# A minute between two windows parts two visits this much as a minute of travel does.
_WEIGHT_OF_TIME = 0.3


@helper
def take_around(data: ProblemData, state: SolutionState, workspace: Workspace, seed: int, size: int) -> int:
    """About `size` related roles, with their mates. An unassigned visit among them gets a new chance."""
    if uniform(workspace.random) < _SHARE_OF_STRINGS:
        return related_strings(data, state, workspace, seed, size)
    return related_roles(data, workspace, seed, size)


@helper
def pick_seed(data: ProblemData, state: SolutionState, workspace: Workspace) -> int:
    roles = data.setting.roles
    seed = below(workspace.random, roles)
    if data.setting.days:
        for _ in range(_MOST_PROBES * (uniform(workspace.random) < _SHARE_AT_FAULTS)):
            if is_at_fault(data, state, seed):
                break
            seed = below(workspace.random, roles)
    elif state.totals.unassigned and uniform(workspace.random) < 0.2:
        while is_served(state, seed):
            seed = (seed + 1) % roles
    if workspace.neighbours[seed, 0] == NOBODY:
        find_neighbours(data, workspace, seed)
    return seed


@helper
def is_at_fault(data: ProblemData, state: SolutionState, role: int) -> bool:
    """On a week: whether it is missed, or its client or its worker is past a limit."""
    series, worker = data.series[data.nodes[role].series], state.stops[role].worker
    if worker == NOBODY:
        return bool(not series.is_joint or times_made(state, series) < series.times)
    return bool(
        state.accounts[len(data.people) + series.client].excess
        + account_of_person(data, state, worker).excess
    )


@routine
def find_neighbours(data: ProblemData, workspace: Workspace, seed: int) -> None:
    """Fills the seed's row with the roles nearest in space and time, by insertion into a short list."""
    row, keys, filled = workspace.neighbours[seed], workspace.keys, 0
    worker = data.able[seed, 0]
    for role in range(data.setting.roles):
        apart = abs(data.nodes[role].opens - data.nodes[seed].opens)
        key = (
            -1.0
            if role == seed
            else drive(data, worker, seed, role, distance(data, worker, seed, role)) + _WEIGHT_OF_TIME * apart
        )
        if filled < len(row):
            filled += 1
        elif key >= keys[filled - 1]:
            continue
        index = filled - 1
        while index > 0 and keys[index - 1] > key:
            keys[index], row[index] = keys[index - 1], row[index - 1]
            index -= 1
        keys[index], row[index] = key, role


@routine
def take(data: ProblemData, workspace: Workspace, count: int, role: int) -> int:
    first = data.nodes[role].first_role
    if workspace.taken[first]:
        return count
    workspace.taken[first], workspace.pending[count] = True, first
    return count + 1


@routine
def take_tied(data: ProblemData, workspace: Workspace, count: int) -> int:
    """Adds some of the roles that side rows tie to the pending ones."""
    for index in range(count):
        first = workspace.pending[index]
        for tie in data.ties[
            data.nodes[first].first_tie : data.nodes[data.nodes[first].end_role - 1].end_tie
        ]:
            is_own_series = data.setting.days and data.nodes[tie.role].series == data.nodes[first].series
            if not is_own_series and uniform(workspace.random) < _SHARE_OF_TIED:
                count = take(data, workspace, count, tie.role)
    return count


@helper
def related_roles(data: ProblemData, workspace: Workspace, seed: int, size: int) -> int:
    count, taken, share = take(data, workspace, 0, seed), 1, 0.4 + 0.6 * uniform(workspace.random)
    for role in workspace.neighbours[seed]:
        if taken >= size:
            break
        if role != seed and uniform(workspace.random) < share:
            count, taken = take(data, workspace, count, role), taken + 1
    return count


@helper
def related_strings(
    data: ProblemData, state: SolutionState, workspace: Workspace, seed: int, size: int
) -> int:
    """One run of consecutive stops from each of the routes that pass nearest to the seed."""
    count = taken = routes = 0
    for role in workspace.neighbours[seed]:
        if taken >= size:
            break
        if not is_served(state, role):
            count, taken = take(data, workspace, count, role), taken + 1
            continue
        home = home_of(data, state.stops[role].worker)
        if workspace.flags[home]:
            continue
        workspace.flags[home], workspace.marked[routes] = True, home
        routes += 1
        length = 1 + below(workspace.random, min(_LONGEST_STRING, size - taken))
        stop = string_start(data, state, role, below(workspace.random, length))
        while length and is_stop(data, stop):
            if is_role(data, stop):
                count, taken, length = take(data, workspace, count, stop), taken + 1, length - 1
            stop = state.stops[stop].after
    for index in range(routes):
        workspace.flags[workspace.marked[index]] = False
    return count


@helper
def string_start(data: ProblemData, state: SolutionState, role: int, steps_back: int) -> int:
    while steps_back and is_stop(data, state.stops[role].before):
        role, steps_back = state.stops[role].before, steps_back - 1
    return role
