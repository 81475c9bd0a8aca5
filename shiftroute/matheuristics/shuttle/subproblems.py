"""Shuttle subproblems: a MIP replans some duties at the tours' prices, and OR-Tools reroutes a day."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.shuttle.heuristic import ShuttleHeuristic
from shiftroute.heuristics.shuttle.solution import DayPlan, Solution
from shiftroute.heuristics.shuttle.tours import Tours, carried_over
from shiftroute.matheuristics.darp.routing import TO_A_LOCAL_OPTIMUM, Router
from shiftroute.matheuristics.shuttle.neighbourhoods import NEIGHBOURHOODS, Neighbourhood
from shiftroute.models.job import deferred
from shiftroute.models.shuttle.network import Duty
from shiftroute.models.shuttle.subproblem import Subproblem, without
from shiftroute.models.solver_process.client import solve_repair
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.shuttle import Plan
from shiftroute.problems.shuttle.naming import indexed_days
from shiftroute.search import protocols
from shiftroute.search.budget import Budget
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import Axes
from shiftroute.search.protocols import MipLimits, Repair, Subproblems

# The more duties are freed, the less the remaining tours say about what their rides will cost.
_MOST_FREED = 20
_REROUTES = 300


class ShuttleSubproblems(Subproblems[Solution, list[Duty]]):
    def __init__(self, heuristic: ShuttleHeuristic, free_duties: int) -> None:
        self._heuristic, self._arrays, self._free_duties = heuristic, heuristic.arrays, free_duties
        self._staffable = np.flatnonzero(heuristic.arrays.offered.any(axis=0))

    def neighbourhoods(self) -> dict[str, protocols.Neighbourhood[Solution, list[Duty]]]:
        named = NEIGHBOURHOODS.items() if len(self._staffable) else ()
        return {name: partial(self._around_a_shift, choose) for name, choose in named}

    def first_size(self, neighbourhood: str | None) -> AdaptiveSize:
        return AdaptiveSize(self._free_duties, 1, max(self._free_duties, _MOST_FREED))

    def other_operators(self, limits: MipLimits) -> list[Operator[Solution]]:
        return [Operator("ortools", partial(self._reroute, limits.budget))]

    def axes(self) -> Axes:
        return {
            "worker": [each.id for each in self._arrays.instance.workers],
            "day": range(self._arrays.days),
        }

    def free(self, solution: Solution, parts: Ints, rng: Generator) -> list[Duty] | None:
        pinned = self._arrays.reference.pinned
        return sorted((worker, day) for worker, day in parts.tolist() if not pinned[day, worker]) or None

    def parts(self, freed: list[Duty]) -> Ints:
        return np.array(freed, dtype=np.int64).reshape(-1, 2)

    def solution_of(self, plan: Plan) -> Solution:
        return self._heuristic.adopt(indexed_days(self._arrays, plan))

    def _around_a_shift(
        self, choose: Neighbourhood, solution: Solution, size: int, rng: Generator
    ) -> list[Duty]:
        return choose(self._arrays, solution.grids, int(rng.choice(self._staffable)), size, rng)

    def solve(
        self, solution: Solution, freed: list[Duty], limits: MipLimits, rng: Generator
    ) -> Repair[Solution]:
        grids = solution.grids
        subproblem = Subproblem.of(self._arrays, grids, freed, all_breaks=False)
        subproblem = subproblem._replace(fares=self._fares(subproblem, solution, without(grids, freed), rng))
        taken, used = solve_repair(deferred("shuttle.schedule_rules:formulate", subproblem), limits)
        if taken is None or np.array_equal(taken, subproblem.network.taken):
            return None, used
        pairs = enumerate(zip(solution.days, subproblem.network.written(grids, taken), strict=True))
        days = {day: self._routed(day, old, new, rng) for day, (old, new) in pairs if (old.grid != new).any()}
        return solution.with_days(days), used

    def _fares(self, subproblem: Subproblem, solution: Solution, others: Ints, rng: Generator) -> Floats:
        """By arc: what its ride would add to the tours of everybody else.

        The freed rides may share vehicles, so their fares are scaled down to what removing them saves.
        """
        network = subproblem.network
        days, rides, ride_of_arc = network.rides()
        prices = np.zeros(len(days))
        made = np.isin(np.arange(len(days)), ride_of_arc[network.taken[network.is_ride]])
        for day in np.unique(days).tolist():
            old, own = solution.days[day], np.flatnonzero(days == day)
            routes = carried_over(self._arrays, old.grid, old.routes, others[day])
            tours = Tours(self._arrays, others[day], routes, 0, rng)
            prices[own] = tours.quotes(rides.take(own))
            current, saved = own[made[own]], max(0.0, old.transport - tours.cost)
            if prices[current].sum() > saved:
                prices[current] *= saved / prices[current].sum()
        fares = np.zeros(len(network.costs))
        fares[network.is_ride] = prices[ride_of_arc]
        return fares

    def _routed(self, day: int, old: DayPlan, grid: Ints, rng: Generator) -> DayPlan:
        return self._heuristic.day_plan(
            day, grid, carried_over(self._arrays, old.grid, old.routes, grid), rng, _REROUTES
        )

    def _reroute(self, budget: Budget, solution: Solution, rng: Generator) -> Solution | None:
        if not (busy := [day for day, plan in enumerate(solution.days) if plan.routes]):
            return None
        old = solution.days[day := int(rng.choice(busy))]
        routing = self._heuristic.routing_heuristic(old.grid, rng)
        start = routing.evaluator(rng).adopt(old.routes)
        found = start and Router(routing, TO_A_LOCAL_OPTIMUM, budget, rng).operator().apply(start, rng)
        if found is None or not found.feasible:
            return None
        return solution.with_days({day: replace(old, routes=found.routes, transport=found.cost)})
