"""The demand side of the Lagrangian when headcounts matter: a block for each weekday.

In an LP, SC5 is nearly free: a sliver of one day's penalty buys a whole person's deviation. So these blocks
choose the people whom each day takes, pay cover and SC5 exactly for that choice, and buy them at the duals.
Only the tie between the headcounts and their mean is priced rather than kept.
"""

from typing import NamedTuple

import numpy as np

from shiftroute.problems.arrays import Floats, Ints, totals
from shiftroute.problems.roster.arrays import InstanceArrays


class Intake(NamedTuple):
    people: Floats
    """By day and cell, where a day's cells are its shifts and skills."""
    cost: Floats
    """By block: cover and SC5."""
    total: Ints
    """By block: the sum of headcounts that its mean stands for."""


class HeadcountBlocks:
    """Block n has the days n, n + 7, and so on."""

    def __init__(self, arrays: InstanceArrays) -> None:
        self.count, self._staff, self._weight = min(7, arrays.days), arrays.staff, arrays.weights.headcount
        self._tolerance = arrays.tolerance
        self._demand, self._under, self._over = (
            each[:, 1:].reshape(arrays.days, -1) for each in (arrays.demand, arrays.under, arrays.over)
        )
        able = np.einsum(
            "edk,es->dks", np.isfinite(arrays.price[:, :, 1:]), np.isfinite(arrays.skill_cost), dtype=int
        )
        able = able.reshape(arrays.days, -1)
        # Up to its demand a cell saves under-cover, and beyond it pays for over-cover: two stretches.
        self._lengths = np.hstack([np.minimum(self._demand, able), np.maximum(0, able - self._demand)])
        self._bands = {
            weeks: self._bands_for(weeks) for weeks in (arrays.days // 7, arrays.days // 7 + 1) if weeks
        }

    def cheapest(self, prices: Floats, mean_duals: Floats) -> Intake:
        """Minimises cost + prices * people + mean_duals * (headcounts - total)."""
        days = len(prices)
        prices = prices + mean_duals[np.arange(days) % 7, None]
        slopes = np.hstack([prices - self._under, prices + self._over])
        order = np.argsort(slopes, axis=1)
        slopes, lengths = (np.take_along_axis(each, order, axis=1) for each in (slopes, self._lengths))
        ends = np.cumsum(lengths, axis=1)
        heads, paying, sums = np.zeros(days), np.zeros(days), np.zeros(self.count, dtype=np.int64)
        for block, dual in enumerate(mean_duals):
            own = slice(block, None, 7)
            heads[own], paying[own], sums[block] = self._headcounts(
                slopes[own], lengths[own], ends[own], dual
            )
        taken = np.empty_like(lengths)
        np.put_along_axis(taken, order, np.clip(heads[:, None] - (ends - lengths), 0, lengths), axis=1)
        people = np.add(*np.hsplit(taken, 2))
        cover = np.maximum((self._demand - people) * self._under, (people - self._demand) * self._over)
        costs = totals(np.arange(days) % 7, cover.sum(axis=1) + self._weight * paying, self.count)
        return Intake(people, costs, sums)

    def _bands_for(self, weeks: int) -> Ints:
        """Rows of the lowest and highest free headcount, and the least and greatest total that give them."""
        sums = np.arange(weeks * self._staff + 1)
        low, high = np.ceil(sums / weeks - self._tolerance), np.floor(sums / weeks + self._tolerance)
        limits = np.clip(np.stack([low, high]), 0, self._staff).astype(np.int64)
        first = np.flatnonzero(np.diff(limits, prepend=-1).any(axis=0))
        return np.stack([*limits[:, first], first, np.r_[first[1:] - 1, sums[-1]]])

    def _headcounts(
        self, slopes: Floats, lengths: Floats, ends: Floats, dual: float
    ) -> tuple[Ints, Ints, int]:
        """For each band, a day takes its best headcount inside it, or pays and takes its best of all."""
        counts = np.arange(self._staff + 1)
        curves = np.array(
            [
                np.interp(counts, np.r_[0, end], np.r_[0, np.cumsum(slope * length)], right=np.inf)
                for slope, length, end in zip(slopes, lengths, ends, strict=True)
            ]
        )
        low, high, least_total, most_total = self._bands[len(curves)]
        favourite = curves.argmin(axis=1)[:, None]
        nearest = np.clip(favourite, low, high)  # the curves are convex
        inside = np.where(low <= high, np.take_along_axis(curves, nearest, axis=1), np.inf)
        outside = curves.min(axis=1, keepdims=True) + self._weight
        sums = most_total if dual > 0 else least_total
        band = int((np.minimum(inside, outside).sum(axis=0) - dual * sums).argmin())
        paying = outside[:, 0] < inside[:, band]
        return np.where(paying, favourite[:, 0], nearest[:, band]), paying, int(sums[band])
