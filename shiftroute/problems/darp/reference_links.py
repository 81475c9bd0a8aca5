"""The reference plan of a run, over today's nodes."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from shiftroute.problems.arrays import Flags, Floats, Ints

NO_NODE = -1


@dataclass(frozen=True)
class ReferenceLinks:
    """Each array has an entry for each node. A stop's link is the arc that led to it."""

    follows: Ints
    """The tail of its link. NO_NODE for a new stop or a depot, or where the tail is not among the nodes."""
    change_cost: Floats
    """What any other arc to it pays."""
    held: Flags
    """Whether a pin holds its link."""
    pinned: Flags
    """Whether a pin holds its time."""
    time: Floats
    """NaN if it had none."""
    vehicle: Ints
    """Its route's number from 1, or 0. With named vehicles it is theirs, or a higher one if that is gone."""
    leads: Flags
    """Whether it was first on its route."""
    now: float
    """No stop starts earlier, unless it is pinned."""

    @classmethod
    def blank(cls, nodes: int, now: float) -> Self:
        held, pinned, leads = np.zeros((3, nodes), dtype=bool)
        follows, time = np.full(nodes, NO_NODE), np.full(nodes, np.nan)
        return cls(follows, np.zeros(nodes), held, pinned, time, np.zeros(nodes, np.int64), leads, now)

    @property
    def has_pins(self) -> bool:
        return bool(self.pinned.any()) or self.now > -math.inf

    @property
    def links_matter(self) -> bool:
        return bool(self.held.any() or self.change_cost.any())

    def among(self, nodes: Ints) -> Self:
        """These nodes alone, numbered afresh in this order."""
        number = np.full(len(self.follows) + 1, NO_NODE)  # the last entry is NO_NODE's own
        number[nodes] = np.arange(len(nodes))
        by_node = {
            name: getattr(self, name)[nodes]
            for name in ("change_cost", "held", "pinned", "time", "vehicle", "leads")
        }
        return replace(self, follows=number[self.follows[nodes]], **by_node)


def whole_requests(routes: Sequence[tuple[int, ...]], requests: int) -> list[tuple[int, ...]]:
    """Only the requests that are served once, by one route, and pickup first. Empty routes go."""
    made = Counter(node for route in routes for node in route)

    def paired(route: tuple[int, ...]) -> tuple[int, ...]:
        position = {node: index for index, node in enumerate(route) if made[node] == 1}
        whole = {node for node, index in position.items() if index < position.get(requests + node, -1)}
        return tuple(node for node in route if node % requests in whole)

    return list(filter(None, map(paired, routes)))
