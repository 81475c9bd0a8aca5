"""What every roster-pattern method starts with, and the method `heuristic`."""

from collections.abc import Callable
from functools import cache, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.compiling import compile_first
from shiftroute.heuristics.patterns.data import Lines, first_skills, new_region
from shiftroute.heuristics.patterns.kernel import Mix
from shiftroute.heuristics.patterns.parameters import SearchParameters
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.heuristics.patterns.walker import Walker
from shiftroute.problems.arrays import Ints
from shiftroute.problems.patterns import Instance
from shiftroute.problems.patterns.anchoring import mended, tied
from shiftroute.problems.patterns.tables import Tables
from shiftroute.search.acceptance import Annealing
from shiftroute.search.annealing import anneal, anneal_in_rounds, explore_then_polish
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run
from shiftroute.search.scoreboard import Scoreboard

_LEAST_SECONDS_TO_CONSTRUCT = 0.5
_SHARE_TO_POLISH = 0.1


def heuristic(instance: Instance, parameters: SearchParameters, run: Run[Solution]) -> None:
    bench = Workbench.open(instance, run, parameters)
    bench.construct()
    run.on_all_threads(bench.search, run.budget.phase())


@cache
def exercise_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    bench = smallest_bench()
    bench.construct()
    bench.walker(bench.run.rng).advance(1, 1.0)


class Workbench:
    """An instance made ready for search. The mended start and the current roster are on the scoreboard."""

    def __init__(self, tables: Tables, run: Run[Solution], parameters: SearchParameters) -> None:
        self.tables, self.run, self.region, self._parameters = tables, run, new_region(tables), parameters
        self.cooling = Annealing(parameters.first_temperature, parameters.last_temperature)
        self._mix = Mix(float(parameters.line_share), parameters.most_options, float(parameters.line_heat))
        if run.anchor:
            run.board.offer(self.adopt(*mended(tables, run.anchor.plan)), "start")
        if not (run.anchor and run.anchor.has_pins):
            run.board.offer(self.valued(first_skills(tables, tables.current)), "current roster")

    @classmethod
    def open(
        cls,
        instance: Instance,
        run: Run[Solution],
        parameters: SearchParameters | None = None,
        exercise: Callable[[], None] = exercise_kernels,
    ) -> Self:
        compile_first(exercise, run.budget)
        tables = tied(Tables.of(instance), run.anchor) if run.anchor else Tables.of(instance)
        return cls(tables, run, parameters or SearchParameters())

    @property
    def best(self) -> Solution:
        assert self.run.board.best is not None
        return self.run.board.best

    def adopt(self, chosen: Ints, skills: list[list[int]]) -> Solution:
        lines = first_skills(self.tables, chosen)
        for row, own in zip(lines.skills, skills, strict=True):
            row[: len(own)] = own
        return self.valued(lines)

    def valued(self, lines: Lines) -> Solution:
        return Walker(self.tables, self.region, self._mix, lines, np.random.default_rng(0)).best()

    def walker(self, rng: Generator) -> Walker:
        return Walker(self.tables, self.region, self._mix, self.best.lines, rng)

    def construct(self) -> None:
        """One after another, the employees take their best line."""
        walker = self.walker(self.run.rng)
        budget = self.run.budget.to_construct(_LEAST_SECONDS_TO_CONSTRUCT)
        for employee in self.run.rng.permutation(self.tables.staff):
            if not budget.out_of_time():
                walker.respond(employee)
        self.run.board.offer(walker.best(), "construction")

    def search(self, budget: Budget, rng: Generator) -> None:
        phases = partial(self._explore, rng=rng), partial(self._polish, rng=rng)
        explore_then_polish(*phases, _SHARE_TO_POLISH, budget)

    def warm_up(self) -> None:
        """A short search, to give a MIP a good plan to start from."""
        staff = self.tables.staff
        self.run.on_all_threads(
            self.search, self.run.budget.phase(0.2, at_most=0.02 * staff, iterations=200 * staff)
        )

    def _explore(self, budget: Budget, rng: Generator) -> None:
        if not budget.exhausted():
            length = self._parameters.round_length * self.tables.staff**2
            anneal_in_rounds(self.walker(rng), self.cooling, length, self.run.board, budget, lambda _: None)

    def _polish(self, budget: Budget, rng: Generator) -> None:
        """Cools the best plan further, from a temperature too low to undo it."""
        if not budget.exhausted():
            cooling = Annealing(self.cooling.last, 0.1 * self.cooling.last)
            anneal(self.walker(rng), cooling, self.run.board, budget)


def smallest_bench() -> Workbench:
    """One employee, to exercise kernels on."""
    budget = Budget()
    content = {
        "weeks": 1,
        "skills": ["any"],
        "shifts": [{"id": "day", "start": "09:00", "end": "17:00"}],
        "patterns": [{"id": "always", "weeks": [["day"] * 7]}],
        "employees": [{"id": "one", "pattern": "always", "skills": ["any"]}],
        "demand": [{"skill": "any", "start": "09:00", "people": 2}],
    }
    run: Run[Solution] = Run(budget, Scoreboard(budget), np.random.default_rng(0))
    return Workbench(Tables.of(Instance.model_validate(content)), run, SearchParameters())
