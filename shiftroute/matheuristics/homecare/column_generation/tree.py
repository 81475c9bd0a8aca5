"""What home care does at a node of the shared branch-and-price tree."""

from shiftroute.matheuristics.homecare.column_generation.branching import split
from shiftroute.matheuristics.homecare.column_generation.limits import Limits
from shiftroute.matheuristics.homecare.column_generation.relaxation import Node, Relaxation
from shiftroute.models.column_generation.tree import OnBound
from shiftroute.search.budget import Budget

SOURCE = "branch and price"


def explore(
    relaxation: Relaxation, budget: Budget, node: Node, on_bound: OnBound
) -> tuple[float, list[Node]]:
    node, parts = _solve_and_split(relaxation, node, budget, on_bound)
    return node.duals.bound, [node._replace(limits=limits) for limits in parts]


def _solve_and_split(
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
