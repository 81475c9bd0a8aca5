"""Annealing for one thread: its solution state, with solutions in and out."""

from numpy.random import Generator

from shiftroute.heuristics.patterns.kernels import entries
from shiftroute.heuristics.patterns.kernels.data import Lines, ProblemData, new_state
from shiftroute.heuristics.patterns.kernels.edits import load
from shiftroute.heuristics.patterns.kernels.entries import MoveParameters
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.problems.patterns.arrays import InstanceArrays

_STEPS_AN_EMPLOYEE_TO_REHEAT = 2


class PatternsSearch:
    """It remembers the best plan that it has met. Each thread needs its own."""

    name = "redraw"

    def __init__(
        self, arrays: InstanceArrays, data: ProblemData, moves: MoveParameters, start: Lines, rng: Generator
    ) -> None:
        self.arrays, self.data, self.moves, self.state = arrays, data, moves, new_state(arrays, rng)
        load(data, self.state, start)

    def restart(self, solution: Solution) -> None:
        load(self.data, self.state, solution.lines)

    def advance(self, iterations: int, temperature: float) -> None:
        entries.search(self.data, self.state, self.moves, iterations, float(temperature))

    def respond(self, employee: int) -> None:
        entries.respond(self.data, self.state, int(employee), self.moves.most_options)

    def reheat(self, temperature: float) -> None:
        self.advance(_STEPS_AN_EMPLOYEE_TO_REHEAT * self.arrays.staff, temperature)
        load(self.data, self.state, self.state.lines.copy())

    def best_cost(self) -> float:
        return -self.arrays.fitness(float(self.state.tally["best"][0]))

    def best(self) -> Solution:
        return Solution(self.arrays, self.state.best.copy(), float(self.state.tally["best"][0]))

    def current(self) -> Solution:
        return Solution(self.arrays, self.state.lines.copy(), float(self.state.tally["points"][0]))
