"""Roster bounds: the Lagrangian of the lines, column generation, branch and price, and the compact MIP."""

from dataclasses import replace

import numpy as np

from shiftroute.errors import ModelTooLarge, quote, some
from shiftroute.heuristics.roster.heuristic import RosterHeuristic
from shiftroute.matheuristics.engine.bounding import solve_whole_mip
from shiftroute.matheuristics.engine.side_rows import completion, refute_by_assignments
from shiftroute.matheuristics.roster.iis_candidates import MOST_VARIABLES, parts_around
from shiftroute.matheuristics.roster.relaxation import Relaxation
from shiftroute.matheuristics.roster.sliced import whole_model
from shiftroute.matheuristics.roster.tree import rounded_up
from shiftroute.models.job import Job, deferred
from shiftroute.models.roster.subproblem import (
    MAX_VARIABLES,
    Subproblem,
    SubproblemSolution,
    lines_alone,
    variables_of,
    whole,
)
from shiftroute.models.solver_process.client import await_solver, solve_mip
from shiftroute.problems.arrays import Ints
from shiftroute.problems.roster.decisions import basic_rules
from shiftroute.problems.side.restriction import whole_block
from shiftroute.problems.side.rows import SideRows
from shiftroute.search.budget import Budget

# Counting minutes and weekends exactly takes time in proportion to the cube of the days.
_LONGEST_KEPT_EXACTLY = 120
# On a small instance, time beyond this is better left to the MIP.
_VARIABLES_A_SECOND = 200
_MOST_ROUNDS = 6
_SMALL_GAP = 0.001
_NODES_FOR_A_LINE = 10_000
_COUNTED_STEPS, _ITERATIONS_A_PRICING = 300, 10
_NO_ROSTER = "no roster keeps all the hard rules"
_NO_ROSTER_WITH_CONSTRAINTS = "no roster keeps the constraints and the hard rules"


class RosterBounds:
    def __init__(self, heuristic: RosterHeuristic) -> None:
        self._heuristic, self._run, self._arrays = heuristic, heuristic.run, heuristic.arrays
        self.whole_model = whole_model(heuristic.arrays, heuristic.run.threads)
        self._tried: set[tuple[int, ...]] = set()
        """The groups of employees who are known to have lines that keep the side rows."""

    def quick(self) -> bool:
        if not self._complete_lines():
            return False
        self.lagrangian = Relaxation(self._heuristic)
        self._choose_free_columns()
        return True

    def _choose_free_columns(self) -> None:
        side, run, roster = self._arrays.side, self._run, self._heuristic.best
        if side and roster.side and side.free.any():
            await_solver(run.solver, run.budget)
            best = completion(
                side, roster.side.values, np.zeros(0, dtype=bool), run.solver, run.budget.phase(0.3)
            )
            run.incumbent.offer(
                self._heuristic.builder.load(roster.shifts, roster.skills, best.values), "mip"
            )

    def refute(self, budget: Budget) -> None:
        """Proves that no roster keeps the side rows and hard cover, if a model of some rules shows it."""
        side, best = self._arrays.side, self._heuristic.best
        if side and best.side:
            self._refute_side_rows(side, best.side.broken, budget)
        if self._arrays.has_hard_cover and variables_of(self._arrays) <= MOST_VARIABLES:
            self._find_roster(budget)

    def _find_roster(self, budget: Budget) -> None:
        if not (self._heuristic.best.feasible or budget.out_of_time()):
            with self._run.despite_solver_errors():
                self._solve_hard_rules(whole(self._heuristic.best), _NO_ROSTER, budget)

    def _refute_side_rows(self, side: SideRows, broken: Ints, budget: Budget) -> None:
        run = self._run
        if not self._tried:
            self._tried.add(())
            refute_by_assignments(side, basic_rules(self._arrays, side.decisions), run, budget.phase(0.3))
        for rows, lines in parts_around(self._arrays, side, broken):
            if (
                people := tuple(each.number for each in lines.people)
            ) not in self._tried and not budget.out_of_time():
                with run.despite_solver_errors():
                    self._tried |= {people} if self._find_lines(rows, lines, budget) else set()

    def _find_lines(self, rows: SideRows, lines: Subproblem, budget: Budget) -> bool:
        names = some([quote(each.terms.id) for each in lines.people])
        what = "constraints" if self._run.side else "linear rules"
        proof = f"no lines keep both the {what} and the rules of {names}"
        return self._solve_hard_rules(replace(lines, side=whole_block(rows)), proof, budget)

    def _solve_hard_rules(self, lines: Subproblem, proof: str, budget: Budget) -> bool:
        run, best, nodes = self._run, self._heuristic.best, _NODES_FOR_A_LINE if budget.counted else None
        build = deferred("roster.formulation:formulate_line", lines)
        outcome = solve_mip(
            Job[SubproblemSolution](build, run.solver, nodes, all_integer=self._arrays.has_integral_side),
            budget,
        )
        if outcome.status == "infeasible":
            run.incumbent.prove_infeasible(proof)
        elif outcome.answer:
            run.incumbent.offer(self._heuristic.local_search().load(*outcome.answer.laid_over(best)), "mip")
        return outcome.answer is not None

    def relaxation(self, budget: Budget) -> None:
        self._ascend(budget, 1.0, _COUNTED_STEPS)

    def tighten(self, budget: Budget) -> None:
        """The quick ascent, then rounds with minutes, weekends and ever more caps kept in the path search."""
        lagrangian = self.lagrangian
        budget = budget.phase(at_most=variables_of(self._arrays) / _VARIABLES_A_SECOND)
        self._ascend(budget, 0.6)
        for _ in range(_MOST_ROUNDS if self._arrays.days <= _LONGEST_KEPT_EXACTLY else 0):
            if not lagrangian.solve_master(budget.phase(0.7)):
                self._ascend_again(budget)
            cost = self._heuristic.best.cost
            closed = (self._run.incumbent.bound or 0) > cost - _SMALL_GAP * abs(cost)
            if (
                closed
                or budget.out_of_time()
                or not (lagrangian.count_more_caps() | lagrangian.misses_side_rows())
            ):
                return

    def branch(self, budget: Budget) -> None:
        """After `tighten`."""
        self.lagrangian.branch(budget.phase(iterations=(budget.iterations or 0) // _ITERATIONS_A_PRICING))

    def _ascend(self, budget: Budget, share: float, iterations: int | None = None) -> None:
        is_short, typical_cost = self._arrays.days <= _LONGEST_KEPT_EXACTLY, self._arrays.typical_cost
        if is_short and typical_cost:
            self.lagrangian.ascend_with_totals(budget.phase(share, iterations=iterations), typical_cost)
            return
        if is_short:
            self.lagrangian.ascend_from_search(budget.phase(0.3))
        self.lagrangian.ascend(budget.phase(share, iterations=iterations))

    def _ascend_again(self, budget: Budget) -> None:
        if typical_cost := self._arrays.typical_cost:
            self.lagrangian.ascend_with_totals(budget.phase(), typical_cost)
        else:
            self.lagrangian.ascend(budget.phase(0.4), exactly=True)

    def solve_full_model(self, budget: Budget, warmed_up: bool = True) -> None:
        if variables_of(self._arrays) > MAX_VARIABLES:
            raise ModelTooLarge(f"the model would pass {MAX_VARIABLES:,} variables")
        if budget.out_of_time():
            return
        best, local_search = self._heuristic.best, self._heuristic.local_search()
        outcome = solve_whole_mip(
            deferred("roster.formulation:formulate", whole(best)),
            self._run,
            budget,
            "mip",
            adopt=lambda answer: local_search.load(*answer.laid_over(best)),
            prove=lambda bound, source: self._run.incumbent.prove(rounded_up(self._arrays, bound), source),
            purpose="prove" if warmed_up and best.feasible else "solve",
            all_integer=self._arrays.has_integral_side,
        )
        if outcome.status == "infeasible":
            self._run.incumbent.prove_infeasible(
                _NO_ROSTER_WITH_CONSTRAINTS if self._run.side else _NO_ROSTER
            )

    def _complete_lines(self) -> bool:
        """The MIP finds, or rules out, each line that construction could not."""
        run, roster = self._run, self._heuristic.best
        for employee in roster.in_breach:
            free = np.zeros(roster.shifts.shape, dtype=bool)
            free[employee] = True
            build = deferred("roster.formulation:formulate_line", lines_alone(roster, free))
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
