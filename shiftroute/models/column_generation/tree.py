"""The one branch-and-price tree: least bound first, and among equal bounds the deepest."""

import heapq
import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import TypeVar

from shiftroute.search.budget import Budget

Node = TypeVar("Node")
OnBound = Callable[[float], None]

# Each keeps its parent's columns, so this is about a gigabyte.
_MOST_WAITING = 20_000


def branch_and_price(
    root: Node,
    root_bound: float,
    explore: Callable[[Node, OnBound], tuple[float, Sequence[Node]]],
    budget: Budget,
    on_bound: OnBound,
) -> None:
    """`explore` reports a node's bound as it rises, and returns it with the node's parts, likeliest first.

    The waiting and the closed nodes together hold every plan, so the least of their bounds is a bound. A node
    that cannot be solved or split has no parts, and is closed with the bound that it has.
    """

    def prove(bound_of_node: float) -> None:
        on_bound(min(bound_of_node, closed, waiting[0][0] if waiting else math.inf))

    ages, closed = count(0, -1), math.inf
    waiting = [(root_bound, next(ages), root)]
    while 0 < len(waiting) < _MOST_WAITING and not budget.exhausted():
        bound, parts = explore(heapq.heappop(waiting)[2], prove)
        for part in reversed(parts):
            heapq.heappush(waiting, (bound, next(ages), part))
        closed = closed if parts else min(closed, bound)
        prove(bound)
