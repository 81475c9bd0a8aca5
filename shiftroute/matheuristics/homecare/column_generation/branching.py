"""Where to split a node whose optimum is no plan. Each rule names its best split and its promise."""

from typing import NamedTuple

import numpy as np

from shiftroute.matheuristics.homecare.column_generation.cuts import violated_cuts
from shiftroute.matheuristics.homecare.column_generation.limits import Limits
from shiftroute.matheuristics.homecare.column_generation.usage import Usage
from shiftroute.problems.arrays import totals
from shiftroute.problems.schema.clock import HOUR

_NOISE = 1e-5
# A split lies this far before a start in use, which is more than the slack that deadlines get.
_JUST_BEFORE = 1e-6
_PROMISE_OF_SERVICE, _PROMISE_OF_LAG = 100.0, 0.001


class Split(NamedTuple):
    promise: float
    parts: tuple[Limits, ...]


_NO_SPLIT = Split(_NOISE, ())


def split(limits: Limits, usage: Usage, unit: float) -> tuple[Limits, ...]:
    """No parts if no rule applies. `unit` is what a role costs on average."""
    splits = [rule(limits, usage) for rule in (_by_service, _by_start, _by_team, _by_lag)]
    return max(_NO_SPLIT, *splits, _by_worst(limits, usage, unit), key=lambda each: each.promise).parts


def _by_service(limits: Limits, usage: Usage) -> Split:
    served = totals(usage.role, usage.share, limits.arrays.roles)
    doubt = np.minimum(served, 1 - served) * ~limits.required
    return Split(_PROMISE_OF_SERVICE * doubt.max(), limits.split_service(int(doubt.argmax())))


def _by_start(limits: Limits, usage: Usage) -> Split:
    """The role whose starts are most spread out. One with a mate counts double, as the split moves both."""
    arrays = limits.arrays
    served = totals(usage.role, usage.share, arrays.roles)
    mean = totals(usage.role, usage.share * usage.start, arrays.roles) / np.maximum(served, _NOISE**2)
    spread = totals(usage.role, usage.share * abs(usage.start - mean[usage.role]), arrays.roles)
    spread[arrays.visit_size[arrays.visit] > 1] *= 2
    role = int(spread.argmax())
    starts, _ = usage.starts_of(role)
    if not len(later := starts[starts > mean[role] + _NOISE]):
        return _NO_SPLIT
    return Split(spread[role] / HOUR, limits.split_start(role, later.min() - _JUST_BEFORE))


def _by_team(limits: Limits, usage: Usage) -> Split:
    roles, teams, shares = usage.shares_by(usage.team)
    if not len(roles):
        return _NO_SPLIT
    doubt = np.minimum(shares, totals(roles, shares, limits.arrays.roles)[roles] - shares)
    most = doubt.argmax()
    return Split(doubt[most], limits.split_team(teams[most], roles[most]))


def _by_lag(limits: Limits, usage: Usage) -> Split:
    """Mates may be out of step though each has one start, as the cuts end when they stall."""
    for cut in violated_cuts(limits.arrays, usage):
        role, time = cut["role"], cut["time"] - _JUST_BEFORE
        if limits.opens[role] < time < limits.deadline[role]:
            return Split(_PROMISE_OF_LAG, limits.split_start(role, time))
    return _NO_SPLIT


def _by_worst(limits: Limits, usage: Usage, unit: float) -> Split:
    """The master pays only for the worst of the roles' mean delays."""
    arrays = limits.arrays
    late = arrays.lateness(usage.role, usage.start)
    paid = max(limits.worst[0], totals(usage.role, usage.share * late, arrays.roles).max())
    if not (beyond := late > paid + _NOISE).any():
        return _NO_SPLIT
    minutes, share = np.average(late[beyond], weights=usage.share[beyond]), min(1, usage.share[beyond].sum())
    promise = arrays.weight.worst_lateness * (minutes - paid) * share / unit
    return Split(promise, limits.split_worst(minutes - _JUST_BEFORE))
