"""The default method for flexible shifts with transport: the bound, ruin and recreate, and then the solvers."""

from contextlib import suppress

from numpy.random import Generator

from shiftroute.heuristics.shuttle.parameters import SearchParameters
from shiftroute.heuristics.shuttle.solution import Solution
from shiftroute.heuristics.shuttle.workbench import Workbench
from shiftroute.matheuristics.shuttle.exact import open_with_bound, solve_jointly
from shiftroute.matheuristics.shuttle.parameters import RepairParameters
from shiftroute.matheuristics.shuttle.repair import Repairer
from shiftroute.models.door import prestart
from shiftroute.models.shuttle.whole import NoJointModel
from shiftroute.problems.shuttle import Instance
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.run import Run
import os
X=lambda k,d: float(os.environ.get(k,d))

_SHARE_FOR_THE_BOUND = X("SB",0.2)
_SHARE_TO_EXPLORE = X("SE",0.88)
_SHARE_TO_REPAIR = 0.6
_MOST_OFFERS_TO_PROVE = 40
_MOST_ORDERS = 100_000
_ITERATIONS_A_REPAIR = 1000


def auto(instance: Instance, parameters: SearchParameters, run: Run[Solution]) -> None:
    if not (bench := open_with_bound(instance, parameters, run, _SHARE_FOR_THE_BOUND)):
        return
    if bench.tables.eligible.sum() <= _MOST_OFFERS_TO_PROVE:
        bench.warm_up()
        with suppress(NoJointModel), run.despite_solver_errors():
            solve_jointly(bench, run.budget.phase(0.7), _MOST_ORDERS)
    bench.explore(run.budget.phase(_SHARE_TO_EXPLORE))
    _repair(bench, run.budget.phase(_SHARE_TO_REPAIR, iterations=(run.budget.iterations or 0) // _ITERATIONS_A_REPAIR))
    bench.polish(run.budget.phase(0.1 if run.budget.counted else 1))


def _repair(bench: Workbench, whole: Budget) -> None:
    """Repairs span several days, which ruin and recreate never does."""

    def search(budget: Budget, rng: Generator) -> None:
        with bench.run.despite_solver_errors():
            lns(Repairer(bench, RepairParameters(), budget).operators(), bench.run.board, budget, rng)

    if not whole.exhausted() and whole.seconds > 2:
        prestart(bench.run.threads)
        bench.run.on_all_threads(search, whole)
