"""The shuttle heuristic: best duties in turn, and then ruin and recreate over duties and tours."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from statistics import fmean
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp import heuristic as darp
from shiftroute.heuristics.darp.parameters import RuinParameters
from shiftroute.heuristics.driver import MultiStartAnnealing, Phases, idle_run
from shiftroute.heuristics.jit.parallel import compiling_in_parallel
from shiftroute.heuristics.shuttle.kernels.data import new_data
from shiftroute.heuristics.shuttle.kernels.penalties import day_penalties
from shiftroute.heuristics.shuttle.local_search import ShuttleSearch
from shiftroute.heuristics.shuttle.parameters import SearchParameters
from shiftroute.heuristics.shuttle.solution import DayPlan, Solution
from shiftroute.heuristics.shuttle.tours import Tours
from shiftroute.heuristics.shuttle.warm_start import remaining_days
from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.shuttle import Fleet, Instance, Place, Shift, Worker
from shiftroute.problems.shuttle.arrays import TRAVEL, InstanceArrays
from shiftroute.problems.shuttle.reference import with_reference
from shiftroute.problems.shuttle.rides import Rides, routing_arrays
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Incumbent
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

# A run should not end with an empty schedule, so construction gets this long even when the time is up.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_WORKERS_A_BATCH = 8
# More heat would undo a reference plan's tours, and a short run could not make up for that.
_GENTLE_HEAT = 0.2
_STEPS_A_DUTY_TO_SETTLE = 20


@cache
def precompile_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    with compiling_in_parallel(precompile_routing):
        precompile_duties()
    precompile_routing()


def precompile_duties() -> None:
    smallest_heuristic().construct()


def precompile_routing() -> None:
    heuristic = smallest_heuristic()
    grid = heuristic.arrays.empty_grid()
    grid[0, 9:12] = TRAVEL, 0, TRAVEL
    Solution(heuristic.arrays, (heuristic.day_plan(0, grid, (), heuristic.run.rng, reroutes=1),)).plan()


class ShuttleHeuristic(MultiStartAnnealing[Instance, SearchParameters, Solution]):
    precompile = staticmethod(precompile_kernels)

    def __init__(self, arrays: InstanceArrays, run: Run[Solution], parameters: SearchParameters) -> None:
        self.arrays, self.run, self._parameters = arrays, run, parameters
        self.data = new_data(arrays)
        grid = arrays.empty_grid()
        days = tuple(DayPlan(grid, (), self.penalties(day, grid), 0.0) for day in range(arrays.days))
        self.empty = self._first = Solution(arrays, days)
        if run.reference:
            self._first = self.adopt(remaining_days(arrays, run.reference.plan))
            run.incumbent.offer(self._first, "start")
        if not arrays.reference.pinned.any():
            run.incumbent.offer(self.empty, "empty schedule")

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Solution], parameters: SearchParameters | None = None
    ) -> Self | None:
        arrays = InstanceArrays.of(instance)
        arrays = with_reference(arrays, run.reference) if run.reference else arrays
        heuristic = cls(arrays, run, parameters or SearchParameters())
        if not heuristic.arrays.eligible.any():
            run.incumbent.prove(heuristic.best.cost, "nobody can work")
            return None
        return heuristic

    def penalties(self, day: int, grid: Ints) -> float:
        return day_penalties(self.arrays, self.data, day, grid)

    def day_plan(
        self, day: int, grid: Ints, routes: Sequence[Route], rng: Generator, reroutes: int = 0
    ) -> DayPlan:
        """Anybody's grid and routes, costed afresh. Rides that the routes lack are inserted."""
        tours = Tours(self.arrays, grid, routes, 0, rng)
        tours.improve(reroutes, 0.0)
        return DayPlan(grid, tours.routes(grid), self.penalties(day, grid), tours.cost)

    def adopt(self, days: Iterable[tuple[Ints, Sequence[Route]]]) -> Solution:
        """From each day's grid and routes. It draws none of the run's random numbers, so any thread may."""
        rng = np.random.default_rng(0)
        plans = (self.day_plan(day, grid, routes, rng) for day, (grid, routes) in enumerate(days))
        return Solution(self.arrays, tuple(plans))

    def routing_heuristic(self, grid: Ints, rng: Generator) -> darp.DarpHeuristic:
        """The day's rides as a dial-a-ride problem, with its own incumbent."""
        budget = self.run.budget
        run: Run[Any] = Run(budget, Incumbent(budget), rng)
        return darp.DarpHeuristic(
            routing_arrays(self.arrays, Rides.of(self.arrays, grid)), run, RuinParameters()
        )

    def local_search(self, rng: Generator, start: Solution | None = None) -> ShuttleSearch:
        return ShuttleSearch(self.data, start or self.best, self._parameters, rng, self.run)

    def _streams(self, threads: int) -> list[Generator]:
        """There is one search, whose days share the threads."""
        return [self.run.rng]

    def construct(self) -> None:
        """Each worker who is off takes their best duty. A day to come counts for its share of their hours."""
        local_search = self.local_search(self.run.rng, self._first)
        budget = self.run.budget.to_construct(_LEAST_SECONDS_TO_CONSTRUCT)
        hours = local_search.week.hours
        is_off = hours == 0
        hours += self._hours_spread_evenly(hours)
        for day, planned, off in zip(local_search.days, hours, is_off, strict=True):
            order = self.run.rng.permutation(day.on_call[off[day.on_call]])
            while len(order) and not budget.out_of_time():
                starters, order = order[:_WORKERS_A_BATCH], order[_WORKERS_A_BATCH:]
                day.advance(len(starters), 0.0, starters)
            planned[:] = day.plan().hours
        self.run.incumbent.offer(local_search.best(), "start" if self.run.reference else "construction")

    def _hours_spread_evenly(self, worked: Ints) -> Ints:
        """By day and worker: the hours that they still want, on the days off that they are free to change."""
        arrays, workers = self.arrays, self.arrays.workers
        free = arrays.workable.sum(axis=2).T * (worked == 0) * (arrays.reference.fees == 0)
        wanted = np.clip((workers.least + workers.most) / 2 - worked.sum(axis=0), 0, free.sum(axis=0))
        so_far = np.rint(wanted * free.cumsum(axis=0) / np.maximum(1, free.sum(axis=0)))
        return np.diff(so_far, axis=0, prepend=0).astype(np.int64)

    def explore(self, budget: Budget, rng: Generator) -> None:
        if self.run.reference and not self.run.reference.change_cost:
            self._settle(budget, rng)
        super().explore(budget, rng)

    def _settle(self, budget: Budget, rng: Generator) -> None:
        """Seeks near the starting plan, before the full heat moves far from it."""
        phase = budget.phase(0.5).capped(_STEPS_A_DUTY_TO_SETTLE * self.arrays.headcount * self.arrays.days)
        if not phase.exhausted():
            anneal(self.local_search(rng), self._cooling(_GENTLE_HEAT), self.run.incumbent, phase)
            budget.spent += phase.spent

    def shakes(self, rng: Generator) -> list[Operator[Solution]]:
        return shakes_by_strength(self._shake, (2, 4, 8, 16))

    def polisher(self, rng: Generator) -> Callable[[Solution], Solution]:
        """Each repair ends in a search of the days that it changed already."""
        return lambda solution: solution

    def _shake(self, steps: int, solution: Solution, rng: Generator) -> Solution:
        """A few steps of ruin and recreate on one day, so hot that nearly all are accepted."""
        local_search = self.local_search(rng, solution)
        local_search.busy_days[rng.integers(len(local_search.busy_days))].advance(steps, 3 * self.hour_cost)
        return local_search.best()

    @cached_property
    def phases(self) -> Phases:
        offers = int(self.arrays.eligible.sum())
        return Phases(
            round_length=self._parameters.round_length * (self.arrays.headcount * self.arrays.days) ** 2,
            polish_share=0.04,
            polish_temperatures=(1, 0.1),
            warm_up_seconds=0.02 * offers,
            warm_up_iterations=min(200 * offers, 2000),
        )

    @cached_property
    def hour_cost(self) -> float:
        """The scale of the costs: of the penalties for an hour or, without those, of anything."""
        weights = self.arrays.instance.weights
        hourly = (weights.worker_under, weights.worker_over, weights.persons_short, weights.hours_short)
        return fmean(hourly) or 1.0

    @property
    def cooling(self) -> Annealing:
        return self._cooling(_GENTLE_HEAT if self.run.reference and self.run.reference.change_cost else 1)

    def _cooling(self, heat: float) -> Annealing:
        first, last = self._parameters.first_temperature, self._parameters.last_temperature
        return Annealing(heat * first * self.hour_cost, heat * last * self.hour_cost)


def smallest_heuristic() -> ShuttleHeuristic:
    """One shift, to compile the kernels on."""
    instance = Instance(
        days=1,
        places=(Place(id="home", x=0, y=0), Place(id="inn", x=1, y=0)),
        fleet=Fleet(depot="inn"),
        workers=(Worker(id="cook", home="home", skills=("cooking",), min_hours=4),),
        shifts=(Shift(id="lunch", place="inn", skill="cooking", day=0, start=600, end=840),),
    )
    return ShuttleHeuristic(InstanceArrays.of(instance), idle_run(), SearchParameters(reroutes=0))
