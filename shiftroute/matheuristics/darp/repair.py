"""Operators that free some requests, and rebuild the routes around them with a MIP."""

from functools import partial
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp.data import new_day
from shiftroute.heuristics.darp.enumeration import all_fragments
from shiftroute.heuristics.darp.solution import Solution
from shiftroute.heuristics.darp.variants import route_variants
from shiftroute.heuristics.darp.walker import Garage
from shiftroute.heuristics.darp.workbench import Workbench
from shiftroute.matheuristics.darp.fragment_model import FragmentModel
from shiftroute.matheuristics.darp.groups import Group
from shiftroute.matheuristics.darp.neighbourhoods import NEIGHBOURHOODS, Neighbourhood, movable_requests
from shiftroute.matheuristics.darp.parameters import RepairParameters
from shiftroute.matheuristics.darp.recombining import partition, recombine
from shiftroute.models.job import Job
from shiftroute.problems.arrays import Flags
from shiftroute.problems.darp.arcs import keeping_pins
from shiftroute.problems.darp.tables import Route
from shiftroute.search.budget import Budget
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import Axes, Choice

# For each request that is freed, so many more are in the routes that may change.
_GROUPED_A_FREED = 5
_MOST_FRAGMENTS = 1500
_MOST_FREED = 20
_MOST_ROUNDS = 8
_NEW_PLANS_TO_RECOMBINE = 20


class Repairer:
    """One thread's MIP operators."""

    def __init__(
        self, bench: Workbench, parameters: RepairParameters, budget: Budget, rng: Generator
    ) -> None:
        self._bench, self._parameters, self._budget = bench, parameters, budget
        self._garage = bench.garage(rng)
        self._new_plans, self._movable = 0, movable_requests(bench.tables)

    def operators(self) -> list[Operator[Solution]]:
        """The repairs, which feed the pool of routes, and set partitioning, which waits until they have."""
        repairs = [
            Operator(name, partial(self._repair, choose, self._first_size()))
            for name, choose in NEIGHBOURHOODS.items()
        ]
        return [*repairs, Operator("set-partitioning", self._recombine_when_due)]

    def axes(self) -> Axes:
        return {"request": self._bench.tables.ids}

    def custom(self, name: str, choose: Choice[Solution]) -> Operator[Solution]:
        def repair(solution: Solution, rng: Generator) -> Solution | None:
            if not (requests := choose(solution, int(size), rng)[:, 0].tolist()):
                return None
            nearby = list(dict.fromkeys(requests + self._bench.mix.neighbours[requests[0]].tolist()))
            theirs = sum(len(route) // 2 for route in solution.routes if not set(requests).isdisjoint(route))
            group = Group.around(solution, nearby, max(theirs, _GROUPED_A_FREED * len(requests)))
            return self._rebuild(solution, group, requests, size, rng)

        size = self._first_size()
        return Operator(name, repair)

    def _first_size(self) -> AdaptiveSize:
        first = self._parameters.free_requests
        return AdaptiveSize(first, 2, max(2, min(self._bench.tables.requests, max(first, _MOST_FREED))))

    def _repair(
        self, choose: Neighbourhood, size: AdaptiveSize, solution: Solution, rng: Generator
    ) -> Solution | None:
        movable, missed = self._movable, np.union1d(solution.left_out, solution.unpinned)
        seed = movable[rng.integers(len(movable))] if solution.feasible else rng.choice(missed)
        related = choose(self._bench, solution, int(seed))
        related = np.array(related)[np.isin(related, np.r_[movable, missed])].tolist()
        group = Group.around(solution, related, _GROUPED_A_FREED * int(size))
        return self._rebuild(solution, group, related[: int(size)], size, rng)

    def _rebuild(
        self, solution: Solution, group: Group, requests: list[int], size: AdaptiveSize, rng: Generator
    ) -> Solution | None:
        day, freed = new_day(group.tables), group.among(requests)
        arcs = keeping_pins(group.tables, day.arcs) & _arcs_around(group, freed)
        # The fragment model learns of waiting only by cuts, which takes more rounds than a repair has.
        most = 0 if group.tables.price.any() else _MOST_FRAGMENTS
        if most and (fragments := all_fragments(group.tables, day, arcs, most, self._budget)):
            model = FragmentModel(group.tables, day)
            model.allow(fragments, arcs)
            repaired, used = self._solve_fragments(model, group)
        else:
            repaired, used = self._share_out(Garage(group.tables, day, rng), group, freed)
        size.adapt(used)
        if repaired is not None and set(repaired.routes) != set(solution.routes):
            self._bench.pool.add(repaired)
            self._new_plans += 1
        return repaired

    def _share_out(self, garage: Garage, group: Group, freed: list[int]) -> tuple[Solution | None, float]:
        """Set partitioning over what the routes could become, each of which is costed exactly."""
        routes = [*group.routes, *sorted(route_variants(garage, group.routes, freed))]
        limits = self._parameters.repair_seconds, self._parameters.repair_nodes
        chosen, used = partition(garage, routes, group.start, self._bench.run.solver, limits, self._budget)
        return self._garage.adopt(chosen and group.whole_plan(chosen)), used

    def _solve_fragments(self, model: FragmentModel, group: Group) -> tuple[Solution | None, float]:
        """The best whole plan of a few rounds, and the share of their limit that they took."""
        parameters, counted, used = self._parameters, self._budget.counted, 0.0
        found: list[Solution] = []

        def on_routes(routes: list[Route]) -> None:
            if plan := self._garage.adopt(group.whole_plan(routes)):
                found.append(plan)

        job = partial(Job, solver=self._bench.run.solver, purpose="repair")
        for _ in range(_MOST_ROUNDS):
            seconds = parameters.repair_seconds * (1 - used)
            limited = (
                partial(job, nodes=parameters.repair_nodes) if counted else partial(job, seconds=seconds)
            )
            outcome, settled = model.solve(limited, group.start, self._budget, on_routes, lambda _: None)
            used += 1 / _MOST_ROUNDS if counted else outcome.seconds / parameters.repair_seconds
            if settled or outcome.status != "optimal" or used >= 1:
                break
        return min(found, key=lambda plan: plan.cost, default=None), used if settled else 1.0

    def _recombine_when_due(self, solution: Solution, _: Generator) -> Solution | None:
        if self._new_plans < _NEW_PLANS_TO_RECOMBINE:
            return None
        self._new_plans, bench = 0, self._bench
        seconds = self._parameters.repair_seconds
        return recombine(self._garage, bench.pool, solution, bench.run.solver, seconds, self._budget)


def _arcs_around(group: Group, freed_requests: list[int]) -> Flags:
    """The stops that stay keep their order, and a freed one may go anywhere. The depots count as freed."""
    freed = np.zeros(group.tables.nodes, dtype=bool)
    freed[group.tables.nodes_of(np.array(freed_requests, dtype=np.int64))] = True
    arcs = freed[:, None] | freed
    for route in group.routes:
        for tail, head in pairwise(node for node in route if not freed[node]):
            arcs[tail, head] = True
    return arcs
