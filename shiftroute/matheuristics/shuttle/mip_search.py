"""The methods `lns-mip` and `vns-mip`. Their threads share the best plan."""

from functools import partial

from numpy.random import Generator

from shiftroute.heuristics.shuttle.solution import Solution
from shiftroute.heuristics.shuttle.workbench import Workbench
from shiftroute.matheuristics.shuttle.exact import open_with_bound
from shiftroute.matheuristics.shuttle.parameters import LnsParameters, RepairParameters
from shiftroute.matheuristics.shuttle.repair import Repairer
from shiftroute.models.door import prestart
from shiftroute.problems.shuttle import Instance
from shiftroute.search.acceptance import acceptance_named
from shiftroute.search.budget import Budget
from shiftroute.search.lns import lns
from shiftroute.search.operators import Operator
from shiftroute.search.run import Run
from shiftroute.search.vns import vns

_SHAKES = (2, 4, 8, 16)
# Neighbourhoods are drawn at random, so one failure says little: a descent gives each this many.
_DRAWS = 4
_SHARE_FOR_THE_BOUND = 0.15


def lns_mip(instance: Instance, parameters: LnsParameters, run: Run[Solution]) -> None:
    def search(bench: Workbench, budget: Budget, rng: Generator) -> None:
        accept = acceptance_named(parameters.acceptance, bench.cooling)
        lns(Repairer(bench, parameters, budget).operators(), run.board, budget, rng, accept)

    if bench := _start(instance, parameters, run):
        run.on_all_threads(partial(search, bench), run.budget.phase())


def vns_mip(instance: Instance, parameters: RepairParameters, run: Run[Solution]) -> None:
    def search(bench: Workbench, budget: Budget, rng: Generator) -> None:
        shakes = [Operator(f"shake-{steps}", partial(_shake, bench, steps)) for steps in _SHAKES]
        vns(shakes, Repairer(bench, parameters, budget).operators() * _DRAWS, run.board, budget, rng)

    if bench := _start(instance, parameters, run):
        run.on_all_threads(partial(search, bench), run.budget.phase())


def _start(instance: Instance, parameters: RepairParameters, run: Run[Solution]) -> Workbench | None:
    if bench := open_with_bound(instance, parameters, run, _SHARE_FOR_THE_BOUND):
        prestart(run.threads)
        if parameters.initial == "heuristic":
            bench.warm_up()
    return bench


def _shake(bench: Workbench, steps: int, solution: Solution, rng: Generator) -> Solution:
    """A few steps of ruin and recreate on one day, so hot that nearly all are accepted."""
    walker = bench.walker(solution, rng)
    walker.busy_days[rng.integers(len(walker.busy_days))].advance(steps, 3 * bench.hour_cost)
    return walker.best()
