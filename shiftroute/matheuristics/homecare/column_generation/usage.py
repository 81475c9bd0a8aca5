"""A fractional plan, stop by stop."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from shiftroute.heuristics.homecare.pricing.pricer import Pricer
from shiftroute.models.column_generation.decomposition import Columns
from shiftroute.models.homecare.network import HOME, SubproblemSolution
from shiftroute.problems.arrays import Floats, Ints, totals
from shiftroute.problems.homecare.schedule import Routes

_UNUSED = 1e-7
_WHOLE = 1 - 1e-4


@dataclass(frozen=True)
class Usage:
    """Its arrays have an item for each stop of each round that has weight."""

    role: Ints
    start: Floats
    share: Floats
    team: Ints
    following: Ints

    @classmethod
    def of(cls, pricer: Pricer, columns: Columns, weights: Floats) -> Self:
        chosen = (weights > _UNUSED) & (columns.block < len(pricer.teams))
        stops, teams = columns.content[chosen], columns.block[chosen]
        used = stops["used"] > 0
        owner, shares = np.nonzero(used)[0], weights[chosen] * pricer.sizes[teams]
        roles = stops["role"][used].astype(np.int64)
        following = np.pad(np.where(used, stops["role"], HOME)[:, 1:], ((0, 0), (0, 1)), constant_values=HOME)
        return cls(roles, stops["start"][used], shares[owner], teams[owner], following[used])

    def starts_of(self, role: int) -> tuple[Floats, Floats]:
        """With their shares."""
        own = self.role == role
        return self.start[own], self.share[own]

    def answer(self, teams: list[list[int]]) -> SubproblemSolution | None:
        """The plan, if each role in use has one team and one next stop."""
        (roles, owners, shares), (tails, heads, _) = self.shares_by(self.team), self.shares_by(self.following)
        if not len(roles) == len(tails) == len(set(roles)) or shares.min(initial=1) < _WHOLE:
            return None
        following, free = (
            dict(zip(tails.tolist(), heads.tolist(), strict=True)),
            [list(team) for team in teams],
        )
        routes: Routes = {}
        for role, team in zip(roles.tolist(), owners, strict=True):
            if role not in heads and free[team]:
                route = routes[free[team].pop(0)] = []
                while role in following:
                    route.append(role)
                    role = following.pop(role)
        starts = dict(zip(self.role.tolist(), self.start.tolist(), strict=True))
        return SubproblemSolution(routes, starts)

    def shares_by(self, others: Ints) -> tuple[Ints, Ints, Floats]:
        """Each pair of a role and an item of `others` that occurs, and its total share."""
        width = others.max(initial=0) + 2
        pairs, index = np.unique(self.role * width + others + 1, return_inverse=True)
        return pairs // width, pairs % width - 1, totals(index, self.share, len(pairs))
