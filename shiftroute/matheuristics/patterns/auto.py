"""The default method for roster patterns: compiled search on all cores, and first the bound on one."""

from contextlib import suppress
from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.patterns.parameters import SearchParameters
from shiftroute.heuristics.patterns.solution import Solution
from shiftroute.heuristics.patterns.workbench import Workbench
from shiftroute.matheuristics.patterns.exact import open_with_bound, solve_whole
from shiftroute.matheuristics.patterns.relaxation import prove_by_prices
from shiftroute.models.patterns.part import TooLarge
from shiftroute.problems.patterns import Instance
from shiftroute.search.run import Run

# Past these, the MIP seldom ends in the time that it would take from the search.
_MOST_EMPLOYEES = 30
_MOST_VARIABLES = 5_000


def auto(instance: Instance, parameters: SearchParameters, run: Run[Solution]) -> None:
    bench = open_with_bound(instance, parameters, run)
    if small := bench.tables.staff <= _MOST_EMPLOYEES:
        bench.warm_up()
    first, *others = run.rng.spawn(run.threads)
    searches = [partial(bench.search, run.budget.phase(), rng) for rng in others]
    run.side_by_side([partial(_prove_then_search, bench, small, first), *searches])


def _prove_then_search(bench: Workbench, small: bool, rng: Generator) -> None:
    budget, alone = bench.run.budget, bench.run.threads == 1
    prove_by_prices(bench, budget.phase(0.25 if alone else 0.9))
    if small:
        with suppress(TooLarge), bench.run.despite_solver_errors():
            solve_whole(bench, budget.phase(0.7 if alone else 1), _MOST_VARIABLES)
    bench.search(budget.phase(), rng)
