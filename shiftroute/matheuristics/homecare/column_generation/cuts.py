"""Rows that keep the roles of a visit in step.

If a mate starts at least a lag after a role, then whenever the role starts from some time on, the mate starts
from that time plus the lag on. Where the lag is rigid, the converse holds too.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from shiftroute.heuristics.jit.compiling import Records, record
from shiftroute.matheuristics.homecare.column_generation.usage import Usage
from shiftroute.problems.homecare.arrays import InstanceArrays
from shiftroute.problems.homecare.schedule import Schedule

CUT = record(ints="role mate rigid", floats="time lag")
_TIMES_A_WINDOW = 10
_LEAST_VIOLATION = 0.02


class Lag(NamedTuple):
    """The least time from one role's start to its mate's."""

    lag: float
    role: int
    mate: int
    rigid: bool


def lags_of(arrays: InstanceArrays) -> Iterator[Lag]:
    """To and from each visit's first role, and between visits that must both be served on one day.

    That of an independent role is minus infinity.
    """
    first_roles = arrays.first_role[arrays.visit]
    for role in np.flatnonzero(first_roles != np.arange(arrays.roles)).tolist():
        least, most, first = arrays.min_lag[role], arrays.max_lag[role], int(first_roles[role])
        yield Lag(least, first, role, least == most)
        if least < most < np.inf:
            yield Lag(-most, role, first, False)
    for (role, other), lag in arrays.gaps.items():
        is_across_days = arrays.week and arrays.week.series_of[role] == arrays.week.series_of[other]
        if lag > -np.inf and not is_across_days and arrays.required[arrays.visit[[role, other]]].all():
            yield Lag(lag, role, other, False)


def first_cuts(plan: Schedule) -> Records:
    """Evenly across each window, and as far past it as the plan is late. One more keeps a visit whole."""
    arrays, cuts = plan.arrays, []
    last = np.where(plan.served(), np.maximum(arrays.due, plan.starts), arrays.due).clip(max=arrays.latest)
    for each in lags_of(arrays):
        if not arrays.must_serve and each.role < each.mate:
            cuts.append((-np.inf, *each._replace(rigid=True)))
        if last[each.role] > arrays.earliest[each.role] and each.lag > -np.inf:
            times = np.linspace(arrays.earliest[each.role], last[each.role], _TIMES_A_WINDOW + 1)
            cuts += [(time, *each) for time in times[1:]]
    return np.array(cuts, CUT)


def violated_cuts(arrays: InstanceArrays, usage: Usage) -> Records:
    """The most violated one for each lag."""
    cuts = []
    for each in lags_of(arrays):
        (starts, shares), (mate_starts, mate_shares) = usage.starts_of(each.role), usage.starts_of(each.mate)
        times = np.r_[starts, mate_starts - each.lag] if each.rigid else starts
        excess = (starts >= times[:, None]) @ shares - (
            mate_starts >= times[:, None] + each.lag
        ) @ mate_shares
        excess = abs(excess) if each.rigid else excess
        if excess.max(initial=0) > _LEAST_VIOLATION:
            cuts.append((times[excess.argmax()], *each))
    return np.array(cuts, CUT)
