"""The shuttle heuristic: best duties in turn, and then ruin and recreate over duties and tours."""

from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from statistics import fmean
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.darp import heuristic as darp
from shiftroute.heuristics.darp.parameters import RuinParameters
from shiftroute.heuristics.driver import MultiStartAnnealing, Phases, idle_run
from shiftroute.heuristics.jit.parallel import compiling_aside
from shiftroute.heuristics.shuttle.kernels.data import new_region
from shiftroute.heuristics.shuttle.kernels.penalties import day_penalties
from shiftroute.heuristics.shuttle.local_search import Walker
from shiftroute.heuristics.shuttle.parameters import SearchParameters
from shiftroute.heuristics.shuttle.solution import DayPlan, Solution
from shiftroute.heuristics.shuttle.tours import Tours
from shiftroute.heuristics.shuttle.warm_start import remaining_days
from shiftroute.problems.arrays import Ints
from shiftroute.problems.darp.arrays import Route
from shiftroute.problems.shuttle import Fleet, Instance, Place, Shift, Worker
from shiftroute.problems.shuttle.arrays import TRAVEL, Tables
from shiftroute.problems.shuttle.reference import with_previous
from shiftroute.problems.shuttle.rides import Rides, routing_tables
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal
from shiftroute.search.budget import Budget
from shiftroute.search.incumbent import Scoreboard
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

# A run should not end with an empty schedule, so construction gets this long even when the time is up.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_WORKERS_A_BATCH = 8
# More heat would undo a previous plan's tours, and a short run could not make up for that.
_GENTLE_HEAT = 0.2
_STEPS_A_DUTY_TO_SETTLE = 20


@cache
def exercise_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    with compiling_aside(exercise_routing):
        exercise_duties()
    exercise_routing()


def exercise_duties() -> None:
    smallest_bench().construct()


def exercise_routing() -> None:
    bench = smallest_bench()
    grid = bench.tables.empty_grid()
    grid[0, 9:12] = TRAVEL, 0, TRAVEL
    Solution(bench.tables, (bench.day_plan(0, grid, (), bench.run.rng, reroutes=1),)).plan()


class Workbench(MultiStartAnnealing[Instance, SearchParameters, Solution]):
    precompile = staticmethod(exercise_kernels)

    def __init__(self, tables: Tables, run: Run[Solution], parameters: SearchParameters) -> None:
        self.tables, self.run, self._parameters = tables, run, parameters
        self.region = new_region(tables)
        grid = tables.empty_grid()
        days = tuple(DayPlan(grid, (), self.penalties(day, grid), 0.0) for day in range(tables.days))
        self.empty = self._first = Solution(tables, days)
        if run.anchor:
            self._first = self.adopt(remaining_days(tables, run.anchor.plan))
            run.board.offer(self._first, "start")
        if not tables.previous.pinned.any():
            run.board.offer(self.empty, "empty schedule")

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Solution], parameters: SearchParameters | None = None
    ) -> Self | None:
        tables = Tables.of(instance)
        tables = with_previous(tables, run.anchor) if run.anchor else tables
        bench = cls(tables, run, parameters or SearchParameters())
        if not bench.tables.eligible.any():
            run.board.prove(bench.best.cost, "nobody can work")
            return None
        return bench

    def penalties(self, day: int, grid: Ints) -> float:
        return day_penalties(self.tables, self.region, day, grid)

    def day_plan(
        self, day: int, grid: Ints, routes: Sequence[Route], rng: Generator, reroutes: int = 0
    ) -> DayPlan:
        """Anybody's grid and routes, costed afresh. Rides that the routes lack are inserted."""
        tours = Tours(self.tables, grid, routes, 0, rng)
        tours.improve(reroutes, 0.0)
        return DayPlan(grid, tours.routes(grid), self.penalties(day, grid), tours.cost)

    def adopt(self, days: Iterable[tuple[Ints, Sequence[Route]]]) -> Solution:
        """From each day's grid and routes. It draws none of the run's random numbers, so any thread may."""
        rng = np.random.default_rng(0)
        plans = (self.day_plan(day, grid, routes, rng) for day, (grid, routes) in enumerate(days))
        return Solution(self.tables, tuple(plans))

    def routing_bench(self, grid: Ints, rng: Generator) -> darp.Workbench:
        """The day's rides as a dial-a-ride problem, with a scoreboard of its own."""
        budget = self.run.budget
        run: Run[Any] = Run(budget, Scoreboard(budget), rng)
        return darp.Workbench(routing_tables(self.tables, Rides.of(self.tables, grid)), run, RuinParameters())

    def walker(self, rng: Generator, start: Solution | None = None) -> Walker:
        return Walker(self.region, start or self.best, self._parameters, rng, self.run)

    def _streams(self, threads: int) -> list[Generator]:
        """There is one search, whose days share the threads."""
        return [self.run.rng]

    def construct(self) -> None:
        """Each worker who is off takes their best duty. A day to come counts for its share of their hours."""
        walker = self.walker(self.run.rng, self._first)
        budget = self.run.budget.to_construct(_LEAST_SECONDS_TO_CONSTRUCT)
        hours = walker.week.hours
        is_off = hours == 0
        hours += self._hours_spread_evenly(hours)
        for day, planned, off in zip(walker.days, hours, is_off, strict=True):
            order = self.run.rng.permutation(day.on_call[off[day.on_call]])
            while len(order) and not budget.out_of_time():
                starters, order = order[:_WORKERS_A_BATCH], order[_WORKERS_A_BATCH:]
                day.advance(len(starters), 0.0, starters)
            planned[:] = day.plan().hours
        self.run.board.offer(walker.best(), "start" if self.run.anchor else "construction")

    def _hours_spread_evenly(self, worked: Ints) -> Ints:
        """By day and worker: the hours that they still want, on the days off that they are free to change."""
        tables, workers = self.tables, self.tables.workers
        free = tables.workable.sum(axis=2).T * (worked == 0) * (tables.previous.fees == 0)
        wanted = np.clip((workers.least + workers.most) / 2 - worked.sum(axis=0), 0, free.sum(axis=0))
        so_far = np.rint(wanted * free.cumsum(axis=0) / np.maximum(1, free.sum(axis=0)))
        return np.diff(so_far, axis=0, prepend=0).astype(np.int64)

    def explore(self, budget: Budget, rng: Generator) -> None:
        if self.run.anchor and not self.run.anchor.change_cost:
            self._settle(budget, rng)
        super().explore(budget, rng)

    def _settle(self, budget: Budget, rng: Generator) -> None:
        """Seeks near the starting plan, before the full heat moves far from it."""
        phase = budget.phase(0.5).capped(_STEPS_A_DUTY_TO_SETTLE * self.tables.headcount * self.tables.days)
        if not phase.exhausted():
            anneal(self.walker(rng), self._cooling(_GENTLE_HEAT), self.run.board, phase)
            budget.spent += phase.spent

    def shakes(self, rng: Generator) -> list[Operator[Solution]]:
        return shakes_by_strength(self._shake, (2, 4, 8, 16))

    def _shake(self, steps: int, solution: Solution, rng: Generator) -> Solution:
        """A few steps of ruin and recreate on one day, so hot that nearly all are accepted."""
        walker = self.walker(rng, solution)
        walker.busy_days[rng.integers(len(walker.busy_days))].advance(steps, 3 * self.hour_cost)
        return walker.best()

    @cached_property
    def phases(self) -> Phases:
        offers = int(self.tables.eligible.sum())
        return Phases(
            round_length=self._parameters.round_length * (self.tables.headcount * self.tables.days) ** 2,
            polish_share=0.04,
            polish_temperatures=(1, 0.1),
            warm_up_seconds=0.02 * offers,
            warm_up_iterations=min(200 * offers, 2000),
        )

    @cached_property
    def hour_cost(self) -> float:
        """The scale of the costs: of the penalties for an hour or, without those, of anything."""
        weights = self.tables.instance.weights
        hourly = (weights.worker_under, weights.worker_over, weights.persons_short, weights.hours_short)
        return fmean(hourly) or 1.0

    @property
    def cooling(self) -> Annealing:
        return self._cooling(_GENTLE_HEAT if self.run.anchor and self.run.anchor.change_cost else 1)

    def _cooling(self, heat: float) -> Annealing:
        first, last = self._parameters.first_temperature, self._parameters.last_temperature
        return Annealing(heat * first * self.hour_cost, heat * last * self.hour_cost)


def smallest_bench() -> Workbench:
    """One shift, to exercise kernels on."""
    instance = Instance(
        days=1,
        places=(Place(id="home", x=0, y=0), Place(id="inn", x=1, y=0)),
        fleet=Fleet(depot="inn"),
        workers=(Worker(id="cook", home="home", skills=("cooking",), min_hours=4),),
        shifts=(Shift(id="lunch", place="inn", skill="cooking", day=0, start=600, end=840),),
    )
    return Workbench(Tables.of(instance), idle_run(), SearchParameters(reroutes=0))
