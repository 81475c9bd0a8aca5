"""The method `lns-vnd`: large neighbourhood search for the schedule, and the descent for each day's tours."""

import math
from dataclasses import replace
from functools import cache, partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp import heuristic as darp
from shiftroute.heuristics.darp.baselines.vnd import Descent, precompile_descent
from shiftroute.heuristics.shuttle.baselines.destroy import DESTROYS
from shiftroute.heuristics.shuttle.baselines.scheduler import CONSTRUCTIONS, REPAIRS, Scheduler
from shiftroute.heuristics.shuttle.heuristic import ShuttleHeuristic, smallest_heuristic
from shiftroute.heuristics.shuttle.parameters import ThesisParameters
from shiftroute.heuristics.shuttle.solution import DayPlan, Solution
from shiftroute.heuristics.shuttle.tours import carried_over
from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.shuttle import Instance
from shiftroute.problems.shuttle.arrays import HOME, TRAVEL
from shiftroute.search.acceptance import better
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.lns import lns
from shiftroute.search.operators import Operator
from shiftroute.search.run import Run

_RIDES_TO_GUESS_FROM = 300


def lns_vnd(instance: Instance, parameters: ThesisParameters, run: Run[Solution]) -> None:
    if not (heuristic := ShuttleHeuristic.open(instance, run, precompile_thesis)):
        return
    search = Search(heuristic, parameters)
    starts = [heuristic.best] if run.reference else search.first_plans()
    for rank, start in enumerate(starts):
        budget = run.budget.phase(1 / (len(starts) - rank))
        search.improve(start, budget)
        run.budget.spent += budget.spent


@cache
def precompile_thesis() -> None:
    precompile_descent()
    heuristic = smallest_heuristic()
    scheduler = Scheduler(heuristic.arrays, heuristic.data, "min", heuristic.run.rng)
    for name in REPAIRS:
        grids = scheduler.repair(name, heuristic.empty.grids)
    heuristic.day_plan(0, grids[0], (), heuristic.run.rng)


class Search:
    """It is one sequence of iterations, whatever the threads: they only share out the days to route."""

    def __init__(self, heuristic: ShuttleHeuristic, parameters: ThesisParameters) -> None:
        self._heuristic, self._parameters, self._run = heuristic, parameters, heuristic.run
        self._scheduler = Scheduler(heuristic.arrays, heuristic.data, parameters.fill_to, heuristic.run.rng)

    def first_plans(self) -> list[Solution]:
        """The cheapest of whole rounds of the constructions."""
        parameters, plans = self._parameters, list[Solution]()
        names = _choices(parameters.construction, CONSTRUCTIONS)
        for name in names * math.ceil(parameters.searches / len(names)):
            if plans and self._run.budget.out_of_time():
                break
            plans.append(
                self._routed(self._scheduler.construct(name), self._heuristic.empty, self._run.budget)
            )
            self._run.incumbent.offer(plans[-1], name)
        return sorted(plans, key=lambda plan: plan.cost)[: parameters.searches]

    def improve(self, start: Solution, budget: Budget) -> None:
        """Each search has its own incumbent, or all would move to the best one's plan."""
        own: Incumbent[Solution] = Incumbent(budget)
        own.offer(start, "start")
        lns(
            [Operator("destroy and repair", partial(self._iterate, budget))],
            own,
            budget,
            self._run.rng,
            better,
        )

    def _iterate(self, budget: Budget, solution: Solution, rng: Generator) -> Solution | None:
        heuristic, parameters, grids = self._heuristic, self._parameters, solution.grids
        destroy = str(rng.choice(_choices(parameters.destroy, tuple(DESTROYS))))
        repair = str(rng.choice(_choices(parameters.repair, REPAIRS)))
        count = math.ceil(
            rng.uniform(parameters.min_destroyed, parameters.max_destroyed) * grids[..., 0].size
        )
        marks = DESTROYS[destroy](heuristic.arrays, heuristic.data, grids, count, rng)
        grids = self._scheduler.repair(repair, np.where(marks, HOME, grids))
        if self._is_hopeless(grids, solution):
            return None
        candidate = self._routed(grids, solution, budget)
        self._run.incumbent.offer(candidate, f"{destroy} destroy, {repair} repair")
        return candidate

    def _is_hopeless(self, grids: Ints, rival: Solution) -> bool:
        """Its tours are taken to cost as much a ride as the rival's, less the share `hopeless`."""
        days = (
            DayPlan(grid, (), self._heuristic.penalties(day, grid), 0.0) for day, grid in enumerate(grids)
        )
        rides, guess = np.count_nonzero(rival.grids == TRAVEL), 0.0
        if rides >= _RIDES_TO_GUESS_FROM:
            guess = sum(day.transport for day in rival.days) * np.count_nonzero(grids == TRAVEL) / rides
        return Solution(rival.arrays, tuple(days)).cost + (1 - self._parameters.hopeless) * guess > rival.cost

    def _routed(self, grids: Ints, before: Solution, budget: Budget) -> Solution:
        """A day that is as it was keeps its tours."""
        days = [day for day, grid in enumerate(grids) if not np.array_equal(grid, before.days[day].grid)]
        days.sort(key=lambda day: -np.count_nonzero(grids[day] == TRAVEL))
        plans = self._run.for_each(
            partial(self._descend, before, budget), days, grids[days], self._run.rng.spawn(len(days))
        )
        return before.with_days(dict(zip(days, plans, strict=True)))

    def _descend(self, before: Solution, whole: Budget, day: int, grid: Ints, rng: Generator) -> DayPlan:
        penalties = self._heuristic.penalties(day, grid)
        if not (grid == TRAVEL).any():
            return DayPlan(grid, (), penalties, 0.0)
        routing = self._heuristic.routing_heuristic(grid, rng)
        start = (
            self._first_tours(before.days[day], grid, routing) if self._parameters.tours == "kept" else None
        )
        Descent(routing, self._parameters, start, replace(whole, iterations=None, spent=0), rng).run()
        return DayPlan(grid, routing.best.routes, penalties, routing.best.cost)

    def _first_tours(self, old: DayPlan, grid: Ints, routing: darp.DarpHeuristic) -> tuple[Route, ...] | None:
        """The old tours with the rides that remain, and a direct tour for each new ride."""
        kept = carried_over(self._heuristic.arrays, old.grid, old.routes, grid)
        evaluator = routing.evaluator(routing.run.rng)
        if not (remaining := evaluator.adopt(kept)):
            return None
        return (*kept, *((ride, routing.arrays.requests + ride) for ride in remaining.left_out.tolist()))


def _choices(chosen: str, every: tuple[str, ...]) -> tuple[str, ...]:
    return every if chosen == "all" else (chosen,)
