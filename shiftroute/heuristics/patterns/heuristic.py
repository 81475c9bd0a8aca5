"""The roster-pattern heuristic: best responses in turn, and then annealing over whole lines."""

from functools import cache, partial
from typing import Self

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.driver import MultiStartAnnealing, Phases, idle_run, random_walk
from shiftroute.heuristics.patterns.kernels.data import Lines, first_skills, new_data
from shiftroute.heuristics.patterns.kernels.entries import MoveParameters
from shiftroute.heuristics.patterns.local_search import PatternsSearch
from shiftroute.heuristics.patterns.parameters import SearchParameters
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.problems.arrays import Ints
from shiftroute.problems.patterns import Instance
from shiftroute.problems.patterns.arrays import InstanceArrays
from shiftroute.problems.patterns.reference import warm_start, with_reference
from shiftroute.search.acceptance import Annealing
from shiftroute.search.operators import Operator, shakes_by_strength
from shiftroute.search.run import Run

_LEAST_SECONDS_TO_CONSTRUCT = 0.5
# In demand hours. A shake at this temperature gives an employee a good line, but seldom their best.
_SHAKE_TEMPERATURE = 1.0


@cache
def precompile_kernels() -> None:
    """Calls every entry point of the search once, so that all of them compile together."""
    heuristic = smallest_heuristic()
    heuristic.construct()
    heuristic.local_search(heuristic.run.rng).advance(1, 1.0)


class PatternsHeuristic(MultiStartAnnealing[Instance, SearchParameters, Solution]):
    precompile = staticmethod(precompile_kernels)

    def __init__(self, arrays: InstanceArrays, run: Run[Solution], parameters: SearchParameters) -> None:
        self.arrays, self.run, self.data, self._parameters = arrays, run, new_data(arrays), parameters
        self._moves = MoveParameters(
            float(parameters.line_share), parameters.most_options, float(parameters.line_heat)
        )
        if run.reference:
            run.incumbent.offer(self.adopt(*warm_start(arrays, run.reference.plan)), "start")
        if not (run.reference and run.reference.has_pins):
            run.incumbent.offer(self.valued(first_skills(arrays, arrays.current)), "current roster")

    @classmethod
    def prepare(
        cls, instance: Instance, run: Run[Solution], parameters: SearchParameters | None = None
    ) -> Self:
        arrays = (
            with_reference(InstanceArrays.of(instance), run.reference)
            if run.reference
            else InstanceArrays.of(instance)
        )
        return cls(arrays, run, parameters or SearchParameters())

    def adopt(self, chosen: Ints, skills: list[list[int]]) -> Solution:
        lines = first_skills(self.arrays, chosen)
        for row, own in zip(lines.skills, skills, strict=True):
            row[: len(own)] = own
        return self.valued(lines)

    def valued(self, lines: Lines) -> Solution:
        return PatternsSearch(self.arrays, self.data, self._moves, lines, np.random.default_rng(0)).best()

    def local_search(self, rng: Generator) -> PatternsSearch:
        return PatternsSearch(self.arrays, self.data, self._moves, self.best.lines, rng)

    def construct(self) -> None:
        """One after another, the employees take their best line."""
        local_search = self.local_search(self.run.rng)
        budget = self.run.budget.to_construct(_LEAST_SECONDS_TO_CONSTRUCT)
        for employee in self.run.rng.permutation(self.arrays.staff):
            if not budget.out_of_time():
                local_search.respond(employee)
        self.run.incumbent.offer(local_search.best(), "construction")

    def shakes(self, rng: Generator) -> list[Operator[Solution]]:
        return shakes_by_strength(partial(random_walk, self.local_search(rng), _SHAKE_TEMPERATURE))

    @property
    def cooling(self) -> Annealing:
        return Annealing(self._parameters.first_temperature, self._parameters.last_temperature)

    def acceptance_cooling(self) -> Annealing:
        point = self.arrays.cover.point
        return Annealing(point * self.cooling.first, point * self.cooling.last)

    @property
    def phases(self) -> Phases:
        staff = self.arrays.staff
        return Phases(
            round_length=self._parameters.round_length * staff**2,
            polish_share=0.1,
            polish_temperatures=(1, 0.1),
            warm_up_seconds=0.02 * staff,
            warm_up_iterations=200 * staff,
        )


def smallest_heuristic() -> PatternsHeuristic:
    """One employee, to compile the kernels on."""
    content = {
        "weeks": 1,
        "skills": ["any"],
        "shifts": [{"id": "day", "start": "09:00", "end": "17:00"}],
        "patterns": [{"id": "always", "weeks": [["day"] * 7]}],
        "employees": [{"id": "one", "pattern": "always", "skills": ["any"]}],
        "demand": [{"skill": "any", "start": "09:00", "people": 2}],
    }
    return PatternsHeuristic(
        InstanceArrays.of(Instance.model_validate(content)), idle_run(), SearchParameters()
    )
