"""How low and how high each tally of some lines can go, when only some days may change."""

import numpy as np

from shiftroute.heuristics.roster.kernels.data import ANY_SHIFT, ANY_WEEKDAY
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.roster.arrays import InstanceArrays
from shiftroute.problems.roster.roster import Grid


def tally_ranges(arrays: InstanceArrays, employees: Ints, lines: Grid, days: Ints) -> tuple[Ints, Ints]:
    """By employee and tally: bounds that need not be attained."""
    may_change = np.isin(np.arange(arrays.days), days)[:, None]
    fixed = (lines[:, :, None] == np.arange(arrays.choices)) & ~may_change
    possible = fixed | (np.isfinite(arrays.price[employees]) & may_change)
    return _tallies(arrays, employees, fixed), _tallies(arrays, employees, possible)


def _tallies(arrays: InstanceArrays, employees: Ints, worked: Flags) -> Ints:
    """As if each day counted for every shift that is marked on it."""
    minutes = (worked * arrays.resource[employees, None].astype(np.int16)).max(axis=2).sum(axis=1)
    worked[:, :, ANY_SHIFT] = worked[:, :, 1:].any(axis=2)
    by_weekday = [worked[:, arrays.weekday == weekday].sum(axis=1) for weekday in range(7)]
    weekends = sum((worked[:, each, ANY_SHIFT].any(axis=1) for each in arrays.horizon.weekends), 0 * minutes)
    tallies = np.column_stack([*by_weekday, sum(by_weekday), weekends])
    tallies[:, ANY_WEEKDAY * arrays.choices + ANY_SHIFT] = minutes
    return tallies
