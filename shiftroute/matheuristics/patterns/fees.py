"""The fees on changes that give the lowest bound, for given prices.

`worths` has a row for each employee: their best with no change, a new pattern, a new week, and both.
"""

import numpy as np
from scipy.optimize import minimize_scalar

from shiftroute.problems.arrays import Floats, Ints

_NEW_PATTERN, _NEW_WEEK = np.array([0, 1, 0, 1]), np.array([0, 0, 1, 1])


def under_caps(worths: Floats, caps: tuple[int, int]) -> tuple[float, Ints]:
    """At least what the employees can earn together within the caps, and the kind that each would choose."""
    if (barred := np.isinf(worths[:, 0])).any():
        # Those whom a pin keeps from staying may stay after all, but at a loss that no fee makes up for.
        spread = float(np.ptp(worths[np.isfinite(worths)]))
        worths = worths.copy()
        worths[barred, 0] = worths[barred].max(axis=1) - 1 - 3 * spread
    most = float((worths.max(axis=1) - worths[:, 0]).max())
    week_fee = 0.0
    if caps[1] < len(worths) and most > 0:
        search = minimize_scalar(lambda fee: _with_week_fee(worths, caps, fee)[0], bounds=(0, 1.01 * most))
        week_fee = float(search.x)
    earned, net = _with_week_fee(worths, caps, week_fee)
    return earned, net.argmax(axis=1)


def _with_week_fee(worths: Floats, caps: tuple[int, int], week_fee: float) -> tuple[float, Floats]:
    """The best fee on a new pattern lies between the gains of the last who gets one, and of the next."""
    net = worths - week_fee * _NEW_WEEK
    gains = np.maximum(0, net[:, _NEW_PATTERN == 1].max(axis=1) - net[:, _NEW_PATTERN == 0].max(axis=1))
    too_dear_for_all = 1 + 2 * gains.max()
    falling = np.r_[too_dear_for_all, np.sort(gains)[::-1], 0]
    pattern_fee = falling[caps[0] : caps[0] + 2].mean()
    net -= pattern_fee * _NEW_PATTERN
    return float(net.max(axis=1).sum() + pattern_fee * caps[0] + week_fee * caps[1]), net
