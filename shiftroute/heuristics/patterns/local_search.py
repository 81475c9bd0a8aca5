"""The kernel as Python sees it: one search's sheet, and solutions in and out."""

from numpy.random import Generator

from shiftroute.heuristics.patterns.kernels import entries
from shiftroute.heuristics.patterns.kernels.data import Lines, Region, new_sheet
from shiftroute.heuristics.patterns.kernels.edits import load
from shiftroute.heuristics.patterns.kernels.entries import Mix
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.problems.patterns.arrays import Tables

_STEPS_AN_EMPLOYEE_TO_REHEAT = 2


class Walker:
    """It remembers the best plan that it has met. Each thread needs its own."""

    name = "redraw"

    def __init__(self, tables: Tables, region: Region, mix: Mix, start: Lines, rng: Generator) -> None:
        self.tables, self.region, self.mix, self.sheet = tables, region, mix, new_sheet(tables, rng)
        load(region, self.sheet, start)

    def restart(self, solution: Solution) -> None:
        load(self.region, self.sheet, solution.lines)

    def advance(self, iterations: int, temperature: float) -> None:
        entries.search(self.region, self.sheet, self.mix, iterations, float(temperature))

    def respond(self, employee: int) -> None:
        entries.respond(self.region, self.sheet, int(employee), self.mix.most_options)

    def reheat(self, temperature: float) -> None:
        self.advance(_STEPS_AN_EMPLOYEE_TO_REHEAT * self.tables.staff, temperature)
        load(self.region, self.sheet, self.sheet.lines.copy())

    def best_cost(self) -> float:
        return -self.tables.fitness(float(self.sheet.tally["best"][0]))

    def best(self) -> Solution:
        return Solution(self.tables, self.sheet.best.copy(), float(self.sheet.tally["best"][0]))

    def current(self) -> Solution:
        return Solution(self.tables, self.sheet.lines.copy(), float(self.sheet.tally["points"][0]))
