"""Visits whose days depend on each other: so many times a week, or all or none."""

import math

from shiftroute.heuristics.homecare.kernels.data import NOBODY, ProblemData, SolutionState
from shiftroute.heuristics.jit.compiling import Records, routine


@routine
def worth_to_series(data: ProblemData, state: SolutionState, role: int, looks_ahead: bool) -> float:
    """The most that serving an occurrence is worth beside its own penalty. Minus infinity if it may not be.

    Looking ahead, it may not take a day that leaves the week too few others.
    """
    node = data.nodes[role]
    series = data.series[node.series]
    if not series.is_joint:
        return 0.0
    made, room, last = 0, 0, -math.inf
    for other in range(series.first_role, series.end_role, series.size):
        own, is_made = data.nodes[other], state.stops[other].worker != NOBODY
        if own.day // 7 == node.day // 7:
            made += is_made
            is_clear = not (0 < node.day - own.day < series.days_apart) and own.opens <= own.deadline
            if is_made or (
                is_clear and own.day >= last + series.days_apart and _is_apart(data, state, other)
            ):
                room, last = room + 1, own.day
    if made >= node.quota or not _is_apart(data, state, role) or (looks_ahead and room < node.quota):
        return -math.inf
    return float(series.penalty * (series.times if series.all_or_none else 1))


@routine
def _is_apart(data: ProblemData, state: SolutionState, role: int) -> bool:
    """From the other days that its visit is made on."""
    day, series = data.nodes[role].day, data.series[data.nodes[role].series]
    for other in range(series.first_role, series.end_role if series.days_apart > 1 else 0, series.size):
        if state.stops[other].worker != NOBODY and 0 < abs(data.nodes[other].day - day) < series.days_apart:
            return False
    return bool(day - series.last_made >= series.days_apart)


@routine
def times_made(state: SolutionState, series: Records) -> int:
    made = 0
    for role in range(series.first_role, series.end_role, series.size):
        made += state.stops[role].worker != NOBODY
    return made


@routine
def recount_series(data: ProblemData, state: SolutionState) -> None:
    """Brings their part of the cost up to date. Whatever breaks a hard rule has a prohibitive one."""
    totals, cost = state.totals, 0.0
    totals.broken_series = 0
    for series in data.series:
        if series.is_joint:
            made, broken, in_week, week = 0, 0, 0, -1
            for role in range(series.first_role, series.end_role, series.size):
                node = data.nodes[role]
                if state.stops[role].worker != NOBODY:
                    in_week, week = in_week * (node.day // 7 == week) + 1, node.day // 7
                    made, broken = (
                        made + 1,
                        broken + (in_week > node.quota or not _is_apart(data, state, role)),
                    )
            missed = max(0, series.times - made)
            broken += series.all_or_none and made > 0 and missed > 0
            cost += series.penalty * missed + data.setting.per_breach * broken
            totals.broken_series += broken + series.is_mandatory * missed
    totals.cost, totals.series = totals.cost + cost - totals.series, cost
