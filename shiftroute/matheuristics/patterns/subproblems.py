"""Roster-pattern subproblems: some employees' lines, or everybody's skills on some days."""

from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.patterns.heuristic import PatternsHeuristic
from shiftroute.heuristics.patterns.kernels.data import Lines
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.matheuristics.patterns.neighbourhoods import NEIGHBOURHOODS, Neighbourhood, shortlists
from shiftroute.matheuristics.patterns.parameters import RecreateParameters
from shiftroute.models.job import deferred
from shiftroute.models.patterns.subproblem import Answer, Subproblem, merged
from shiftroute.models.solver_process.client import solve_repair
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.patterns import Plan
from shiftroute.problems.patterns.naming import indexed_plan
from shiftroute.search import protocols
from shiftroute.search.operators import AdaptiveSize
from shiftroute.search.plugins import Axes
from shiftroute.search.protocols import MipLimits, Repair, Subproblems

_MOST_FREED = 200
_MOST_VARIABLES = 100_000

# The options that each freed employee may take, and the slots whose skills may change.
Freed = tuple[dict[int, Ints], Flags]


def arrays_of(solution: Solution) -> tuple[Ints, Ints]:
    return solution.lines.option.astype(np.int64), solution.lines.skills.astype(np.int64)


def adopted(heuristic: PatternsHeuristic, solution: Solution, answer: Answer) -> Solution:
    chosen, skills = merged(heuristic.arrays, arrays_of(solution), answer)
    return heuristic.valued(Lines(chosen.astype(np.int32), skills.astype(np.int8)))


class PatternsSubproblems(Subproblems[Solution, Freed]):
    def __init__(self, heuristic: PatternsHeuristic, parameters: RecreateParameters) -> None:
        self._heuristic, self._arrays, self._parameters = heuristic, heuristic.arrays, parameters

    def neighbourhoods(self) -> dict[str, protocols.Neighbourhood[Solution, Freed]]:
        by_employees = {name: partial(self.free_first, order) for name, order in NEIGHBOURHOODS.items()}
        return {"days": self._free_days, **by_employees}

    def first_size(self, neighbourhood: str | None) -> AdaptiveSize:
        if neighbourhood == "days":
            return AdaptiveSize(1, 1, self._arrays.instance.horizon.days)
        return AdaptiveSize(self._parameters.free_employees, 1, min(_MOST_FREED, self._arrays.staff))

    def axes(self) -> Axes:
        return {"employee": [each.id for each in self._arrays.instance.employees]}

    def free(self, solution: Solution, parts: Ints, rng: Generator) -> Freed:
        menus = shortlists(solution, parts[:, 0], self._parameters.shortlist)
        return menus, np.ones(len(self._arrays.options.day), dtype=bool)

    def parts(self, freed: Freed) -> Ints:
        return np.array([*freed[0]], dtype=np.int64)[:, None]

    def solution_of(self, plan: Plan) -> Solution:
        return self._heuristic.adopt(*indexed_plan(self._arrays, plan))

    def free_first(self, order: Neighbourhood, solution: Solution, size: int, rng: Generator) -> Freed | None:
        employees = order(solution, rng)[:size, None]
        return self.free(solution, employees, rng) if len(employees) else None

    def _free_days(self, solution: Solution, size: int, rng: Generator) -> Freed:
        days = rng.permutation(self._arrays.instance.horizon.days)[:size]
        return dict(enumerate(arrays_of(solution)[0][:, None])), np.isin(self._arrays.options.day, days)

    def solve(self, solution: Solution, freed: Freed, limits: MipLimits, rng: Generator) -> Repair[Solution]:
        subproblem = Subproblem.of(self._arrays, arrays_of(solution), *freed, most_variables=_MOST_VARIABLES)
        # The root node mostly settles these, in less time than presolve takes.
        answer, used = solve_repair(
            deferred("patterns.formulation:formulate", subproblem), limits, presolve=False
        )
        return answer and adopted(self._heuristic, solution, answer), used
