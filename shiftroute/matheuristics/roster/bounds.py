"""Roster bounds: the Lagrangian of the lines, column generation, and the compact MIP."""

import numpy as np

from shiftroute.errors import ModelTooLarge
from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.matheuristics.engine.bounding import solve_whole_mip
from shiftroute.matheuristics.roster.relaxation import Relaxation, rounded_up
from shiftroute.matheuristics.roster.sliced import whole_model
from shiftroute.models.job import Job, deferred
from shiftroute.models.roster.subproblem import (
    MAX_VARIABLES,
    SubproblemSolution,
    subproblem_of,
    variables_of,
    whole,
)
from shiftroute.models.solver_process.client import solve_mip
from shiftroute.search.budget import Budget

# Counting minutes and weekends exactly takes time in proportion to the cube of the days.
_LONGEST_KEPT_EXACTLY = 120
# On a small instance, time beyond this is better left to the MIP.
_VARIABLES_A_SECOND = 200
_MOST_ROUNDS = 6
_SMALL_GAP = 0.001
_NODES_FOR_A_LINE = 10_000
_COUNTED_STEPS = 300


class RosterBounds:
    def __init__(self, heuristic: RosterHeuristic) -> None:
        self._heuristic, self._run, self._arrays = heuristic, heuristic.run, heuristic.arrays
        self.whole_model = whole_model(heuristic.arrays, heuristic.run.threads)

    def quick(self) -> bool:
        if not self._complete_lines():
            return False
        self.lagrangian = Relaxation(self._heuristic)
        return True

    def relaxation(self, budget: Budget) -> None:
        self._start_from_search(budget)
        self.lagrangian.ascend(budget.phase(iterations=_COUNTED_STEPS))

    def tighten(self, budget: Budget) -> None:
        """The quick ascent, then rounds with minutes, weekends and ever more caps kept in the path search."""
        lagrangian, budget = (
            self.lagrangian,
            budget.phase(at_most=variables_of(self._arrays) / _VARIABLES_A_SECOND),
        )
        self._start_from_search(budget)
        lagrangian.ascend(budget.phase(0.6))
        for _ in range(_MOST_ROUNDS if self._arrays.days <= _LONGEST_KEPT_EXACTLY else 0):
            if not lagrangian.solve_master(budget.phase(0.7)):
                lagrangian.ascend(budget.phase(0.4), exactly=True)
            closed = (self._run.incumbent.bound or 0) > (1 - _SMALL_GAP) * self._heuristic.best.cost
            if closed or budget.out_of_time() or not lagrangian.count_more_caps():
                return

    def _start_from_search(self, budget: Budget) -> None:
        if self._arrays.days <= _LONGEST_KEPT_EXACTLY:
            self.lagrangian.ascend_from_search(budget.phase(0.3))

    def solve_full_model(self, budget: Budget, warmed_up: bool = True) -> None:
        if variables_of(self._arrays) > MAX_VARIABLES:
            raise ModelTooLarge(f"the model would pass {MAX_VARIABLES:,} variables")
        if budget.out_of_time():
            return
        best, local_search = self._heuristic.best, self._heuristic.local_search()
        solve_whole_mip(
            deferred("roster.formulation:formulate", whole(best)),
            self._run,
            budget,
            "mip",
            adopt=lambda answer: local_search.load(*answer.laid_over(best)),
            prove=lambda bound, source: self._run.incumbent.prove(rounded_up(self._arrays, bound), source),
            purpose="prove" if warmed_up else "solve",
            all_integer=True,
        )

    def _complete_lines(self) -> bool:
        """The MIP finds, or rules out, each line that construction could not."""
        run, roster = self._run, self._heuristic.best
        for employee in roster.in_breach:
            free = np.zeros(roster.shifts.shape, dtype=bool)
            free[employee] = True
            build = deferred("roster.formulation:formulate_line", subproblem_of(roster, free))
            nodes = _NODES_FOR_A_LINE if run.budget.counted else None
            outcome = solve_mip(
                Job[SubproblemSolution](build, run.solver, nodes, all_integer=True), run.budget
            )
            if outcome.status == "infeasible":
                self._heuristic.prove_no_line([employee])
            elif outcome.answer is None:
                run.incumbent.notes.append("not every line was valid when the run ended; give it longer")
            if outcome.answer is None:
                return False
            roster = self._heuristic.builder.load(*outcome.answer.laid_over(roster))
        run.incumbent.offer(roster, "mip")
        return True
