"""What every field-service method starts with, and the method `heuristic`."""

import logging
from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.compiling import compile_first
from shiftroute.heuristics.tasks import kernel
from shiftroute.heuristics.tasks.adopting import adopt
from shiftroute.heuristics.tasks.data import Desk, empty_plan, new_day, new_desk
from shiftroute.heuristics.tasks.parameters import RuinParameters
from shiftroute.heuristics.tasks.ruin import Mix
from shiftroute.heuristics.tasks.sizing import cooling_for, mix_for
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.heuristics.tasks.walker import Walker
from shiftroute.problems.arrays import Floats, Ints
from shiftroute.problems.tasks import Instance, Plan
from shiftroute.problems.tasks.diagnosis import impossible_tasks
from shiftroute.problems.tasks.naming import indexed_plan
from shiftroute.problems.tasks.tables import Routes, Tables
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal, anneal_in_rounds, explore_then_polish
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run
from shiftroute.search.scoreboard import Scoreboard

log = logging.getLogger("shiftroute")

# A run should not end with an empty plan, so construction gets this long even when the time is up.
_LEAST_SECONDS_TO_CONSTRUCT = 1.0
_SECONDS_A_TASK_TO_FINISH = 2e-4
_TASKS_A_BATCH = 50
_SHARE_TO_POLISH = 0.05
_MOST_TRIES = 2_000
_NEIGHBOURS = 150


def heuristic(instance: Instance, parameters: RuinParameters, run: Run[Solution]) -> None:
    if bench := Workbench.open(instance, run, parameters):
        bench.construct()
        run.on_all_threads(bench.search, run.budget.phase())


@cache
def exercise_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    exercise_search()
    exercise_adopting()


def exercise_search() -> None:
    bench = smallest_bench()
    bench.construct()
    bench.walker(bench.run.rng).advance(1, 1.0)


def exercise_adopting() -> None:
    smallest_bench().adopt([[0]], np.zeros(1))


class Workbench:
    """An instance made ready for search. The empty plan, and the run's start, are on the scoreboard."""

    def __init__(self, tables: Tables, run: Run[Solution], ruin: RuinParameters) -> None:
        self.tables, self.run, self._ruin = tables, run, ruin
        impossible = impossible_tasks(tables)
        run.board.notes += impossible.values()
        self.day, self.empty = new_day(tables, list(impossible)), Solution(tables, empty_plan(tables))
        self.possible = np.isfinite(self.day.tasks["shortest"])
        self.scarcity = np.ones(tables.resources)
        """By resource: what its minutes are worth, against the average."""
        if isinstance(run.start, Plan):
            if start := self.adopt(*indexed_plan(tables, run.start)):
                run.board.offer(start, "start")
            else:
                log.warning("The starting plan is feasible only by rounding, so the search starts afresh.")
        run.board.offer(self.empty, "empty plan")

    @classmethod
    def open(
        cls,
        instance: Instance,
        run: Run[Solution],
        ruin: RuinParameters | None = None,
        exercise: Callable[[], None] = exercise_kernels,
    ) -> Self | None:
        """None if there is nothing to search: no task that can be done and is worth anything."""
        compile_first(exercise, run.budget)
        run.budget.keep_back(_SECONDS_A_TASK_TO_FINISH * len(instance.tasks))
        tables = Tables.of(instance)
        bench = cls(tables, run, ruin or RuinParameters()) if tables.tasks else None
        if bench and tables.priority[bench.possible].any():
            return bench
        run.board.offer(Solution(tables, empty_plan(tables)), "empty plan")
        run.board.prove(0.0, "nothing to gain")
        return None

    @property
    def best(self) -> Solution:
        assert self.run.board.best is not None
        return self.run.board.best

    def adopt(self, routes: Routes, starts: Floats) -> Solution | None:
        return adopt(self.tables, self.day, new_desk(self.day, np.random.default_rng(0)), routes, starts)

    def walker(self, rng: Generator) -> Walker:
        return Walker(self.best, self.day, self._desk(rng, self._ruin.blink), self.mix)

    def construct(self) -> None:
        """Cheapest insertion, of the tasks that earn most a minute first."""
        stops, spare, whole = self.empty.stops.copy(), self.empty.stops.copy(), self.run.budget
        budget = Budget(max(whole.seconds_left(), _LEAST_SECONDS_TO_CONSTRUCT), halt=whole.halt)
        desk, waiting = self._desk(self.run.rng, 0.0), self._by_earnings()
        desk.choice["per_wait"] = 0.5
        while len(waiting) and not budget.out_of_time():
            kernel.insert_in_order(self.day, stops, spare, desk, waiting[:_TASKS_A_BATCH])
            waiting = waiting[_TASKS_A_BATCH:]
        self.run.board.offer(Solution(self.tables, stops), "construction")

    def search(self, budget: Budget, rng: Generator) -> None:
        phases = partial(self._explore, rng=rng), partial(self._polish, rng=rng)
        explore_then_polish(*phases, _SHARE_TO_POLISH, budget)

    def warm_up(self) -> None:
        """A short search, to give a MIP a good plan to start from."""
        count = self.tables.tasks
        budget = self.run.budget.phase(0.2, at_most=0.05 + 0.0001 * count**2, iterations=50 * min(count, 100))
        self.run.on_all_threads(self.search, budget)

    @cached_property
    def mix(self) -> Mix:
        return mix_for(self.best, self.tables.priority[self.possible], self._neighbours, self._ruin)

    @cached_property
    def cooling(self) -> Annealing:
        return cooling_for(self.best, self.tables.priority[self.possible], self._ruin)

    def _explore(self, budget: Budget, rng: Generator) -> None:
        if not budget.exhausted():
            length = self._ruin.round_length * self.tables.tasks * self.tables.resources
            anneal_in_rounds(self.walker(rng), self.cooling, length, self.run.board, budget, lambda _: None)

    def _polish(self, budget: Budget, rng: Generator) -> None:
        """Cools the best plan further, from a temperature too low to undo it."""
        if not budget.exhausted():
            cooling = Annealing(self.cooling.last, 0.2 * self.cooling.last)
            anneal(self.walker(rng), cooling, self.run.board, budget)

    def _desk(self, rng: Generator, blink: float) -> Desk:
        desk = new_desk(self.day, rng)
        desk.prices[:] = self._ruin.time_price * self.scarcity * self._earnings[self.possible].mean()
        desk.choice["blink"], desk.choice["most_tries"] = blink, _MOST_TRIES
        desk.shortlist[:], desk.tally["shortlisted"] = np.arange(self.tables.resources), self.tables.resources
        return desk

    @cached_property
    def _neighbours(self) -> Ints:
        return self.tables.nearest(self.tables.place, _NEIGHBOURS)[0]

    @cached_property
    def _earnings(self) -> Floats:
        """Each task's priority, over a guess at the minutes that it takes from its crew, with travel."""
        tables = self.tables
        near = self._neighbours[:, min(4, tables.tasks - 1)]
        drives = tables.roads.leg_minutes(tables.place[near], tables.place) * tables.slowness.mean()
        return tables.priority / (tables.crew_size * (self.day.tasks["shortest"] + drives) + 1)

    def _by_earnings(self) -> Ints:
        """A predecessor is as urgent as any task that waits for it, and comes before them."""
        tables = self.tables
        earnings, in_order = self._earnings.copy(), np.array(tables.in_order)
        for task in reversed(tables.in_order):
            earnings[task] = earnings[[task, *tables.successors[task]]].max()
        return in_order[np.argsort(-earnings[in_order], kind="stable")]


def smallest_bench() -> Workbench:
    """One task, to exercise kernels on."""
    budget = Budget()
    content = {
        "skills": ["any"],
        "places": [{"id": "here", "x": 0, "y": 0}],
        "resources": [{"id": "one", "home": "here", "skills": {"any": 1}, "windows": [{"time": [0, 60]}]}],
        "tasks": [{"id": "only", "place": "here", "priority": 1, "skills": {"any": 30}}],
    }
    run: Run[Solution] = Run(budget, Scoreboard(budget), np.random.default_rng(0))
    return Workbench(Tables.of(Instance.model_validate(content)), run, RuinParameters())
