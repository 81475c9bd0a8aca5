"""A part of the space of plans: what the decisions above a node of the tree still allow."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from shiftroute.heuristics.homecare.pricing.pricer import Pricer
from shiftroute.heuristics.jit.compiling import Records
from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.homecare.arrays import EPSILON, InstanceArrays


@dataclass(frozen=True)
class Limits:
    """Each `split` method returns two parts that together hold every plan of this one."""

    arrays: InstanceArrays
    opens: Floats
    deadline: Floats
    required: Flags
    """By role: whether it must be served."""
    team_price: Floats
    """By team and role, before any decision. All nodes share it."""
    bans: tuple[tuple[Flags, int], ...]
    """Teams, and a role that they may not take."""
    worst: tuple[float, float]
    """The range of the worst lateness."""

    @classmethod
    def none(cls, pricer: Pricer) -> Self:
        arrays = pricer.arrays
        deadline = np.minimum(arrays.latest, arrays.horizon)
        return cls(
            arrays,
            arrays.earliest,
            deadline,
            required=arrays.required[arrays.visit],
            bans=(),
            team_price=np.ascontiguousarray(arrays.least_price.T[pricer.leaders]),
            worst=(0.0, float((deadline - arrays.first_due).max(initial=0))),
        )

    def least_price(self) -> Floats:
        """By team and role, in a new array. Infinite where the team may not take the role."""
        price = self.team_price.copy()
        for teams, role in self.bans:
            price[teams, role] = np.inf
        return price

    def admits(self, teams: Ints, stops: Records) -> Flags:
        roles, starts, used = stops["role"], stops["start"], stops["used"] > 0
        fits = (starts >= self.opens[roles]) & (starts <= self.deadline[roles] + EPSILON)
        return (~used | fits & np.isfinite(self.least_price()[teams[:, None], roles])).all(axis=1)

    def split_service(self, role: int) -> tuple[Self, Self]:
        visit = self.arrays.visit == self.arrays.visit[role]
        left_out = replace(self, deadline=np.where(visit, -1.0, self.deadline))
        return left_out, replace(self, required=self.required | visit)

    def split_start(self, role: int, time: float) -> tuple[Self, Self]:
        opens, deadline = self.opens.copy(), self.deadline.copy()
        opens[role] = deadline[role] = time
        return replace(self, deadline=self.arrays.tighten(deadline)), replace(
            self, opens=self.arrays.postpone(opens)
        )

    def split_worst(self, minutes: float) -> tuple[Self, Self]:
        deadline = self.arrays.tighten(np.minimum(self.deadline, self.arrays.due + minutes))
        below = replace(self, deadline=deadline, worst=(self.worst[0], minutes))
        return below, replace(self, worst=(minutes, self.worst[1]))

    def split_team(self, team: int, role: int) -> tuple[Self, Self]:
        own = np.arange(len(self.team_price)) == team
        return replace(self, bans=(*self.bans, (own, role))), replace(self, bans=(*self.bans, (~own, role)))
