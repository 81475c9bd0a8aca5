"""Branch and price, least bound first."""

import heapq
import math
from itertools import count

from shiftroute.matheuristics.homecare.column_generation.branching import split
from shiftroute.matheuristics.homecare.column_generation.limits import Limits
from shiftroute.matheuristics.homecare.column_generation.relaxation import Node, OnBound, Relaxation
from shiftroute.search.budget import Budget

SOURCE = "branch and price"
# Each keeps its parent's columns, so this is about a gigabyte.
_MOST_WAITING = 20_000


def branch_and_price(relaxation: Relaxation, root: Node, budget: Budget, on_bound: OnBound) -> None:
    """The waiting and the closed nodes together hold every plan, so the least of their bounds is a bound.

    A node that cannot be solved or split is closed with the bound that it has.
    """

    def prove(bound_of_node: float) -> None:
        on_bound(min(bound_of_node, closed, waiting[0][0] if waiting else math.inf))

    ages, closed = count(), math.inf
    waiting = [(root.duals.bound, next(ages), root)]
    while 0 < len(waiting) < _MOST_WAITING and not budget.exhausted():
        node, parts = _explore(relaxation, heapq.heappop(waiting)[2], budget, prove)
        for limits in parts:
            heapq.heappush(waiting, (node.duals.bound, next(ages), node._replace(limits=limits)))
        closed = closed if parts else min(closed, node.duals.bound)
        prove(node.duals.bound)


def _explore(
    relaxation: Relaxation, node: Node, budget: Budget, on_bound: OnBound
) -> tuple[Node, tuple[Limits, ...]]:
    admitted = node.limits.admits(node.rounds.team, node.rounds.stops)
    node = node._replace(rounds=node.rounds.take(admitted))
    node, usage = relaxation.solve(node, budget, on_bound)
    if usage is None:
        return node, ()
    if answer := usage.answer(relaxation.pricer.teams):
        cutoff = relaxation.cutoff
        relaxation.offer(answer, SOURCE)
        if node.duals.bound <= relaxation.cutoff < cutoff:  # its master was solved only roughly
            return node, (node.limits,)
    return node, split(node.limits, usage, relaxation.unit) if node.duals.bound <= relaxation.cutoff else ()
