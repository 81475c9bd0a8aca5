"""Home-care bounds: the assignment relaxation, branch and price, and the compact MIP."""

import math
from dataclasses import replace
from functools import cache, partial

from shiftroute.errors import ModelTooLarge
from shiftroute.heuristics.homecare.heuristic import HomecareHeuristic
from shiftroute.heuristics.homecare.local_search import precompile_kernels
from shiftroute.heuristics.jit.parallel import compiling_in_parallel
from shiftroute.matheuristics.engine.bounding import solve_whole_mip
from shiftroute.matheuristics.engine.side_rows import completion, refute_by_assignments
from shiftroute.matheuristics.homecare.column_generation.proof import precompile_pricing, prove_by_rounds
from shiftroute.matheuristics.homecare.subproblems import adopt
from shiftroute.models.homecare.relaxation import relaxation_bound
from shiftroute.models.homecare.subproblem import solution_of
from shiftroute.models.homecare.whole import MAX_LEGS, legs_before_pruning, whole_network
from shiftroute.models.job import deferred
from shiftroute.models.solver_process.client import await_solver
from shiftroute.problems.homecare.decisions import basic_rules
from shiftroute.problems.homecare.diagnosis import no_plan
from shiftroute.problems.side.restriction import whole_block
from shiftroute.search.budget import Budget

_SHARE_IF_RELAXED = 0.2


class HomecareBounds:
    def __init__(self, heuristic: HomecareHeuristic) -> None:
        self._heuristic, self._run, self._arrays = heuristic, heuristic.run, heuristic.arrays

    def quick(self) -> bool:
        bound, source = relaxation_bound(self._arrays, self._run.budget.phase(0.2))
        if bound < math.inf:
            self._run.incumbent.prove(bound + self._arrays.least_extra_cost, source)
            self._choose_free_columns()
        else:
            self._run.incumbent.prove_infeasible(no_plan(self._arrays))
        return bound < math.inf

    def _choose_free_columns(self) -> None:
        side, ties, run, best = self._arrays.side, self._arrays.ties, self._run, self._heuristic.best
        if side and ties and best.side and side.free.any():
            await_solver(run.solver, run.budget)
            found = completion(
                side, best.side.values, ~best.served()[ties.timed], run.solver, run.budget.phase(0.3)
            )
            (local_search := self._heuristic.empty_search()).restart(replace(best, side=found))
            run.incumbent.offer(local_search.best(), "mip")

    def refute(self, budget: Budget) -> None:
        if side := self._arrays.side:
            refute_by_assignments(side, basic_rules(self._arrays, side.decisions), self._run, budget)

    @property
    def share_for_rounds(self) -> float:
        """Of a small day's time for a proof: less if only the compact MIP may be able to finish it."""
        side = self._arrays.side
        is_tight = not self._arrays.week and (side is None or side.is_tight_in_a_master)
        return 1.0 if is_tight else _SHARE_IF_RELAXED

    def relaxation(self, budget: Budget) -> None:
        prove_by_rounds(self._heuristic, budget)

    def solve_full_model(self, budget: Budget, warmed_up: bool = True) -> None:
        if legs_before_pruning(self._arrays) > MAX_LEGS:
            raise ModelTooLarge(f"the model would pass the limit of {MAX_LEGS:,} legs")
        if budget.out_of_time():
            return
        best, local_search = self._heuristic.best, self._heuristic.empty_search()
        side = self._arrays.side and whole_block(self._arrays.side, best.side and best.side.values)
        if (
            network := whole_network(self._arrays, best.cost if best.feasible else None, budget, side)
        ) is None:
            return
        start = solution_of(best, best.rounds) if best.feasible else None
        build = deferred("homecare.formulation:formulate", network, start)
        merged, purpose = (
            partial(adopt, local_search, best, best.rounds),
            "prove" if warmed_up and start else "solve",
        )
        if solve_whole_mip(build, self._run, budget, "mip", merged, purpose=purpose).status == "infeasible":
            self._run.incumbent.prove_infeasible(no_plan(self._arrays))


@cache
def precompile_all_kernels() -> None:
    with compiling_in_parallel(precompile_pricing):
        precompile_kernels()
    precompile_pricing()
