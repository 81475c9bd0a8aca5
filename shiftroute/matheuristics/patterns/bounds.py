"""Roster-pattern bounds: the LP relaxation by its Lagrangian dual, and the MIP."""

from functools import cache, partial

from shiftroute.heuristics.patterns.heuristic import PatternsHeuristic, precompile_kernels, smallest_heuristic
from shiftroute.heuristics.patterns.parameters import SearchParameters
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.matheuristics.engine.bounding import solve_whole_mip
from shiftroute.matheuristics.patterns.relaxation import prove_by_prices
from shiftroute.matheuristics.patterns.subproblems import adopted, arrays_of
from shiftroute.models.job import deferred
from shiftroute.models.patterns.subproblem import Subproblem
from shiftroute.problems.patterns import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.run import Run

# Past this, HiGHS takes minutes to reach the bound that the prices give in seconds.
_MOST_VARIABLES = 50_000
_PIECES_EACH_WAY = 2


class PatternsBounds:
    def __init__(self, heuristic: PatternsHeuristic) -> None:
        self._heuristic = heuristic

    def quick(self) -> bool:
        """No fitness is above 1, which `prepare` has said."""
        return True

    def relaxation(self, budget: Budget) -> None:
        prove_by_prices(self._heuristic, budget)

    def solve_full_model(self, budget: Budget, most_variables: int = _MOST_VARIABLES) -> None:
        """Starts with the linear pieces near the incumbent's supply, and adds those near each optimum's."""
        if budget.out_of_time():
            return
        heuristic, start = self._heuristic, self._heuristic.best
        subproblem = Subproblem.whole(heuristic.arrays, arrays_of(start), most_variables)
        supply, adopt = subproblem.start_supply(), partial(adopted, heuristic, start)
        while True:
            subproblem = subproblem.with_pieces_near(supply, _PIECES_EACH_WAY)
            build = deferred("patterns.formulation:formulate", subproblem)
            outcome = solve_whole_mip(build, heuristic.run, budget, "MIP", adopt, self._prove)
            if (
                outcome.status != "optimal"
                or not outcome.answer
                or subproblem.is_exact_at(outcome.answer.supply)
            ):
                return
            supply = outcome.answer.supply

    def _prove(self, bound: float, source: str) -> None:
        self._heuristic.run.incumbent.prove(-self._heuristic.arrays.fitness(-bound), source)


def prepare(instance: Instance, run: Run[Solution], parameters: SearchParameters) -> PatternsHeuristic:
    """The current roster is a plan, so the trivial bound may end the run before construction."""
    heuristic = PatternsHeuristic.prepare(instance, run, parameters)
    run.incumbent.prove(-1.0, "every fitness at 1")
    return heuristic


@cache
def precompile_all_kernels() -> None:
    precompile_kernels()
    prove_by_prices(smallest_heuristic(), Budget(iterations=1))
