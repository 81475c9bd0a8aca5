"""The default method for field-service tasks: ruin and recreate on all cores, and the bound on one."""

from contextlib import suppress
from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.tasks.parameters import RuinParameters
from shiftroute.heuristics.tasks.solution import Solution
from shiftroute.heuristics.tasks.workbench import Workbench
from shiftroute.matheuristics.tasks.exact import open_with_bound, solve_whole
from shiftroute.matheuristics.tasks.relaxation import Relaxer
from shiftroute.models.tasks.part import TooLarge
from shiftroute.problems.tasks import Instance
from shiftroute.search.run import Run

# Past these, the MIP seldom ends in the time that it would take from the search.
_MOST_TASKS = 20
_MOST_LEGS = 3_000


def auto(instance: Instance, parameters: RuinParameters, run: Run[Solution]) -> None:
    if not (opened := open_with_bound(instance, parameters, run)):
        return
    bench, relaxer = opened
    if small := bench.possible.sum() <= _MOST_TASKS:
        bench.warm_up()
    first, *others = run.rng.spawn(run.threads)
    searches = [partial(bench.search, run.budget.phase(), rng) for rng in others]
    run.side_by_side([partial(_prove_then_search, bench, relaxer, bool(small), first), *searches])


def _prove_then_search(bench: Workbench, relaxer: Relaxer, small: bool, rng: Generator) -> None:
    budget, alone = bench.run.budget, bench.run.threads == 1
    # A small instance's ascent soon ends. A large one's search has one long round, so a second adds little.
    relaxer.by_routes(budget.phase(0.25 if alone else 0.9))
    if small:
        with suppress(TooLarge), bench.run.despite_solver_errors():
            solve_whole(bench, relaxer, budget.phase(0.7 if alone else 1), _MOST_LEGS)
    bench.search(budget.phase(), rng)
