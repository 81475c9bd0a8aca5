"""How a dive decides on a day of fixed starts: it fixes the rounds that the master is surest of."""

import math

import numpy as np

from shiftroute.heuristics.homecare.pricing.pricer import Rounds
from shiftroute.matheuristics.homecare.column_generation.pricing import RoundPricing
from shiftroute.matheuristics.homecare.column_generation.relaxation import Node, Relaxation
from shiftroute.models.column_generation.decomposition import Columns, Priced
from shiftroute.models.column_generation.diving import dive
from shiftroute.models.column_generation.master import Master
from shiftroute.models.homecare.network import SubproblemSolution
from shiftroute.problems.arrays import Flags, Floats
from shiftroute.search.budget import Budget

_SURE = 1 - 1e-6
# Of the workers still split between rounds, a step fixes this share.
_SHARE_TO_FIX = 0.1
_PRICINGS = (5, 8)


class RoundBranching(RoundPricing):
    def __init__(self, relaxation: Relaxation, node: Node, budget: Budget) -> None:
        super().__init__(
            relaxation.pricer, node.limits, node.cuts, relaxation.dear, budget, 3, relaxation.side
        )
        self._fixed = self._extremes[0].none()

    def price(self, duals: Floats) -> Priced | None:
        if (priced := super().price(duals)) is None:
            return None
        free = priced.columns.take(~np.isin(priced.columns.block, self._fixed.block))
        return Priced(free, priced.lower_bound + self._fixed.priced(duals).sum())

    def decide(self, columns: Columns, weights: Floats) -> Flags:
        split = np.flatnonzero((weights > 0) & (weights < _SURE))
        count = math.ceil(_SHARE_TO_FIX * len(set(columns.block[split])))
        kept, unwanted = np.zeros((2, len(weights)), dtype=bool)
        for index in split[np.argsort(-weights[split])]:
            if not unwanted[index] and kept.sum() < count:
                kept[index] = True
                unwanted |= self._fix(columns, index)
        # A worker with no round left keeps their heaviest, at a penalty, until pricing finds another.
        for block in np.setdiff1d(columns.block, columns.block[~unwanted | kept]):
            kept[np.where(columns.block == block, weights, -1).argmax()] = True
        return unwanted & ~kept

    def _fix(self, columns: Columns, index: int) -> Flags:
        """Returns the columns of the same worker, and those that share a role."""
        worker, stops = columns.block[index], columns.content
        roles = stops["role"][index][stops["used"][index] > 0]
        self._fixed = self._fixed.joined(columns.take(np.array([index])))
        self.terms.least_price[:, roles] = self.terms.least_price[worker : worker + 1] = np.inf
        return (columns.block == worker) | (np.isin(stops["role"], roles) & (stops["used"] > 0)).any(axis=1)


def dive_for_plan(relaxation: Relaxation, node: Node, budget: Budget) -> None:
    pricing = RoundBranching(relaxation, node, budget)
    master = Master(pricing.rows, pricing.blocks, pricing.first_columns(node.rounds))
    found = dive(master, pricing, node.duals.values, budget, rounds=_PRICINGS, box=relaxation.box)
    if found is not None:
        relaxation.offer(_draft_of(pricing.rounds_of(found)), "dive")


def _draft_of(rounds: Rounds) -> SubproblemSolution:
    """A role that is served twice stays where it is met first."""
    answer = SubproblemSolution({}, {})
    for worker, stops in zip(rounds.team.tolist(), rounds.stops, strict=True):
        for role, start in stops[stops["used"] > 0][["role", "start"]].tolist():
            if role not in answer.starts:
                answer.starts[role] = start
                answer.routes.setdefault(worker, []).append(role)
    return answer
