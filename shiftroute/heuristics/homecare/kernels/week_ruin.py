"""Ruins across days. A cap on carers, or a common start, lets a visit move only with its whole series."""

from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState, Workspace
from shiftroute.heuristics.homecare.kernels.routes import home_of, is_role, is_stop
from shiftroute.heuristics.homecare.kernels.ruin import take
from shiftroute.heuristics.jit.compiling import helper, routine
from shiftroute.heuristics.jit.random_state import below, uniform

_SERIES, _CARER_OF_CLIENT, _ROUND, _CLIENT = range(4)
_KINDS = (_SERIES, _SERIES, _SERIES, _SERIES, _CARER_OF_CLIENT, _CARER_OF_CLIENT, _ROUND, _CLIENT)
_MOST_GROUPS = 3
_SHARE_OF_NEIGHBOURS = 0.3


@helper
def moves_only_whole(data: ProblemData, role: int) -> bool:
    series = data.series[data.nodes[role].series]
    return bool(series.all_or_none or series.most_carers <= series.size)


@routine
def take_across_days(data: ProblemData, state: SolutionState, workspace: Workspace, seed: int) -> int:
    """The seed's series, one carer's visits to its client, its round or its client. Then some neighbours'."""
    kind, count = _KINDS[below(workspace.random, len(_KINDS))], 0
    if moves_only_whole(data, seed) and kind != _SERIES:
        kind = _ROUND
    groups = (
        1
        + below(workspace.random, _MOST_GROUPS if kind < _ROUND else 2)
        + (state.stops[seed].worker == NOBODY)
    )
    for role in workspace.neighbours[seed]:
        is_new = not workspace.taken[data.nodes[role].first_role]
        if groups and is_new and (role == seed or uniform(workspace.random) < _SHARE_OF_NEIGHBOURS):
            count, groups = _take_group(data, state, workspace, count, role, kind), groups - 1
            kind = _SERIES if kind == _CLIENT else kind
    return count


@helper
def _take_group(
    data: ProblemData, state: SolutionState, workspace: Workspace, count: int, role: int, kind: int
) -> int:
    series, worker, days = data.series[data.nodes[role].series], state.stops[role].worker, data.setting.days
    if kind == _ROUND and worker != NOBODY:
        node = state.stops[home_of(data, worker)].after
        while is_stop(data, node):
            if is_role(data, node):
                own = data.series[data.nodes[node].series]
                first, end = (
                    (own.first_role, own.end_role) if moves_only_whole(data, node) else (node, node + 1)
                )
                for each in range(first, end):
                    count = take(data, workspace, count, each)
            node = state.stops[node].after
        return count
    for other in range(series.first_of_client, series.end_of_client):
        same_carer = kind == _CARER_OF_CLIENT and state.stops[other].worker // days == worker // days
        same_series = kind != _CARER_OF_CLIENT and series.first_role <= other < series.end_role
        if same_carer or same_series or kind == _CLIENT:
            count = take(data, workspace, count, other)
    return count


@routine
def take_other_days(data: ProblemData, state: SolutionState, workspace: Workspace, count: int) -> int:
    """Adds the days that the pending visits are not made on, so that they may move there."""
    for index in range(count):
        series = data.series[data.nodes[workspace.pending[index]].series]
        for role in range(series.first_role, series.end_role if series.is_joint else 0, series.size):
            if state.stops[role].worker == NOBODY:
                count = take(data, workspace, count, role)
    return count
