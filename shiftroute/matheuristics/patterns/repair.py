"""Operators that free some employees' lines, or everybody's skills on some days, for the MIP to choose."""

from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.patterns.data import Lines
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.heuristics.patterns.workbench import Workbench
from shiftroute.matheuristics.patterns.neighbourhoods import NEIGHBOURHOODS, Neighbourhood, shortlists
from shiftroute.matheuristics.patterns.parameters import RecreateParameters
from shiftroute.models.door import solve_repair
from shiftroute.models.job import deferred
from shiftroute.models.patterns.part import Answer, Part, TooLarge, merged
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.search.budget import Budget
from shiftroute.search.operators import AdaptiveSize, Operator
from shiftroute.search.plugins import Axes, Choice

_MOST_FREED = 200
_MOST_VARIABLES = 100_000


def arrays_of(solution: Solution) -> tuple[Ints, Ints]:
    return solution.lines.option.astype(np.int64), solution.lines.skills.astype(np.int64)


def adopted(bench: Workbench, solution: Solution, answer: Answer) -> Solution:
    chosen, skills = merged(bench.tables, arrays_of(solution), answer)
    return bench.valued(Lines(chosen.astype(np.int32), skills.astype(np.int8)))


class Repairer:
    """One thread's operators."""

    def __init__(self, bench: Workbench, parameters: RecreateParameters, budget: Budget) -> None:
        self._bench, self._tables, self._parameters, self._budget = bench, bench.tables, parameters, budget

    def operators(self) -> list[Operator[Solution]]:
        days = AdaptiveSize(1, 1, self._tables.instance.horizon.days)
        by_employees = [self.freeing(name, choose) for name, choose in NEIGHBOURHOODS.items()]
        return [Operator("days", partial(self._free_days, days)), *by_employees]

    def freeing(self, name: str, choose: Neighbourhood) -> Operator[Solution]:
        return self.custom(name, lambda solution, size, rng: choose(solution, rng)[:size, None])

    def axes(self) -> Axes:
        return {"employee": [each.id for each in self._tables.instance.employees]}

    def custom(self, name: str, choose: Choice[Solution]) -> Operator[Solution]:
        size = AdaptiveSize(self._parameters.free_employees, 1, min(_MOST_FREED, self._tables.staff))
        return Operator(name, partial(self._free_employees, choose, size))

    def _free_days(self, size: AdaptiveSize, solution: Solution, rng: Generator) -> Solution | None:
        tables = self._tables
        days = rng.permutation(tables.instance.horizon.days)[: int(size)]
        menus = dict(enumerate(arrays_of(solution)[0][:, None]))
        return self._repair(solution, menus, np.isin(tables.options.day, days), size)

    def _free_employees(
        self, choose: Choice[Solution], size: AdaptiveSize, solution: Solution, rng: Generator
    ) -> Solution | None:
        if not len(employees := choose(solution, int(size), rng)[:, 0]):
            return None
        menus = shortlists(solution, employees, self._parameters.shortlist)
        return self._repair(solution, menus, np.ones(len(self._tables.options.day), dtype=bool), size)

    def _repair(
        self, solution: Solution, menus: dict[int, Ints], open_slots: Flags, size: AdaptiveSize
    ) -> Solution | None:
        try:
            part = Part.of(
                self._tables, arrays_of(solution), menus, open_slots, most_variables=_MOST_VARIABLES
            )
        except TooLarge:
            size.shrink()
            return None
        parameters, solver = self._parameters, self._bench.run.solver
        limits = (parameters.repair_seconds, parameters.repair_nodes, self._budget)
        build = deferred("patterns.formulation:formulate", part)
        # The root node mostly settles these, in less time than presolve takes.
        answer, used = solve_repair(build, solver, *limits, presolve=False)
        size.adapt(used)
        return answer and adopted(self._bench, solution, answer)
