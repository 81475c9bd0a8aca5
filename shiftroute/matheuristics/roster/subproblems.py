"""Roster subproblems: freed cells, optimised by the MIP or by a dive in column generation."""

from functools import partial

import numpy as np
from numpy.random import Generator

from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.matheuristics.roster.branching import LineBranching
from shiftroute.matheuristics.roster.neighbourhoods import NEIGHBOURHOODS, Neighbourhood
from shiftroute.matheuristics.roster.parameters import RepairParameters
from shiftroute.matheuristics.roster.relaxation import Relaxation
from shiftroute.models.column_generation.diving import dive
from shiftroute.models.column_generation.master import Master
from shiftroute.models.job import deferred
from shiftroute.models.roster.subproblem import SubproblemSolution, subproblem_of
from shiftroute.models.solver_process.client import solve_repair
from shiftroute.problems.arrays import Flags, Ints
from shiftroute.problems.roster.roster import Roster
from shiftroute.search import protocols
from shiftroute.search.operators import AdaptiveSize
from shiftroute.search.plugins import Axes
from shiftroute.search.protocols import MipLimits, Repair, Subproblems

# "mip" or "dive", and the cells.
Freed = tuple[str, Flags]

_CORRIDOR = (4, 2)
_ROUNDS_A_DECISION = 5
_FIRST_ROUNDS = 40


class RosterSubproblems(Subproblems[Roster, Freed]):
    def __init__(
        self, heuristic: RosterHeuristic, relaxation: Relaxation, parameters: RepairParameters, rng: Generator
    ) -> None:
        self._arrays, self._relaxation, self._parameters = heuristic.arrays, relaxation, parameters
        self._local_search, self._pricer = heuristic.local_search(rng), heuristic.pricer()

    def neighbourhoods(self) -> dict[str, protocols.Neighbourhood[Roster, Freed]]:
        both = ("mip",) if self._arrays.weights.headcount else ("mip", "dive")
        return {
            f"{how}-{name}": partial(self._cells, how, choose)
            for how in (both if self._parameters.repair == "both" else [self._parameters.repair])
            for name, choose in NEIGHBOURHOODS.items()
        }

    def first_size(self, neighbourhood: str | None) -> AdaptiveSize:
        return AdaptiveSize(self._parameters.free_cells, 2, max(2, self._arrays.staff * self._arrays.days))

    def axes(self) -> Axes:
        return {
            "employee": [each.id for each in self._arrays.instance.employees],
            "day": range(self._arrays.days),
        }

    def free(self, solution: Roster, parts: Ints, rng: Generator) -> Freed:
        cells = np.zeros(solution.shifts.shape, dtype=bool)
        cells[tuple(parts.T)] = True
        return (
            "dive" if self._parameters.repair == "dive" and not self._arrays.weights.headcount else "mip",
            cells,
        )

    def _cells(
        self, how: str, choose: Neighbourhood, roster: Roster, size: int, rng: Generator
    ) -> Freed | None:
        cells = choose(roster, self._relaxation.disagreement(roster), size, rng)
        return (how, cells) if cells.any() else None

    def solve(self, solution: Roster, freed: Freed, limits: MipLimits, rng: Generator) -> Repair[Roster]:
        how, cells = freed
        if how == "dive":
            answer, used = self._dive(solution, cells, limits)
        else:
            answer, used = solve_repair(
                deferred("roster.formulation:formulate", subproblem_of(solution, cells)), limits
            )
        repaired = answer and self._local_search.load(*answer.laid_over(solution))
        return repaired if repaired and repaired.feasible else None, used

    def _dive(
        self, roster: Roster, free: Flags, limits: MipLimits
    ) -> tuple[SubproblemSolution | None, float]:
        arrays, budget = roster.arrays, limits.budget.phase(at_most=limits.seconds, iterations=limits.nodes)
        # Past its limit a dive is too large, but worth finishing.
        allowed = limits.budget.phase(at_most=3 * limits.seconds, iterations=0)
        lines = LineBranching(self._pricer, roster, free, _CORRIDOR, allowed)
        present = lines.present_lines()
        value = present.cost.sum() + lines.rows.penalty(present.activity(len(lines.rows.least)))
        columns = dive(
            Master(lines.rows, lines.blocks, present),
            lines,
            lines.duals_from(*self._relaxation.prices),
            allowed,
            rounds=(_FIRST_ROUNDS, _ROUNDS_A_DECISION),
            cutoff=value - (1 - 1e-3 if arrays.whole_costs else 1e-4 * arrays.grain),
        )
        budget.spent = allowed.spent
        return columns and lines.answer(columns), budget.progress()
