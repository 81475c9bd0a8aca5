"""Dial-a-ride subproblems: a group of routes with some requests freed, by fragments or set partitioning."""

from functools import partial
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp.heuristic import DarpHeuristic
from shiftroute.heuristics.darp.kernels.data import ProblemData, new_data
from shiftroute.heuristics.darp.local_search import RouteEvaluator
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.darp.variants import route_variants
from shiftroute.matheuristics.darp.fragment_model import FragmentModel
from shiftroute.matheuristics.darp.groups import Group
from shiftroute.matheuristics.darp.layers import fragments_by_layer, layers_of
from shiftroute.matheuristics.darp.neighbourhoods import NEIGHBOURHOODS, Neighbourhood, movable_requests
from shiftroute.matheuristics.darp.recombining import partition, recombine
from shiftroute.matheuristics.engine.repair import Recombination
from shiftroute.models.job import Job
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.darp import Plan
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.darp.naming import indexed_routes
from shiftroute.search import protocols
from shiftroute.search.budget import Budget
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import Axes
from shiftroute.search.protocols import MipLimits, Repair, Subproblems

# For each request that is freed, so many more are in the routes that may change.
_GROUPED_A_FREED = 5
_MOST_FRAGMENTS = 1500
_MOST_FREED = 20
_MOST_ROUNDS = 8

# The routes that may change, and the requests that may move.
Freed = tuple[Group, list[int]]


class DarpSubproblems(Subproblems[Solution, Freed]):
    def __init__(self, heuristic: DarpHeuristic, free_requests: int, rng: Generator) -> None:
        self._heuristic, self._free_requests, self._evaluator = (
            heuristic,
            free_requests,
            heuristic.evaluator(rng),
        )
        self._recombination, self._movable = Recombination(heuristic.pool), movable_requests(heuristic.arrays)

    def neighbourhoods(self) -> dict[str, protocols.Neighbourhood[Solution, Freed]]:
        return {name: partial(self._around_a_seed, choose) for name, choose in NEIGHBOURHOODS.items()}

    def first_size(self, neighbourhood: str | None) -> AdaptiveSize:
        first = self._free_requests
        return AdaptiveSize(first, 2, max(2, min(self._heuristic.arrays.requests, max(first, _MOST_FREED))))

    def axes(self) -> Axes:
        return {"request": self._heuristic.arrays.ids}

    def free(self, solution: Solution, parts: Ints, rng: Generator) -> Freed:
        requests = parts[:, 0].tolist()
        nearby = list(dict.fromkeys(requests + self._heuristic.moves.neighbours[requests[0]].tolist()))
        theirs = sum(len(route) // 2 for route in solution.routes if not set(requests).isdisjoint(route))
        return Group.around(solution, nearby, max(theirs, _GROUPED_A_FREED * len(requests))), requests

    def parts(self, freed: Freed) -> Ints:
        return np.array(freed[1], dtype=np.int64)[:, None]

    def solution_of(self, plan: Plan) -> Solution | None:
        return self._evaluator.adopt(indexed_routes(self._heuristic.arrays.ids, plan))

    def _around_a_seed(self, choose: Neighbourhood, solution: Solution, size: int, rng: Generator) -> Freed:
        movable, missed = self._movable, np.union1d(solution.missed, solution.unpinned)
        seed = movable[rng.integers(len(movable))] if not len(missed) else rng.choice(missed)
        related = choose(self._heuristic, solution, int(seed))
        related = np.array(related)[np.isin(related, np.r_[movable, missed])].tolist()
        return Group.around(solution, related, _GROUPED_A_FREED * size), related[:size]

    def solve(self, solution: Solution, freed: Freed, limits: MipLimits, rng: Generator) -> Repair[Solution]:
        group, requests = freed[0], freed[0].among(freed[1])
        data = new_data(group.arrays)
        if model := _fragment_model(group, requests, data, limits.budget):
            repaired, used = self._solve_fragments(model, group, limits)
        else:
            repaired, used = self._share_out(RouteEvaluator(group.arrays, data, rng), group, requests, limits)
        if repaired is not None and set(repaired.routes) != set(solution.routes):
            self._heuristic.pool.add(repaired)
        return repaired, used

    def other_operators(self, limits: MipLimits) -> list[Operator[Solution]]:
        return [
            self._recombination.operator(partial(recombine, self._evaluator, self._heuristic.pool, limits))
        ]

    def _share_out(
        self, evaluator: RouteEvaluator, group: Group, freed: list[int], limits: MipLimits
    ) -> Repair[Solution]:
        """Set partitioning over what the routes could become, each of which is costed exactly."""
        routes = [*group.routes, *sorted(route_variants(evaluator, group.routes, freed))]
        chosen, used = partition(evaluator, routes, group.start, limits)
        return self._evaluator.adopt(None if chosen is None else group.whole_plan(chosen)), used

    def _solve_fragments(self, model: FragmentModel, group: Group, limits: MipLimits) -> Repair[Solution]:
        """The best whole plan of a few rounds of cuts."""
        (solver, seconds, nodes, budget, options, _), used, found = limits, 0.0, list[Solution]()

        def on_routes(routes: list[Route]) -> None:
            if plan := self._evaluator.adopt(group.whole_plan(routes)):
                found.append(plan)

        job = partial(Job, solver=solver, purpose="repair", options=options)
        for _ in range(_MOST_ROUNDS):
            limited = (
                partial(job, nodes=nodes) if budget.counted else partial(job, seconds=seconds * (1 - used))
            )
            outcome, settled = model.solve(limited, group.start, budget, on_routes, lambda _: None)
            used += 1 / _MOST_ROUNDS if budget.counted else outcome.seconds / seconds
            if settled or outcome.status != "optimal" or used >= 1:
                break
        return min(found, key=lambda plan: plan.cost, default=None), used if settled else 1.0


def _fragment_model(
    group: Group, freed: list[int], data: ProblemData, budget: Budget
) -> FragmentModel | None:
    """None if fragments are many, or waiting costs: its cuts take more rounds than a repair has."""
    if group.arrays.price.any():
        return None
    layers, around = layers_of(group.arrays, data), _arcs_around(group, freed)
    narrowed = [layer._replace(arcs=layer.arcs & around) for layer in layers]
    if (fragments := fragments_by_layer(narrowed, _MOST_FRAGMENTS, budget)) is None:
        return None
    model = FragmentModel(group.arrays, layers)
    model.allow([(own, layer.arcs) for own, layer in zip(fragments, narrowed, strict=True)])
    return model


def _arcs_around(group: Group, freed_requests: list[int]) -> Flags:
    """For a layer. The stops that stay keep their order, and a freed one or a depot may go anywhere."""
    freed = np.zeros(group.arrays.end + 1, dtype=bool)
    freed[group.arrays.nodes_of(np.array(freed_requests, dtype=np.int64), [0])] = True
    arcs = freed[:, None] | freed
    for route in group.routes:
        for tail, head in pairwise(node for node in route if not freed[node]):
            arcs[tail, head] = True
    return arcs
