"""Operators that replan some duties with a MIP at the tours' prices, and that reroute a day with OR-Tools."""

from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.shuttle.solution import DayPlan, Solution
from shiftroute.heuristics.shuttle.tours import Tours, carried_over
from shiftroute.heuristics.shuttle.workbench import Workbench
from shiftroute.matheuristics.darp.routing import TO_A_LOCAL_OPTIMUM, Router
from shiftroute.matheuristics.shuttle.neighbourhoods import NEIGHBOURHOODS, Neighbourhood
from shiftroute.matheuristics.shuttle.parameters import RepairParameters
from shiftroute.models.door import solve_repair
from shiftroute.models.job import deferred
from shiftroute.models.shuttle.network import Duty
from shiftroute.models.shuttle.part import Part, without
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.search.budget import Budget
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import Axes, Choice

# The more duties are freed, the less the remaining tours say about what their rides will cost.
_MOST_FREED = 20
_REROUTES = 300


class Repairer:
    """One thread's operators."""

    def __init__(self, bench: Workbench, parameters: RepairParameters, budget: Budget) -> None:
        self._bench, self._tables, self._parameters, self._budget = bench, bench.tables, parameters, budget
        self._staffable = np.flatnonzero(bench.tables.offered.any(axis=0))

    def operators(self) -> list[Operator[Solution]]:
        repairs = [
            Operator(name, partial(self._repair, choose, self._first_size()))
            for name, choose in NEIGHBOURHOODS.items()
            if len(self._staffable)
        ]
        return [*repairs, Operator("ortools", self._reroute)]

    def axes(self) -> Axes:
        return {
            "worker": [each.id for each in self._tables.instance.workers],
            "day": range(self._tables.days),
        }

    def custom(self, name: str, choose: Choice[Solution]) -> Operator[Solution]:
        def repair(solution: Solution, rng: Generator) -> Solution | None:
            chosen = choose(solution, int(size), rng).tolist()
            duties = sorted(
                (worker, day) for worker, day in chosen if not self._tables.previous.pinned[day, worker]
            )
            return self._rebuild(solution, duties, size, rng) if duties else None

        size = self._first_size()
        return Operator(name, repair)

    def _first_size(self) -> AdaptiveSize:
        first = self._parameters.free_duties
        return AdaptiveSize(first, 1, max(first, _MOST_FREED))

    def _repair(
        self, choose: Neighbourhood, size: AdaptiveSize, solution: Solution, rng: Generator
    ) -> Solution | None:
        duties = choose(self._tables, solution.grids, int(rng.choice(self._staffable)), int(size), rng)
        return self._rebuild(solution, duties, size, rng)

    def _rebuild(
        self, solution: Solution, duties: list[Duty], size: AdaptiveSize, rng: Generator
    ) -> Solution | None:
        tables, parameters, grids = self._tables, self._parameters, solution.grids
        part = Part.of(tables, grids, duties, all_breaks=False)
        part = part._replace(fares=self._fares(part, solution, without(grids, duties), rng))
        limits = (self._bench.run.solver, parameters.repair_seconds, parameters.repair_nodes, self._budget)
        taken, used = solve_repair(deferred("shuttle.schedule_rules:formulate", part), *limits)
        size.adapt(used)
        if taken is None or np.array_equal(taken, part.network.taken):
            return None
        pairs = enumerate(zip(solution.days, part.network.written(grids, taken), strict=True))
        return solution.with_days(
            {day: self._routed(day, old, new, rng) for day, (old, new) in pairs if (old.grid != new).any()}
        )

    def _fares(self, part: Part, solution: Solution, others: Ints, rng: Generator) -> Floats:
        """By arc: what its ride would add to the tours of everybody else.

        The freed rides may share vehicles, so their fares are scaled down to what removing them saves.
        """
        network = part.network
        days, rides, ride_of_arc = network.rides()
        prices = np.zeros(len(days))
        made = np.isin(np.arange(len(days)), ride_of_arc[network.taken[network.is_ride]])
        for day in np.unique(days).tolist():
            old, own = solution.days[day], np.flatnonzero(days == day)
            tours = Tours(
                self._tables,
                others[day],
                carried_over(self._tables, old.grid, old.routes, others[day]),
                0,
                rng,
            )
            prices[own] = tours.quotes(rides.take(own))
            current, saved = own[made[own]], max(0.0, old.transport - tours.cost)
            if prices[current].sum() > saved:
                prices[current] *= saved / prices[current].sum()
        fares = np.zeros(len(network.costs))
        fares[network.is_ride] = prices[ride_of_arc]
        return fares

    def _routed(self, day: int, old: DayPlan, grid: Ints, rng: Generator) -> DayPlan:
        return self._bench.day_plan(
            day, grid, carried_over(self._tables, old.grid, old.routes, grid), rng, _REROUTES
        )

    def _reroute(self, solution: Solution, rng: Generator) -> Solution | None:
        if not (busy := [day for day, plan in enumerate(solution.days) if plan.routes]):
            return None
        old = solution.days[day := int(rng.choice(busy))]
        routing = self._bench.routing_bench(old.grid, rng)
        start = routing.garage(rng).adopt(old.routes)
        found = start and Router(routing, TO_A_LOCAL_OPTIMUM, self._budget, rng).operator().apply(start, rng)
        if found is None or not found.feasible:
            return None
        return solution.with_days({day: replace(old, routes=found.routes, transport=found.cost)})
