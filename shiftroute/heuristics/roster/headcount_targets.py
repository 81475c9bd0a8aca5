"""Target ranges that lead the headcounts towards SC5.

The rule is a trap for local search: moving one day into its band moves the mean, which pushes others out. So
the search has a range for each day and for each weekday's total, with multipliers as for cover. At first the
ranges follow the mean. Then they are fixed, where keeping them keeps the rule, and days that stay outside at
their highest multiplier are given up, one at a time.
"""

import numpy as np

from shiftroute.heuristics.roster.kernels.data import NO_CAP, SolutionState
from shiftroute.problems.arrays import Floats
from shiftroute.problems.roster.arrays import InstanceArrays

_MEMORY = 0.8
# No price passes this many times the typical cost of a person in the wrong place.
_HIGHEST_PRICE = 4
_UPDATES_BETWEEN_GIVING_UP = 3


class HeadcountTargets:
    def __init__(self, arrays: InstanceArrays, state: SolutionState) -> None:
        self._targets, self._heads, self._days = state.targets, state.heads, arrays.days
        self._weight, self._tolerance = arrays.weights.headcount, arrays.tolerance
        self._block = np.arange(arrays.days) % 7
        self._weeks = np.maximum(1, np.bincount(self._block, minlength=7))
        demand = arrays.demand.sum(axis=(1, 2))
        # A day is worth its penalty, spread over the people by whom its demand alone would put it outside.
        beyond = abs(demand - self._means(demand)[self._block]) - self._tolerance
        self._highest = np.minimum(
            _HIGHEST_PRICE * arrays.unit, np.r_[self._weight / np.maximum(1, beyond), [self._weight] * 7]
        )
        self._updates = 0
        self.release()

    def release(self) -> None:
        self._fixed, self._recent = False, self._heads[: self._days].astype(float)
        self._targets["limit"] = self._highest

    def update(self, penalty: float, rate: float, *, fix: bool) -> None:
        """`penalty` is in cost a person, and `rate` is the step size of the multiplier update."""
        targets, self._updates = self._targets, self._updates + 1
        self._recent += (1 - _MEMORY) * (self._heads[: self._days] - self._recent)
        if not fix:
            self._follow()
        elif not self._fixed:
            self._fix()
        elif self._updates % _UPDATES_BETWEEN_GIVING_UP == 0:
            self._give_up_a_day()
        targets["penalty"] = penalty * np.r_[np.ones(self._days), 1 / self._weeks]
        up, down = (
            targets["price"] + rate * targets["penalty"] * (targets[end] - self._heads)
            for end in ("least", "most")
        )
        targets["price"] = np.clip(np.where(up > 0, up, np.minimum(down, 0)), -self._highest, self._highest)
        if not fix:  # one more person also raises the mean that the other days are held to
            targets["price"][self._days :] = -self._means(targets["price"][: self._days])

    def _means(self, by_day: Floats) -> Floats:
        return np.bincount(self._block, by_day, 7) / self._weeks

    def _follow(self) -> None:
        totals = self._heads[self._days :]
        means = (totals / self._weeks)[self._block]
        reach = max(0.0, self._tolerance - 0.5)  # whole headcounts lose half a person at each end, on average
        self._targets["least"], self._targets["most"] = (
            np.r_[means - reach, totals],
            np.r_[means + reach, totals],
        )

    def _fix(self) -> None:
        targets, means, tolerance = self._targets, self._means(self._recent), self._tolerance
        if tolerance < 0.5:  # only a mean near a whole number has any headcount in its band
            means = np.round(means)
        low, high = np.ceil(means - tolerance), np.floor(means + tolerance)
        targets["least"] = np.r_[low[self._block], np.ceil((high - tolerance) * self._weeks)]
        targets["most"] = np.r_[high[self._block], np.floor((low + tolerance) * self._weeks)]
        targets["limit"], self._fixed = self._weight, True

    def _give_up_a_day(self) -> None:
        targets = self._targets[: self._days]
        outside = np.maximum(targets["least"] - self._recent, self._recent - targets["most"])
        outside *= abs(targets["price"]) >= self._highest[: self._days]
        if outside.max() > 0.5:
            day = outside.argmax()
            targets["least"][day], targets["most"][day], targets["price"][day] = -NO_CAP, NO_CAP, 0
