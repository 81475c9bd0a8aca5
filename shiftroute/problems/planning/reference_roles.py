"""An earlier plan as arrays, for the problems in which people take the roles of a visit or a task."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints
from shiftroute.problems.planning.reference_plan import GONE, Key, ReferencePlan, spelt


class ReferenceRoles(NamedTuple):
    """All by role."""

    holders: Ints
    """GONE if there was none, or the instance no longer has them."""
    starts: Floats
    turns: Ints
    """The order in which the plan listed them, or -1."""
    pinned: Flags

    @classmethod
    def of(cls, reference: ReferencePlan[Any], roles: Sequence[Key], people: Iterable[str]) -> Self:
        role_of = {key: role for role, key in enumerate(roles)}
        number = {spelt(name): index for index, name in enumerate(people)}
        holders, turns = np.full(len(roles), GONE), np.full(len(roles), -1)
        starts, pinned = np.zeros(len(roles)), np.zeros(len(roles), dtype=bool)
        for turn, (key, booking) in enumerate(reference.bookings.items()):
            role = role_of[key]
            holders[role], starts[role] = number.get(booking.value, GONE), booking.start
            turns[role], pinned[role] = turn, key in reference.pinned
        return cls(holders, starts, turns, pinned)

    def fees(self, change_cost: float) -> Floats:
        """For a change to each. A role that is new has none."""
        return np.where(self.turns >= 0, change_cost, 0.0)
