"""The roster-pattern heuristic: best responses in turn, and then annealing over whole lines."""

from functools import cache, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.driver import MultiStartAnnealing, Phases, idle_run, random_walk
from shiftroute.heuristics.patterns.kernels.data import Lines, first_skills, new_region
from shiftroute.heuristics.patterns.kernels.entries import Mix
from shiftroute.heuristics.patterns.local_search import Walker
from shiftroute.heuristics.patterns.parameters import SearchParameters
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.problems.arrays import Ints
from shiftroute.problems.patterns import Instance
from shiftroute.problems.patterns.arrays import Tables
from shiftroute.problems.patterns.reference import mended, tied
from shiftroute.search.acceptance import Annealing
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

_LEAST_SECONDS_TO_CONSTRUCT = 0.5
# In demand hours. A shake at this temperature gives an employee a good line, but seldom their best.
_SHAKE_TEMPERATURE = 1.0


@cache
def exercise_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    bench = smallest_bench()
    bench.construct()
    bench.walker(bench.run.rng).advance(1, 1.0)


class Workbench(MultiStartAnnealing[Instance, SearchParameters, Solution]):
    precompile = staticmethod(exercise_kernels)

    def __init__(self, tables: Tables, run: Run[Solution], parameters: SearchParameters) -> None:
        self.tables, self.run, self.region, self._parameters = tables, run, new_region(tables), parameters
        self._mix = Mix(float(parameters.line_share), parameters.most_options, float(parameters.line_heat))
        if run.anchor:
            run.board.offer(self.adopt(*mended(tables, run.anchor.plan)), "start")
        if not (run.anchor and run.anchor.has_pins):
            run.board.offer(self.valued(first_skills(tables, tables.current)), "current roster")

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Solution], parameters: SearchParameters | None = None
    ) -> Self:
        tables = tied(Tables.of(instance), run.anchor) if run.anchor else Tables.of(instance)
        return cls(tables, run, parameters or SearchParameters())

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

    def shakes(self, rng: Generator) -> list[Operator[Solution]]:
        return shakes_by_strength(partial(random_walk, self.walker(rng), _SHAKE_TEMPERATURE))

    @property
    def cooling(self) -> Annealing:
        return Annealing(self._parameters.first_temperature, self._parameters.last_temperature)

    def acceptance_cooling(self) -> Annealing:
        point = self.tables.cover.point
        return Annealing(point * self.cooling.first, point * self.cooling.last)

    @property
    def phases(self) -> Phases:
        staff = self.tables.staff
        return Phases(
            round_length=self._parameters.round_length * staff**2,
            polish_share=0.1,
            polish_temperatures=(1, 0.1),
            warm_up_seconds=0.02 * staff,
            warm_up_iterations=200 * staff,
        )


def smallest_bench() -> Workbench:
    """One employee, to exercise kernels on."""
    content = {
        "weeks": 1,
        "skills": ["any"],
        "shifts": [{"id": "day", "start": "09:00", "end": "17:00"}],
        "patterns": [{"id": "always", "weeks": [["day"] * 7]}],
        "employees": [{"id": "one", "pattern": "always", "skills": ["any"]}],
        "demand": [{"skill": "any", "start": "09:00", "people": 2}],
    }
    return Workbench(Tables.of(Instance.model_validate(content)), idle_run(), SearchParameters())
